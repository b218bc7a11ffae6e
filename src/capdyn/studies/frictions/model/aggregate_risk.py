"""The economy under aggregate risk, by the method of Krusell and Smith."""

from capdyn.errors import ConfigError
from capdyn.firms import AR1, Equilibrium
from capdyn.firms.aggregate_risk import Risky
from capdyn.reporting.results import Check
from capdyn.solvers.krusell_smith.rules import den_haan
from capdyn.solvers.solution import Solution
from capdyn.studies.frictions.model import cycle
from capdyn.studies.frictions.parameters import ForecastRules, Parameters

PERIODS = 40  # of the responses
DEN_HAAN_LIMITS = {"marginal_utility": 0.005, "capital": 0.01}
LINEAR_GAP_LIMIT = 0.05


def tracked(p: Parameters) -> list[str]:
    """Last period's investment stands for the open orders, or for the rates that are costly to change."""
    second_state = p.waits or p.change_cost > 0
    return ["capital", *["last_consumption"] * (p.habit > 0), *["last_investment"] * second_state]


def solve_with_risk(solved: Equilibrium, p: Parameters, rules: ForecastRules, seed: int) -> Risky:
    if p.sigma_z == 0:
        raise ConfigError("Krusell-Smith needs aggregate risk, but sigma_z is 0. Use another method.")
    return solved.krusell_smith(
        {"productivity": AR1(p.rho_z, p.sigma_z, rules.aggregate_nodes, "rouwenhorst")},
        moments=tracked(p),
        degree=rules.degree,
        nodes=rules.moment_nodes,
        periods=rules.periods,
        burn_in=rules.burn_in,
        tolerance=rules.tolerance,
        clearing_tolerance=max(rules.tolerance / 100, 1e-8),
        seed=seed,
    )


def risky_solution(
    solved: Equilibrium, p: Parameters, rules: ForecastRules, seed: int
) -> tuple[Solution, list[Check]]:
    """Responses from the steady state without risk; moments and Den Haan's test on fresh shocks."""
    risky = solve_with_risk(solved, p, rules, seed)
    responses, opposite = (
        cycle.in_logs(risky.response("productivity", size, PERIODS)) for size in (p.sigma_z, -p.sigma_z)
    )
    states = risky.risk.draw(rules.periods, [seed, 1])
    history = risky.history(states)
    errors = den_haan(risky.rules, states, history.log_moments, history.log_prices, rules.burn_in)
    moments, moment_errors = cycle.simulated_moments(risky.levels(history), p, rules.burn_in)

    # Half the difference between opposite shocks is free of second-order terms, like a linear response.
    odd = {name: (responses[name] - opposite[name]) / 2 for name in responses}
    gap = cycle.response_gap(odd, cycle.linear_responses(solved, p))
    checks = [Check("Gap to the linear responses on the same grids, over their peak", gap, LINEAR_GAP_LIMIT)]
    checks += [
        Check(f"Den Haan maximum error in log {name.replace('_', ' ')}", errors.maximum[name], limit)
        for name, limit in DEN_HAAN_LIMITS.items()
    ]
    accuracy = {row.check: row.value for row in checks}
    for name, fit in risky.solution.r_squared.items():
        accuracy[f"Den Haan mean error in log {name.replace('_', ' ')}"] = errors.mean[name]
        accuracy[f"R-squared of the rule for {name.replace('_', ' ')}"] = float(fit)
    note = (
        f"Krusell-Smith has {rules.aggregate_nodes} aggregate states and rules in "
        f"{', '.join(tracked(p)).replace('_', ' ')}. Its cycle moments are those of "
        f"{rules.periods - rules.burn_in:,} simulated periods."
    )
    solution = Solution({}, responses, moments, {}, accuracy, (note,), moment_errors)
    return solution, checks
