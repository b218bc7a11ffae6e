"""Least squares on the unit cube, for residuals that are costly, slightly rough and in standard errors.

scipy's trust region takes the steps. Left to itself it shrinks to nothing on rough moments, so it is started
afresh with each Jacobian. Local minima mostly differ in the parameters that the moments say least about, so
each later round moves those to values not yet tried, and descends from there. On the lagged-investment
firm, `least_squares` alone reached planted parameters from none of four starts, in as many evaluations.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy  # which loads a subpackage only when it is used

from capdyn.progress import progress
from capdyn.solvers.smm.problem import differences

Residuals = Callable[[np.ndarray], np.ndarray]
_GOOD_ENOUGH = 1.0  # no other minimum can be lower by what one standard error of a parameter costs
_RADIUS, _TRIALS = 0.25, 4  # the first trust region, and the steps tried with one Jacobian
_SIGNAL, _WIDEST = 1.5, 10  # a difference should move the residuals so far, within so many derivative steps
_MOVED, _CANDIDATES, _SPREAD = 2, 40, 0.3  # parameters moved in a hop, places considered, the others' freedom


class _Stop(NamedTuple):
    """A descent ends after `stalls` steps in a row that gain less than this `share` of the criterion."""

    share: float
    stalls: int


_SCOUTING, _FINAL = _Stop(0.3, 1), _Stop(0.002, 2)
_LEAST_GAIN = 0.005


class _Minimum(NamedTuple):
    criterion: float
    point: np.ndarray
    slopes: np.ndarray | None


def criterion_of(residuals: np.ndarray) -> float:
    return float(residuals @ residuals) if np.isfinite(residuals).all() else np.inf


def polish(
    residuals: Residuals, start: np.ndarray, steps: int, rounds: int, step: float, rng: np.random.Generator
) -> None:
    """Scout up to `rounds` minima, and finish the lowest. `residuals` must remember its evaluations."""
    if not steps or not rounds:
        return
    tried: list[np.ndarray] = []

    def recorded(point: np.ndarray) -> np.ndarray:
        tried.append(point)
        return residuals(point)

    best = _Minimum(np.inf, start, None)
    for number in progress(range(rounds), "descents"):
        first = _hop(best, np.array(tried), rng) if number else start
        found = _descend(recorded, first, best.slopes, steps, step, _SCOUTING)
        best = min(best, found, key=lambda minimum: minimum.criterion)
        if best.criterion < _GOOD_ENOUGH:
            break
    _descend(residuals, best.point, best.slopes, steps, step, _FINAL)


def _descend(
    residuals: Residuals, point: np.ndarray, slopes: np.ndarray | None, steps: int, step: float, stop: _Stop
) -> _Minimum:
    fit, stalls = criterion_of(residuals(point)), 0
    for iteration in range(steps):
        if stalls == stop.stalls or not 0 < fit < np.inf:
            break
        # Roughness swamps a weak parameter's effect over a short step; after a stall, suspect curvature.
        sizes = np.full(len(point), step)
        if slopes is not None and not stalls:
            wanted = _SIGNAL / np.maximum(np.linalg.norm(slopes, axis=0), 1e-12)
            sizes = wanted.clip(step, min(_WIDEST * step, 0.5))
        slopes = differences(residuals, point, sizes * (-1) ** iteration, central=False)  # sides alternate
        point, before = _trust_region(residuals, point, slopes, step), fit
        fit = criterion_of(residuals(point))
        stalls = stalls + 1 if before - fit < max(stop.share * before, _LEAST_GAIN) else 0
    return _Minimum(fit, point, slopes)


def _trust_region(residuals: Residuals, point: np.ndarray, slopes: np.ndarray, step: float) -> np.ndarray:
    """A few steps from one Jacobian, which Broyden's rule updates along each that is not too short."""
    last = np.zeros(len(point))

    def gaps(move: np.ndarray) -> np.ndarray:
        return residuals((point + move).clip(0, 1))

    def jacobian(move: np.ndarray) -> np.ndarray:
        nonlocal last, slopes
        change = move - last
        if np.linalg.norm(change) > step / 2:
            slopes = slopes + np.outer(gaps(move) - gaps(last) - slopes @ change, change) / (change @ change)
            last = move.copy()
        return slopes

    bounds = -point - 1e-9, 1 - point + 1e-9  # scipy would push a start off its bound
    found = scipy.optimize.least_squares(
        gaps, last, jacobian, bounds, x_scale=_RADIUS, max_nfev=1 + _TRIALS, ftol=1e-6
    )
    return (point + found.x).clip(0, 1)


def _hop(best: _Minimum, tried: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The weakest parameters go far from all that was tried, and the rest follow so as to keep the fit."""
    size = len(best.point)
    if best.slopes is None:  # the model has had no solution so far
        return rng.uniform(0.1, 0.9, size)
    covariance = np.linalg.inv(best.slopes.T @ best.slopes + np.eye(size) / _SPREAD**2)
    weak = np.argsort(-np.diag(covariance))[:_MOVED]
    places = rng.uniform(0.03, 0.97, (_CANDIDATES, len(weak)))
    move = (
        places[scipy.spatial.distance.cdist(places, tried[:, weak]).min(axis=1).argmax()] - best.point[weak]
    )
    return (best.point + covariance[:, weak] @ np.linalg.solve(covariance[np.ix_(weak, weak)], move)).clip(
        0, 1
    )
