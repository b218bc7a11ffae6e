"""A made-up economy, written in the publishers' layouts, for runs without the real files.

Log time to build is a monthly AR(1), and activity falls some quarters after it rises. The numbers
only look plausible; they are not estimates.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from capdyn.data.macro.writers import (
    write_dated_series,
    write_fernald,
    write_fred_csv,
    write_fred_md,
    write_fred_qd,
    write_m3,
    write_ramey,
)
from capdyn.data.series import to_quarterly

MONTHS = pd.period_range("1968-01", "2019-12", freq="M")
MEAN_MONTHS, PERSISTENCE, INNOVATION_SD = 5.0, 0.985, 0.024
_SIC_COVERAGE = 0.85  # the two bases cover different industries, so their dollar levels differ


def simulate(seed: int) -> pd.DataFrame:
    """Monthly series; `backlog` is at the month's end, and `ratio` is the opening one over shipments."""
    random = np.random.default_rng(seed)

    def wander(persistence: float, sd: float) -> np.ndarray:
        return lfilter([1], [1, -persistence], sd * random.standard_normal(len(MONTHS)))

    def grow(level: float, yearly: float, log_deviation: np.ndarray) -> np.ndarray:
        return level * np.exp(yearly * np.arange(len(MONTHS)) / 12 + log_deviation)

    delay = wander(PERSISTENCE, INNOVATION_SD)
    activity = wander(0.97, 0.004) + lfilter([0, 0, 0, -0.006], [1, -0.94], delay)
    economy = pd.DataFrame(
        {
            "ratio": MEAN_MONTHS * np.exp(delay),
            "shipments": grow(6000, 0.05, 2 * activity + wander(0.9, 0.006)),
            "gdp": grow(5000, 0.028, activity),
            "consumption": grow(1000, 0.021, 0.7 * activity + wander(0.97, 0.002)),
            "investment": grow(350, 0.04, 2.5 * activity + wander(0.97, 0.007)),
            "prices": grow(34, 0.038, wander(0.995, 0.003)),
            "employment": grow(67_000, 0.016, 0.7 * activity + wander(0.97, 0.001)),
            "funds_rate": 5 * np.exp(8 * activity + wander(0.98, 0.05)),
        },
        MONTHS,
    )
    economy["wage"] = economy["prices"] * grow(0.09, 0.002, wander(0.98, 0.002))
    economy["recession"] = (pd.Series(activity, MONTHS).rolling(9).mean().diff(6) < -0.011).astype(float)
    economy["backlog"] = (economy["ratio"] * economy["shipments"]).shift(-1).ffill()
    economy["orders"] = economy["shipments"] + economy["backlog"].diff()
    return economy


def write_sample(folder: Path, seed: int) -> None:
    economy = simulate(seed)
    for item, code, file in (
        ("shipments", "ANDEVS", "vsp"),
        ("orders", "ANDENO", "nop"),
        ("backlog", "ANDEUO", "uop"),
    ):
        values = economy[[item]].set_axis([code], axis=1)
        write_m3(folder / f"macro/census_m3/sic/{file}.xlsx", _SIC_COVERAGE * values.loc[:"2001-03"])
        write_m3(folder / f"macro/census_m3/naics/naics{file}.xlsx", values.loc["1992-01":])
    monthly = {"prices": "CPIAUCSL", "wage": "AHETPI", "funds_rate": "FEDFUNDS", "employment": "PAYEMS"}
    for name, code in (monthly | {"recession": "USREC"}).items():
        write_fred_csv(folder / f"macro/fred/{code}.csv", code, economy[name])
    quarterly = {"gdp": "GDPC1", "consumption": "PCNDx", "investment": "PNFIx"}
    accounts = pd.DataFrame({code: to_quarterly(economy[name]) for name, code in quarterly.items()})
    write_fred_qd(folder / "macro/fred_qd/sample-QD.csv", accounts)
    backlog = 2.5 * economy["backlog"]
    durables = pd.DataFrame({"AMDMUOx": backlog, "AMDMNOx": 3.5 * economy["shipments"] + backlog.diff()})
    activity = {"INDPRO": economy["gdp"] / 120, "DNDGRA3M086SBEA": economy["consumption"] / 30}
    write_fred_md(folder / "macro/fred_md/sample-MD.csv", durables.assign(**activity))
    _write_external_shocks(folder / "macro", economy, seed)


def _write_external_shocks(folder: Path, economy: pd.DataFrame, seed: int) -> None:
    """Noise, unrelated to time to build."""
    random = np.random.default_rng([seed, 1])

    def noise(index: pd.Index, *names: str) -> pd.DataFrame:
        return pd.DataFrame(random.standard_normal((len(index), len(names))), index, names)

    spending = to_quarterly(economy["gdp"] * economy["prices"] / 200)
    tfp = noise(spending.index, "dtfp", "dtfp_util", "dtfp_I_util", "dtfp_C_util")
    write_fernald(folder / "fernald/quarterly_tfp.xlsx", 3 * tfp)
    write_ramey(folder / "ramey/Monetarydat.xlsx", noise(MONTHS, "RRSHOCK"))
    write_ramey(
        folder / "ramey/homgovdat.xlsx", noise(spending.index, "rameynews").assign(ngdp=spending), "govdat"
    )
    write_ramey(folder / "ramey/homtaxdat.xlsx", noise(spending.index, "TAXU"), "homtaxdat")
    gasoline = np.exp(0.03 * noise(MONTHS, "npgas").cumsum()).mul(economy["prices"], axis=0)
    write_dated_series(folder / "ramey_vine/gasoline_price.csv", gasoline.assign(rvfactor=1.0))
