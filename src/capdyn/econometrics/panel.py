"""Pooled and fixed-effects regressions:  y_it = c + x_it'b + (firm effect) + (period effect) + e_it.

Firm effects are removed by subtracting firm means and adding back the grand mean, so the constant is the
average effect. Clustered errors are scaled by G / (G - 1) (n - 1) / (n - k), where k counts the constant,
the slopes and any dummies, and the firm effects only if some firm lies in several clusters.
For lags see `sample.panel_lag`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capdyn.econometrics.estimate import CONSTANT, labelled
from capdyn.econometrics.frames import (
    Data,
    as_names,
    as_panel,
    column,
    complete_rows,
    matrix,
    regressor_names,
)
from capdyn.econometrics.least_squares import Regression, first_dependent, fit, r_squared
from capdyn.econometrics.notes import noted
from capdyn.econometrics.options import check_choice, check_switches
from capdyn.econometrics.sample import check_one_row_each, group_codes, group_sums
from capdyn.errors import DataError


@dataclass(frozen=True, eq=False)
class PanelRegression(Regression):
    """`r2` is the overall R2: the squared correlation of y with the fit, leaving out firm effects.

    `r2_within` is the R2 after removing firm means (NaN if pooled). Dummies count as regressors in both.
    """

    r2_within: float
    firms: int


@noted
def pooled(
    data: Data,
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
        A dummy that the other dummies or the firm effects span is left out.
    errors : "classical" or "clustered"
    cluster : the column to cluster by, if not the firm. Giving it implies clustered errors.
    """
    check_switches(period_effects=period_effects)
    categories = as_names(dummies) + [period] * bool(period_effects)
    return _regress(as_panel(data), y, x, categories, firm, period, errors, cluster, within=False)


@noted
def fixed_effects(
    data: Data,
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
    check_switches(period_effects=period_effects)
    categories = [period] * bool(period_effects)
    return _regress(as_panel(data), y, x, categories, firm, period, errors, cluster, within=True)


def _regress(
    data: pd.DataFrame,
    y: str,
    regressors: str | Sequence[str],
    categories: list[str],
    firm: str,
    period: str,
    errors: str,
    cluster: str | None,
    within: bool,
) -> PanelRegression:
    check_choice("errors", errors, ("classical", "clustered"))
    x = regressor_names(y, regressors)
    check_one_row_each(data, firm, period, *(group_codes(column(data, name)) for name in (firm, period)))
    values = matrix(data, [y, *x])
    used = complete_rows(values)
    for name in categories:
        used &= column(data, name).notna().to_numpy()
    if not used.any():
        raise DataError(f"no row has all of {', '.join(map(str, [y, *x, *categories]))}")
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
        _check_variation(levels[:, 2 : 2 + len(x)], table[:, 2 : 2 + len(x)], x)
    if dummies:
        kept = _without_spare_dummies(table[:, 1:], x, categories)
        names, columns = [names[index] for index in kept], [0, *(1 + index for index in kept)]
        levels, table = levels[:, columns], table[:, columns]
    result = fit(table[:, 0], table[:, 1:], names)
    df_inference = result.df_resid - absorbed
    if errors == "clustered" or cluster is not None:
        groups = column(data, firm if cluster is None else cluster)[used]
        nested = cluster is None or groups.groupby(firms).nunique().max() == 1
        covariance = result.clustered(
            groups, 0 if nested else absorbed, slice(1, 1 + len(x)) if x else slice(1)
        )
        df_inference = groups.nunique() - 1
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
        df_inference=df_inference,
    )


def _without_spare_dummies(design: np.ndarray, x: list[str], categories: list[str]) -> list[int]:
    """The columns to keep, of the constant, `x` and the dummies. Dummies go first, so that `x` is blamed."""
    slopes = list(range(1, 1 + len(x)))
    order = [0, *range(1 + len(x), design.shape[1]), *slopes]
    while (position := first_dependent(design[:, order])) is not None:
        if (spare := order.pop(position)) in slopes:
            raise DataError(
                f"{x[spare - 1]} is collinear with the effects of {' and '.join(map(str, categories))} and "
                "the other regressors; leave out either it or those effects"
            )
    return sorted(order)


def _check_variation(levels: np.ndarray, demeaned: np.ndarray, names: list[str]) -> None:
    """Of a regressor that is fixed for each firm, demeaning leaves rounding error that looks like data."""
    fixed = demeaned.std(axis=0) <= 1e-12 * np.abs(levels).max(axis=0)
    if fixed.any():
        raise DataError(f"{names[int(fixed.argmax())]} does not vary within firms; leave it out")
