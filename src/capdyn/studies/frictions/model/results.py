"""The linear solution and its checks, which every other method starts from."""

import math

from capdyn.errors import caution
from capdyn.firms import Equilibrium
from capdyn.firms.grids import EDGE_LIMIT
from capdyn.reporting.results import Check
from capdyn.solvers.solution import Solution
from capdyn.studies.frictions.model import cycle, plants
from capdyn.studies.frictions.parameters import Parameters, Simulation

LEVELS = (
    *("output", "consumption", "investment", "capital", "hours", "wage", "tfp", "marginal_utility"),
    *("adjustment_cost", "adjustment_hours"),
)
SHOCK = "Responses are to one s.d. of log productivity. Cycle moments are of logs, HP-filtered at {:,.0f}."
OTHER_SHOCKS = "Cycle moments count productivity alone; sigma_s and sigma_n enter only the likelihood."
ALL_AT_ONCE = (
    "No random cost decides who orders, so responses depend on where the nodes fall, by a few percent of "
    "their size and more on a coarse chain. Refine the capital grid and the productivity chain together."
)


def levels(solved: Equilibrium) -> dict[str, float]:
    return {name: solved.steady[name] for name in LEVELS}


def identity_checks(solved: Equilibrium, p: Parameters) -> list[Check]:
    steady = solved.steady
    checks = [
        Check(
            "Excess supply of goods, over consumption", abs(steady["excess_supply"]), 100 * solved.tolerance
        ),
        Check("Share of plants at an end of a grid", solved.firms().edge_share, EDGE_LIMIT),
    ]
    if p.resale_price == 1:  # or else investment counts sales at less than the capital that they remove
        gap = abs(steady["investment"] / (p.upkeep * steady["capital"]) - 1)
        checks.append(Check("Investment against the upkeep of capital, relative", gap, 1e-4))
    return checks


def linear_solution(
    solved: Equilibrium, p: Parameters, simulation: Simulation, seed: int
) -> tuple[Solution, list[Check]]:
    panel = plants.simulate(solved, p, simulation, seed)
    rates, responses = plants.plant_moments(solved, p, panel), cycle.linear_responses(solved, p)
    checks = [*identity_checks(solved, p), plants.capital_check(solved, panel)]
    notes = [SHOCK.format(cycle.smoothing(p)), *rates.notes, *[ALL_AT_ONCE] * p.switches_at_once]
    notes += [OTHER_SHOCKS] * (p.sigma_s > 0 or p.sigma_n > 0)
    notes += doubts(checks, "Try finer `numerics`.")
    checks += plants.rate_checks(solved, p, panel)
    solution = Solution(
        steady_state=levels(solved),
        irf=responses,
        moments=dict(rates) | cycle.population_moments(responses, p),
        moment_errors={name: error for name, error in rates.errors.items() if math.isfinite(error)},
        accuracy={row.check: row.value for row in checks},
        notes=tuple(notes),
    )
    return solution, checks


def doubts(checks: list[Check], advice: str) -> list[str]:
    """Outside the workflow there is no accuracy table, so a check over its limit is a warning."""
    over = [
        f"{row.check} is {row.value:.2g} (limit {row.limit:.2g})." for row in checks if row.value > row.limit
    ]
    return [caution(" ".join([*over, advice]))] if over else []
