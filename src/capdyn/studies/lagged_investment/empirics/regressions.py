"""Table 2: I/K on its own lag, ln Q and ln CF/K, for any panel with `firm`, `year` and the three ratios.

Results are in long form: `panel, column, term, estimate, std_error`. Statistics such as `r2` are terms too.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from capdyn.econometrics.arellano_bond import arellano_bond
from capdyn.econometrics.estimate import CONSTANT, Estimate
from capdyn.econometrics.firm_bootstrap import firm_bootstrap
from capdyn.econometrics.frames import Data, as_panel, numbers
from capdyn.econometrics.notes import noted
from capdyn.econometrics.options import check_switches
from capdyn.econometrics.panel import fixed_effects, pooled
from capdyn.econometrics.sample import panel_lag
from capdyn.errors import DataError
from capdyn.studies.lagged_investment.empirics.selection import Window

RATE, LAG, Q, CASH = "investment_rate", "investment_rate_lag1", "log_q", "log_cash_flow_rate"
COLUMNS = {"1": [Q], "2": [CASH], "3": [LAG], "4": [Q, CASH], "5": [LAG, Q, CASH]}
RESULT = ["panel", "column", "term", "estimate", "std_error"]


def with_regressors(rows: pd.DataFrame) -> pd.DataFrame:
    """Logs of ratios that are not positive are missing."""
    ratios = {name: numbers(rows, name) for name in ("q", "cash_flow_rate")}
    logs = {f"log_{name}": np.log(np.where(ratio > 0, ratio, np.nan)) for name, ratio in ratios.items()}
    return rows.assign(**logs, **{LAG: panel_lag(rows, RATE)})


@noted
def least_squares_panel(rows: Data, panel: str, firm_effects: bool = False) -> pd.DataFrame:
    """The five columns of panel A, B or D, all on the rows that have every regressor."""
    check_switches(firm_effects=firm_effects)
    data = with_regressors(as_panel(rows))[["firm", "year", RATE, LAG, Q, CASH]].dropna()
    results = []
    for column, regressors in COLUMNS.items():
        fit = (fixed_effects if firm_effects else pooled)(data, RATE, regressors)
        results += _rows(panel, column, fit, {"r2": fit.r2, "r2_within": fit.r2_within, "rows": fit.nobs})
    return pd.DataFrame(results, columns=RESULT)


def r2_gap(rows: pd.DataFrame, draws: int, seed: int) -> pd.DataFrame:
    """Panel A's R2 with the lag alone, less that with Q and cash flow; its error is from drawing firms."""
    data = with_regressors(rows)[["firm", RATE, LAG, Q, CASH]].dropna()
    firms = [np.column_stack([np.ones(len(each)), each.iloc[:, 1:]]) for _, each in data.groupby("firm")]
    products = np.array([each.T @ each for each in firms])

    def gap(drawn: pd.DataFrame) -> pd.Series:
        sums = products[drawn["row"]].sum(axis=0)
        c = sums[1:, 1:] - np.outer(sums[0, 1:], sums[0, 1:]) / sums[0, 0]
        lag, others = c[0, 1] ** 2 / c[1, 1], c[0, 2:] @ np.linalg.solve(c[2:, 2:], c[0, 2:])
        return pd.Series({"r2_over_column_4": (lag - others) / c[0, 0]})

    numbered = pd.DataFrame({"firm": range(len(firms)), "row": range(len(firms))})
    found = firm_bootstrap(numbered, gap, draws=draws, seed=seed)
    return pd.DataFrame(_rows("A", "3", found, {}), columns=RESULT)


def arellano_bond_panel(rows: pd.DataFrame, window: Window, max_lag: int | None) -> pd.DataFrame:
    """Panel C: one step with robust errors."""
    data, both = with_regressors(rows), [Q, CASH]
    early, late = (data[data["year"].between(*window.parts[part])] for part in ("_low", "_high"))
    columns = {"1": (data, []), "2": (data, both), "3": (data, both), "4": (early, both), "5": (late, both)}
    results = []
    for column, (sample, x) in columns.items():
        results += _gmm_rows("C", column, sample, x, period_effects=column == "3", max_instrument_lag=max_lag)
    return pd.DataFrame(results, columns=RESULT)


def with_firm_effects(rows: pd.DataFrame, max_lag: int | None) -> pd.DataFrame:
    """All three regressors by the estimators of panels B and C, as their column 5 and column 2."""
    within = least_squares_panel(rows, "B", firm_effects=True)
    gmm = _gmm_rows("C", "2", with_regressors(rows), [Q, CASH], max_instrument_lag=max_lag)
    return pd.concat([within[within["column"] == "5"], pd.DataFrame(gmm, columns=RESULT)], ignore_index=True)


def arellano_bond_variants(rows: pd.DataFrame, max_lag: int | None) -> pd.DataFrame:
    """Panel C's column 2 with other estimators, and on all the firms of `rows`, not only the `large`."""
    everyone = with_regressors(rows)
    everyone = everyone.assign(**{f"{name}_lag1": panel_lag(everyone, name) for name in (Q, CASH)})
    large, both = everyone[everyone["large"]], [Q, CASH]
    variants: dict[str, tuple[pd.DataFrame, list[str], dict[str, Any]]] = {
        "One step, plain": (large, both, {"errors": "plain"}),
        "One step, robust": (large, both, {}),
        "Two steps, plain": (large, both, {"steps": 2, "errors": "plain"}),
        "Two steps, Windmeijer": (large, both, {"steps": 2}),
        "Two steps, lag 2 only": (large, both, {"steps": 2, "max_instrument_lag": 2}),
        "Lagged Q and cash flow": (large, [*both, f"{Q}_lag1", f"{CASH}_lag1"], {}),
        "All firms, two steps": (everyone, both, {"steps": 2}),
    }
    results = []
    for name, (sample, x, options) in variants.items():
        results += _gmm_rows("variants", name, sample, x, **{"max_instrument_lag": max_lag, **options})
    return pd.DataFrame(results, columns=RESULT)


def _gmm_rows(
    panel: str, column: str, data: pd.DataFrame, x: list[str], **options: Any
) -> list[tuple[Any, ...]]:
    try:
        fit = arellano_bond(data, RATE, x, **options)
    except DataError:  # a small panel cannot carry every column, such as that with year dummies
        return [(panel, column, term, np.nan, np.nan) for term in (CONSTANT, LAG, *x)]
    levels = data[[RATE, LAG, *x]].dropna().mean()
    tests = {"sargan": fit.sargan, "hansen": fit.hansen, "ar1": fit.ar1, "ar2": fit.ar2}
    # Differencing removes the constant, so it is the mean firm (and year) effect at the regressors' means.
    means = levels[[LAG, *x]]
    constant = levels[RATE] - means @ fit.params[means.index]
    error = np.sqrt(means @ fit.covariance.loc[means.index, means.index] @ means)
    statistics = {
        "rows": fit.nobs,
        "firms": fit.firms,
        "instruments": fit.instruments,
        "singular_weights": fit.singular_weights,
        **{name: test.value for name, test in tests.items()},
        **{f"{name}_pvalue": test.pvalue for name, test in tests.items()},
    }
    return [*_rows(panel, column, fit, statistics), (panel, column, CONSTANT, constant, error)]


def _rows(panel: str, column: str, fit: Estimate, statistics: Mapping[str, float]) -> list[tuple[Any, ...]]:
    errors = fit.std_errors
    slopes = [(panel, column, term, value, errors[term]) for term, value in fit.params.items()]
    return slopes + [(panel, column, name, float(value), np.nan) for name, value in statistics.items()]
