"""The household and the markets (Sections 4.1, 4.2 and 4.4), as equations on paths of aggregates.

    p = C^-sigma,    w = psi / p,    q = m (phi / (1 - phi))^(eta - 1)
    Y = z^(1 / (1 - nu)) (nu / w)^(nu / (1 - nu)) sum of pi
    I = q B,    C = Y - I,    L = nu Y / w + sum of xi / phi over open orders

Search costs are the wages of engineers and suppliers, so they count as hours and not as spending.
"""

import math
from dataclasses import dataclass

import numpy as np

from capdyn.solvers.sequence_space_blocks import lag
from capdyn.studies.time_to_build.parameters import Parameters

Path = np.ndarray


@dataclass(frozen=True)
class Markets:
    """Converts between the firms' units and levels, around a steady state with this consumption."""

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
        """A period's wages in the dearest submarket, in the firms' units."""
        return self.steady_wage * self.parameters.xi_bar / self.parameters.phi / self.capital_unit

    def prices(self, consumption: Path, matching: Path, productivity: Path) -> dict[str, Path]:
        """`matching` and `productivity` are log deviations of m and z from their means."""
        model = self.parameters
        price = (consumption / self.steady_consumption) ** -model.sigma
        cash_flow = np.exp(productivity / (1 - model.nu)) * price ** (model.nu / (1 - model.nu))
        return {
            "price": price,
            "wage": self.steady_wage / price,
            "profitability": price * cash_flow * model.user_cost / model.theta,
            "delivery": model.delivery_probability * np.exp(matching),
        }

    def quantities(
        self,
        consumption: Path,
        price: Path,
        wage: Path,
        profitability: Path,
        delivery: Path,
        firm_revenue: Path,
        firm_capital: Path,
        firm_backlog: Path,
        firm_search: Path,
        firm_open_orders: Path,
    ) -> dict[str, Path]:
        model, unit = self.parameters, self.capital_unit
        output = unit * profitability / price * firm_revenue / (1 - model.nu)
        capital, backlog = unit * firm_capital, unit * firm_backlog
        investment = delivery * backlog
        search_hours = model.xi_bar / model.phi * firm_search
        if model.constant_fixed_cost:
            search_hours = search_hours * delivery / model.delivery_probability
        hours = model.nu * output / wage + search_hours
        still_waiting = lag((1 - delivery) * firm_open_orders)
        order_count = firm_open_orders - still_waiting
        return {
            "output": output,
            "investment": investment,
            "capital": capital,
            "hours": hours,
            "search_hours": search_hours,
            "tfp": output / (capital**model.alpha * hours**model.nu),
            "time_to_build": 12 / model.periods_per_year / delivery,
            "backlog": backlog,
            "orders": backlog - lag((1 - delivery) * backlog) / model.gamma,
            "order_count": order_count,
            "inaction": 1 - order_count / (1 - still_waiting),
            "goods_market": (output - investment - consumption) / self.steady_consumption,
        }


def clearing_consumption(parameters: Parameters, net_output: float) -> float:
    """Steady-state C such that C = capital unit x `net_output`, which is Y - I in the firms' units."""
    elasticity = parameters.sigma * parameters.nu / (1 - parameters.alpha - parameters.nu)
    return math.exp(math.log(Markets(parameters, 1.0).capital_unit * net_output) / (1 + elasticity))
