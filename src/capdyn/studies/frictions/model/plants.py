"""Plants' annual investment rates in the steady state: from the distribution if it can, else a panel."""

from capdyn.firms import Equilibrium
from capdyn.firms.moments import Moments, exact_moments
from capdyn.firms.panel import Panel
from capdyn.reporting.results import Check
from capdyn.studies.frictions.parameters import Parameters, Simulation

NOISE = 4  # standard errors of the panel
SHARE_LIMIT, RATE_LIMIT = 0.006, 0.02  # beyond the noise, in the checks; the second is relative
NEGLIGIBLE = 0.001  # a gap beyond the noise that leaves the distribution's moment in place
FEW_RATES = (
    "Without a fixed cost, investment rates cluster on a few values, so the shares of spikes and inaction "
    "depend on the chain of productivity. A higher numerics.productivity_density shows by how much."
)
BLURRED = (
    "The panel, which is on no grid, gives {}: the distribution's grid blurs rates that lie near a threshold."
)


def simulate(solved: Equilibrium, p: Parameters, simulation: Simulation, seed: int) -> Panel:
    return solved.panel(
        simulation.firms,
        simulation.years,
        seed=seed,
        periods_per_year=p.periods_per_year,
        burn_in=simulation.burn_in_years,
    )


def has_exact_moments(p: Parameters) -> bool:
    """A year's rate must be one period's choice.

    With a change cost the distribution spreads each plant over nodes of last period's rate, which overstates
    the dispersion of rates. The panel is on no grid.
    """
    return p.periods_per_year == 1 and not p.waits and p.change_cost == 0


def plant_moments(solved: Equilibrium, p: Parameters, panel: Panel) -> Moments:
    """Only the simulated ones have errors. An exact one that the panel rejects gives way to the panel's."""
    simulated = panel.moments
    exact = exact_moments(solved.firms()) if has_exact_moments(p) else {}
    rejected = [
        name
        for name, value in exact.items()
        if abs(value - simulated[name]) > NOISE * simulated.errors[name] + NEGLIGIBLE
    ]
    kept = {name: max(value, 0.0) for name, value in exact.items() if name not in rejected}
    errors = {name: error for name, error in simulated.errors.items() if name not in kept}
    notes = [FEW_RATES] * (p.fixed_cost == 0 and p.change_cost == 0 and p.sigma_x > 0)
    notes += [BLURRED.format(", ".join(rejected))] * bool(rejected)
    return Moments(dict(simulated) | kept, errors, (*simulated.notes, *notes))


def capital_check(solved: Equilibrium, panel: Panel) -> Check:
    by_firm = panel.capital.mean(axis=1) / solved.steady["capital"]
    gap, noise = abs(float(by_firm.mean()) - 1), NOISE * float(by_firm.std()) / len(by_firm) ** 0.5
    return Check("Panel against distribution: capital, relative", gap, RATE_LIMIT + noise)


def rate_checks(solved: Equilibrium, p: Parameters, panel: Panel) -> list[Check]:
    if not has_exact_moments(p):
        return []
    checks, simulated = [], panel.moments
    for name, exact in exact_moments(solved.firms()).items():
        allowed = max(RATE_LIMIT * abs(exact), NEGLIGIBLE) if "investment_rate" in name else SHARE_LIMIT
        gap, noise = abs(simulated[name] - exact), NOISE * simulated.errors[name]
        checks.append(Check(f"Panel against distribution: {name.replace('_', ' ')}", gap, allowed + noise))
    return checks
