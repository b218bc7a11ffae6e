"""The sequence-space solutions against finer grids, each other and closed forms."""

from collections.abc import Mapping

import numpy as np

from capdyn.reporting.results import Check
from capdyn.studies.lumpy_inventories.experiments.responses import QUARTERS_KEPT
from capdyn.studies.lumpy_inventories.model import dynamics
from capdyn.studies.lumpy_inventories.model.frictionless import (
    frictionless_responses,
    frictionless_steady_state,
)
from capdyn.studies.lumpy_inventories.model.steady_state import SteadyState, solve_steady_state

SMALL_SHOCK = 0.01  # in s.d.


def response_gap(
    first: Mapping[str, np.ndarray], second: Mapping[str, np.ndarray], scale: float = 1.0
) -> float:
    """The largest gap in early output, consumption or investment, over its peak in `second`."""
    pairs = [
        (np.asarray(first[name])[:QUARTERS_KEPT] / scale, np.asarray(second[name])[:QUARTERS_KEPT])
        for name in ("output", "consumption", "investment")
    ]
    return max(float(np.abs(ours - other).max() / np.abs(other).max()) for ours, other in pairs)


def doubling_checks(state: SteadyState) -> list[Check]:
    sizes = state.numerics
    finer = sizes.replace(
        capital_step=max(sizes.capital_step / 2, 2e-4),
        inventory_nodes=min(2 * sizes.inventory_nodes, 10_000),
        horizon=min(2 * sizes.horizon, 2000),
    )
    fine = solve_steady_state(state.parameters, finer)
    levels = [name for name in dynamics.LEVELS if fine.aggregates[name]]
    return [
        Check("steady-state excess demand", state.largest_excess_demand, 1e-8),
        Check(
            "steady state on doubled grids, relative change",
            max(abs(state.aggregates[name] / fine.aggregates[name] - 1) for name in levels),
            1e-3,
        ),
        Check(
            "responses on doubled grids and horizon, change over peak",
            response_gap(dynamics.linear_responses(state), dynamics.linear_responses(fine)),
            5e-3,
        ),
    ]


def method_checks(state: SteadyState, model: str) -> list[Check]:
    linear, (small, residual) = (
        dynamics.linear_responses(state),
        dynamics.transition_responses(state, SMALL_SHOCK),
    )
    gap = response_gap(small, linear, SMALL_SHOCK)
    checks = [
        Check(f"{model}: transition, excess demand", residual, 1e-8),
        Check(f"{model}: transition against linear for a small shock, gap over peak", gap, 5e-3),
    ]
    if model == "NI2" and not state.parameters.sigma_idiosyncratic:
        exact = frictionless_steady_state(state.parameters)
        level_gap = max(abs(state.levels[name] / value - 1) for name, value in exact.items())
        gap = response_gap(linear, frictionless_responses(state.parameters, QUARTERS_KEPT))
        checks += [
            Check("NI2: steady state against its closed form, relative gap", level_gap, 1e-5),
            Check("NI2: responses against their closed form, gap over peak", gap, 1e-4),
        ]
    return checks
