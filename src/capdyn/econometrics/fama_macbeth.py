"""Fama and MacBeth (1973): one cross-section regression each period, then the mean of the coefficients.

With T periods, the covariance of that mean is the coefficients' Bartlett long-run variance over T - 1.
With no lags this is the plain one, their sample covariance over T. Lags go by calendar, so a period that
is left out does not make its neighbours adjacent. Tests use the t distribution with T - 1 degrees of freedom.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capdyn.econometrics.estimate import CONSTANT, Estimate, labelled
from capdyn.econometrics.frames import Data, as_panel, column, numbers, regressor_names
from capdyn.econometrics.least_squares import COLLINEAR, fit
from capdyn.econometrics.long_run import bartlett_variance, newey_west_lags
from capdyn.econometrics.notes import noted
from capdyn.econometrics.options import check_choice, check_count
from capdyn.econometrics.periods import period_numbers
from capdyn.econometrics.sample import group_codes
from capdyn.econometrics.size import check_lags
from capdyn.errors import ConfigError, DataError

# Normal equations lose the digits of their condition number; beyond this one a period goes to QR.
_MAX_CONDITION = 1e6


@dataclass(frozen=True, eq=False)
class FamaMacBeth(Estimate):
    """Mean coefficients; `nobs` counts the rows of the periods that were used.

    Attributes
    ----------
    coefficients : each used period's coefficients.
    cross_sections : each used period's `firms`, `r2` and `adjusted_r2`.
    dropped : each period left out, with its number of `firms` and the `reason`.
    """

    coefficients: pd.DataFrame
    cross_sections: pd.DataFrame
    dropped: pd.DataFrame

    @property
    def periods(self) -> int:
        return len(self.coefficients)

    @property
    def mean_r2(self) -> float:
        return float(self.cross_sections["r2"].mean())


@noted
def fama_macbeth(
    data: Data,
    y: str,
    x: str | Sequence[str],
    *,
    period: str = "year",
    errors: str = "plain",
    lags: int | None = None,
    min_firms: int = 0,
) -> FamaMacBeth:
    """Regress `y` on a constant and `x` in each period, over the rows that have them all.

    Parameters
    ----------
    errors : "plain" or "newey_west"
    lags : for Newey-West errors. Default: `newey_west_lags` of the number of periods.
    min_firms : periods with fewer firms are left out, as are those with no more firms than coefficients
        and those with collinear regressors.
    """
    check_choice("errors", errors, ("plain", "newey_west"))
    check_count("min_firms", min_firms, 0)
    if lags is not None and errors == "plain":
        raise ConfigError("lags applies only with errors='newey_west'")
    regressors = regressor_names(y, x)
    if not regressors:
        raise ConfigError("x is empty; name at least one regressor")
    names = [CONSTANT, *regressors]
    needed = max(min_firms, len(names) + 1)
    labels, blocks = _split(as_panel(data), [*regressors, y], period)
    coefficients = np.full((len(labels), len(names)), np.nan)
    firms, r2 = np.zeros(len(labels), dtype=int), np.full(len(labels), np.nan)
    reasons = np.full(len(labels), "", dtype=object)
    for index, block in enumerate(blocks):
        if np.isnan(block.sum()):
            block = block.compress(~np.isnan(block).any(axis=0), axis=1)
        firms[index] = block.shape[1]
        if firms[index] < needed:
            reasons[index] = f"fewer than {needed} firms"
            continue
        try:
            coefficients[index], r2[index] = _cross_section(block, names)
        except DataError as error:
            reasons[index] = str(error).partition(";")[0]
    kept = reasons == ""
    if kept.sum() < 2:
        cause = "".join(f"; in {labels[index]}: {reasons[index]}" for index in np.flatnonzero(~kept)[:1])
        raise DataError(f"only {kept.sum()} of {len(labels)} periods can be used and two are needed{cause}")
    mean = coefficients[kept].mean(axis=0)
    places = np.arange(len(labels)) if errors == "plain" else period_numbers(labels)
    if np.ptp(places) > 100 * len(places):
        raise DataError(f"nearly all periods between the first and the last in {period!r} are absent")
    deviations = np.full((np.ptp(places) + 1, len(names)), np.nan)
    deviations[places - places.min()] = coefficients - mean
    periods = int(kept.sum())
    if lags is None:
        lags = 0 if errors == "plain" else newey_west_lags(periods)
    covariance = bartlett_variance(deviations, lags) / (periods - 1)
    check_lags(deviations, lags, names, "Use errors='newey_west' with more lags.")
    adjusted = 1 - (1 - r2[kept]) * (firms[kept] - 1) / (firms[kept] - len(names))
    return FamaMacBeth(
        *labelled(names, mean, covariance),
        nobs=int(firms[kept].sum()),
        coefficients=pd.DataFrame(coefficients[kept], index=labels[kept], columns=names),
        cross_sections=pd.DataFrame(
            {"firms": firms[kept], "r2": r2[kept], "adjusted_r2": adjusted}, index=labels[kept]
        ),
        dropped=pd.DataFrame({"firms": firms[~kept], "reason": reasons[~kept]}, index=labels[~kept]),
        df_inference=periods - 1,
    )


def _split(data: pd.DataFrame, names: list[str], period: str) -> tuple[pd.Index, list[np.ndarray]]:
    """The periods in order, and a (variables, firms) array for each."""
    codes = group_codes(column(data, period))
    sizes = np.bincount(codes)
    order = np.argsort(codes.astype(np.min_scalar_type(len(sizes))), kind="stable")  # a radix sort
    values = np.empty((len(names), len(data)))
    for row, name in zip(values, names, strict=True):  # one column at a time stays in the cache
        np.take(numbers(data, name), order, out=row, mode="clip")
    ends = np.cumsum(sizes)
    return pd.Index(data[period].iloc[order[ends - 1]]), np.split(values, ends[:-1], axis=1)


def _cross_section(block: np.ndarray, names: list[str]) -> tuple[np.ndarray, float]:
    """Coefficients and R2. The rows of `block` are the regressors and then the outcome."""
    means = block.mean(axis=1)
    centred = block - means[:, None]
    products = centred @ centred.T
    lengths = np.sqrt(np.diag(products))
    varies = lengths > COLLINEAR * np.abs(means) * np.sqrt(block.shape[1])
    total = products[-1, -1] if varies[-1] else np.nan
    if varies[:-1].all():
        scale = lengths[:-1]
        correlation = products[:-1, :-1] / np.outer(scale, scale)
        eigenvalues = np.linalg.eigvalsh(correlation)
        if eigenvalues[0] * _MAX_CONDITION > eigenvalues[-1]:
            slopes = np.linalg.solve(correlation, products[:-1, -1] / scale) / scale
            return np.append(means[-1] - means[:-1] @ slopes, slopes), slopes @ products[:-1, -1] / total
    result = fit(block[-1], np.column_stack([np.ones(block.shape[1]), block[:-1].T]), names)
    return result.params, 1 - result.ssr / total
