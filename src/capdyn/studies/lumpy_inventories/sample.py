"""Made-up national accounts in the publishers' layouts, for runs without the real files."""

from pathlib import Path

import numpy as np
import pandas as pd

from capdyn.data.macro.writers import write_bea_nipa, write_fred_qd

QUARTERS = pd.period_range("1947Q1", "2025Q4", freq="Q")


def write_sample(folder: Path, seed: int) -> None:
    random, time = np.random.default_rng(seed), np.arange(len(QUARTERS))

    def wander(sd: float) -> np.ndarray:
        return np.convolve(sd * random.standard_normal(len(time)), 0.93**time)[: len(time)]

    activity = wander(0.01)

    def series(level: float, loading: float) -> np.ndarray:
        return level * np.exp(0.007 * time + loading * activity + wander(0.003))

    sizes = {"GDPC1": (2200, 1), "PCNDx": (450, 0.6), "PCESVx": (800, 0.4), "FPIx": (300, 3)}
    accounts = pd.DataFrame({code: series(*size) for code, size in sizes.items()}, QUARTERS)
    stocks = pd.Series(series(300, 0.5), QUARTERS)
    write_fred_qd(folder / "macro/fred_qd/sample-QD.csv", accounts)
    bea = pd.DataFrame({"A191RX": accounts["GDPC1"], "A014RX": 4 * stocks.diff(), "A373RX": stocks})
    write_bea_nipa(folder / "macro/bea/sample.xlsx", bea)
