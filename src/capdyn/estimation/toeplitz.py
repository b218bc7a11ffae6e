"""The Gaussian likelihood of a stationary series, from its autocovariances G_k = E y_t y_{t-k}'.

The covariance of the whole sample is block Toeplitz. Whittle's (1963) recursion predicts each period from all
earlier ones, in time quadratic in their number, where a Cholesky factorisation takes cubic time. Gaps break
the structure, and then the factorisation is used.
"""

import numpy as np
from scipy import fft, linalg

from capdyn.errors import SolverError
from capdyn.estimation.kalman import EXACTLY_PREDICTED, SINGULAR
from capdyn.kernels.jit import kernel


def autocovariances(responses: np.ndarray, lags: int) -> np.ndarray:
    """G_0 to G_{lags-1} of a moving average whose `responses` are (periods, variables, shocks)."""
    size = fft.next_fast_len(len(responses) + lags, real=True)
    transform = fft.rfft(responses, size, axis=0)
    return fft.irfft(transform @ transform.conj().swapaxes(1, 2), size, axis=0)[:lags]


def log_densities(covariances: np.ndarray, data: np.ndarray) -> np.ndarray:
    """Of each period's observations given the earlier ones. `data` is (periods, observables), NaN in gaps."""
    seen = ~np.isnan(data)
    if seen.all():
        densities, backwards = np.empty(len(data)), np.ascontiguousarray(covariances[::-1])
        if not _whittle(backwards.reshape(-1, data.shape[1]), data[::-1].flatten(), densities):
            raise SolverError(EXACTLY_PREDICTED)
        return densities
    factor = _cholesky(covariances, seen)
    surprises = linalg.solve_triangular(factor, data[seen], lower=True, check_finite=False)
    terms = -0.5 * (np.log(2 * np.pi) + surprises**2) - np.log(np.diag(factor))
    return np.bincount(np.nonzero(seen)[0], terms, len(data))


def smoothed_weights(covariances: np.ndarray, data: np.ndarray) -> np.ndarray:
    """The inverse of the sample's covariance times the data, shaped like them and zero in gaps."""
    seen, weights = ~np.isnan(data), np.zeros(data.shape)
    weights[seen] = linalg.cho_solve((_cholesky(covariances, seen), True), data[seen])
    return weights


def _cholesky(covariances: np.ndarray, seen: np.ndarray) -> np.ndarray:
    matrix = _lower_triangle(covariances, *map(np.ascontiguousarray, np.nonzero(seen)))
    floors = SINGULAR * np.diag(matrix)
    factor, failed = linalg.lapack.dpotrf(matrix.T, lower=False, overwrite_a=True, clean=False)
    if failed or not (np.diag(factor) ** 2 > floors).all():
        raise SolverError(EXACTLY_PREDICTED)
    return factor.T


@kernel
def _lower_triangle(covariances: np.ndarray, dates: np.ndarray, columns: np.ndarray) -> np.ndarray:
    matrix = np.zeros((len(dates), len(dates)))
    for i in range(len(dates)):
        for k in range(i + 1):
            matrix[i, k] = covariances[dates[i] - dates[k], columns[i], columns[k]]
    return matrix


@kernel(fastmath={"reassoc", "contract"})
def _whittle(covariances: np.ndarray, data: np.ndarray, densities: np.ndarray) -> bool:
    """Both inputs are stacked latest first, so that every sum over lags is a product of adjoining rows.

    `forward` stacks the transposed filter that gives a period's surprise from it and those before, and
    `backward`, from its end, the filter for the earliest period given those after it.
    """
    size, p = covariances.shape
    forward, backward = np.zeros((size, p)), np.zeros((size, p))
    forward_step, backward_step = np.zeros((size, p)), np.zeros((size, p))
    variances, factors, slopes = np.zeros((2, p, p)), np.zeros((2, p, p)), np.zeros((2, p, p))
    link, surprise, floors = np.zeros((p, p)), np.zeros(p), np.zeros(p)
    for i in range(p):
        forward[i, i] = backward[size - p + i, i] = 1.0
        floors[i] = SINGULAR * covariances[size - p + i, i]
        for k in range(p):
            variances[0, i, k] = variances[1, i, k] = covariances[size - p + i, k]
    for t in range(len(densities)):
        if not (_factor(variances[0], floors, factors[0]) and _factor(variances[1], floors, factors[1])):
            return False
        used = (t + 1) * p
        np.dot(data[size - used :], forward[:used], surprise)
        total = p * np.log(2 * np.pi)
        for i in range(p):
            for k in range(i):
                surprise[i] -= factors[0, i, k] * surprise[k]
            surprise[i] /= factors[0, i, i]
            total += surprise[i] ** 2 + 2 * np.log(factors[0, i, i])
        densities[t] = -0.5 * total
        if used == size:
            break
        np.dot(forward[:used].T, covariances[size - used - p : size - p], link)
        for i in range(p):
            for k in range(p):
                slopes[0, i, k], slopes[1, i, k] = link[k, i], link[i, k]
        _solve(factors[1], slopes[0])
        _solve(factors[0], slopes[1])
        for i in range(p):
            for k in range(p):
                for j in range(p):
                    variances[0, i, k] -= link[i, j] * slopes[0, j, k]
                    variances[1, i, k] -= link[j, i] * slopes[1, j, k]
        np.dot(backward[size - used :], slopes[0], forward_step[:used])
        np.dot(forward[:used], slopes[1], backward_step[:used])
        _subtract(forward[p : used + p].ravel(), forward_step.ravel())
        _subtract(backward[size - used - p : size - p].ravel(), backward_step.ravel())
    return True


@kernel
def _subtract(values: np.ndarray, steps: np.ndarray) -> None:
    for i in range(len(values)):
        values[i] -= steps[i]


@kernel
def _factor(matrix: np.ndarray, floors: np.ndarray, lower: np.ndarray) -> bool:
    """Cholesky's, written out: on so small a matrix a call to LAPACK costs more than the arithmetic."""
    for i in range(len(matrix)):
        for k in range(i + 1):
            rest = matrix[i, k]
            for j in range(k):
                rest -= lower[i, j] * lower[k, j]
            if k == i and not rest > floors[i]:
                return False
            lower[i, k] = np.sqrt(rest) if k == i else rest / lower[k, k]
    return True


@kernel
def _solve(lower: np.ndarray, right: np.ndarray) -> None:
    """Overwrite `right` with inverse(lower lower') right."""
    p = len(lower)
    for i in range(p):
        for k in range(p):
            for j in range(i):
                right[i, k] -= lower[i, j] * right[j, k]
            right[i, k] /= lower[i, i]
    for i in range(p - 1, -1, -1):
        for k in range(p):
            for j in range(i + 1, p):
                right[i, k] -= lower[j, i] * right[j, k]
            right[i, k] /= lower[i, i]
