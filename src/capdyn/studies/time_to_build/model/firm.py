"""The firms' problem (Section 4.3), and the household and markets round it (Sections 4.1, 4.2 and 4.4).

A firm with no open order draws a search cost xi and may place one, which arrives with probability q a period.
Search costs are the wages of engineers and suppliers, so they count as hours and not as spending.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from capdyn.firms import AR1, Firms, Fixed, Grid, Resale, Wait
from capdyn.studies.time_to_build.parameters import Numerics, Parameters

ROOM = 0.25  # in log capital, beyond where firms are in the steady state


def declare(p: Parameters, numerics: Numerics, room: float = 0.0, waits: bool = True) -> dict[str, Any]:
    """The arguments of `Firms`. Without `waits`, delivery is always immediate."""

    def profit(k: Any, x: Any, wage: Any, productivity: Any) -> Any:
        scale = (1 - p.nu) * (np.exp(productivity) * (p.nu / wage) ** p.nu) ** (1 / (1 - p.nu))
        return scale * x ** (1 / (1 - p.nu)) * k**p.theta

    chain = (numerics.productivity_chain, numerics.productivity_width, numerics.productivity_density)
    return {
        "profit": profit,
        "productivity": AR1(p.rho_x, p.sigma_x, numerics.productivity_nodes, *chain),
        "depreciation": p.delta,
        "growth": p.gamma,
        "discount": p.beta,
        "costs": [
            Fixed("search_cost" if p.constant_fixed_cost else p.xi_bar / p.phi, "hours", until_delivery=True),
            Resale(p.resale_price),
            Wait("delivery" if waits else 1.0, numerics.waiting_nodes),
        ],
        "grid": Grid(numerics.capital_step, numerics.capital_nodes, ROOM + room),
    }


def blocks(p: Parameters, firms: Firms, fastest: float = np.inf) -> list[Firms | Callable[..., Any]]:
    """`matching` and `productivity` are log deviations of m and z. `fastest` caps q."""

    def prices(consumption: Any, matching: Any) -> dict[str, Any]:
        q = np.minimum(p.delivery_probability * np.exp(matching), fastest)
        return {
            "marginal_utility": consumption**-p.sigma,
            "wage": p.psi * consumption**p.sigma,
            "delivery": q,
            # An order pays xi w / (phi q) on delivery, (4.12); Figure 9 puts the steady state's q there.
            "search_cost": p.xi_bar / p.phi * q / p.delivery_probability,
        }

    def goods(consumption: Any, profit: Any, investment: Any) -> dict[str, Any]:
        output = profit / (1 - p.nu)
        return {"output": output, "goods_market": (output - investment) / consumption - 1}

    def measures(
        output: Any,
        wage: Any,
        capital: Any,
        delivery: Any,
        adjustment_hours: Any,
        adjusting: Any,
        open_orders: Any,
    ) -> dict[str, Any]:
        hours = p.nu * output / wage + adjustment_hours
        return {
            "hours": hours,
            "search_hours": adjustment_hours,
            "tfp": output / (capital**p.alpha * hours**p.nu),
            "time_to_build": 12 / p.periods_per_year / delivery,
            "order_count": adjusting,
            "inaction": (1 - open_orders) / (1 - open_orders + adjusting),  # among firms free to order
        }

    return [prices, firms, goods, measures]
