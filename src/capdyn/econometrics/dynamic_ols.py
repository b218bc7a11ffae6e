"""Dynamic OLS for a cointegrating vector (Stock and Watson 1993):

    y_t = constant + (trend) t + x_t'b + sum_{s=-leads..lags} dx_{t-s}'c_s + v_t.

The leads and lags remove the correlation of v with the regressors' innovations. The covariance of b is
then (X'X)^-1 times the long-run variance of v.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capdyn.econometrics.estimate import CONSTANT, check_choice, check_count, labelled
from capdyn.econometrics.least_squares import Regression, fit, r_squared
from capdyn.econometrics.long_run import autoregressive_variance, bartlett_variance
from capdyn.econometrics.sample import as_names, complete_rows, matrix, on_calendar, shifted
from capdyn.errors import DataError


@dataclass(frozen=True, eq=False)
class DynamicOls(Regression):
    """`params` has `constant`, `trend` and the vector; `df_resid` also counts the leads and lags.

    `residuals` are v. `deviations` are y less its long-run value, for every row of the data.
    """

    long_run_variance: float
    deviations: pd.Series


def dynamic_ols(
    data: pd.DataFrame,
    y: str,
    x: str | Sequence[str],
    *,
    leads: int,
    lags: int,
    trend: bool = False,
    long_run: str = "autoregressive",
    long_run_lags: int | None = None,
    small_sample: bool = True,
    min_df: int = 20,
) -> DynamicOls:
    """Regress on the rows that have every lead and lag, by calendar.

    To hold the sample fixed while the leads and lags vary, set `y` to NaN outside it.

    Parameters
    ----------
    trend : include a linear trend, which is 1 in the first period of `data`.
    long_run : "autoregressive" or "bartlett"
    long_run_lags : default 2 for the autoregression and `newey_west_lags` for Bartlett's.
    small_sample : scale the long-run variance by nobs / df_resid. Many leads and lags absorb most of the
        residual, and errors without this are then far too small.
    min_df : a regression with fewer degrees of freedom raises DataError.
    """
    check_count("leads", leads, 0)
    check_count("lags", lags, 0)
    check_count("min_df", min_df, 1)
    check_choice("long_run", long_run, ("autoregressive", "bartlett"))
    regressors = as_names(x)
    values, places = on_calendar(pd.DataFrame(matrix(data, [y, *regressors]), index=data.index))
    outcome, levels = values[:, 0], values[:, 1:]
    names = [CONSTANT, *["trend"] * trend, *regressors]
    static = np.column_stack([np.vander(np.arange(1.0, len(values) + 1), 1 + trend, increasing=True), levels])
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
        variance = float(bartlett_variance(residuals, long_run_lags)[0, 0])
    else:
        variance = autoregressive_variance(residuals, 2 if long_run_lags is None else long_run_lags)
    if small_sample:
        variance *= nobs / result.df_resid
    params = result.params[: len(names)]
    return DynamicOls(
        *labelled(names, params, variance * result.bread[: len(names), : len(names)]),
        nobs=nobs,
        r2=r_squared(outcome[used], result.ssr),
        df_resid=result.df_resid,
        residuals=pd.Series(residuals[places], index=data.index).dropna(),
        long_run_variance=variance,
        deviations=pd.Series((outcome - static @ params)[places], index=data.index),
    )
