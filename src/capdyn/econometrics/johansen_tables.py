"""Asymptotic critical values and approximate p-values of Johansen's statistics.

With no deterministic term or an unrestricted one, the values are those of MacKinnon, Haug and Michelis's
program as statsmodels holds them. With a restricted constant or trend they are Osterwald-Lenum's (1992),
as the R package urca holds them.

A p-value comes from the gamma distribution that best fits the three tabulated quantiles. It is good to
about the tables' own accuracy between 0.01 and 0.10, and an extrapolation outside.
"""

from functools import cache

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import gammaincc, gammainccinv
from statsmodels.tsa.coint_tables import c_sja, c_sjt

LEVELS = (0.10, 0.05, 0.01)
MAX_SERIES = 11

_POLYNOMIAL_ORDER = {"none": -1, "constant": 0, "trend": 1}

# One row for each level; one column for each number of common trends, from 1.
_RESTRICTED = {
    ("restricted_constant", "max_eigenvalue"): (
        (7.52, 13.75, 19.77, 25.56, 31.66, 37.45, 43.25, 48.91, 54.35, 60.25, 66.02),
        (9.24, 15.67, 22.00, 28.14, 34.40, 40.30, 46.45, 52.00, 57.42, 63.57, 69.74),
        (12.97, 20.20, 26.81, 33.24, 39.79, 46.82, 51.91, 57.95, 63.71, 69.94, 76.63),
    ),
    ("restricted_constant", "trace"): (
        (7.52, 17.85, 32.00, 49.65, 71.86, 97.18, 126.58, 159.48, 196.37, 236.54, 282.45),
        (9.24, 19.96, 34.91, 53.12, 76.07, 102.14, 131.70, 165.58, 202.92, 244.15, 291.40),
        (12.97, 24.60, 41.07, 60.16, 84.45, 111.01, 143.09, 177.20, 215.74, 257.68, 307.64),
    ),
    ("restricted_trend", "max_eigenvalue"): (
        (10.49, 16.85, 23.11, 29.12, 34.75, 40.91, 46.32, 52.16, 57.87, 63.18, 69.26),
        (12.25, 18.96, 25.54, 31.46, 37.52, 43.97, 49.42, 55.50, 61.29, 66.23, 72.72),
        (16.26, 23.65, 30.34, 36.65, 42.36, 49.51, 54.71, 62.46, 67.88, 73.73, 79.23),
    ),
    ("restricted_trend", "trace"): (
        (10.49, 22.76, 39.06, 59.14, 83.20, 110.42, 141.01, 176.67, 215.17, 256.72, 303.13),
        (12.25, 25.32, 42.44, 62.99, 87.31, 114.90, 146.76, 182.82, 222.21, 263.42, 310.81),
        (16.26, 30.45, 48.45, 70.05, 96.58, 124.75, 158.49, 196.08, 234.41, 279.07, 327.45),
    ),
}


def critical_values(deterministic: str, test: str, trends: int) -> np.ndarray:
    """At `LEVELS`, for "trace" or "max_eigenvalue"; `trends` is the number of series less the null's rank."""
    if deterministic in _POLYNOMIAL_ORDER:
        return np.array((c_sjt if test == "trace" else c_sja)(trends, _POLYNOMIAL_ORDER[deterministic]))
    return np.array(_RESTRICTED[deterministic, test])[:, trends - 1]


def pvalue(statistic: float, deterministic: str, test: str, trends: int) -> float:
    """The approximate probability of a larger statistic under the null."""
    shape, scale = _gamma(deterministic, test, trends)
    return float(gammaincc(shape, statistic / scale))


@cache
def _gamma(deterministic: str, test: str, trends: int) -> tuple[float, float]:
    quantiles = critical_values(deterministic, test, trends)

    def log_scales(log_shape: float) -> np.ndarray:
        return np.log(quantiles / gammainccinv(np.exp(log_shape), LEVELS))

    best = minimize_scalar(lambda log_shape: log_scales(log_shape).var(), bounds=(-2, 7), method="bounded").x
    return float(np.exp(best)), float(np.exp(log_scales(best).mean()))
