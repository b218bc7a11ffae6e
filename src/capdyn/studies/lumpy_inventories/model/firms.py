"""Both kinds of firm (equations 1 to 7 of the paper), and the household and markets round them.

The household has log utility and linear disutility of work A, so marginal utility is p = 1 / C and the wage
is A / p. Once labour is chosen, revenue in utils is

    intermediate firms   revenue_scale * x^(1 / (1 - theta_l)) * k^(theta_k / (1 - theta_l)),
    final firms          sales_scale * m^(theta_m / (1 - theta_n)),

and wages take the shares theta_l and theta_n of it.
"""

from typing import Any

import numpy as np

from capdyn.firms import AR1, Firms, Fixed, Grid, Inventories
from capdyn.studies.lumpy_inventories.parameters import Numerics, Parameters

PRICES = ("marginal_utility", "relative_price")
MARKETS = ("goods_market", "materials_market")
Levels = dict[str, Any]


def intermediate_firms(p: Parameters, numerics: Numerics, room: float) -> Firms:
    def profit(k: Any, x: Any, revenue_scale: Any, marginal_utility: Any) -> Any:
        share = (1 - p.theta_l) * revenue_scale / marginal_utility
        return share * x ** (1 / (1 - p.theta_l)) * k**p.capital_elasticity

    def pinned_profit(k: Any, revenue_scale: Any, marginal_utility: Any, mean_capital: Any) -> Any:
        """Constant returns leave a firm's size open. This has their marginal profit where k is the mean."""
        return (1 - p.theta_l) * revenue_scale / marginal_utility * 2 * np.sqrt(k * mean_capital)

    step = numerics.capital_step * (3 if p.sigma_idiosyncratic else 1)  # many targets average out the error
    return Firms(
        pinned_profit if p.constant_returns else profit,
        productivity=AR1(
            p.rho_idiosyncratic,
            p.sigma_idiosyncratic,
            numerics.productivity_nodes,
            "tauchen",
            numerics.productivity_width,
        ),
        depreciation=p.delta,
        growth=p.gamma,
        discount=p.beta,
        costs=[Fixed(p.zeta_bar, "hours")],
        grid=Grid(step, nodes=20, room=room),
    )


def final_firms(p: Parameters, numerics: Numerics, room: float, tie: float) -> Inventories:
    def profit(m: Any, sales_scale: Any, marginal_utility: Any) -> Any:
        return (1 - p.theta_n) * sales_scale / marginal_utility * m**p.materials_elasticity

    return Inventories(
        profit,
        price="relative_price",
        storage=p.storage_cost,
        discount=p.beta,
        costs=[Fixed(p.epsilon_bar, "hours")],
        name="final",
        tie=tie,
        grid=Grid(nodes=numerics.inventory_nodes, room=room),
    )


def blocks(p: Parameters, numerics: Numerics, room: float, tie: float) -> list[Any]:
    """`room` is in logs, beyond the stocks of the steady state."""
    in_final = p.shock_sector == "final"

    def incentives(marginal_utility: Any, relative_price: Any, productivity: Any) -> Levels:
        def scale(price: Any, labor: float) -> Any:
            return (price * (labor / p.labor_disutility) ** labor) ** (1 / (1 - labor))

        materials_cost = marginal_utility * relative_price
        return {
            "wage": p.labor_disutility / marginal_utility,
            "materials_cost": materials_cost,
            "revenue_scale": scale(materials_cost * (1 if in_final else productivity), p.theta_l),
            "sales_scale": scale(marginal_utility * (productivity if in_final else 1), p.theta_n),
        }

    def without_stocks(sales_scale: Any, materials_cost: Any, marginal_utility: Any) -> Levels:
        """With no cost of ordering, final firms buy what they use, as in the paper."""
        used = (p.theta_m * sales_scale / materials_cost) ** (1 / (1 - p.materials_elasticity))
        profit = (1 - p.theta_n) * sales_scale / marginal_utility * used**p.materials_elasticity
        none = dict.fromkeys(
            ("final_opening_inventories", "final_inventories", "final_adjustment_hours"), 0 * used
        )
        return {"final_used": used, "final_profit": profit, "final_adjusting": 1 + 0 * used, **none}

    def holdings(
        profit: Any, capital: Any, revenue_scale: Any, marginal_utility: Any, final_opening_inventories: Any
    ) -> Levels:
        """`evenness` is capacity over what it would be with capital in equal shares."""
        capacity = (
            capital if p.constant_returns else profit * marginal_utility / (1 - p.theta_l) / revenue_scale
        )
        evenness = capacity / capital**p.capital_elasticity
        return {"capacity": capacity, "evenness": evenness, "opening_inventories": final_opening_inventories}

    def accounts(
        marginal_utility: Any,
        relative_price: Any,
        revenue_scale: Any,
        sales_scale: Any,
        capacity: Any,
        investment: Any,
        adjustment_hours: Any,
        opening_inventories: Any,
        final_profit: Any,
        final_used: Any,
        final_inventories: Any,
        final_adjustment_hours: Any,
    ) -> Levels:
        """National accounts, and the excess demand in each market as a share of supply."""
        revenue, sales = revenue_scale * capacity / marginal_utility, final_profit / (1 - p.theta_n)
        consumption, materials_output = 1 / marginal_utility, revenue / relative_price
        storage, stockbuilding = p.storage_cost * final_inventories, final_inventories - opening_inventories
        output = sales - storage + relative_price * stockbuilding
        production_hours = (p.theta_l * revenue + p.theta_n * sales) * marginal_utility / p.labor_disutility
        return {
            "output": output,
            "consumption": consumption,
            "hours": production_hours + adjustment_hours + final_adjustment_hours,
            "ordering_hours": final_adjustment_hours,
            "final_sales": sales - storage,
            "effective_materials": sales * marginal_utility / sales_scale,
            "materials_output": materials_output,
            "materials_used": final_used,
            "inventories": final_inventories,
            "inventory_investment": relative_price * stockbuilding / output,
            "goods_market": (consumption + investment + storage) / sales - 1,
            "materials_market": (final_used + stockbuilding) / materials_output - 1,
        }

    def consistency(capital: Any, mean_capital: Any) -> Levels:
        return {"capital_gap": capital / mean_capital - 1}

    final = final_firms(p, numerics, room, tie) if p.epsilon_bar else without_stocks
    parts = [incentives, intermediate_firms(p, numerics, room), final, holdings, accounts]
    return [*parts, consistency] if p.constant_returns else parts
