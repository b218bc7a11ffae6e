"""Meier's model, and its special case of Khan and Thomas (2008)."""

from typing import Any

import numpy as np

from benchmarks.measure import SEED, Trial
from capdyn.reporting.results import Check
from capdyn.studies.registry import default_settings
from capdyn.studies.time_to_build.model import accuracy
from capdyn.studies.time_to_build.model.dynamics import linear_responses
from capdyn.studies.time_to_build.model.equilibrium import (
    SteadyState,
    solve_steady_state,
)
from capdyn.studies.time_to_build.model.forecast_rules.solution import RiskySolution, solve_with_risk

DEN_HAAN_LIMITS = {"consumption": 0.0011, "capital": 0.0038}  # consumption is 1 / price


def khan_thomas_risk() -> Trial:
    settings = default_settings("time_to_build", "khan_thomas")

    def check(risky: RiskySolution) -> list[Check]:
        errors = risky.test()[0]
        return [
            Check(f"Den Haan maximum for {name}, on fresh shocks", errors[name, "maximum"], limit)
            for name, limit in DEN_HAAN_LIMITS.items()
        ]

    return Trial(
        lambda: solve_with_risk(settings.parameters, settings.numerics, settings.forecast_rules, SEED), check
    )


def converged() -> Trial:
    settings = default_settings("time_to_build")

    def work() -> tuple[SteadyState, Any]:
        steady = solve_steady_state(settings.parameters, settings.numerics)
        return steady, linear_responses(steady)

    def check(solved: tuple[SteadyState, Any]) -> list[Check]:
        grids = accuracy.grid_checks(*solved)
        return [Check("Doubling each grid: the largest change over its limit", _worst(grids), 1)]

    return Trial(work, check)


def _worst(checks: list[Check]) -> float:
    return float(np.max([check.value / check.limit for check in checks]))
