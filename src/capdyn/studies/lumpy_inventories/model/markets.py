"""The aggregate equations. They take numbers or arrays, and every solution method shares them.

Values are in utils. The household has log utility and linear disutility of work A, so the marginal
utility is p = 1 / C and the wage is A / p. Once labour is chosen, revenue in utils is

    intermediate firms   revenue_scale * e^(1 / (1 - theta_l)) * k^(theta_k / (1 - theta_l)),
    final firms          sales_scale * m^(theta_m / (1 - theta_n)),

where e is a firm's own productivity. Wages take the shares theta_l and theta_n of it. The sums over firms
of the factors after the scales are `capacity` and `effective_materials`.
"""

from dataclasses import dataclass
from typing import Any

from capdyn.studies.lumpy_inventories.parameters import Parameters

PRICES = ("marginal_utility", "relative_price")
MARKETS = ("goods_market", "materials_market")


@dataclass(frozen=True)
class Markets:
    parameters: Parameters

    def incentives(self, marginal_utility: Any, relative_price: Any, productivity: Any) -> dict[str, Any]:
        """What firms take as given, in utils."""
        given = self.parameters
        in_final = given.shock_sector == "final"
        materials_cost = marginal_utility * relative_price

        def scale(price: Any, labor: float) -> Any:
            return (price * (labor / given.labor_disutility) ** labor) ** (1 / (1 - labor))

        return {
            "materials_cost": materials_cost,
            "revenue_scale": scale(materials_cost * (1 if in_final else productivity), given.theta_l),
            "sales_scale": scale(marginal_utility * (productivity if in_final else 1), given.theta_n),
        }

    def accounts(
        self,
        marginal_utility: Any,
        relative_price: Any,
        revenue_scale: Any,
        sales_scale: Any,
        capacity: Any,
        investment: Any,
        adjustment_hours: Any,
        effective_materials: Any,
        materials_used: Any,
        opening_inventories: Any,
        inventories: Any,
        ordering_hours: Any,
    ) -> dict[str, Any]:
        """National accounts, and the excess demand in each market as a share of supply."""
        given = self.parameters
        revenue, sales = revenue_scale * capacity, sales_scale * effective_materials
        consumption = 1 / marginal_utility
        materials_output = revenue / (marginal_utility * relative_price)
        final_sales = sales / marginal_utility - given.storage_cost * inventories
        stockbuilding = inventories - opening_inventories
        output = final_sales + relative_price * stockbuilding
        production_hours = (given.theta_l * revenue + given.theta_n * sales) / given.labor_disutility
        return {
            "output": output,
            "consumption": consumption,
            "hours": production_hours + adjustment_hours + ordering_hours,
            "wage": given.labor_disutility / marginal_utility,
            "final_sales": final_sales,
            "materials_output": materials_output,
            "inventory_investment": relative_price * stockbuilding / output,
            "goods_market": (consumption + investment) / final_sales - 1,
            "materials_market": (materials_used + stockbuilding) / materials_output - 1,
        }
