"""The bias of OLS, (22), and of dynamic OLS, (24), at every number of leads and lags.

With 48 leads and lags a regression has 394 coefficients. Two things make thousands of them cheap.

- The cross products of two shifted series follow from those one shift earlier by dropping a term and
  adding one, so the moment matrix costs little more than its size.
- All lengths use the months that the longest can. With regressors ordered by the size of their shift, a
  shorter regression is a leading block, and one Cholesky factor L serves them all: coefficient j in the
  block of size k is the sum of the first k terms of (L^-1 e_j) (L^-1 X'y).
"""

import numpy as np
import pandas as pd
from scipy.linalg.lapack import dpotrf, dtrtrs

from capdyn.errors import SolverError
from capdyn.kernels.jit import kernel
from capdyn.studies.permanent_sales.experiments.batches import RunningMedian, batches
from capdyn.studies.permanent_sales.experiments.lag_regressions import require_cost_shocks
from capdyn.studies.permanent_sales.model.rule import Vector
from capdyn.studies.permanent_sales.model.simulation import simulate
from capdyn.studies.permanent_sales.parameters import Parameters
from capdyn.studies.permanent_sales.settings import MonteCarlo

OLS, OLS_WITH_TREND = "OLS", "OLS with a trend"
_LEVELS, _STATIC = 4, 6  # the regressors of (22); those with a constant and a trend


def estimator_bias(p: Parameters, size: MonteCarlo, seed: int) -> pd.DataFrame:
    """Each coefficient's `mean`, `sd` and `median` over the `count` samples that are not singular.

    An estimator is `OLS`, `OLS_WITH_TREND`, or a number of leads and lags as text. Coefficients on beliefs
    have heavy tails, since some samples never visit a regime; their medians say more than their means.
    """
    require_cost_shocks(p)
    estimators = [OLS, OLS_WITH_TREND, *map(str, range(size.leads_and_lags + 1))]
    sums, medians = np.zeros((3, len(estimators) * _LEVELS)), RunningMedian()
    for count, random in batches("dynamic OLS", size.others, 100, seed):
        firm = simulate(p, size.months, count, random)
        regressors = np.stack([firm.sales[1:], firm.costs[1:], firm.pi1[:-1], firm.pi3[:-1]], axis=-1)
        fits = (
            estimates(firm.inventories[1:, n], regressors[:, n], size.leads_and_lags) for n in range(count)
        )
        found = np.array([fit.ravel() for fit in fits if fit is not None])
        if len(found) < count / 2:
            raise SolverError(
                "The simulated beliefs hardly move, so dynamic OLS is singular in most samples. Raise "
                "monte_carlo.months, or make the regimes' rates differ and their changes more frequent."
            )
        sums += [(found**power).sum(axis=0) for power in range(3)]
        medians.add(found)
    _, mean, square = sums / sums[0]
    columns = {"mean": mean, "sd": np.sqrt(np.maximum(square - mean**2, 0)), "median": medians.median()}
    index = pd.MultiIndex.from_product([estimators, Vector._fields], names=["estimator", "coefficient"])
    return pd.DataFrame(columns | {"count": sums[0]}, index)


def estimates(stock: np.ndarray, levels: np.ndarray, longest: int) -> np.ndarray | None:
    """Rows for OLS without and with a trend, on all months, then for 0 to `longest` leads and lags.

    None if the regressors are collinear.
    """
    static = np.column_stack(
        [levels - levels.mean(axis=0), np.ones(len(stock)), np.linspace(-1, 1, len(stock))]
    )
    plain = _nested(np.asfortranarray(static.T @ static), static.T @ stock)

    rows = slice(longest + 1, len(stock) - longest)
    changes = np.diff(levels, axis=0).ravel()
    shifts = np.argsort(np.abs(np.arange(-longest, longest + 1)), kind="stable")
    order = (_LEVELS * shifts[:, None] + np.arange(_LEVELS)).ravel()
    moments = _moments(np.column_stack([stock, static])[rows], changes, order)
    dynamic = _nested(moments[1:, 1:].T, moments[0, 1:])
    if plain is None or dynamic is None:
        return None
    return np.vstack([plain[-2:], dynamic[_STATIC + _LEVELS - 1 :: 2 * _LEVELS]])


def _nested(moments: np.ndarray, cross: np.ndarray) -> np.ndarray | None:
    """Row k holds the first four coefficients with k + 1 regressors. Reads the lower triangle only."""
    factor, failed = dpotrf(moments, lower=True, clean=False)
    if failed:
        return None
    solved = dtrtrs(factor, np.column_stack([np.eye(len(cross), _LEVELS), cross]), lower=True)[0]
    return np.cumsum(solved[:, :-1] * solved[:, -1:], axis=0)


@kernel
def _moments(static: np.ndarray, changes: np.ndarray, order: np.ndarray) -> np.ndarray:
    """The upper triangle of Z'Z, where row t of Z is `static[t]` and then `changes[4 t + order]`."""
    periods, fixed = static.shape
    size = len(order)
    with_static, shifted = np.zeros((fixed, size)), np.zeros((size, size))
    moments = np.zeros((fixed + size, fixed + size))
    for t in range(periods):
        window = changes[_LEVELS * t : _LEVELS * t + size]
        for i in range(fixed):
            weight, row = static[t, i], with_static[i]
            for j in range(i, fixed):
                moments[i, j] += weight * static[t, j]
            for k in range(size):
                row[k] += weight * window[k]
        for i in range(_LEVELS):
            weight, row = window[i], shifted[i]
            for k in range(size):
                row[k] += weight * window[k]
    entering = changes[_LEVELS * periods :]
    for i in range(size - _LEVELS):
        row, earlier = shifted[i + _LEVELS, _LEVELS:], shifted[i]
        for k in range(size - _LEVELS):
            row[k] = earlier[k] - changes[i] * changes[k] + entering[i] * entering[k]
        for k in range(_LEVELS):
            shifted[i + _LEVELS, k] = shifted[k, i + _LEVELS]
    for i in range(size):
        for j in range(fixed):
            moments[j, fixed + i] = with_static[j, order[i]]
        row, source = moments[fixed + i, fixed:], shifted[order[i]]
        for k in range(i, size):
            row[k] = source[order[k]]
    return moments
