"""Minimising a simulated-moments criterion: annealing, then a damped Gauss-Newton polish.

Annealing shocks the current parameters and accepts a worse fit with probability exp(-loss / temperature);
the temperature and the shocks shrink as it goes. Each start is independent, so starts can be separate jobs.
A search is a fixed function of its problem and seed. To resume, it is run again on the stored evaluations.
"""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import lsq_linear

from capdyn.errors import ConfigError, SolverError
from capdyn.progress import progress
from capdyn.solvers.smm import Problem, differences
from capdyn.solvers.smm_journal import Journal

# The shocks as a share of each range, and the temperature as a share of the best criterion: first and last.
_HOT, _COLD = (0.25, 0.5), (0.03, 0.02)
_SHOCKED_PARAMETERS = 3  # on average; a move in all of many parameters is hardly ever accepted
_DAMPINGS = (0.25, 1.0, 4.0)  # times the last one that did best
_LEAST_GAIN, _MOST_STALLS = 0.002, 3  # the polish ends after so many steps in a row that gain less


@dataclass(frozen=True)
class Schedule:
    """An annealing step costs one evaluation; a polishing step six, and one for each parameter."""

    annealing_steps: int = 200
    polishing_steps: int = 15
    derivative_step: float = 0.02  # as a share of each range
    polishing_rounds: int = 1  # each starts afresh from the best point, which can free a stalled search

    def __post_init__(self) -> None:
        if (
            min(self.annealing_steps, self.polishing_steps, self.polishing_rounds) < 0
            or not 0 < self.derivative_step <= 0.5
        ):
            raise ConfigError(f"{self}: steps cannot be negative, and derivative_step must be in (0, 0.5].")


@dataclass(frozen=True, eq=False)
class Search:
    """`history` has a row for each evaluation: its `stage`, `criterion` and the parameters."""

    estimates: dict[str, float]
    criterion: float
    history: pd.DataFrame
    resumed: int  # evaluations that the progress file supplied


def spread_start(problem: Problem, number: int, seed: int) -> dict[str, float]:
    """Start 0 is the middle of the bounds; later ones are random, clear of the outer tenths."""
    shares = np.random.default_rng([seed, number]).uniform(0.1, 0.9, len(problem.names))
    return problem.values_at(shares if number else np.full_like(shares, 0.5))


def search(
    problem: Problem,
    start: Mapping[str, float],
    seed: int,
    schedule: Schedule | None = None,
    progress_file: str | Path | None = None,
    identity: Any = None,
) -> Search:
    """The best parameters found from one start.

    Parameters
    ----------
    progress_file
        Each evaluation is appended here, and a later call carries on from them to the very same result. A
        file from another problem, start, seed, schedule or `identity` is discarded.
    identity
        Anything else that `problem.simulate` depends on, such as its settings and code, fit for JSON.
    """
    schedule, first = schedule or Schedule(), problem.point_of(start)
    key = {
        "targets": list(problem.targets.astype(float).items()),
        "weights": problem.root_weights.tolist(),
        "bounds": [problem.names, *(part.tolist() for part in problem.box)],
        "search": [first.tolist(), int(seed), asdict(schedule)],
        "identity": identity,
    }
    visited: dict[bytes, tuple[str, float, np.ndarray]] = {}
    with Journal(problem.moments_at, key, progress_file) as journal:

        def residuals(point: np.ndarray, stage: str) -> np.ndarray:
            gaps = problem.residuals(journal.evaluate(point))
            visited.setdefault(point.tobytes(), (stage, _criterion(gaps), point.copy()))
            return gaps

        rng = np.random.default_rng(seed)
        best = _anneal(lambda point: _criterion(residuals(point, "annealing")), first, schedule, rng)
        if not np.isfinite(visited[best.tobytes()][1]):
            raise SolverError(
                f"The model has no solution, or an undefined moment, at any of the {len(visited)} points "
                f"tried from {dict(start)}. Change the start or the bounds."
            )
        for _ in range(schedule.polishing_rounds):
            _polish(lambda point: residuals(point, "polish"), best, schedule)
            best = min(visited.values(), key=lambda row: row[1])[2]
    rows = [
        {"stage": stage, "criterion": fit, **problem.values_at(at)} for stage, fit, at in visited.values()
    ]
    _, criterion, best = min(visited.values(), key=lambda row: row[1])
    return Search(problem.values_at(best), criterion, pd.DataFrame(rows), journal.resumed)


def _criterion(residuals: np.ndarray) -> float:
    return float(residuals @ residuals) if np.isfinite(residuals).all() else np.inf


def _anneal(
    criterion: Callable[[np.ndarray], float], start: np.ndarray, schedule: Schedule, rng: np.random.Generator
) -> np.ndarray:
    current, best, size = start, start, len(start)
    fit = best_fit = criterion(start)
    cooling = np.geomspace(_HOT, _COLD, schedule.annealing_steps)
    for shock, temperature in progress(cooling, "annealing"):
        moved = rng.random(size) < (_SHOCKED_PARAMETERS - 1) / size
        moved[rng.integers(size)] = True
        trial = 1 - np.abs((current + shock * moved * rng.standard_normal(size)) % 2 - 1)  # reflected
        trial_fit, luck = criterion(trial), rng.exponential()
        if trial_fit <= fit + luck * temperature * best_fit:
            current, fit = trial, trial_fit
        if fit < best_fit:
            best, best_fit = current, fit
    return best


def _polish(residuals: Callable[[np.ndarray], np.ndarray], start: np.ndarray, schedule: Schedule) -> None:
    """Levenberg-Marquardt within the bounds. The best point is read from the evaluations afterwards.

    A library's trust region shrinks to nothing on rough moments. So each Jacobian serves three dampings, and
    each step is followed by a second one that brings it back to the floor of a curved valley.
    """
    point, damping, stalls = start, 1.0, 0
    for iteration in progress(range(schedule.polishing_steps), "polish"):
        fit = _criterion(residuals(point))
        if stalls == _MOST_STALLS or fit == 0:
            return
        step = schedule.derivative_step * (-1) ** iteration  # alternate sides, so that no bias persists
        slopes = differences(residuals, point, step, central=False)
        trials = [(fit, point, _DAMPINGS[-1] * damping)]
        for tried in (factor * damping for factor in _DAMPINGS):
            trial = point
            for ridge in (tried, _DAMPINGS[-1] * tried):
                trial = _damped_step(trial, residuals(trial), slopes, ridge * np.sqrt(fit))
                trials.append((_criterion(residuals(trial)), trial, tried))
                if np.isinf(trials[-1][0]):
                    break
        best, point, damping = min(trials, key=lambda row: row[0])
        stalls = 0 if best < (1 - _LEAST_GAIN) * fit else stalls + 1


def _damped_step(point: np.ndarray, gaps: np.ndarray, slopes: np.ndarray, ridge: float) -> np.ndarray:
    system = np.vstack([slopes, ridge * np.eye(len(point))])
    step = lsq_linear(system, np.r_[-gaps, np.zeros(len(point))], (-point, 1 - point), method="bvls").x
    return (point + step).clip(0, 1)
