"""`--method krusell_smith` as a `Solution`."""

import math

from capdyn.errors import ConfigError, SolverError
from capdyn.firms.panel import Panel
from capdyn.reporting.results import Check
from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.model.accuracy import response_gap
from capdyn.studies.time_to_build.model.dynamics import Responses, headline_innovation, scaled, unit_responses
from capdyn.studies.time_to_build.model.forecast_rules.solution import (
    LABELS,
    RiskySolution,
    check_risk,
    solve_with_risk,
)
from capdyn.studies.time_to_build.model.forecast_rules.statistics import (
    LINEAR_GAP,
    den_haan_name,
    r_squared_name,
)
from capdyn.studies.time_to_build.model.method_settings import ForecastRules
from capdyn.studies.time_to_build.model.summary import solution, unsolved
from capdyn.studies.time_to_build.parameters import Numerics, Parameters

COMPARED_PERIODS, LINEAR_GAP_LIMIT = 40, 0.1
# The most that a forecast may be off in any period, and on average. Both kinds of rule face the same limits.
DEN_HAAN_LIMITS = {"consumption": 0.005, "capital": 0.01, "open_orders": 0.01, "allocation": 0.005}
MEAN_SHARE = 0.2
MISSES_ALLOCATION = (
    "The paper's rules track capital and open orders but not how capital is allocated, so later responses "
    "to a matching shock can be far off. Setting forecast_rules.rules to extended adds that moment."
)
CAPPED = "Where matching is fastest the delivery probability is capped at 1, so open orders are not a moment."


def linear_counterpart(risky: RiskySolution, shock: str) -> Responses:
    """The linear responses on the same grids."""
    economy, parameters = risky.steady_state.economy, risky.steady_state.parameters
    return scaled(unit_responses(economy, parameters, shock), headline_innovation(parameters, shock))


def krusell_smith_solution(risky: RiskySolution, shock: str, panel: Panel | None = None) -> Solution:
    """Its steady state is the one without aggregate risk. With a `panel`, it has Tables IV and V too."""
    parameters, rules, layout = (
        risky.steady_state.parameters,
        risky.risky.rules,
        risky.steady_state.firms.layout,
    )
    innovation = headline_innovation(parameters, shock)
    responses, opposite = risky.responses(shock, innovation), risky.responses(shock, -innovation)
    # Half the difference between opposite shocks is free of second-order terms, like a linear response.
    odd = {name: (responses[name] - opposite[name]) / 2 for name in responses}
    gaps, (moments, errors) = risky.test()
    if panel:
        cycle, cycle_errors = risky.cycle_moments(shock)
        moments, errors = cycle | moments, cycle_errors | errors
    accuracy = {den_haan_name(*key): gap for key, gap in gaps.items()}
    labels = LABELS | {"consumption": "price"}  # its log is a multiple of that of marginal utility
    accuracy |= {
        r_squared_name(labels.get(name, name)): float(fit)
        for name, fit in risky.risky.solution.r_squared.items()
    }
    accuracy[LINEAR_GAP] = response_gap(odd, linear_counterpart(risky, shock), COMPARED_PERIODS)
    moment_names = ", ".join(LABELS.get(name, name) for name in rules.moments).replace("_", " ")
    notes = [
        f"Krusell-Smith on {len(layout.k)} capital and {len(layout.x)} productivity nodes and "
        f"{len(risky.risky.risk.states)} aggregate states, with rules in {moment_names}."
    ]
    if parameters.sigma_m > 0:
        notes += [MISSES_ALLOCATION] * ("allocation" not in rules.moments)
        notes += [CAPPED] * ("left_open" not in rules.moments)
    return solution(risky.steady_state, shock, responses, moments, accuracy, notes, panel, errors)


def checked_solutions(
    parameters: Parameters, numerics: Numerics, settings: ForecastRules, shock: str, seed: int
) -> tuple[Solution, Solution, list[Check]]:
    """For the workflow: this method's solution, the linear responses on its grid, and its checks."""
    try:
        check_risk(parameters, shock)
        risky = solve_with_risk(parameters, numerics, settings, seed)
        solved, linear = krusell_smith_solution(risky, shock), Solution(irf=linear_counterpart(risky, shock))
    except (ConfigError, SolverError) as error:
        solved = linear = unsolved("Krusell-Smith", error)
    limits = {
        den_haan_name(name, statistic): share * limit
        for statistic, share in (("maximum", 1), ("mean", MEAN_SHARE))
        for name, limit in DEN_HAAN_LIMITS.items()
        if name in ("consumption", "capital") or den_haan_name(name, statistic) in solved.accuracy
    } | {LINEAR_GAP: LINEAR_GAP_LIMIT}
    checks = [
        Check(f"Krusell-Smith, {settings.rules} rules: {name}", solved.accuracy.get(name, math.nan), limit)
        for name, limit in limits.items()
    ]
    return solved, linear, checks
