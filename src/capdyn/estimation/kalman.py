"""The Kalman filter and smoother, taking one observable at a time (Koopman and Durbin, 2000).

    x_t = transition x_{t-1} + impact e_t,        y_t = loadings x_t + u_t,

with independent standard normal e, and independent u of variance `noise`. A gap is an observable that is
passed over, and no matrix is inverted.
"""

from typing import NamedTuple

import numpy as np

from capdyn.errors import SolverError
from capdyn.kernels.jit import kernel

SINGULAR = 1e-12  # the share of an observable's variance below which the others predict it exactly
EXACTLY_PREDICTED = (
    "The model predicts one observable exactly from the others, so the data have no likelihood. Give it a "
    "measurement error, or add a shock."
)
_DOUBLINGS = 32  # sums 4e9 periods


class System(NamedTuple):
    """`start` is the covariance of the first period's states, whose mean is zero."""

    transition: np.ndarray
    impact: np.ndarray
    loadings: np.ndarray
    noise: np.ndarray
    start: np.ndarray


def stationary_covariance(transition: np.ndarray, impact: np.ndarray) -> np.ndarray:
    covariance = np.dot(impact, impact.T).astype(float, copy=False)
    if not _sum_powers(np.array(transition, float, order="C"), covariance):
        raise SolverError(
            "The states have a unit or explosive root, and so no stationary distribution. Detrend the model, "
            "or give `linear` a `start`."
        )
    return covariance


def log_densities(system: System, data: np.ndarray) -> np.ndarray:
    """Of each period's observations given the earlier ones. `data` is (periods, observables), NaN in gaps.

    Unlike the smoother's filter, this one carries on only the states that the next period depends on.
    """
    transition, impact, loadings, noise, start = system
    lasting, count = np.abs(transition).sum(axis=0) != 0, len(noise)
    lasting[0] = True  # BLAS takes no empty matrix
    read = np.concatenate([loadings, np.eye(len(transition))[lasting]])
    ahead, shocks = read @ transition[:, lasting], read @ impact
    disturbance, first, densities = shocks @ shocks.T, read @ start @ read.T, np.empty(len(data))
    for covariance in (disturbance, first):
        covariance.flat[: count * len(read) : len(read) + 1] += noise
    if not _densities(ahead, ahead.T.copy(), disturbance, first, data, densities):
        raise SolverError(EXACTLY_PREDICTED)
    return densities


def smoothed_weights(system: System, data: np.ndarray) -> np.ndarray:
    """r_t, such that given all the data E e_t = impact' r_t, and the first state's mean is start r_0."""
    return _smooth(system.transition, system.loadings, *_checked_filter(system, data))


def _checked_filter(system: System, data: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    transition, impact, loadings, noise, start = system
    floors = SINGULAR * (((loadings @ start) * loadings).sum(axis=1) + noise)
    surprises, variances = np.full((2, *data.shape), np.nan)
    gains = np.zeros((*data.shape, len(transition)))
    given = transition, transition.T.copy(), impact @ impact.T, loadings, noise, floors, data
    if not _filter(*given, start.copy(), surprises, variances, gains):
        raise SolverError(EXACTLY_PREDICTED)
    return surprises, variances, gains


@kernel(fastmath={"reassoc", "contract"})
def _filter(
    transition: np.ndarray,
    transposed: np.ndarray,
    disturbance: np.ndarray,
    loadings: np.ndarray,
    noise: np.ndarray,
    floors: np.ndarray,
    data: np.ndarray,
    covariance: np.ndarray,
    surprises: np.ndarray,
    variances: np.ndarray,
    gains: np.ndarray,
) -> bool:
    """Fills the last three. `links` are the observables' covariances with the states."""
    count, n = loadings.shape
    mean, moved = np.zeros(n), np.zeros(n)
    links, scratch = np.zeros((count, n)), np.zeros((n, n))
    flat, flat_scratch, flat_disturbance = covariance.ravel(), scratch.ravel(), disturbance.ravel()
    for t in range(len(data)):
        np.dot(loadings, covariance, links)
        for j in range(count):
            if np.isnan(data[t, j]):
                continue
            surprise, variance = data[t, j], noise[j]
            for i in range(n):
                surprise -= loadings[j, i] * mean[i]
                variance += loadings[j, i] * links[j, i]
            if not variance > floors[j]:
                return False
            surprises[t, j], variances[t, j], precision = surprise, variance, 1 / variance
            for i in range(n):
                gains[t, j, i] = precision * links[j, i]
                mean[i] += gains[t, j, i] * surprise
            for later in range(j + 1, count):
                explained = 0.0
                for i in range(n):
                    explained += loadings[later, i] * gains[t, j, i]
                for i in range(n):
                    links[later, i] -= explained * links[j, i]
        np.dot(gains[t].T, links, scratch)
        for i in range(n * n):
            flat[i] -= flat_scratch[i]
        np.dot(transition, covariance, scratch)
        np.dot(scratch, transposed, covariance)
        for i in range(n * n):
            flat[i] += flat_disturbance[i]
        np.dot(transition, mean, moved)
        mean, moved = moved, mean
    return True


@kernel
def _smooth(
    transition: np.ndarray,
    loadings: np.ndarray,
    surprises: np.ndarray,
    variances: np.ndarray,
    gains: np.ndarray,
) -> np.ndarray:
    periods, count, n = gains.shape
    weights = np.zeros((periods, n))
    for t in range(periods - 1, -1, -1):
        for j in range(count - 1, -1, -1):
            if not np.isnan(surprises[t, j]):
                news = surprises[t, j] / variances[t, j]
                for i in range(n):
                    news -= gains[t, j, i] * weights[t, i]
                for i in range(n):
                    weights[t, i] += loadings[j, i] * news
        for i in range(n if t else 0):
            for k in range(n):
                weights[t - 1, k] += transition[i, k] * weights[t, i]
    return weights


@kernel
def _sum_powers(power: np.ndarray, covariance: np.ndarray) -> bool:
    """Adds to `covariance` what each later period inherits from it, doubling their number at each step."""
    for _ in range(_DOUBLINGS):
        added, power, size = np.dot(np.dot(power, covariance), power.T), np.dot(power, power), 0.0
        for i in range(len(power)):
            for k in range(len(power)):
                covariance[i, k] += added[i, k]
                size += power[i, k] ** 2
        if size < 1e-18:
            return True
    return False


@kernel(fastmath={"reassoc", "contract"})
def _densities(
    ahead: np.ndarray,
    transposed: np.ndarray,
    disturbance: np.ndarray,
    joint: np.ndarray,
    data: np.ndarray,
    densities: np.ndarray,
) -> bool:
    """`joint` is the covariance of a period's observables and states, and `mean` their expectation."""
    size, n = ahead.shape
    count, mean, floors = size - n, np.zeros(size), np.zeros(size)
    filtered, scratch = np.zeros((n + 1, n)), np.zeros((n + 1, size))  # a last row moves the mean as well
    links, gains = np.zeros((count, n)), np.zeros((count, n + 1))
    flat, flat_disturbance, spread, by_state = joint.ravel(), disturbance.ravel(), scratch[:n], gains.T
    for j in range(count):
        floors[j] = SINGULAR * joint[j, j]
    for t in range(len(data)):
        product, squares = 1.0, 0.0
        for j in range(count):
            precision, surprise = 0.0, 0.0
            if not np.isnan(data[t, j]):
                if not joint[j, j] > floors[j]:
                    return False
                precision, surprise = 1 / joint[j, j], data[t, j] - mean[j]
                product, squares = product * 2 * np.pi * joint[j, j], squares + precision * surprise**2
                if not 1e-100 < product < 1e100:
                    product, squares = 1.0, squares + np.log(product)
            for later in range(j + 1, count):
                gain = precision * joint[j, later]
                mean[later] += gain * surprise
                changed, seen = joint[later], joint[j]
                for k in range(size):
                    changed[k] -= gain * seen[k]
            for k in range(n):
                links[j, k], gains[j, k] = joint[j, count + k], -precision * joint[j, count + k]
            gains[j, n] = precision * surprise
        densities[t] = -0.5 * (np.log(product) + squares)
        np.dot(by_state, links, filtered)
        for i in range(n):
            filtered[n, i] += mean[count + i]
            row, predicted = filtered[i], joint[count + i, count:]
            for k in range(n):
                row[k] += predicted[k]
        np.dot(filtered, transposed, scratch)
        np.dot(ahead, spread, joint)
        for i in range(size * size):
            flat[i] += flat_disturbance[i]
        for i in range(size):
            mean[i] = scratch[n, i]
    return True
