"""Dynamic OLS for a cointegrating vector (Stock and Watson 1993):

    y_t = constant + (trend) t + x_t'b + sum_{s=-leads..lags} dx_{t-s}'c_s + v_t.

The leads and lags remove the correlation of v with the regressors' innovations. The covariance of b is
then (X'X)^-1 times the long-run variance of v.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capdyn.econometrics.estimate import labelled
from capdyn.econometrics.frames import Data, as_frame, complete_rows, regressor_names
from capdyn.econometrics.least_squares import Regression, fit, r_squared
from capdyn.econometrics.long_run import autoregressive_variance, bartlett_variance, newey_west_lags
from capdyn.econometrics.notes import doubt, noted
from capdyn.econometrics.options import (
    CONSTANT,
    TRENDS,
    check_choice,
    check_count,
    check_switches,
    trend_word,
)
from capdyn.econometrics.sample import on_calendar, shifted
from capdyn.econometrics.size import check_lags, persistence
from capdyn.errors import ConfigError, DataError

_FEWEST_INDEPENDENT = 35  # observations' worth of information in the residuals


@dataclass(frozen=True, eq=False)
class DynamicOls(Regression):
    """`params` has `constant`, `trend` and the vector; `df_resid` also counts the leads and lags.

    `residuals` are v. `deviations` are y less its long-run value, for every row of the data.
    """

    long_run_variance: float
    deviations: pd.Series


@noted
def dynamic_ols(
    data: Data,
    y: str,
    x: str | Sequence[str],
    *,
    leads: int,
    lags: int,
    trend: bool | str = False,
    long_run: str = "autoregressive",
    long_run_lags: int | None = None,
    small_sample: bool = True,
    min_df: int = 20,
) -> DynamicOls:
    """Regress on the rows that have every lead and lag, by calendar.

    To hold the sample fixed while the leads and lags vary, set `y` to NaN outside it.

    Parameters
    ----------
    trend : "none", "constant" (also False), or "trend" (also "linear" or True) for a constant and a trend,
        which is 1 in the first period of `data`.
    long_run : "autoregressive" or "bartlett"
    long_run_lags : default 2 for the autoregression and `newey_west_lags` for Bartlett's.
    small_sample : scale the long-run variance by nobs / df_resid. Many leads and lags absorb most of the
        residual, and errors without this are then far too small. Tests then use the t distribution.
    min_df : a regression with fewer degrees of freedom raises DataError.
    """
    check_count("leads", leads, 0)
    check_count("lags", lags, 0)
    check_count("min_df", min_df, 1)
    check_choice("long_run", long_run, ("autoregressive", "bartlett"))
    check_switches(small_sample=small_sample)
    if isinstance(trend, int | np.bool_) and trend in (True, False):
        trend = "trend" if trend else "constant"
    terms = TRENDS[trend_word("trend", trend)]
    frame, regressors = as_frame(data), regressor_names(y, x, constant=CONSTANT in terms)
    if not regressors:
        raise ConfigError("x is empty; name at least one regressor")
    values, places, *_ = on_calendar(frame, [y, *regressors])
    outcome, levels = values[:, 0], values[:, 1:]
    names = [*terms, *regressors]
    powers = np.vander(np.arange(1.0, len(values) + 1), len(terms), increasing=True)
    static = np.column_stack([powers, levels])
    changes, shifts = levels - shifted(levels, 1), range(-leads, lags + 1)
    design = np.column_stack([static, *(shifted(changes, shift) for shift in shifts)])
    used = complete_rows(outcome, design)
    nobs, size = int(used.sum()), design.shape[1]
    if nobs - size < min_df:
        raise DataError(
            f"dynamic OLS with {leads} leads and {lags} lags has {size} coefficients and {nobs} complete "
            f"observations, which leaves {nobs - size} degrees of freedom where {min_df} are needed; "
            "use fewer leads and lags or a longer sample"
        )
    nuisance = [f"the change in {name} at lag {shift}" for shift in shifts for name in regressors]
    result = fit(outcome[used], design[used], names + nuisance)
    residuals = np.full(len(values), np.nan)
    residuals[used] = result.residuals
    if long_run == "bartlett":
        bandwidth = newey_west_lags(nobs) if long_run_lags is None else long_run_lags
        variance = float(bartlett_variance(residuals, bandwidth)[0, 0])
        check_lags(residuals[:, None], bandwidth, ["the vector"], "Use long_run='autoregressive'.")
    else:
        variance = autoregressive_variance(residuals, 2 if long_run_lags is None else long_run_lags)
    rho = persistence(residuals[:, None]).item()
    if (independent := result.df_resid * (1 - rho) / (1 + rho)) < _FEWEST_INDEPENDENT:
        doubt(
            f"With {result.df_resid} degrees of freedom and an autocorrelation of {rho:.2f}, the residuals "
            f"are worth about {independent:.0f} independent observations: the tests may reject too often, "
            "and the series may not be cointegrated."
        )
    if small_sample:
        variance *= nobs / result.df_resid
    params = result.params[: len(names)]
    return DynamicOls(
        *labelled(names, params, variance * result.bread[: len(names), : len(names)]),
        nobs=nobs,
        r2=r_squared(outcome[used], result.ssr, CONSTANT in terms),
        df_resid=result.df_resid,
        residuals=pd.Series(residuals[places], index=frame.index).dropna(),
        long_run_variance=variance,
        deviations=pd.Series((outcome - static @ params)[places], index=frame.index),
        df_inference=result.df_resid if small_sample else None,
    )
