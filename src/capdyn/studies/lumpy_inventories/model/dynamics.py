"""Responses to productivity in sequence space, to first order or along a nonlinear transition."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from capdyn.econometrics.filters import hp_moments
from capdyn.solvers.solution import Solution
from capdyn.studies.lumpy_inventories.empirics.cycles import CYCLICAL, SMOOTHING, named_moments
from capdyn.studies.lumpy_inventories.model.stationary_summary import stationary_solution
from capdyn.studies.lumpy_inventories.model.steady_state import SteadyState

Responses = dict[str, np.ndarray]

# Capital is that in use during the quarter, and inventories are those at its end.
LEVELS = (
    *("output", "consumption", "investment", "capital", "hours", "inventories"),
    *("final_sales", "materials_output", "materials_used", "relative_price"),
)


def log_productivity(state: SteadyState, periods: int) -> np.ndarray:
    """The path after one s.d. of the innovation."""
    return state.parameters.sigma_z * state.parameters.rho_z ** np.arange(periods)


def in_percent(changes: Mapping[str, np.ndarray], state: SteadyState, log_z: np.ndarray) -> Responses:
    """Changes over levels; `inventory_investment` is in percent of output, and `tfp` is 100 log z."""
    absent = () if state.holds_stocks else ("inventories", "inventory_investment")
    levels = {name: state.levels[name] for name in LEVELS} | {"inventory_investment": 1.0}
    return {
        name: np.zeros_like(log_z) if name in absent else 100 * changes[name] / level
        for name, level in levels.items()
    } | {"tfp": 100 * log_z}


def linear_responses(state: SteadyState, fixed: Collection[str] = ()) -> Responses:
    """To one s.d. of productivity, over the whole horizon, whose last quarters feel its truncation.

    A price named in `fixed` stays at its steady state, and its market need not clear (section 4.4).
    """
    economy = state.solved.holding(*fixed) if fixed else state.solved
    log_z = log_productivity(state, economy.horizon)
    return in_percent(economy.response(productivity=log_z).changes, state, log_z)


def transition_responses(state: SteadyState, deviations: float = 1.0) -> tuple[Responses, float]:
    """The perfect-foresight path after so many s.d. of productivity, and its largest excess demand."""
    log_z = deviations * log_productivity(state, state.solved.horizon)
    found = state.solved.transition(productivity=np.expm1(log_z), tolerance=1e-8)
    return in_percent(found.changes, state, log_z), found.residual


def linear_solution(state: SteadyState) -> Solution:
    responses = linear_responses(state)
    return stationary_solution(state, {}, irf=_first_half(responses), moments=population_moments(responses))


def transition_solution(state: SteadyState) -> Solution:
    """The moments stay linear: one path under perfect foresight implies none."""
    responses, residual = transition_responses(state)
    moments = population_moments(linear_responses(state))
    accuracy = {"transition_excess_demand": residual}
    return stationary_solution(state, accuracy, irf=_first_half(responses), moments=moments)


def _first_half(responses: Responses) -> Responses:
    return {name: path[: len(path) // 2] for name, path in responses.items()}


def population_moments(responses: Responses) -> dict[str, float]:
    """Table 3 for an endless sample of the linear model."""
    tapered = {}
    for name in CYCLICAL:
        # Cutting a slow response off would add a jump, which the filter would count as a cycle.
        path = responses[name]
        left = np.clip(np.linspace(2.7, -0.3, len(path)), 0, 1)
        tapered[name] = path * np.sin(np.pi / 2 * left) ** 2
    return named_moments(hp_moments(tapered, SMOOTHING))


def simulate_aggregates(responses: Responses, innovations: np.ndarray) -> pd.DataFrame:
    """Deviations in percent of the linear model from its steady state, given innovations in s.d."""
    return pd.DataFrame(
        {name: np.convolve(innovations, path)[: len(innovations)] for name, path in responses.items()}
    )
