"""Responses to productivity in sequence space, to first order or along a nonlinear transition."""

import math
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from capdyn.econometrics.filters import hp_moments
from capdyn.errors import ConfigError
from capdyn.solvers.sequence_space import Economy
from capdyn.solvers.sequence_space_blocks import AggregateBlock, HeterogeneousBlock
from capdyn.solvers.sequence_space_news import FiniteDifferences
from capdyn.solvers.solution import Solution
from capdyn.solvers.transition import solve_transition
from capdyn.studies.lumpy_inventories.cycles import CYCLICAL, SMOOTHING, named_moments
from capdyn.studies.lumpy_inventories.model.markets import MARKETS, PRICES, Markets
from capdyn.studies.lumpy_inventories.model.stationary_summary import stationary_solution
from capdyn.studies.lumpy_inventories.model.steady_state import SteadyState

Responses = dict[str, np.ndarray]

# Capital is that in use during the quarter, and inventories are those at its end.
LEVELS = (
    *("output", "consumption", "investment", "capital", "hours", "inventories"),
    *("final_sales", "materials_output", "materials_used", "relative_price"),
)
DIFFERENCE_STEP = 1e-6  # investment is so price-elastic that a larger step overstates its response
NEGLIGIBLE = 1e-6
MAX_CELL_PERIODS = 40_000_000
LONGEST_HORIZON = 1200  # unless the settings ask for more


def build_economy(state: SteadyState, fixed: Collection[str] = ()) -> Economy:
    """A price named in `fixed` stays at its steady state, and its market need not clear (section 4.4)."""
    if strangers := set(fixed) - set(PRICES):
        raise ValueError(f"Only {PRICES} can be fixed, not {sorted(strangers)}.")
    markets, levels, horizon = Markets(state.parameters), state.levels, _horizon(state)

    def pegs(marginal_utility: np.ndarray, relative_price: np.ndarray) -> dict[str, np.ndarray]:
        prices = zip(PRICES, (marginal_utility, relative_price), strict=True)
        return {f"{name}_peg": price / levels[name] - 1 for name, price in prices}

    firms = [
        HeterogeneousBlock(agents, FiniteDifferences(agents, DIFFERENCE_STEP), NEGLIGIBLE)
        for agents in (state.capital_firms, state.inventory_firms)
    ]
    return Economy(
        [AggregateBlock(markets.incentives), *firms, AggregateBlock(markets.accounts), AggregateBlock(pegs)],
        {name: levels[name] for name in (*PRICES, "productivity")},
        unknowns=PRICES,
        targets=[
            f"{price}_peg" if price in fixed else market
            for price, market in zip(PRICES, MARKETS, strict=True)
        ],
        shocks=["productivity"],
        horizon=horizon,
    )


def _horizon(state: SteadyState) -> int:
    """Long enough for the shock, and for the slow return of capital, to fade."""
    given = state.parameters
    slowest = max(abs(given.rho_z), 1 - 2 * math.sqrt(given.log_decay * given.user_cost), 0.5)
    horizon = max(state.numerics.horizon, min(math.ceil(math.log(0.01) / math.log(slowest)), LONGEST_HORIZON))
    cells = state.capital_firms.value.size + state.inventory_firms.value.size
    if cells * horizon > MAX_CELL_PERIODS:
        raise ConfigError(
            f"numerics: {cells:,} nodes over {horizon} quarters is over the limit of {MAX_CELL_PERIODS:,}. "
            "Lower horizon or productivity_nodes, or raise capital_step."
        )
    return horizon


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
    """To one s.d. of productivity, over the whole horizon, whose last quarters feel its truncation."""
    economy = build_economy(state, fixed)
    log_z = log_productivity(state, economy.horizon)
    return in_percent(economy.linear_response({"productivity": log_z}), state, log_z)


def transition_responses(state: SteadyState, deviations: float = 1.0) -> tuple[Responses, float]:
    """The perfect-foresight path after so many s.d. of productivity, and its largest excess demand."""
    economy = build_economy(state)
    log_z = deviations * log_productivity(state, economy.horizon)
    found = solve_transition(economy, {"productivity": np.expm1(log_z)}, max_evaluations=120)
    for firms in (state.capital_firms, state.inventory_firms):
        value = firms.value
        for date in reversed(range(economy.horizon)):
            value, policy = firms.backward(value, {name: found.paths[name][date] for name in firms.INPUTS})
            firms.check_inside(policy)  # type: ignore[arg-type]  # each policy returns to its own firms
    changes = {name: path - economy.steady[name] for name, path in found.paths.items()}
    return in_percent(changes, state, log_z), found.residual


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
