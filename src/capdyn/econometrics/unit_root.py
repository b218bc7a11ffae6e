"""The augmented Dickey-Fuller test: the t-statistic of g in

    dy_t = (constant) + (trend) t + g y_{t-1} + c_1 dy_{t-1} + ... + c_p dy_{t-p} + e_t.

The null is a unit root, g = 0. P-values are MacKinnon's (1994) and critical values MacKinnon's (2010),
both from statsmodels. Its own test and arch's give the same statistic, but cannot take a series with gaps,
and importing them costs 0.3 and 1.2 s more, where a test takes 0.01 s.
"""

from dataclasses import dataclass

import numpy as np
from statsmodels.tsa.adfvalues import mackinnoncrit, mackinnonp

from capdyn.econometrics.frames import Data, complete_rows
from capdyn.econometrics.least_squares import Fit, fit
from capdyn.econometrics.notes import Noted, doubt, noted
from capdyn.econometrics.options import TRENDS, check_choice, check_count, trend_word
from capdyn.econometrics.sample import one_series, shifted
from capdyn.errors import DataError

_STATSMODELS_CASES = {"none": "n", "constant": "c", "trend": "ct"}
_PERIODS_A_LAG = 8  # given more lags than this allows, the criteria overfit and the test rejects too often
_FEWEST_DEGREES, _FEWEST_AFTER_CHOICE = 30, 75


@dataclass(frozen=True)
class UnitRootTest(Noted):
    """`critical_values` maps 0.01, 0.05 and 0.10 to the value below which a unit root is rejected."""

    statistic: float
    pvalue: float
    lags: int
    nobs: int
    critical_values: dict[float, float]


@noted
def adf(
    series: Data,
    *,
    deterministic: str = "constant",
    lags: int | str = "aic",
    max_lags: int | None = None,
    extra_lags: int = 0,
) -> UnitRootTest:
    """Test one series for a unit root. Equations that touch a gap are left out.

    Parameters
    ----------
    deterministic : "none", "constant", or "trend" (also "linear") for a constant and a trend.
    lags : the number of lagged differences, or "aic" or "bic" to choose it on a common sample.
    max_lags : the most that the criterion may choose. Default: 12 (n / 100)^(1/4), rounded up, but at
        most n / 8.
    extra_lags : added to that number; 2 gives the "AIC plus 2" rule.
    """
    deterministic = trend_word("deterministic", deterministic)
    check_count("extra_lags", extra_lags, 0)
    terms, case = len(TRENDS[deterministic]), _STATSMODELS_CASES[deterministic]
    level = one_series(series, "the unit-root test").values
    fewest = _FEWEST_DEGREES
    if isinstance(lags, str):
        check_choice("lags", lags, ("aic", "bic"))
        lags = _choose_lags(level, terms, lags, max_lags)
        fewest = _FEWEST_AFTER_CHOICE if lags else fewest
    check_count("lags", lags, 0)
    result = _regress(_equations(level, terms, lags + extra_lags), terms)
    statistic = float(result.params[terms] / np.sqrt(result.classical()[terms, terms]))
    if result.df_resid < fewest:
        doubt(
            f"The unit-root test has {result.df_resid} degrees of freedom, and its p-value is for large "
            "samples: it may reject too often, the more so where the data chose the lags."
        )
    critical = mackinnoncrit(1, case, len(result.x))
    return UnitRootTest(
        statistic,
        float(mackinnonp(statistic, case)),
        lags + extra_lags,
        len(result.x),
        dict(zip((0.01, 0.05, 0.10), map(float, critical), strict=True)),
    )


def _equations(level: np.ndarray, terms: int, lags: int) -> np.ndarray:
    """Complete rows of: the change, the deterministic terms, the lagged level, the lagged changes."""
    if lags >= len(level):
        raise DataError(f"{len(level)} periods cannot carry {lags} lags")
    change = level - shifted(level, 1)
    powers = np.vander(np.arange(len(level), dtype=float), terms, increasing=True)
    table = np.column_stack(
        [change, powers, shifted(level, 1), *(shifted(change, lag) for lag in range(1, lags + 1))]
    )
    return table[complete_rows(table)]


def _regress(table: np.ndarray, terms: int) -> Fit:
    changes = [f"the change at lag {lag}" for lag in range(1, table.shape[1])]
    result = fit(table[:, 0], table[:, 1:], [*["constant", "trend"][:terms], "the series", *changes])
    if result.ssr <= 1e-20 * table[:, 0] @ table[:, 0]:
        raise DataError("the series follows its own past exactly, so there is nothing to test")
    return result


def _choose_lags(level: np.ndarray, terms: int, criterion: str, max_lags: int | None) -> int:
    if max_lags is None:
        nobs = int(complete_rows(level).sum())
        max_lags = min(int(np.ceil(12 * (nobs / 100) ** 0.25)), nobs // _PERIODS_A_LAG)
        while max_lags > 0 and len(_equations(level, terms, max_lags)) < 2 * (max_lags + terms + 1):
            max_lags -= 1  # a short or broken series
    check_count("max_lags", max_lags, 0)
    table = _equations(level, terms, max_lags)
    ssr = np.array([_regress(table[:, : terms + 2 + lags], terms).ssr for lags in range(max_lags + 1)])
    penalty = 2.0 if criterion == "aic" else np.log(len(table))
    return int(np.argmin(len(table) * np.log(ssr) + penalty * np.arange(max_lags + 1)))
