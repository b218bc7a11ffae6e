"""The economies of Bachmann and Ma."""

from typing import Any

from benchmarks.measure import SEED, Trial
from capdyn.reporting.results import Check
from capdyn.studies.lumpy_inventories.experiments.risky import risky_checks
from capdyn.studies.lumpy_inventories.model.aggregate_risk import solve_with_risk
from capdyn.studies.lumpy_inventories.model.dynamics import linear_responses
from capdyn.studies.lumpy_inventories.model.steady_state import solve_steady_state
from capdyn.studies.registry import default_settings

MODELS = ("published", "I2", "NI1", "NI2")


def linear() -> Trial:
    models = [default_settings("lumpy_inventories", name) for name in MODELS]

    def work() -> list[tuple[Any, Any]]:
        states = [solve_steady_state(model.parameters, model.numerics) for model in models]
        return [(state, linear_responses(state)) for state in states]

    def check(solved: list[tuple[Any, Any]]) -> list[Check]:
        (state, paths), numerics = solved[0], models[0].numerics
        finer = {"capital_step": numerics.capital_step / 2, "inventory_nodes": 2 * numerics.inventory_nodes}
        fine = linear_responses(solve_steady_state(state.parameters, numerics.replace(**finer)))
        change = max(
            abs(paths[name][0] / fine[name][0] - 1) for name in ("output", "investment", "consumption")
        )
        return [
            Check("Largest excess demand", max(each.largest_excess_demand for each, _ in solved), 1e-6),
            Check("I1 on doubled grids: change in the impact responses", change, 0.02),
        ]

    return Trial(work, check)


def with_risk() -> Trial:
    settings = default_settings("lumpy_inventories")
    return Trial(
        lambda: solve_with_risk(settings.parameters, settings.numerics, settings.krusell_smith, SEED),
        lambda economy: risky_checks(economy, "I1"),
    )
