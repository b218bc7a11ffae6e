"""The stationary equilibrium on a collocation grid."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from capdyn.errors import ConfigError, SolverError
from capdyn.kernels.markov import MarkovChain, stationary_distribution
from capdyn.solvers.sequence_space import Economy
from capdyn.solvers.sequence_space_blocks import HeterogeneousBlock
from capdyn.solvers.sequence_space_news import aggregate
from capdyn.solvers.steady_state import find_root
from capdyn.studies.time_to_build.collocation.firm import Firms, Nodes, Policy
from capdyn.studies.time_to_build.method_settings import MAX_COLLOCATION_CELLS
from capdyn.studies.time_to_build.model.equilibrium import (
    assemble_economy,
    frictionless_consumption,
    implied_consumption,
    steady_levels,
)
from capdyn.studies.time_to_build.model.grids import log_desired_capital
from capdyn.studies.time_to_build.model.markets import Markets
from capdyn.studies.time_to_build.model.panel import Choices
from capdyn.studies.time_to_build.parameters import Parameters

ROOMS_BELOW, ROOM_ABOVE = (1.0, 2.0, 4.0), 0.3  # in log capital, beyond the desired stocks
EDGE_LIMIT = 0.005  # share of firms on the lowest node, which a coarse lottery reaches with no choice
WIDEST_STEP = 0.95  # cubic splines on geometric nodes are unbounded from a ratio of 2.618
ROUGH_TOLERANCE = 1e-4
MAX_ROUNDS, STEPS_PER_ROUND = 600, 5


@dataclass(frozen=True)
class SteadyState:
    markets: Markets
    firms: Firms
    horizon: int

    @property
    def parameters(self) -> Parameters:
        return self.firms.parameters

    @cached_property
    def policy(self) -> Policy:
        return self.firms.backward(self.firms.value, self.firms.inputs)[1]

    @cached_property
    def economy(self) -> Economy:
        return assemble_economy(self.markets, HeterogeneousBlock(self.firms), self.horizon)

    @property
    def aggregates(self) -> dict[str, float]:
        return steady_levels(self.economy, self.parameters)


def build_nodes(
    parameters: Parameters, chain: MarkovChain, count: int, room: float = ROOMS_BELOW[0]
) -> Nodes:
    """Nodes evenly spaced in log capital, around the stocks that firms would like."""
    if (cells := count**2 * len(chain.states)) > MAX_COLLOCATION_CELLS:
        raise ConfigError(
            f"The collocation grid is too large: {count} x {count} capital nodes x {len(chain.states)} "
            f"productivity nodes is {cells:,}, and the limit is {MAX_COLLOCATION_CELLS:,}. Lower "
            "collocation.capital_nodes or the number of productivity nodes."
        )
    desired = log_desired_capital(parameters, chain)
    low, high = desired.min() - room, desired.max() + ROOM_ABOVE * room
    if (fewest := math.ceil((high - low) / WIDEST_STEP) + 1) > count:
        raise ConfigError(
            f"Capital spans a factor of e^{high - low:.0f}, too much for cubic splines on {count} nodes. "
            f"Raise collocation.capital_nodes to at least {fewest}."
        )
    return Nodes(parameters, chain, np.exp(np.linspace(low, high, count)))


def solve_steady_state(
    parameters: Parameters,
    chain: MarkovChain,
    capital_nodes: int,
    *,
    exact_order_cost: bool,
    horizon: int,
    tolerance: float,
) -> SteadyState:
    """The grid is widened until few firms are on its lowest node."""
    consumption = frictionless_consumption(parameters, chain)
    for room in ROOMS_BELOW:
        nodes = build_nodes(parameters, chain, capital_nodes, room)
        firms = Firms(parameters, nodes, Markets(parameters, consumption).search_cost, exact_order_cost)
        consumption = implied_consumption(parameters, solve_firms(firms, ROUGH_TOLERANCE)[1])
        if edge_share(firms) <= EDGE_LIMIT:
            break
    else:
        raise SolverError(
            f"A share of {edge_share(firms):.2g} of firms is on the lowest collocation node even after "
            "widening the grid. Raise collocation.capital_nodes, or lower xi_bar or delta."
        )

    def residuals(values: dict[str, float]) -> dict[str, float]:
        firms.cost = Markets(parameters, math.exp(values["log_consumption"])).search_cost
        implied = implied_consumption(parameters, solve_firms(firms, tolerance)[1])
        return {"goods_market": math.log(implied) - values["log_consumption"]}

    root = find_root(
        residuals,
        {"log_consumption": math.log(consumption)},
        jacobian=-np.eye(1),
        tolerance=tolerance,
        advice="Orders may jump between two peaks of a spline; change collocation.capital_nodes.",
    )
    return SteadyState(Markets(parameters, math.exp(root.values["log_consumption"])), firms, horizon)


def choices_of(firms: Firms, policy: Policy) -> Choices:
    return Choices(
        firms.parameters, firms.nodes.chain, firms.k, *policy, np.maximum(firms.mass_by_capital(), 0)
    )


def edge_share(firms: Firms) -> float:
    return float(firms.mass_by_capital()[:, 0].sum())


def solve_firms(firms: Firms, tolerance: float) -> tuple[Policy, dict[str, float]]:
    """Update the value and the distribution in place; return the policy and the firms' totals."""
    if not firms.distribution.any():
        firms.view(firms.distribution).free[firms.nodes.anchors] = stationary_distribution(firms.transition)
    scale = 1 + firms.k + firms.k[firms.nodes.anchors[1], None]
    firms.value = _fixed_point(
        lambda value: firms.backward(value, firms.inputs)[0],
        firms.value,
        lambda change: np.abs(firms.view(change).free / scale).max(),
        tolerance / 10,
        "value",
    )
    policy = firms.backward(firms.value, firms.inputs)[1]
    firms.distribution = _fixed_point(
        lambda mass: firms.forward(mass, policy, firms.inputs),
        firms.distribution,
        lambda change: (np.abs(firms.view(change).free) @ (1 + firms.k)).sum(),
        tolerance,
        "distribution",
    )
    return policy, aggregate(firms, firms.distribution, policy, firms.inputs)


def _fixed_point(
    step: Callable[[np.ndarray], np.ndarray],
    point: np.ndarray,
    norm: Callable[[np.ndarray], float],
    tolerance: float,
    name: str,
) -> np.ndarray:
    for _ in range(MAX_ROUNDS):
        for _ in range(STEPS_PER_ROUND):
            previous, point = point, step(point)
        if not tolerance <= (error := norm(point - previous)) < 1e12:
            break
    if error < tolerance:
        return point
    raise SolverError(
        f"The firms' {name} did not converge on the collocation grid: its last change was {error:.2g}. "
        "Raise collocation.capital_nodes or numerics.tolerance."
    )
