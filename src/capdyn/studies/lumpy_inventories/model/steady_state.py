"""The stationary equilibrium: the marginal utility and the price of materials that clear both markets."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from capdyn.firms import Equilibrium, equilibrium
from capdyn.firms.inventories import TIE
from capdyn.firms.stationary import Stationary
from capdyn.studies.lumpy_inventories.model.firm_years import CapitalFirms
from capdyn.studies.lumpy_inventories.model.firms import MARKETS, PRICES, blocks, final_firms
from capdyn.studies.lumpy_inventories.model.frictionless import frictionless_steady_state
from capdyn.studies.lumpy_inventories.parameters import Numerics, Parameters

ROOM, TOLERANCE = 0.2, 1e-9
STOCK_OUT = 1e-3  # of what an ordering firm uses in a quarter
LONGEST_HORIZON = 1200  # unless the settings ask for more


@dataclass(frozen=True)
class SteadyState:
    parameters: Parameters
    numerics: Numerics
    solved: Equilibrium

    @property
    def levels(self) -> dict[str, float]:
        """Every variable of the markets and of the firms."""
        return dict(self.solved.steady)

    @cached_property
    def capital_firms(self) -> CapitalFirms:
        return CapitalFirms.of(self.parameters, self.solved.firms(""))

    @cached_property
    def inventory_firms(self) -> Stationary:
        if self.parameters.epsilon_bar:
            return self.solved.firms("final")
        return equilibrium(
            [final_firms(self.parameters, self.numerics, ROOM, TIE)], parameters=self.prices
        ).firms()

    @property
    def prices(self) -> dict[str, float]:
        """What firms take as given."""
        return {name: self.levels[name] for name in (*PRICES, "wage", "revenue_scale", "sales_scale")}

    @cached_property
    def aggregates(self) -> dict[str, float]:
        """Levels, and the ratios of section 3 as fractions. The annual ones are in `firm_years`."""
        levels, given = self.levels | ({} if self.holds_stocks else {"inventories": 0.0}), self.parameters
        price, sales, empty = levels["relative_price"], levels["final_sales"], 1.0
        if self.holds_stocks:
            layout, mass = self.inventory_firms.layout, self.inventory_firms.distribution
            empty = float(layout.firms(mass)[:, layout.k < STOCK_OUT * layout.unit].sum())
        shown = "output consumption investment capital hours inventories final_sales materials_output"
        return {
            **{name: levels[name] for name in (*shown.split(), "materials_used", *PRICES, "wage")},
            "material_share": price * levels["materials_used"] / sales,
            "labor_share": levels["wage"] * levels["hours"] / levels["output"],
            "inventory_sales_ratio": price * levels["inventories"] / sales,
            "storage_cost_share": 4 * given.storage_cost / price,
            "adjusting_share": levels["adjusting"],
            "ordering_share": levels["final_adjusting"],
            "stock_out_share": empty,
        }

    @property
    def holds_stocks(self) -> bool:
        """False without an ordering cost, and with one so small that every firm orders every quarter."""
        return self.levels["inventories"] > 1e-7 * self.levels["materials_used"]

    @property
    def largest_excess_demand(self) -> float:
        return max(abs(self.levels[market]) for market in MARKETS)


def solve_steady_state(
    given: Parameters,
    numerics: Numerics,
    room: float = ROOM,
    stored: Mapping[str, Any] | None = None,
    tie: float = TIE,
) -> SteadyState:
    """Raises `SolverError` if no prices clear the markets. `stored` is as in `capdyn.firms.equilibrium`."""
    guess = frictionless_steady_state(given)
    pinned = {"mean_capital": guess["capital"]} if given.constant_returns else {}
    # Long enough for the shock, and for the slow return of capital, to fade.
    slowest = max(abs(given.rho_z), 1 - 2 * np.sqrt(given.log_decay * given.user_cost), 0.5)
    solved = equilibrium(
        blocks(given, numerics, room, tie),
        unknowns={name: guess[name] for name in PRICES} | pinned,
        targets=[*MARKETS, *["capital_gap"] * len(pinned)],
        shocks={"productivity": 1.0},
        horizon=max(numerics.horizon, min(math.ceil(math.log(0.01) / math.log(slowest)), LONGEST_HORIZON)),
        tolerance=TOLERANCE,
        stored=stored,
    )
    return SteadyState(given, numerics, solved)
