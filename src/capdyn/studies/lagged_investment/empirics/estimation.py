"""Section 4: the model's parameters by simulated moments.

As in the paper, the model's moments pool firms and its two regimes stand for the two subsamples, although
the data's moments are medians across firms.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from capdyn.config.section import validate
from capdyn.errors import ConfigError, SolverError
from capdyn.solvers.smm import problem as smm
from capdyn.solvers.smm.search import Schedule, Search, search, spread_start
from capdyn.studies.lagged_investment.model.moments import pooled_moments
from capdyn.studies.lagged_investment.model.panel import Histories, accounts, solve_and_follow
from capdyn.studies.lagged_investment.model.policy import Policy
from capdyn.studies.lagged_investment.parameters import Numerics, Parameters, Simulation
from capdyn.studies.lagged_investment.settings import AS_SET, CALIBRATED, MAIN, MOMENTS, Estimation

_REMEMBERED_YEARS = 400_000  # of firms in recent solutions, so that a change of the fixed cost needs none
_PLANTED_PANELS = 10  # planted targets come from so large a panel that their own noise hardly counts


class Targets(NamedTuple):
    moments: pd.Series
    covariance: pd.DataFrame
    firms: int

    @classmethod
    def printed(cls, table: Mapping[str, Any], firms: int) -> "Targets":
        """From each moment's value and standard error. The paper does not print their correlations."""
        values, errors = (pd.Series({name: pair[part] for name, pair in table.items()}) for part in (0, 1))
        return cls(values, pd.DataFrame(np.diag(errors**2), values.index, values.index), firms)

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> "Targets":
        """From the covariance matrix with two more columns, `value` and `firms`."""
        return cls(frame["value"], frame[frame.index], int(frame["firms"].iloc[0]))


@dataclass(frozen=True)
class Estimator:
    """Everything that defines the estimations; `calibrated` holds the parameters that are never estimated."""

    calibrated: Mapping[str, Any]
    numerics: Numerics
    simulation: Simulation
    settings: Estimation
    targets: Targets
    seed: int

    @classmethod
    def from_settings(
        cls, values: Mapping[str, Any], seed: int, targets: pd.DataFrame | None = None
    ) -> "Estimator":
        """From the values of `ESTIMATION_SETTINGS`. Without `targets`, Table 1's printed ones are used."""
        settings = validate(Estimation, values["estimation"], "estimation")
        printed = Targets.printed(settings.printed, settings.printed_firms)
        return cls(
            {name: values[f"parameters.{name}"] for name in CALIBRATED},
            validate(Numerics, values["numerics"], "numerics"),
            validate(Simulation, values["simulation"], "simulation"),
            settings,
            printed if targets is None else Targets.from_frame(targets),
            seed,
        )

    def parameters(self, variant: str, values: Mapping[str, float]) -> Parameters:
        fixed = self.settings.variants[variant].fixed
        return validate(Parameters, {**self.calibrated, **values, **fixed}, f"estimation.variants.{variant}")

    def simulator(self, variant: str, panels: int = 1, other_draws: bool = False) -> smm.Simulator:
        simulation, seed = self.simulation.enlarged(panels), self.seed + other_draws

        @lru_cache(maxsize=_REMEMBERED_YEARS // (simulation.firms * simulation.years))
        def solve(p: Parameters) -> tuple[Policy, Histories]:
            return solve_and_follow(p, self.numerics, simulation, seed)

        def simulate(values: dict[str, float]) -> dict[str, float]:
            p = self.parameters(variant, values)
            policy, histories = solve(p.replace(fixed_cost=0.0))  # which changes no decision
            return pooled_moments(accounts(replace(policy, parameters=p), histories))

        return simulate

    def problem(self, variant: str) -> smm.Problem:
        moments = self.targets.moments
        if planted := self.settings.variants[variant].planted:
            moments = pd.Series(self.simulator(variant, _PLANTED_PANELS, other_draws=True)(planted))
        return smm.Problem(
            self.simulator(variant),
            moments.reindex(self.settings.moments_of(variant)),
            self.targets.covariance,
            self.settings.bounds_of(variant),
            self.simulation.firms / self.targets.firms,
            self.settings.weights,
        )

    def search(self, variant: str, start: int, progress_file: Path | None = None, code: str = "") -> Search:
        """One start. None of them uses the paper's estimates. `code` is a hash of the model's source."""
        problem, chosen = self.problem(variant), self.settings
        rounds = chosen.variants[variant].polishing_rounds
        schedule = Schedule(chosen.annealing_steps, chosen.polishing_steps, chosen.derivative_step, rounds)
        sections = (self.numerics, self.simulation, chosen.variants[variant])
        identity = [dict(self.calibrated), *(section.model_dump() for section in sections), code]
        first = spread_start(problem, start, self.seed, away_from=chosen.variants[variant].planted)
        return search(problem, first, self.seed + start, schedule, progress_file, identity)

    def infer(self, variant: str, values: Mapping[str, Any]) -> smm.Inference:
        """Errors, tests and sensitivity at these parameter values, whether or not they are the best."""
        problem = self.problem(variant)
        smoother = self.simulator(variant, self.settings.derivative_panels)
        estimates = {name: float(values[name]) for name in problem.names}
        return smm.infer(problem, estimates, self.settings.derivative_step, smoother)

    def fit(self, variant: str, found: smm.Inference) -> pd.DataFrame:
        """`found.moments`, which are `targeted`, and then the other moments that the data give."""
        own = found.moments.assign(targeted=True)
        if self.settings.variants[variant].planted:
            return own
        target = self.targets.moments.reindex([name for name in MOMENTS if name not in own.index]).dropna()
        fitted = pd.Series(self.simulator(variant)(found.parameters["estimate"].to_dict()))[target.index]
        variances = np.diag(self.targets.covariance.loc[target.index, target.index])
        error = np.sqrt((1 + self.targets.firms / self.simulation.firms) * variances)
        others = {"target": target, "std_error": error, "fitted": fitted, "t": (fitted - target) / error}
        return pd.concat([own, pd.DataFrame(others).assign(targeted=False)]).rename_axis("moment")

    def infer_all(self, histories: pd.DataFrame, given: Parameters) -> dict[str, pd.DataFrame]:
        """Tables of `parameters`, `moments`, `sensitivity` and `tests`; all have a column `variant`.

        Each variant is taken at its best evaluation, and the main one also at `given`, named `AS_SET`.
        """
        results, tables = {}, []
        with suppress(
            ConfigError, SolverError
        ):  # `given` is outside the bounds, or leaves a moment undefined
            results[AS_SET] = self.infer(MAIN, given.model_dump())
        for name, tried in histories.groupby("variant", sort=False):
            results[name] = self.infer(name, tried.iloc[int(tried["criterion"].argmin())].to_dict())
        for name, found in results.items():
            sensitivity = found.sensitivity.rename_axis(index="parameter", columns="moment").stack()
            tests = {key: [getattr(found, key)] for key in ("criterion", "j_statistic", "degrees", "pvalue")}
            parts = {
                "parameters": found.parameters.reset_index(),
                "moments": self.fit(MAIN if name == AS_SET else name, found).reset_index(),
                "sensitivity": sensitivity.reset_index(name="value"),
                "tests": pd.DataFrame(tests),
            }
            tables.append({key: part.assign(variant=name) for key, part in parts.items()})
        return {key: pd.concat([table[key] for table in tables], ignore_index=True) for key in tables[0]}
