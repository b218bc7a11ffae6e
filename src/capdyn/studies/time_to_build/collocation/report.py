"""`--method reiter` as a `Solution`."""

import math

from capdyn.errors import ConfigError, SolverError
from capdyn.reporting.results import Check
from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.collocation.dynamics import (
    AGREEMENT_LIMIT,
    Linearised,
    small_grid_checks,
    solve_by_collocation,
)
from capdyn.studies.time_to_build.collocation.equilibrium import choices_of, edge_share
from capdyn.studies.time_to_build.method_settings import Collocation
from capdyn.studies.time_to_build.model.dynamics import headline_innovation, innovation_sd, population_moments
from capdyn.studies.time_to_build.model.panel import investment_moments, simulate_choices
from capdyn.studies.time_to_build.parameters import Numerics, Parameters, Simulation
from capdyn.studies.time_to_build.results import solution, unsolved


def reiter_solution(linearised: Linearised, shock: str, simulation: Simulation, seed: int) -> Solution:
    steady_state, state_space = linearised.steady_state, linearised.state_space
    parameters, firms = steady_state.parameters, steady_state.firms
    moments = investment_moments(simulate_choices(choices_of(firms, steady_state.policy), simulation, seed))
    moments |= population_moments([linearised.responses(shock, innovation_sd(parameters)[shock])], parameters)
    accuracy = {
        "Goods market: excess supply over consumption": abs(steady_state.economy.steady["goods_market"]),
        "Share of firms on the lowest collocation node": edge_share(firms),
        "Largest stable root": state_space.largest_stable_root,
        "Smallest unstable root": state_space.smallest_unstable_root,
    }
    responses = linearised.responses(shock, headline_innovation(parameters, shock))
    return solution(
        parameters, shock, steady_state.aggregates, responses, moments, accuracy, [_description(linearised)]
    )


def checked_responses(
    parameters: Parameters, numerics: Numerics, settings: Collocation
) -> tuple[Solution, list[Check]]:
    """For the workflow: the responses to one more month to build, and the checks on a small grid."""
    try:
        linearised = solve_by_collocation(parameters, numerics, settings)
        responses = linearised.responses("matching", headline_innovation(parameters, "matching"))
        solved = Solution(irf=responses, notes=(_description(linearised),))
    except (ConfigError, SolverError) as error:
        solved = unsolved("Reiter's method", error)
    try:
        return solved, small_grid_checks(parameters, numerics, settings)
    except (ConfigError, SolverError) as error:
        return solved, [
            Check(f"Reiter against sequence space on a small grid: {error}", math.nan, AGREEMENT_LIMIT)
        ]


def _description(linearised: Linearised) -> str:
    firms = linearised.steady_state.firms
    return (
        f"Collocation on {len(firms.k)} capital and {len(firms.transition)} productivity nodes. Its "
        f"{2 * firms.size:,} equations become {linearised.state_space.equations}, with a unique solution."
    )
