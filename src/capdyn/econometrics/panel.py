"""Pooled and fixed-effects regressions:  y_it = c + x_it'b + (firm effect) + (period effect) + e_it.

Firm effects are removed by subtracting firm means and adding back the grand mean, so the constant is the
average effect. Clustered errors are scaled by G / (G - 1) (n - 1) / (n - k), where k counts the constant,
the slopes and any dummies, but not the firm effects. For lags see `sample.panel_lag`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capdyn.econometrics.estimate import CONSTANT, check_choice, labelled
from capdyn.econometrics.least_squares import Regression, fit, r_squared
from capdyn.econometrics.sample import (
    PanelCalendar,
    as_names,
    column,
    complete_rows,
    group_codes,
    group_sums,
    matrix,
)
from capdyn.errors import DataError


@dataclass(frozen=True, eq=False)
class PanelRegression(Regression):
    """`r2` is the overall R2: the squared correlation of y with the fit, leaving out firm effects.

    `r2_within` is the R2 after removing firm means (NaN if pooled). Dummies count as regressors in both.
    """

    r2_within: float
    firms: int


def pooled(
    data: pd.DataFrame,
    y: str,
    x: str | Sequence[str],
    *,
    firm: str = "firm",
    period: str = "year",
    period_effects: bool = False,
    dummies: str | Sequence[str] = (),
    errors: str = "classical",
    cluster: str | None = None,
) -> PanelRegression:
    """Least squares with one constant for all firms, over the rows that have every variable.

    Parameters
    ----------
    dummies : columns of categories (industries, say). Each value but the first gets a dummy, `name=value`.
    errors : "classical" or "clustered"
    cluster : the column to cluster by, if not the firm. Giving it implies clustered errors.
    """
    categories = as_names(dummies) + [period] * period_effects
    return _regress(data, y, as_names(x), categories, firm, period, errors, cluster, within=False)


def fixed_effects(
    data: pd.DataFrame,
    y: str,
    x: str | Sequence[str],
    *,
    firm: str = "firm",
    period: str = "year",
    period_effects: bool = False,
    errors: str = "clustered",
    cluster: str | None = None,
) -> PanelRegression:
    """The within estimator. Arguments are those of `pooled`, but errors are clustered by default."""
    categories = [period] * period_effects
    return _regress(data, y, as_names(x), categories, firm, period, errors, cluster, within=True)


def _regress(
    data: pd.DataFrame,
    y: str,
    x: list[str],
    categories: list[str],
    firm: str,
    period: str,
    errors: str,
    cluster: str | None,
    within: bool,
) -> PanelRegression:
    check_choice("errors", errors, ("classical", "clustered"))
    PanelCalendar(data, firm, period)  # refuses repeated rows, which would shrink the errors
    values = matrix(data, [y, *x])
    used = complete_rows(values)
    for name in categories:
        used &= column(data, name).notna().to_numpy()
    if not used.any():
        raise DataError(f"no row has all of {', '.join([y, *x, *categories])}")
    dummies = [
        pd.get_dummies(data[name][used].astype(object), prefix=name, prefix_sep="=", drop_first=True)
        for name in categories
    ]
    names = [CONSTANT, *x, *(name for block in dummies for name in block.columns)]
    levels = np.column_stack([values[used, 0], np.ones(used.sum()), values[used, 1:], *dummies])
    firms = group_codes(data[firm][used])
    sizes = np.bincount(firms)
    table, absorbed = levels, 0
    if within:
        table = levels - (group_sums(levels, firms) / sizes[:, None])[firms] + levels.mean(axis=0)
        absorbed = len(sizes) - 1
        if len(table) <= absorbed + len(names):
            raise DataError(f"{len(table)} rows cannot carry {len(sizes)} firm effects and the regressors")
        _check_variation(levels[:, 2:], table[:, 2:], names[1:])
    result = fit(table[:, 0], table[:, 1:], names)
    if errors == "clustered" or cluster is not None:
        covariance = result.clustered(column(data, cluster or firm)[used])
    else:
        covariance = result.classical(absorbed)
    fitted = levels[:, 1:] @ result.params
    return PanelRegression(
        *labelled(names, result.params, covariance),
        nobs=len(table),
        r2=float(np.corrcoef(levels[:, 0], fitted)[0, 1] ** 2) if np.ptp(fitted) > 0 else 0.0,
        df_resid=result.df_resid - absorbed,
        residuals=pd.Series(result.residuals, index=data.index[used]),
        r2_within=r_squared(table[:, 0], result.ssr) if within else np.nan,
        firms=len(sizes),
    )


def _check_variation(levels: np.ndarray, demeaned: np.ndarray, names: list[str]) -> None:
    """Of a regressor that is fixed for each firm, demeaning leaves rounding error that looks like data."""
    fixed = demeaned.std(axis=0) <= 1e-12 * np.abs(levels).max(axis=0)
    if fixed.any():
        raise DataError(f"{names[int(fixed.argmax())]} does not vary within firms; leave it out")
