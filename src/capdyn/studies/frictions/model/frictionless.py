"""The steady state without adjustment costs, in closed form: the first guess, and a check."""

import math

from capdyn.errors import ConfigError
from capdyn.studies.frictions.parameters import Parameters

MAX_LOG_LEVEL = 40.0  # the grids look for capital within e^60 of one


def frictionless(p: Parameters) -> dict[str, float]:
    """With normal innovations to log x. Each plant's capital is in proportion to its expected output."""
    rent = 1 - p.alpha - p.nu
    user_cost = (p.gamma / p.beta - 1 + p.delta) * (1 - p.investment_subsidy) / (1 - p.profit_tax)
    capital_ratio = p.alpha / user_cost
    consumed = 1 - p.upkeep * capital_ratio
    if consumed <= 0:
        raise ConfigError(
            f"With investment_subsidy = {p.investment_subsidy:g} and profit_tax = {p.profit_tax:g}, plants "
            "would invest more than they produce. Lower the subsidy or raise the tax."
        )
    dispersion = p.sigma_x**2 / 2 * (1 / (1 - p.nu) + p.rho_x**2 / (1 - p.rho_x**2) / rent)
    # rent log Y = dispersion + alpha log(K / Y) + nu log(nu / w), and w = psi C^sigma
    log_output = dispersion + p.alpha * math.log(capital_ratio)
    log_output += p.nu * (math.log(p.nu / p.psi) - p.sigma * math.log(consumed))
    log_output /= rent + p.nu * p.sigma
    if abs(log_output) > MAX_LOG_LEVEL:
        raise ConfigError(
            f"Output would be about e^{log_output:.0f}, beyond what the grids can hold. Lower sigma_x, "
            "rho_x or alpha + nu, or bring psi nearer to 1."
        )
    output = math.exp(log_output)
    wage = p.psi * (consumed * output) ** p.sigma
    return {
        "output": output,
        "consumption": consumed * output,
        "investment": (1 - consumed) * output,
        "capital": capital_ratio * output,
        "hours": p.nu * output / wage,
        "wage": wage,
    }
