"""Johansen's test of the cointegrating rank, by reduced-rank regression in

    dy_t = alpha beta'(y_{t-1}, restricted term) + G_1 dy_{t-1} + ... + G_{p-1} dy_{t-p+1} + free terms + e_t.

The eigenvalues l_1 >= l_2 >= ... are the squared canonical correlations of the changes with the lagged
levels, given the other regressors. Against rank r, the maximum-eigenvalue statistic is -T ln(1 - l_{r+1})
and the trace statistic sums these from r + 1 on.

The tables of critical values are for large samples, and reject far too often in short ones. The bootstrap
draws samples from the model estimated under each null rank (Cavaliere, Rahbek and Taylor 2012).
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from capdyn.econometrics.frames import Data
from capdyn.econometrics.johansen_model import (
    CASES,
    Equations,
    bootstrap,
    checked_equations,
    choose_lags,
    deterministic_terms,
    fitting_lags,
    rank_statistics,
    reduced_rank,
)
from capdyn.econometrics.johansen_tables import LEVELS, MAX_SERIES, critical_values, pvalue
from capdyn.econometrics.notes import Noted, doubt, noted
from capdyn.econometrics.options import check_choice, check_count, generator, trend_word
from capdyn.econometrics.sample import on_calendar
from capdyn.errors import DataError

_TESTS = ("trace", "max_eigenvalue")
_SHORT = 150  # equations
_TOLERATED_SIZE = 0.08  # of a 5% test


@dataclass(frozen=True, eq=False)
class JohansenTest(Noted):
    """`lags` counts lags in levels, and `inference` is "asymptotic" or "bootstrap".

    Attributes
    ----------
    trace, max_eigenvalue : one row for each null rank from 0, with `statistic`, `pvalue` (approximate),
        `critical_10`, `critical_5` and `critical_1`.
    vectors : cointegrating vectors in columns, strongest first, each with 1 on the first series.
    loadings : alpha, to go with `vectors`.
    """

    eigenvalues: np.ndarray
    trace: pd.DataFrame
    max_eigenvalue: pd.DataFrame
    vectors: pd.DataFrame
    loadings: pd.DataFrame
    lags: int
    nobs: int
    inference: str = "asymptotic"

    def rank(self, level: float = 0.05, test: str = "trace") -> int:
        """The lowest rank that the test does not reject."""
        check_choice("level", level, LEVELS)
        check_choice("test", test, _TESTS)
        table = getattr(self, test)
        return int((table["statistic"] > table[_critical_column(level)]).cumprod().sum())


@noted
def johansen(
    data: Data,
    *,
    lags: int | str = "aic",
    max_lags: int | None = None,
    deterministic: str = "constant",
    seasons: int = 1,
    inference: str = "auto",
    draws: int = 499,
    seed: int = 0,
) -> JohansenTest:
    """Test the columns of `data`, in levels. Equations that touch a gap are left out.

    Parameters
    ----------
    lags : lags of the VAR in levels, or "aic" or "bic" to choose up to `max_lags` on a common sample.
    max_lags : by default 12, or as many as leave six periods for each lag of each series.
    deterministic : "none", "restricted_constant", "constant", "restricted_trend" or "trend" (also "linear").
        A restricted term enters only the cointegrating relations; both trend cases have a free constant.
    seasons : periods in a year, for centred seasonal dummies; 1 for none.
    inference : where p-values and critical values come from: "asymptotic" tables, or a "bootstrap" of `draws`
        samples. "auto" is the bootstrap if the sample is short and neither `lags` nor `max_lags` is a number.
    """
    deterministic = trend_word("deterministic", deterministic, ("restricted_constant", "restricted_trend"))
    check_choice("inference", inference, ("auto", "asymptotic", "bootstrap"))
    check_count("seasons", seasons, 1)
    check_count("draws", draws, 99)
    levels, _, _, names = on_calendar(data)
    if len(names) > MAX_SERIES:
        raise DataError(f"critical values are tabulated for up to {MAX_SERIES} series, not {len(names)}")
    model = deterministic_terms(len(levels), deterministic, seasons)
    left_to_us, choice = isinstance(lags, str) and max_lags is None, None
    if isinstance(lags, str):
        check_choice("lags", lags, ("aic", "bic"))
        max_lags = fitting_lags(levels) if max_lags is None else max_lags
        check_count("max_lags", max_lags, 1)
        choice = lags, max_lags
        lags = int(choose_lags(checked_equations(model, levels, max_lags, names, deterministic), *choice))
    check_count("lags", lags, 1)
    equations = checked_equations(model, levels, lags, names, deterministic)
    nobs, (eigenvalues, vectors, loadings) = len(equations.used), reduced_rank(equations)
    statistics = rank_statistics(eigenvalues, nobs)
    size = _size_of_tables(nobs, len(names), lags, deterministic)
    if inference == "auto":
        inference = "bootstrap" if left_to_us and (nobs < _SHORT or size > _TOLERATED_SIZE) else "asymptotic"
    if inference == "bootstrap":
        random = generator(seed)
        impacts = [vectors[:, :rank] @ loadings[:, :rank].T for rank in range(len(names))]
        drawn = [
            bootstrap(model, levels, equations, impact, lags, draws, random, choice)[..., rank]
            for rank, impact in enumerate(impacts)
        ]
        tables = [_drawn_table(statistics[test], np.array(drawn)[:, test]) for test in range(len(_TESTS))]
    else:
        tables = [
            _table(values, deterministic, test) for values, test in zip(statistics, _TESTS, strict=True)
        ]
    _doubt_size(equations, size, inference, deterministic, lags)
    return JohansenTest(
        eigenvalues,
        tables[0],
        tables[1],
        vectors=pd.DataFrame(vectors / vectors[0], index=[*names, *CASES[deterministic][0]]),
        loadings=pd.DataFrame(loadings * vectors[0], index=names),
        lags=lags,
        nobs=nobs,
        inference=inference,
    )


def _size_of_tables(nobs: int, series: int, lags: int, deterministic: str) -> float:
    """Roughly how often the tables' 5% trace test rejects a true rank of 0, by Reinsel and Ahn's scaling."""
    critical = critical_values(deterministic, "trace", series)[LEVELS.index(0.05)]
    return pvalue(critical * (1 - series * lags / nobs), deterministic, "trace", series)


def _doubt_size(equations: Equations, size: float, inference: str, deterministic: str, lags: int) -> None:
    nobs, series = equations.changes.shape
    sample = f"{nobs} observations of {series} series with {lags} lags"
    if inference == "bootstrap":
        if nobs < 5 * series * lags:
            doubt(f"With {sample}, even the bootstrap may find cointegration too often.")
    elif size > _TOLERATED_SIZE:
        doubt(
            f"With {sample}, the tables' 5% test finds cointegration in about {size:.0%} or more of samples "
            "that have none. Use inference='bootstrap' or fewer lags."
        )
    elif deterministic == "constant":
        drifts = equations.changes.mean(axis=0) / equations.changes.std(axis=0) * np.sqrt(nobs)
        if np.abs(drifts).max() < 3:
            doubt(
                "The tables for a free constant assume that the series drift, and none clearly does, so they "
                "may reject too often. Use deterministic='restricted_constant' or inference='bootstrap'."
            )


def _critical_column(level: float) -> str:
    return f"critical_{round(100 * level)}"


def _table(statistics: np.ndarray, deterministic: str, test: str) -> pd.DataFrame:
    return _frame(
        [
            [value, pvalue(value, deterministic, test, trends), *critical_values(deterministic, test, trends)]
            for value, trends in zip(statistics, range(len(statistics), 0, -1), strict=True)
        ]
    )


def _drawn_table(statistics: np.ndarray, drawn: np.ndarray) -> pd.DataFrame:
    """`drawn` has a row for each null rank. The data count as one more draw."""
    total = drawn.shape[1] + 1
    pvalues = (1 + (drawn >= statistics[:, None]).sum(axis=1)) / total
    critical = np.sort(drawn)[:, [-int(level * total + 1e-9) for level in LEVELS]]
    return _frame(np.column_stack([statistics, pvalues, critical]).tolist())


def _frame(rows: list[list[float]]) -> pd.DataFrame:
    columns = ["statistic", "pvalue", *map(_critical_column, LEVELS)]
    return pd.DataFrame(rows, columns=columns).rename_axis("rank")
