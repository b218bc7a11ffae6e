"""The peaks of a posterior and their curvature, by BFGS from several starts, in the priors' normal scores."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

from capdyn.errors import CapdynError, SolverError
from capdyn.estimation.posterior import NO_SOLUTION, Density, Posterior
from capdyn.progress import progress
from capdyn.shown import Shown

_CANDIDATES = 3  # a start is the best of so many draws; of many more, all would lie by the highest peak
_TRIES = 35  # such sets for each start, until one has a solution
_STEP = 0.05  # of a second difference, in the posterior's s.d.
_FLAT = 0.25  # the least curvature believed; the prior alone has 1
_DEPTH = 30.0  # a peak that is so many log points below the highest is not kept
_SUMMIT, _SLACK = 2.0, 0.1  # a climb so many s.d. from a known peak, and hardly above it, has found that one
_ROUGH_SLOPE, _FINE_SLOPE = 0.1, 0.01  # per s.d., at which a climb ends: for a proposal, and for the mode
_EDGE = 6.0  # a score beyond which a mode is on its prior's bound

Arrived = Callable[[np.ndarray, float], bool]


class Peak(NamedTuple):
    scores: np.ndarray
    height: float
    covariance: np.ndarray

    @property
    def laplace(self) -> float:
        return self.height + 0.5 * float(np.linalg.slogdet(2 * np.pi * self.covariance)[1])

    def distance(self, point: np.ndarray) -> float:
        """In its own standard deviations."""
        gap = point - self.scores
        return math.sqrt(gap @ np.linalg.solve(self.covariance, gap))


@dataclass(frozen=True)
class Mode(Shown):
    """`sd` and `laplace`, the Laplace approximation to the log marginal likelihood, come from the Hessian."""

    values: dict[str, float]
    sd: dict[str, float]
    log_likelihood: float
    log_prior: float
    laplace: float


def find_mode(
    posterior: Posterior, starts: int = 8, seed: int = 0, guess: Mapping[str, float] | None = None
) -> Mode:
    """Climb from `guess`, or else the priors' medians, and from draws from the priors."""
    with posterior.density() as density:
        first = [(posterior.scores(guess or {}), None)]
        peaks = find_peaks(posterior, density, starts, np.random.default_rng(seed), first)
        return mode_near(posterior, density, peaks)


def find_peaks(
    posterior: Posterior,
    density: Density,
    starts: int,
    random: np.random.Generator,
    guesses: Sequence[tuple[np.ndarray, np.ndarray | None]],
) -> list[Peak]:
    """Distinct peaks of the density in scores, highest first.

    Every guess, a point with a covariance if one is known, is climbed from; draws make up the other starts.
    """
    points = [guess for guess in guesses if math.isfinite(density(guess[0]))]
    for _ in range(starts * _TRIES):
        if len(points) >= starts:
            break
        drawn = random.standard_normal((_CANDIDATES, len(posterior.names)))
        heights = [density(point) for point in drawn]
        points += [(drawn[np.argmax(heights)], None)] * math.isfinite(max(heights))
    if not points:
        raise _why_not(posterior)
    peaks: list[Peak] = []
    for start in progress(points, "searches for the mode"):
        peaks = joined_by(density, peaks, *start)
    peaks.sort(key=lambda peak: -peak.height)
    return [peak for peak in peaks if peak.height > peaks[0].height - _DEPTH]


def joined_by(
    density: Density, peaks: list[Peak], start: np.ndarray, covariance: np.ndarray | None
) -> list[Peak]:
    """`peaks`, and after them the one that is reached from `start`, if it is another."""
    if not math.isfinite(density(start)):
        return peaks

    def arrived(point: np.ndarray, height: float) -> bool:
        return any(height < peak.height + _SLACK and peak.distance(point) < _SUMMIT for peak in peaks)

    point, height = _climb(density, start, covariance, _ROUGH_SLOPE, arrived)
    if arrived(point, height) or any(height < peak.height - _DEPTH for peak in peaks):
        return peaks
    others = [peak for peak in peaks if peak.distance(point) > 1]
    return [*others, Peak(point, height, _covariance(density, point, height, central=False))]


def mode_near(posterior: Posterior, density: Density, peaks: Sequence[Peak]) -> Mode:
    """A mode depends on the units. This is the one in the parameters' own, as Dynare's is."""

    def log_slopes(scores: np.ndarray) -> np.ndarray:
        """Of each value in its score."""
        values = posterior.values(scores)
        priors = [prior.log_density(values[name]) for name, prior in posterior.priors.items()]
        return -(scores**2 + math.log(2 * math.pi)) / 2 - np.array(priors)

    def in_values(scores: np.ndarray) -> float:
        found = density(scores)
        # A density that is infinite at its bound would draw the search on for ever.
        return found - log_slopes(scores.clip(-reach, reach)).sum() if math.isfinite(found) else found

    reach = np.maximum(_EDGE, 2 * np.abs([peak.scores for peak in peaks]).max(axis=0))
    tops = (_climb(in_values, peak.scores, peak.covariance, _FINE_SLOPE) for peak in peaks)
    point, height = max(tops, key=lambda top: top[1])
    slopes, values = log_slopes(point), posterior.values(point)
    covariance = _covariance(in_values, point, height, central=True)
    sd = dict(zip(posterior.names, (np.exp(slopes) * np.sqrt(covariance.diagonal())).tolist(), strict=True))
    laplace = Peak(point, height, covariance).laplace + slopes.sum()
    return Mode(values, sd, posterior.log_likelihood(values), posterior.log_prior(values), float(laplace))


def _climb(
    density: Density,
    start: np.ndarray,
    covariance: np.ndarray | None,
    slope: float,
    arrived: Arrived = lambda point, height: False,
) -> tuple[np.ndarray, float]:
    """BFGS stalls if it starts far out with a poor scale, so it starts afresh until it gains nothing."""
    point, height = start, density(start)
    for _ in range(10):
        if covariance is None:
            covariance = np.diag(_scales(density, point, height) ** 2)
        reached, top, converged = _bfgs(density, point, height, covariance, slope, arrived)
        gain, covariance = top - height, None
        point, height = (reached, top) if gain > 0 else (point, height)
        if converged or gain < slope / 10 or arrived(point, height):
            break
    return point, height


def _bfgs(
    density: Density, start: np.ndarray, height: float, covariance: np.ndarray, slope: float, arrived: Arrived
) -> tuple[np.ndarray, float, bool]:
    """Differences are taken one parameter at a time, so that those of the errors need no new solution."""
    root, steps = np.linalg.cholesky(covariance), 1e-4 / np.sqrt(np.linalg.inv(covariance).diagonal())

    def loss(whitened: np.ndarray) -> tuple[float, np.ndarray]:
        point = start + root @ whitened
        if not math.isfinite(here := density(point)):
            return 1e3 - height, np.zeros(len(point))  # a wall, from which the line search steps back
        slopes = np.zeros(len(point))
        for i, move in enumerate(np.diag(steps)):
            for side in (1, -1):
                if math.isfinite(there := density(point + side * move)):
                    slopes[i] = side * (there - here) / steps[i]
                    break
        return -here, -slopes @ root

    def watch(intermediate_result: Any) -> None:
        if arrived(start + root @ intermediate_result.x, -intermediate_result.fun):
            raise StopIteration

    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        found = minimize(loss, 0 * start, jac=True, method="BFGS", callback=watch, options={"gtol": slope})
    return start + root @ found.x, -float(found.fun), bool(found.success)


def _scales(density: Density, point: np.ndarray, height: float) -> np.ndarray:
    """Each score's s.d. with the others held, and at most the prior's."""
    step = 1e-3
    sums = np.array([density(point + move) + density(point - move) for move in step * np.eye(len(point))])
    bends = np.nan_to_num(np.abs(2 * height - sums) / step**2, posinf=1.0)
    return np.maximum(bends, 1.0) ** -0.5


def _covariance(density: Density, point: np.ndarray, height: float, central: bool) -> np.ndarray:
    """Minus the inverse Hessian. A direction that meets the edge of the solvable region gets no bend.

    One-sided cross differences take half the evaluations, and with a shorter step do for a proposal.
    """
    step = _STEP if central else _STEP / 10
    steps = step * _scales(density, point, height)
    moves = np.diag(steps)

    def bend(move: np.ndarray) -> float:
        return 2 * height - density(point + move) - density(point - move)

    ups = [density(point + move) for move in moves]
    own = [2 * height - up - density(point - move) for up, move in zip(ups, moves, strict=True)]
    bends = np.diag([one if math.isfinite(one) else step**2 for one in own])
    for i, k in combinations(range(len(point)), 2):
        if central:
            mixed = (bend(moves[i] + moves[k]) - own[i] - own[k]) / 2
        else:
            mixed = ups[i] + ups[k] - height - density(point + moves[i] + moves[k])
        bends[i, k] = bends[k, i] = mixed if math.isfinite(mixed) else 0.0
    curvatures, directions = np.linalg.eigh(bends / np.outer(steps, steps))
    return (directions / np.maximum(np.abs(curvatures), _FLAT)) @ directions.T


def _why_not(posterior: Posterior) -> CapdynError:
    """A mistake in the model itself keeps its traceback."""
    kind, reason = SolverError, "The likelihood is not finite."
    try:
        posterior.log_likelihood(posterior.values(np.zeros(len(posterior.names))))
    except NO_SOLUTION as error:
        if not isinstance(error, CapdynError):
            raise
        kind, reason = type(error), str(error)  # type: ignore[assignment]
    return kind(
        f"The data have no likelihood at any of over 100 draws from the priors. At their medians: {reason}"
    )
