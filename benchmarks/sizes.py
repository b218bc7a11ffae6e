"""How often each 5% test rejects a true null: `python -m benchmarks.sizes [SAMPLES [WORD]]`.

Prints the table in docs/econometrics.md. WORD selects the designs whose names hold it.
"""

import sys
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.signal import lfilter
from scipy.stats import norm

from capdyn.econometrics.arellano_bond import arellano_bond
from capdyn.econometrics.dynamic_ols import dynamic_ols
from capdyn.econometrics.fama_macbeth import fama_macbeth
from capdyn.econometrics.johansen import johansen
from capdyn.econometrics.least_squares import ols
from capdyn.econometrics.panel import fixed_effects
from capdyn.econometrics.unit_root import adf
from capdyn.errors import CapdynWarning

Outcome = tuple[dict[str, float], tuple[str, ...]]  # p-values by test, and the result's notes


def _autoregression(random: Generator, rho: float, *shape: int) -> np.ndarray:
    return lfilter([1], [1, -rho], random.normal(size=(100 + shape[0], *shape[1:])), axis=0)[100:]


def _panel(**values: np.ndarray) -> pd.DataFrame:
    """From arrays by (year, firm)."""
    year, firm = np.indices(values["y"].shape).reshape(2, -1)
    return pd.DataFrame({"firm": firm, "year": year, **{name: v.ravel() for name, v in values.items()}})


def unit_root(random: Generator, periods: int, rho: float = 0.0, **options: Any) -> Outcome:
    test = adf(_autoregression(random, rho, periods).cumsum(), **options)
    return {"": test.pvalue}, test.notes


def rank(
    random: Generator, periods: int, series: int, rho: float = 0.0, drift: float = 0.0, **options: Any
) -> Outcome:
    test = johansen((_autoregression(random, rho, periods, series) + drift).cumsum(axis=0), **options)
    return {"": test.trace["pvalue"][0]}, test.notes


def vector(random: Generator, periods: int, rho: float, **options: Any) -> Outcome:
    steps = random.normal(size=periods)
    data = {"x": steps.cumsum(), "y": _autoregression(random, rho, periods) + steps}
    fit = dynamic_ols(data, "y", "x", leads=2, lags=2, **options)
    return {"": fit.pvalues["x"]}, fit.notes


def newey_west(random: Generator, periods: int, rho: float) -> Outcome:
    y, x = _autoregression(random, rho, periods, 2).T
    fit = ols({"y": y, "x": x}, "y", "x", errors="newey_west")
    return {"": fit.pvalues["x"]}, fit.notes


def clustered(random: Generator, firms: int, treated: int = 0) -> Outcome:
    x, y = (_autoregression(random, 0.7, 8, firms) for _ in range(2))
    if treated:
        x = np.outer(np.arange(8) >= 4, np.arange(firms) < treated) * 1.0
    fit = fixed_effects(_panel(x=x, y=y), "y", "x")
    return {"": fit.pvalues["x"]}, fit.notes


def cross_sections(random: Generator, periods: int, rho: float = 0.0, **options: Any) -> Outcome:
    x, noise = random.normal(size=(2, periods, 30))
    fit = fama_macbeth(
        _panel(x=x, y=_autoregression(random, rho, periods, 1) * x + noise), "y", "x", **options
    )
    return {"": fit.pvalues["x"]}, fit.notes


def dynamic_panel(random: Generator, firms: int, years: int, **options: Any) -> Outcome:
    y = _autoregression(random, 0.5, years, firms) + random.normal(size=firms)
    fit = arellano_bond(_panel(y=y), "y", **options)
    slope = 2 * norm.sf(abs(fit.params["y_lag1"] - 0.5) / fit.std_errors["y_lag1"])
    tests = {"t": slope, "Sargan": fit.sargan.pvalue, "Hansen": fit.hansen.pvalue, "AR(2)": fit.ar2.pvalue}
    return tests, fit.notes


DESIGNS: dict[str, Callable[[Generator], Outcome]] = {
    "ADF, 25 periods, trend": partial(unit_root, periods=25, deterministic="trend"),
    "ADF, 50 periods": partial(unit_root, periods=50),
    "ADF, 50 periods, trend": partial(unit_root, periods=50, deterministic="trend"),
    "ADF, 200 periods, trend, rho 0.5": partial(unit_root, periods=200, rho=0.5, deterministic="trend"),
    "Johansen, 56 periods, 3 series": partial(rank, periods=56, series=3),
    "Johansen, 56 periods, 3 series, rho 0.5": partial(rank, periods=56, series=3, rho=0.5),
    "Johansen, 56 periods, 3 series, `max_lags=4`": partial(rank, periods=56, series=3, max_lags=4),
    "Johansen, 56 periods, 3 series, `max_lags=12`": partial(rank, periods=56, series=3, max_lags=12),
    "Johansen, 100 periods, 5 series, drift": partial(rank, periods=100, series=5, drift=0.5),
    "Johansen, 400 periods, 3 series, drift": partial(rank, periods=400, series=3, drift=0.5),
    "Johansen, 400 periods, 2 series": partial(rank, periods=400, series=2),
    "Dynamic OLS, 60 periods, rho 0.5": partial(vector, periods=60, rho=0.5),
    "Dynamic OLS, 200 periods, rho 0.5": partial(vector, periods=200, rho=0.5),
    "Dynamic OLS, 200 periods, rho 0.9": partial(vector, periods=200, rho=0.9),
    "Dynamic OLS, 200 periods, rho 0.8, Bartlett": partial(vector, periods=200, rho=0.8, long_run="bartlett"),
    "Newey-West, 30 periods": partial(newey_west, periods=30, rho=0.0),
    "Newey-West, 50 periods, rho 0.8": partial(newey_west, periods=50, rho=0.8),
    "Newey-West, 200 periods, rho 0.5": partial(newey_west, periods=200, rho=0.5),
    "Newey-West, 200 periods, rho 0.9": partial(newey_west, periods=200, rho=0.9),
    "Clustered, 6 firms": partial(clustered, firms=6),
    "Clustered, 50 firms": partial(clustered, firms=50),
    "Clustered, 50 firms, 3 treated": partial(clustered, firms=50, treated=3),
    "Fama-MacBeth, 8 periods": partial(cross_sections, periods=8),
    "Fama-MacBeth, 60 periods, rho 0.5": partial(cross_sections, periods=60, rho=0.5),
    "Fama-MacBeth, 60 periods, rho 0.5, Newey-West": partial(
        cross_sections, periods=60, rho=0.5, errors="newey_west"
    ),
    "Arellano-Bond, 500 firms, 6 years": partial(dynamic_panel, firms=500, years=6),
    "Arellano-Bond, 100 firms, 8 years, two steps": partial(dynamic_panel, firms=100, years=8, steps=2),
    "Arellano-Bond, 100 firms, 8 years, two steps, plain": partial(
        dynamic_panel, firms=100, years=8, steps=2, errors="plain"
    ),
    "Arellano-Bond, 50 firms, 12 years": partial(dynamic_panel, firms=50, years=12),
}


def measure(design: Callable[[Generator], Outcome], samples: int) -> tuple[pd.Series, float, pd.Series]:
    """The shares of samples that are rejected, that come with a warning, and that are rejected without."""
    random = np.random.default_rng(0)
    with warnings.catch_warnings(action="ignore", category=CapdynWarning):
        pvalues, notes = zip(*(design(random) for _ in range(samples)), strict=True)
    rejected, warned = pd.DataFrame(pvalues) <= 0.05, np.array([bool(each) for each in notes])
    return rejected.mean(), float(warned.mean()), (rejected & ~warned[:, None]).mean()


def main(samples: str = "1000", word: str = "") -> None:
    print("| design | rejected | warned | rejected with no warning |\n|---|---|---|---|")
    for name, design in DESIGNS.items():
        if word in name:
            rejected, warned, silent = measure(design, int(samples))
            cells = [
                ", ".join(f"{test} {100 * share:.1f}".strip() for test, share in shares.items())
                for shares in (rejected, silent)
            ]
            print(f"| {name} | {cells[0]} | {100 * warned:.0f} | {cells[1]} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
