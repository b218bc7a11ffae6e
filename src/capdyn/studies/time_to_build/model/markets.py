"""How the steady state scales with the wage, in closed form.

Measured in the capital that a firm with x = 1 would keep without frictions, the firms' problem depends on
prices only through one search cost. That gives a first guess, and spares a calibration from clearing markets.
"""

import math
from dataclasses import dataclass

from capdyn.studies.time_to_build.parameters import Parameters


@dataclass(frozen=True)
class Markets:
    parameters: Parameters
    steady_consumption: float

    @property
    def steady_wage(self) -> float:
        return self.parameters.psi * self.steady_consumption**self.parameters.sigma

    @property
    def capital_unit(self) -> float:
        """The frictionless capital of a firm with x = 1, whose marginal cash flow is the user cost."""
        model = self.parameters
        marginal = model.alpha * (model.nu / self.steady_wage) ** (model.nu / (1 - model.nu))
        return (marginal / model.user_cost) ** (1 / (1 - model.theta))

    @property
    def search_cost(self) -> float:
        """A period's wages in the dearest submarket, in that unit."""
        return self.steady_wage * self.parameters.xi_bar / self.parameters.phi / self.capital_unit


def frictionless_consumption(p: Parameters) -> float:
    """With lognormal productivity, known a period ahead."""
    power, variance = 1 / (1 - p.alpha - p.nu), p.sigma_x**2 / (1 - p.rho_x**2)
    log_capital = (power * p.rho_x) ** 2 * variance / 2 + power * p.sigma_x**2 / (2 - 2 * p.nu)
    net_output = p.user_cost / p.alpha - (p.gamma - 1 + p.delta)
    return math.exp(
        (math.log(Markets(p, 1.0).capital_unit * net_output) + min(log_capital, 15))
        / (1 + p.sigma * p.nu * power)
    )
