"""Warnings for the samples in which a t test rejects a true null far more often than its level says.

The thresholds come from the simulations in benchmarks/sizes.py.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from capdyn.econometrics.notes import doubt

TOLERATED_SIZE = 0.10  # of a 5% test
FEWEST_GROUPS = 8


def check_groups(weights: np.ndarray, names: Sequence[str], groups: str) -> None:
    """`weights` (groups, coefficients) is each group's part in a coefficient's variance under equal errors.

    The effective number of groups is that of equal parts with the same concentration.
    """
    effective = weights.sum(axis=0) ** 2 / (weights**2).sum(axis=0)
    if len(names) and effective.min() < FEWEST_GROUPS:
        doubt(
            f"The standard error of {names[int(effective.argmin())]} rests in effect on "
            f"{effective.min():.1f} of the {len(weights)} {groups}, so its test may reject too often."
        )


def check_lags(scores: np.ndarray, lags: int, names: Sequence[str], remedy: str) -> None:
    """Would Bartlett's weights miss much of the long-run variance, were each column an AR(1)?"""
    nobs = int((~np.isnan(scores[:, 0])).sum())
    if lags > nobs / 4:
        doubt(f"{lags} lags are many for {nobs} periods, so the tests may reject too often. Use fewer lags.")
        return
    rho = persistence(scores)
    rho = np.where(rho > 2.5 / np.sqrt(nobs), rho, 0.0)  # less could be chance
    distances = np.arange(1, lags + 1)[:, None]
    caught = (1 + 2 * ((1 - distances / (lags + 1)) * rho**distances).sum(axis=0)) * (1 - rho) / (1 + rho)
    sizes = 2 * ndtr(ndtri(0.025) * np.sqrt(caught))
    if len(names) and sizes.max() > TOLERATED_SIZE:
        worst = int(sizes.argmax())
        doubt(
            f"The errors behind {names[worst]} have an autocorrelation of {rho[worst]:.2f}, too much for "
            f"{lags} lags: a 5% test would reject at least {sizes[worst]:.0%} of true nulls. {remedy}"
        )


def persistence(series: np.ndarray) -> np.ndarray:
    """The first autocorrelation about zero of each column; NaN marks a gap."""
    values = np.nan_to_num(series)
    squares = (values**2).sum(axis=0)
    return (values[1:] * values[:-1]).sum(axis=0) / np.where(squares > 0, squares, 1.0)
