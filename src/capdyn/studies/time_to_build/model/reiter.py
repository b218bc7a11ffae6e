"""The Campbell-Reiter solution of Appendix B.2, and its check against the sequence-space solver."""

import math
from dataclasses import dataclass

from capdyn.errors import ConfigError, SolverError
from capdyn.firms import Firms
from capdyn.reporting.results import Check
from capdyn.solvers.reiter.state_space import StateSpace, solve_reiter
from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.model.accuracy import response_gap
from capdyn.studies.time_to_build.model.collocation.firm import Collocated
from capdyn.studies.time_to_build.model.dynamics import (
    Responses,
    headline_innovation,
    in_percent,
    innovation_sd,
    persistence,
    population_moments,
    scaled,
    unit_responses,
)
from capdyn.studies.time_to_build.model.equilibrium import SteadyState, clear
from capdyn.studies.time_to_build.model.firm import blocks, declare
from capdyn.studies.time_to_build.model.method_settings import Collocation
from capdyn.studies.time_to_build.model.panel import simulate_panel
from capdyn.studies.time_to_build.model.summary import solution, unsolved
from capdyn.studies.time_to_build.parameters import Numerics, Parameters, Simulation

AGREEMENT_LIMIT = 1e-4
# Small enough for the decomposition of every equation, with a horizon at which truncation is negligible.
# The Jacobians drop components by the root of the tolerance; at the usual one that leaves a gap of 2e-4.
SMALL_GRID = {
    "productivity_chain": "rouwenhorst",
    "productivity_nodes": 2,
    "horizon": 400,
    "tolerance": 1e-10,
}
SMALL_CAPITAL_NODES, COMPARED_PERIODS = 8, 40
NODES_PER_NODE = 3  # where an order is no state, it takes so many times the nodes to cost the same


@dataclass(frozen=True)
class Linearised:
    steady_state: SteadyState
    state_space: StateSpace

    def responses(self, shock: str, innovation: float) -> Responses:
        economy = self.steady_state.economy
        return scaled(in_percent(self.state_space.response(shock, economy.horizon), economy), innovation)

    def sequence_space_gap(self) -> float:
        """The largest gap to the other solver's responses to either shock, relative to their peak."""
        economy, parameters = self.steady_state.economy, self.steady_state.parameters
        pairs = [(self.responses(s, 1.0), unit_responses(economy, parameters, s)) for s in economy.shocks]
        return max(response_gap(*pair, COMPARED_PERIODS) for pair in pairs)

    @property
    def edge_share(self) -> float:
        firms = self.steady_state.firms
        return float(firms.layout.firms(firms.distribution)[:, 0].sum())

    def describe(self) -> str:
        firms = self.steady_state.firms
        return (
            f"Reiter's method on {len(firms.layout.k)} capital and {len(firms.value)} productivity nodes. "
            f"Its {2 * firms.value.size:,} equations become {self.state_space.equations}, with a unique "
            "solution."
        )


def linearise(steady_state: SteadyState, reduce: bool = True) -> Linearised:
    rho = persistence(steady_state.parameters)
    return Linearised(steady_state, solve_reiter(steady_state.economy, rho, reduce=reduce))


def solve_by_reiter(
    parameters: Parameters, numerics: Numerics, settings: Collocation, reduce: bool = True
) -> Linearised:
    numerics = numerics.reduced(settings.productivity_density, settings.productivity_width)
    if settings.exact_order_cost:
        numerics = numerics.replace(capital_nodes=NODES_PER_NODE * settings.capital_nodes, capital_step=0.5)
        firms = Firms(**declare(parameters, numerics))
    else:
        firms = Collocated(parameters, numerics, settings.capital_nodes)
    return linearise(
        SteadyState(parameters, numerics, clear(parameters, numerics, blocks(parameters, firms))), reduce
    )


def small_grid_checks(parameters: Parameters, numerics: Numerics, settings: Collocation) -> list[Check]:
    """Three solvers on one discretised model: every equation, the reduced system and sequence space."""
    nodes = SMALL_CAPITAL_NODES if settings.exact_order_cost else 11
    full = solve_by_reiter(
        parameters, numerics.replace(**SMALL_GRID), settings.replace(capital_nodes=nodes), False
    )
    return [
        Check(
            f"Reiter ({kind}) against sequence space on a small grid",
            each.sequence_space_gap(),
            AGREEMENT_LIMIT,
        )
        for kind, each in (("every equation", full), ("reduced", linearise(full.steady_state)))
    ]


def reiter_solution(linearised: Linearised, shock: str, simulation: Simulation, seed: int) -> Solution:
    steady_state, state_space = linearised.steady_state, linearised.state_space
    parameters = steady_state.parameters
    cycle = population_moments([linearised.responses(shock, innovation_sd(parameters)[shock])], parameters)
    accuracy = {
        "Goods market: excess supply over consumption": abs(steady_state.economy.steady["goods_market"]),
        "Share of firms on the lowest collocation node": linearised.edge_share,
        "Largest stable root": state_space.largest_stable_root,
        "Smallest unstable root": state_space.smallest_unstable_root,
    }
    responses = linearised.responses(shock, headline_innovation(parameters, shock))
    panel = simulate_panel(steady_state, simulation, seed)
    return solution(steady_state, shock, responses, cycle, accuracy, [linearised.describe()], panel)


def checked_responses(
    parameters: Parameters, numerics: Numerics, settings: Collocation
) -> tuple[Solution, list[Check]]:
    """For the workflow: the responses to one more month to build, and the checks on a small grid."""
    try:
        linearised = solve_by_reiter(parameters, numerics, settings)
        responses = linearised.responses("matching", headline_innovation(parameters, "matching"))
        solved = Solution(irf=responses, notes=(linearised.describe(),))
    except (ConfigError, SolverError) as error:
        solved = unsolved("Reiter's method", error)
    try:
        return solved, small_grid_checks(parameters, numerics, settings)
    except (ConfigError, SolverError) as error:
        return solved, [
            Check(f"Reiter against sequence space on a small grid: {error}", math.nan, AGREEMENT_LIMIT)
        ]
