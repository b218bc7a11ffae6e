"""Johansen's test of the cointegrating rank, by reduced-rank regression in

    dy_t = alpha beta'(y_{t-1}, restricted term) + G_1 dy_{t-1} + ... + G_{p-1} dy_{t-p+1} + free terms + e_t.

The eigenvalues l_1 >= l_2 >= ... are the squared canonical correlations of the changes with the lagged
levels, given the other regressors. Against rank r, the maximum-eigenvalue statistic is -T ln(1 - l_{r+1})
and the trace statistic sums these from r + 1 on.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from capdyn.econometrics.estimate import CONSTANT, check_choice, check_count
from capdyn.econometrics.johansen_tables import LEVELS, MAX_SERIES, critical_values, pvalue
from capdyn.econometrics.least_squares import fit
from capdyn.econometrics.sample import complete_rows, on_calendar, shifted
from capdyn.errors import DataError

# The terms inside the cointegrating relations, and the free ones.
_CASES: dict[str, tuple[list[str], list[str]]] = {
    "none": ([], []),
    "restricted_constant": ([CONSTANT], []),
    "constant": ([], [CONSTANT]),
    "restricted_trend": (["trend"], [CONSTANT]),
    "trend": ([], [CONSTANT, "trend"]),
}


@dataclass(frozen=True, eq=False)
class JohansenTest:
    """`lags` counts lags in levels.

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

    def rank(self, level: float = 0.05, test: str = "trace") -> int:
        """The lowest rank that the test does not reject."""
        check_choice("level", level, LEVELS)
        check_choice("test", test, ("trace", "max_eigenvalue"))
        table = getattr(self, test)
        return int((table["statistic"] > table[_critical_column(level)]).cumprod().sum())


def johansen(
    data: pd.DataFrame,
    *,
    lags: int | str = "aic",
    max_lags: int = 12,
    deterministic: str = "constant",
    seasons: int = 1,
) -> JohansenTest:
    """Test the columns of `data`, in levels. Equations that touch a gap are left out.

    Parameters
    ----------
    lags : lags of the VAR in levels, or "aic" or "bic" to choose up to `max_lags` on a common sample.
    deterministic : "none", "restricted_constant", "constant", "restricted_trend" or "trend". A restricted
        term enters only the cointegrating relations; both trend cases have a free constant.
    seasons : periods in a year, for centred seasonal dummies; 1 for none.
    """
    check_choice("deterministic", deterministic, tuple(_CASES))
    check_count("seasons", seasons, 1)
    levels = on_calendar(data)[0]
    size = levels.shape[1]
    if size > MAX_SERIES:
        raise DataError(f"critical values are tabulated for up to {MAX_SERIES} series, not {size}")
    frame = pd.DataFrame(levels, columns=pd.DataFrame(data).columns)
    if isinstance(lags, str):
        check_choice("lags", lags, ("aic", "bic"))
        check_count("max_lags", max_lags, 1)
        lags = _choose_lags(frame, deterministic, seasons, lags, max_lags)
    check_count("lags", lags, 1)
    changes, lagged, others = _equations(frame, lags, deterministic, seasons)
    basis = np.linalg.qr(others)[0]
    changes, lagged = (block - basis @ (basis.T @ block) for block in (changes, lagged))
    orthonormal, triangle = np.linalg.qr(lagged)
    directions, correlations, _ = np.linalg.svd(orthonormal.T @ np.linalg.qr(changes)[0], full_matrices=False)
    vectors = np.linalg.solve(triangle, directions)
    loadings = changes.T @ lagged @ vectors
    statistics = -len(changes) * np.log1p(-(correlations**2))
    return JohansenTest(
        eigenvalues=correlations**2,
        trace=_table(np.cumsum(statistics[::-1])[::-1], deterministic, "trace"),
        max_eigenvalue=_table(statistics, deterministic, "max_eigenvalue"),
        vectors=pd.DataFrame(vectors / vectors[0], index=[*frame.columns, *_CASES[deterministic][0]]),
        loadings=pd.DataFrame(loadings * vectors[0], index=frame.columns),
        lags=lags,
        nobs=len(changes),
    )


def _equations(
    frame: pd.DataFrame, lags: int, deterministic: str, seasons: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Complete rows of the changes, the lagged levels, and the other regressors with the longest lag last."""
    levels, time = frame.to_numpy(), np.arange(len(frame))
    terms = {CONSTANT: np.ones(len(time)), "trend": time}
    restricted, free = _CASES[deterministic]
    changes = levels - shifted(levels, 1)
    lagged = np.column_stack([shifted(levels, 1), *(terms[name] for name in restricted)])
    dummies = (time[:, None] % seasons == np.arange(seasons - 1)) - 1 / seasons
    others = np.column_stack(
        [*(terms[name] for name in free), dummies, *(shifted(changes, lag) for lag in range(1, lags))]
    )
    used = complete_rows(changes, lagged, others)
    table = np.column_stack([others, lagged, changes])[used]
    if len(table) <= table.shape[1]:
        raise DataError(
            f"{len(table)} complete observations cannot carry {lags} lags of {levels.shape[1]} series; "
            "lower lags or max_lags"
        )
    names = [f"the change in {name}" for name in frame.columns]
    seasonal = ["a seasonal dummy"] * (seasons - 1)
    labels = [*free, *seasonal, *names * (lags - 1), *frame.columns, *restricted, *names]
    fit(table[:, 0], table, labels)  # names a collinear series
    return changes[used], lagged[used], others[used]


def _choose_lags(frame: pd.DataFrame, deterministic: str, seasons: int, criterion: str, max_lags: int) -> int:
    changes, lagged, others = _equations(frame, max_lags, deterministic, seasons)
    nobs, size = changes.shape
    penalty = 2.0 if criterion == "aic" else np.log(nobs)
    scores = []
    for lags in range(1, max_lags + 1):
        kept = others[:, : others.shape[1] - size * (max_lags - lags)]
        diagonal = np.diag(np.linalg.qr(np.column_stack([lagged, kept, changes]), mode="r"))[-size:]
        scores.append(nobs * np.log(diagonal**2).sum() + penalty * lags * size**2)  # ln det of the residuals
    return 1 + int(np.argmin(scores))


def _critical_column(level: float) -> str:
    return f"critical_{round(100 * level)}"


def _table(statistics: np.ndarray, deterministic: str, test: str) -> pd.DataFrame:
    rows = [
        [value, pvalue(value, deterministic, test, trends), *critical_values(deterministic, test, trends)]
        for value, trends in zip(statistics, range(len(statistics), 0, -1), strict=True)
    ]
    columns = ["statistic", "pvalue", *map(_critical_column, LEVELS)]
    return pd.DataFrame(rows, columns=columns).rename_axis("rank")
