"""The paper's comparisons, as tables: four models by several methods, and a range of capital costs."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from capdyn.progress import progress
from capdyn.reporting.results import Check
from capdyn.studies.lumpy_inventories.model import dynamics
from capdyn.studies.lumpy_inventories.model.firms import PRICES
from capdyn.studies.lumpy_inventories.model.frictionless import (
    frictionless_responses,
    frictionless_steady_state,
)
from capdyn.studies.lumpy_inventories.model.steady_state import SteadyState, solve_steady_state
from capdyn.studies.lumpy_inventories.parameters import Numerics, Parameters

QUARTERS_KEPT = 20
FIXED_PRICES = {"linear": (), "both fixed": PRICES, "p fixed": PRICES[:1], "q fixed": PRICES[1:]}
SMALL_SHOCK = 0.01  # in s.d.


def response_table(responses: Mapping[str, np.ndarray], model: str, method: str) -> pd.DataFrame:
    first = pd.DataFrame(dict(responses)).head(QUARTERS_KEPT)
    return first.rename_axis("quarter").reset_index().assign(model=model, method=method)


def sequence_space_responses(state: SteadyState, model: str) -> pd.DataFrame:
    """Linear in general and in partial equilibrium, and nonlinear."""
    responses = {name: dynamics.linear_responses(state, fixed) for name, fixed in FIXED_PRICES.items()}
    responses["transition"] = dynamics.transition_responses(state)[0]
    return pd.concat([response_table(paths, model, method) for method, paths in responses.items()])


def linear_summary(state: SteadyState) -> dict[str, float]:
    """The steady state, the moments, and each `<variable>_impact`."""
    solution = dynamics.linear_solution(state)
    impacts = {f"{name}_impact": path[0] for name, path in solution.irf.items()}
    return {**solution.steady_state, **solution.moments, **impacts}


def cost_sweep(given: Parameters, numerics: Numerics, zeta_values: Iterable[float]) -> pd.DataFrame:
    """With and without inventories, at each cost, at none and at that of `given`, which is marked `own`."""
    rows = []
    for zeta_bar in progress(sorted({0.0, given.zeta_bar, *zeta_values}), "costs of adjusting capital"):
        for stocks in (True, False):
            parameters = given.model("I1" if stocks else "NI1").replace(zeta_bar=zeta_bar)
            labels = {"zeta_bar": zeta_bar, "stocks": stocks, "own": zeta_bar == given.zeta_bar}
            rows.append(labels | linear_summary(solve_steady_state(parameters, numerics)))
    return pd.DataFrame(rows)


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
            Check("NI2: steady state against its closed form, relative gap", level_gap, 1e-4),
            Check("NI2: responses against their closed form, gap over peak", gap, 1e-3),
        ]
    return checks
