"""Minimising a simulated-moments criterion: optional annealing, then least squares (`descent`).

Annealing shocks the current parameters and accepts a worse fit with probability exp(-loss / temperature);
the temperature and the shocks shrink as it goes. That is the algorithm of Eberly, Rebelo and Vincent's
appendix 6.4, which is why it is kept: scipy's `dual_annealing` is another one, and fitted their model no
better in as many evaluations.

Each start is independent, so starts can be separate jobs.
A search is a fixed function of its problem and seed. To resume, it is run again on the stored evaluations.
"""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from capdyn.errors import ConfigError, SolverError
from capdyn.progress import progress
from capdyn.solvers.smm.descent import criterion_of, polish
from capdyn.solvers.smm.journal import Journal
from capdyn.solvers.smm.problem import Problem

# The shocks as a share of each range, and the temperature as a share of the best criterion: first and last.
_HOT, _COLD = (0.25, 0.5), (0.03, 0.02)
_SHOCKED_PARAMETERS = 3  # on average; a move in all of many parameters is hardly ever accepted
CLEARANCE = 0.2  # of each range, between a start and the values that it must keep away from


@dataclass(frozen=True)
class Schedule:
    """An annealing step costs one evaluation; a polishing step up to four, and one for each parameter."""

    annealing_steps: int = 200
    polishing_steps: int = 15  # at most, in one descent
    derivative_step: float = 0.02  # as a share of each range
    polishing_rounds: int = 1  # at most; each after the first looks for a lower minimum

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


def spread_start(
    problem: Problem, number: int, seed: int, away_from: Mapping[str, float] | None = None
) -> dict[str, float]:
    """Start 0 is the middle of the bounds; later ones are random, clear of the outer tenths.

    A parameter that falls near its value in `away_from` is drawn again.
    """
    random = np.random.default_rng([seed, number])
    shares = random.uniform(0.1, 0.9, len(problem.names))
    shares = shares if number else np.full_like(shares, 0.5)
    while away_from and (near := np.abs(shares - problem.point_of(away_from)) < CLEARANCE).any():
        shares[near] = random.uniform(0.1, 0.9, near.sum())
    return problem.values_at(shares)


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
            visited.setdefault(point.tobytes(), (stage, criterion_of(gaps), point.copy()))
            return gaps

        rng = np.random.default_rng(seed)
        best = _anneal(lambda point: criterion_of(residuals(point, "annealing")), first, schedule, rng)
        steps = schedule.polishing_steps, schedule.polishing_rounds, schedule.derivative_step
        polish(lambda point: residuals(point, "polish"), best, *steps, rng)
    rows = [
        {"stage": stage, "criterion": fit, **problem.values_at(at)} for stage, fit, at in visited.values()
    ]
    _, criterion, best = min(visited.values(), key=lambda row: row[1])
    if not np.isfinite(criterion):
        raise SolverError(
            f"The model has no solution, or an undefined moment, at any of the {len(visited)} points "
            f"tried from {dict(start)}. Change the start or the bounds."
        )
    return Search(problem.values_at(best), criterion, pd.DataFrame(rows), journal.resumed)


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
