"""Long-run variances: the sum of all autocovariances of a series with mean zero.

Bartlett (Newey and West 1987):  G_0 + sum_{j=1..L} (1 - j / (L + 1)) (G_j + G_j'),  G_j = E u_t u_{t-j}'.
Autoregressive:                  var(e) / (1 - a_1 - ... - a_L)^2,  u_t = a_1 u_{t-1} + ... + e_t.

Rows are consecutive periods and NaN marks a gap. Neither function subtracts a mean.
"""

import numpy as np

from capdyn.econometrics.frames import complete_rows
from capdyn.econometrics.options import check_count
from capdyn.econometrics.sample import shifted
from capdyn.errors import DataError


def newey_west_lags(nobs: int) -> int:
    """The rule of thumb 4 (n / 100)^(2/9), rounded down."""
    return int(4 * (nobs / 100) ** (2 / 9))


def bartlett_variance(series: np.ndarray, lags: int | None = None) -> np.ndarray:
    """Long-run covariance matrix of the columns of `series`; a vector counts as one column."""
    values = np.asarray(series, dtype=float).reshape(len(series), -1)
    present = complete_rows(values)
    nobs = int(present.sum())
    lags = newey_west_lags(nobs) if lags is None else lags
    check_count("lags", lags, 0)
    if lags >= nobs:
        raise DataError(f"{nobs} observations cannot carry a long-run variance with {lags} lags; use fewer")
    values = np.where(present[:, None], values, 0.0)
    total = values.T @ values
    for lag in range(1, lags + 1):
        products = values[lag:].T @ values[:-lag]
        total += (1 - lag / (lags + 1)) * (products + products.T)
    return total / nobs


def autoregressive_variance(series: np.ndarray, lags: int = 2) -> float:
    """Long-run variance of one series, from an autoregression fitted by least squares."""
    check_count("lags", lags, 0)
    values = np.asarray(series, dtype=float)
    table = np.column_stack([shifted(values, lag) for lag in range(lags + 1)])
    table = table[complete_rows(table)]
    if len(table) <= 2 * lags:
        raise DataError(f"{len(table)} observations cannot carry an autoregression of order {lags}")
    slopes = np.linalg.lstsq(table[:, 1:], table[:, 0])[0]
    if slopes.sum() >= 1:
        raise DataError(
            f"the series has no long-run variance: its autoregressive coefficients sum to {slopes.sum():.3f}"
        )
    return float(np.mean((table[:, 0] - table[:, 1:] @ slopes) ** 2) / (1 - slopes.sum()) ** 2)
