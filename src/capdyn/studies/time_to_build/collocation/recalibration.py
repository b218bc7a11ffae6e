"""The paper's whole procedure on one coarse grid: Tauchen's chain, its calibration and Reiter's method."""

from collections.abc import Mapping

from capdyn.kernels.markov import tauchen
from capdyn.studies.time_to_build.calibration import Trial, fit_spikes, markets_for_hours
from capdyn.studies.time_to_build.collocation.equilibrium import (
    ROUGH_TOLERANCE,
    SteadyState,
    build_nodes,
    choices_of,
    solve_firms,
)
from capdyn.studies.time_to_build.collocation.firm import Firms
from capdyn.studies.time_to_build.method_settings import Search, Targets
from capdyn.studies.time_to_build.model.equilibrium import frictionless_consumption
from capdyn.studies.time_to_build.model.markets import Markets
from capdyn.studies.time_to_build.model.panel import Choices
from capdyn.studies.time_to_build.parameters import Parameters

ROOM = 1.5  # in log capital, under the smallest desired stock
RESTARTS = (6.0, 0.1)  # multiples of the search cost; positive spikes are not monotone in it
HORIZON, TOLERANCE = 60, 1e-8  # the horizon only cuts the responses; no solver depends on it


def recalibrate(
    parameters: Parameters, grid: tuple[int, int], search: Search, targets: Targets, seed: int
) -> tuple[SteadyState, Trial]:
    """The steady state nearest to the targets, on so many (capital, productivity) nodes."""
    chain = tauchen(parameters.rho_x, parameters.sigma_x, grid[1], search.productivity_width)
    nodes = build_nodes(parameters, chain, grid[0], ROOM)
    cost = Markets(parameters, frictionless_consumption(parameters, chain)).search_cost
    firms = Firms(parameters, nodes, cost, exact_order_cost=False)

    def solve(
        trial: Parameters, cost: float, tolerance: float = ROUGH_TOLERANCE
    ) -> tuple[Choices, Mapping[str, float]]:
        nonlocal firms
        previous, firms = firms, Firms(trial, nodes, cost, exact_order_cost=False)
        firms.value, firms.distribution = previous.value, previous.distribution
        policy, totals = solve_firms(firms, tolerance)
        return choices_of(firms, policy), totals

    targets = targets.replace(spike_tolerance=search.spike_tolerance)
    best = fit_spikes(solve, parameters, cost, targets, search.simulation, seed)
    for multiple in RESTARTS:
        if not best.matched:
            again = fit_spikes(solve, best.parameters, multiple * cost, targets, search.simulation, seed)
            best = min(best, again, key=lambda trial: trial.miss)
    totals = solve(best.parameters, best.cost, TOLERANCE)[1]
    markets = markets_for_hours(best.parameters, best.cost, totals, targets.hours)
    firms.parameters = markets.parameters  # psi and xi_bar reach firms only through the cost
    return SteadyState(markets, firms, HORIZON), best
