"""A made-up economy that runs through a shutdown in 2020, written in the publishers' layouts.

Shipments and activity collapse for a few months while the backlog stays put, and one month's prices are
missing. The numbers only look plausible; they are not estimates.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from capdyn.data.macro.writers import write_fernald, write_fred_csv, write_fred_md, write_fred_qd
from capdyn.data.series import to_quarterly

MONTHS = pd.period_range("1959-01", "2025-12", freq="M")
SHUTDOWN = {"2020-03": 0.2, "2020-04": 1.0, "2020-05": 0.8, "2020-06": 0.4, "2020-07": 0.1}
MISSING_PRICES = "2025-10"
REAL_RATES, MONTHS_IN_A_REGIME = (1.5, -1.5, 1.5, 5.0), 54


def simulate(seed: int) -> pd.DataFrame:
    """Monthly series under the publishers' codes."""
    random, time = np.random.default_rng(seed), np.arange(len(MONTHS))

    def wander(persistence: float, sd: float) -> np.ndarray:
        return lfilter([1], [1, -persistence], sd * random.standard_normal(len(time)))

    def grow(level: float, yearly: float, log_deviation: np.ndarray) -> pd.Series:
        return pd.Series(level * np.exp(yearly * time / 12 + log_deviation), MONTHS)

    shutdown = np.array([SHUTDOWN.get(str(month), 0.0) for month in MONTHS])
    technology, delay = wander(0.98, 0.003), wander(0.98, 0.012)
    normal = technology + lfilter([0, 0, 0, -0.006], [1, -0.94], delay)
    activity = normal - 0.1 * shutdown
    shipments = grow(15_000, 0.045, 2 * normal - 0.3 * shutdown + wander(0.5, 0.004))
    backlog = grow(60_000, 0.045, 2 * normal + delay)
    prices = grow(29, 0.036, wander(0.995, 0.002))
    real_rate = np.take(REAL_RATES, time // MONTHS_IN_A_REGIME, mode="wrap") + wander(0, 0.9)
    bill_rate = real_rate + 400 * np.log(prices).diff(3).bfill()
    return pd.DataFrame(
        {
            "AMDMNOx": shipments + backlog.diff(),
            "AMDMUOx": backlog,
            "CPIAUCSL": prices.mask(MONTHS == MISSING_PRICES),
            "AHETPI": prices * grow(0.08, 0.002, wander(0.98, 0.002)),
            "TB3MS": bill_rate,
            "FEDFUNDS": bill_rate + wander(0.8, 0.2),
            "PAYEMS": grow(52_000, 0.016, 0.7 * activity + wander(0.97, 0.001)),
            "GDPC1": grow(3400, 0.028, activity + wander(0.9, 0.001)),
            "PCNDx": grow(800, 0.021, 0.7 * activity + wander(0.97, 0.002)),
            "PNFIx": grow(200, 0.04, 2.5 * activity + wander(0.97, 0.007)),
            "dtfp": grow(1, 0.01, technology + 0.3 * activity),
            "dtfp_util": grow(1, 0.01, technology),
            "USREC": (pd.Series(activity, MONTHS).rolling(9).mean().diff(6) < -0.011).astype(float),
        }
    )


def write_sample(folder: Path, seed: int) -> None:
    economy = simulate(seed)
    accounts, tfp, separate = ["GDPC1", "PCNDx", "PNFIx"], ["dtfp", "dtfp_util"], ["AHETPI", "USREC"]
    for code in separate:
        write_fred_csv(folder / f"macro/fred/{code}.csv", code, economy[code])
    write_fred_qd(folder / "macro/fred_qd/sample-QD.csv", economy[accounts].apply(to_quarterly))
    growth = 400 * np.log(economy[tfp].apply(to_quarterly)).diff().dropna()
    write_fernald(folder / "macro/fernald/quarterly_tfp.xlsx", growth)
    write_fred_md(folder / "macro/fred_md/sample-MD.csv", economy.drop(columns=[*accounts, *tfp, *separate]))
