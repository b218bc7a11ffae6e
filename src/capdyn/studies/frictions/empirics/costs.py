"""The costs that fit some facts: with all of them free, with each left out, and with one more added.

The search takes its facts from coarse grids. Its result is then checked on fine grids by a large panel, and
only that check is reported. Where the two differ, the search goes on with the gap added to its facts.

A parameter is searched by its place s, from 0 to 1, in a range from a to b: its value is a + (b - a) s^2.
Costs span orders of magnitude, and the first trace of one does the most.
"""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from capdyn.errors import CapdynWarning
from capdyn.firms import Equilibrium
from capdyn.solvers.smm.problem import Problem, infer
from capdyn.solvers.smm.search import Schedule, search, spread_start
from capdyn.studies.frictions.empirics import facts
from capdyn.studies.frictions.empirics.facts import Measured
from capdyn.studies.frictions.empirics.settings import ALL, NONE, Fitting, PlantFacts
from capdyn.studies.frictions.empirics.verdicts import IDLE, by_distance
from capdyn.studies.frictions.model.economy import plants_alone
from capdyn.studies.frictions.model.plants import NOISE, RATE_LIMIT, simulate
from capdyn.studies.frictions.parameters import NO_FRICTIONS, Numerics, Parameters, Simulation

Point = dict[str, float]  # places
Arrays = Mapping[str, Any] | None
STEP = 0.02  # of a derivative; a place this near an end counts as at it
FIRST_PLACE, ADDED_PLACE, WEAK_PLACE = 0.25, 0.2, 0.05  # where a friction starts
NEGLIGIBLE_GAP = 0.2  # between the two sets of grids, as a share of the distance
COLUMNS = ["case", "part", "name", "value", "error"]


def published(plants: PlantFacts) -> Measured:
    """Their covariances are not printed, and are taken to be zero."""
    table = pd.DataFrame(plants.facts, index=["value", "error"]).T
    return Measured(table["value"], pd.DataFrame(np.diag(table["error"] ** 2), table.index, table.index))


@dataclass(frozen=True, eq=False)
class Costs:
    """One source of facts. With a `folder`, an interrupted search carries on; `key` stands for the code."""

    source: str
    data: Measured
    parameters: Parameters
    numerics: Numerics
    fit: Fitting
    seed: int
    folder: Path | None = None
    key: Any = None

    def scout(self, number: int) -> pd.DataFrame:
        """One start of the case `all`: a row with its distance and its point."""
        problem = self._problem(ALL)
        start = spread_start(problem, number, self.seed)
        if number == 0:
            start |= dict.fromkeys(self.fit.costs, FIRST_PLACE)
        point, distance = self._search(problem, start, self.fit.search.rounds, f"start_{number}")
        return pd.DataFrame([{"start": number, "distance": distance, **point}])

    def estimate(self, case: str, scouted: pd.DataFrame) -> pd.DataFrame:
        """From the best of the starts. A row for each `parameter`, its `place`, each `fact` and the `fit`."""
        problem, best = self._problem(case), scouted.iloc[scouted["distance"].argmin()]
        point = {name: float(best.get(name, ADDED_PLACE)) for name in problem.names}
        if case == NONE:
            point = self._without_any
        elif case.startswith("without_"):
            point = self._without_one(case, point, best["distance"])
        elif case != ALL:
            problem, how = self._near(problem, point), self.fit.search
            point = self._search(problem, point, how.rounds, case, how.added_steps)[0]
        checked, rough = self.checked(point), problem.moments_at(problem.point_of(point))
        gap = checked.values[problem.targets.index].to_numpy() - rough
        distance, blur = self.distance(checked.values), np.sum((problem.root_weights @ gap) ** 2)
        if blur > max(NEGLIGIBLE_GAP * distance, len(gap)):
            shifted = replace(problem, targets=problem.targets - gap)
            moved = self._search(shifted, point, 1, f"{case}_again", 1)[0]
            if moved != point and self.distance((again := self.checked(moved)).values) < distance:
                point, checked = moved, again
        return pd.DataFrame([(case, *row) for row in self._rows(case, point, checked)], columns=COLUMNS)

    def values(self, point: Mapping[str, float]) -> dict[str, float]:
        """The parameters at a point, with every other friction of a plant off."""
        ranges, off = self._ranges, {name: x for name, x in NO_FRICTIONS.items() if name != "habit"}
        return off | {n: ranges[n][0] + (ranges[n][1] - ranges[n][0]) * s**2 for n, s in point.items()}

    def distance(self, found: pd.Series) -> float:
        """The weighted sum of squared gaps to the data."""
        problem = self._problem(ALL)
        return float(np.sum(problem.residuals(found[problem.targets.index].to_numpy()) ** 2))

    def rough(self, point: Mapping[str, float], near: Arrays = None) -> dict[str, float]:
        p, solved = self._solve(point, self._grids[0], near)
        return self._exact(p, solved) or facts.panel_facts(
            *self._panel(solved, p, self.fit.search.simulation, self.seed)
        )

    def checked(self, point: Mapping[str, float]) -> Measured:
        p, solved = self._solve(point, self._grids[1])
        return facts.with_covariance(*self._panel(solved, p, self.fit.check.simulation, self.seed + 1))

    @property
    def _ceiling(self) -> float | None:
        return self.fit.firms.ceiling if self.source == "firms" else None

    @property
    def _ranges(self) -> dict[str, list[float]]:
        return self.fit.facts(self.source).bounds | self.fit.costs | self.fit.added

    @cached_property
    def _grids(self) -> tuple[Numerics, Numerics]:
        return self.fit.grids(self.numerics)

    @cached_property
    def _without_any(self) -> Point:
        problem = self._problem(NONE)
        start = dict.fromkeys(problem.names, 0.5) | {"sigma_x": FIRST_PLACE}
        return self._search(problem, start, self.fit.search.rounds, NONE)[0]

    def _without_one(self, case: str, start: Point, least: float) -> Point:
        """From the fit with all the costs; and unless that loses little, from the fit with hardly any."""
        problem, rounds = self._problem(case), self.fit.search.rounds
        point, distance = self._search(problem, start, rounds, case)
        if by_distance(distance, least) == IDLE:
            return point
        weak = dict.fromkeys(start, WEAK_PLACE) | self._without_any
        if "fixed_cost" in weak and "free_band" not in weak:  # even a trace of it would idle most plants
            weak["fixed_cost"] = 0.0
        other, other_distance = self._search(problem, weak, rounds, f"{case}_weak")
        return point if distance <= other_distance else other

    def _near(self, problem: Problem, point: Point) -> Problem:
        """On the grids of this point: with a second state, finding them takes most of the time."""
        arrays = self._solve(point, self._grids[0])[1].to_arrays()
        return replace(problem, simulate=partial(self.rough, near=arrays))

    def _exact(self, p: Parameters, solved: Equilibrium) -> dict[str, float] | None:
        if p.periods_per_year > 1 or p.waits:
            return None
        return facts.exact_facts(solved, (1 - p.delta) / p.gamma, p.gamma, self._ceiling)

    def _panel(
        self, solved: Equilibrium, p: Parameters, simulation: Simulation, seed: int
    ) -> tuple[np.ndarray, np.ndarray]:
        panel = simulate(solved, p, simulation, seed)
        return facts.as_recorded(panel.investment_rate, self._ceiling), panel.productivity

    def _solve(
        self, point: Mapping[str, float], n: Numerics, near: Arrays = None
    ) -> tuple[Parameters, Equilibrium]:
        p = self.fit.plain(self.parameters).replace(**self.values(point))
        with warnings.catch_warnings(action="ignore", category=CapdynWarning):  # of levels, not of rates
            return p, plants_alone(p, n, near)

    def _problem(self, case: str) -> Problem:
        own = self.fit.facts(self.source)
        places = dict.fromkeys([*own.bounds, *self.fit.cases[case]], (0.0, 1.0))
        return Problem(self.rough, self.data.values[own.matched], self.data.covariance, places)

    def _search(
        self, problem: Problem, start: Point, rounds: int, stage: str, steps: int = 0
    ) -> tuple[Point, float]:
        file = self.folder and self.folder / f"{stage}.jsonl"
        schedule = Schedule(0, steps or self.fit.search.steps, STEP, rounds)
        found = search(problem, start, self.seed, schedule, file, self.key)
        return found.estimates, found.criterion

    def _rows(self, case: str, point: Point, checked: Measured) -> list[tuple[str, str, float, float]]:
        problem, errors = self._problem(case), self._errors(point) if case == ALL else {}
        rows = [("parameter", name, x, errors.get(name, math.nan)) for name, x in self.values(point).items()]
        rows += [("place", name, place, math.nan) for name, place in point.items()]
        rows += [
            ("fact", *row) for row in zip(checked.values.index, checked.values, checked.errors, strict=True)
        ]
        matched, root = problem.targets.index, problem.root_weights
        noise = root @ checked.covariance.loc[matched, matched].to_numpy() @ root.T
        gaps = problem.residuals(checked.values[matched].to_numpy())
        spread = math.sqrt(4 * gaps @ noise @ gaps + 2 * np.sum(noise**2))  # from the panel's draws
        rows.append(("fit", "distance", float(gaps @ gaps), spread))
        if case == ALL and (exact := self._exact(*self._solve(point, self._grids[1]))):
            allowed = NOISE * checked.errors + RATE_LIMIT * checked.values.abs()
            rows.append(
                (
                    "fit",
                    "exact_gap",
                    ((pd.Series(exact) - checked.values).abs() / allowed)[matched].max(),
                    math.nan,
                )
            )
        return rows

    def _errors(self, point: Point) -> dict[str, float]:
        """With a parameter at an end of its range held there. They take the model to be true."""
        free = {name: place for name, place in point.items() if STEP < place < 1 - STEP}
        if not free:
            return {}
        places = dict.fromkeys(free, (0.0, 1.0))
        problem = replace(self._problem(ALL), simulate=lambda at: self.rough(point | at), bounds=places)
        errors = infer(problem, free, STEP).parameters["std_error"]
        return {name: errors[name] * 2 * place * np.ptp(self._ranges[name]) for name, place in free.items()}


def estimates(results: pd.DataFrame, fit: Fitting) -> dict[str, float]:
    """For a scenario: those of the case `all`, and the numbers that the fit held."""
    rows = results[(results["case"] == ALL) & (results["part"] == "parameter")]
    held = {name: float(value) for name, value in fit.parameters.items() if not isinstance(value, str)}
    return held | dict(zip(rows["name"], rows["value"], strict=True))


def fit_plants(p: Parameters, n: Numerics, fit: Fitting, seed: int) -> dict[str, float]:
    """What the workflow's jobs give, in one call."""
    costs = Costs("plants", published(fit.plants), p, n, fit, seed)
    starts = pd.concat([costs.scout(number) for number in range(fit.search.starts)])
    return estimates(costs.estimate(ALL, starts), fit)
