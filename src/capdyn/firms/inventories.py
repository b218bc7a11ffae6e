"""Firms that hold inventories, to save on a fixed cost of ordering (Khan and Thomas, 2007).

A period: order or not, use some of the stock, pay to store the rest, draw productivity.

    V(k, x)  = E over the fixed cost of max(max over i of -p cost(i) + V1(k + i, x) - fixed cost, V1(k, x))
    V1(k, x) = max over 0 <= m <= k of  p profit(m, x) - p storage (k - m) + discount E V'(k - m, x')
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from capdyn.errors import ConfigError, SolverError
from capdyn.firms import grids
from capdyn.firms.amounts import Amount, Formula, Now, check, check_number, level
from capdyn.firms.choice import Choose, ledger_size
from capdyn.firms.compiled import space as columns
from capdyn.firms.compiled.space import Space
from capdyn.firms.costs import Cost, Fixed, Friction, Resale
from capdyn.firms.declaration import Declaration, only
from capdyn.firms.grids import EDGE_LIMIT, Grid, Plan
from capdyn.firms.own_costs import OwnCosts
from capdyn.firms.period import Layout, Period
from capdyn.firms.stages import Accounts, Entry, Hold, Sample, Shock, Stage
from capdyn.kernels.interpolation import spline_grid

CROWDING = 2.5  # of nodes towards an empty stock, where the value has an infinite slope
FIRST_PERIODS, MOST_PERIODS = 12.0, 5000.0  # of use, that the grid covers
TIE = 1e-3  # all who order face the same choice, so a narrower one would stall transitions
_PROBES = np.array([1.0, math.e, 1e-6, 0.03, 1e3])


class Inventories(Declaration):
    """A population of firms that follow (S,s) rules.

    Parameters
    ----------
    profit
        A concave function of the amount used `m`, productivity `x` and any aggregates. Unless it is a power
        of m it is compiled, like a `Cost`.
    price
        Of a unit of the stock.
    storage
        Goods paid for each unit that is carried into the next period.
    costs
        Of ordering: any of `Fixed`, in hours or goods and without a band, `Resale` and `Cost`.
    totals
        More sums over firms, each a NumPy function of `m`, `x`, the stock before use `k`, and aggregates.
    tie
        Firms divide between two sizes of order whose worth differs by less than this share of their cost.

    The other arguments are those of `Firms`.
    """

    ALLOWED = (Fixed, Resale, Cost)
    TOTALS_MAY_USE = ("k", "x", "m")
    BUILT_IN = (
        *("profit", "opening_inventories", "inventories", "used", "orders"),
        *("adjustment_cost", "adjustment_hours", "adjusting", "own_cost"),
    )

    def __init__(
        self,
        profit: Callable[..., Any],
        *,
        price: Amount,
        storage: Amount = 0.0,
        tie: float = TIE,
        **rest: Any,
    ) -> None:
        super().__init__(Formula(profit, "The profit function", ("m", "x")), price=price, **rest)
        self.storage, self.use = storage, OwnCosts([self.profit], gain=True)
        self.tie = tie
        check(storage, "The cost of storage", 0)
        check_number(tie, "The width of a tie", 1e-6, 0.05)
        for cost in self.costs:
            if isinstance(cost, Fixed) and (cost.paid_in not in ("hours", "goods") or cost.free_band != 0):
                raise ConfigError("A fixed cost of ordering is paid in hours or goods, and has no free band.")
        if self.own and self.own.needs_profit:
            raise ConfigError("A cost of ordering cannot depend on profit, which comes later.")

    @property
    def amounts(self) -> Sequence[Amount]:
        return (self.storage,)

    def _opening(self, now: Now, k: np.ndarray, x: np.ndarray) -> tuple[Any, Mapping[str, Any]]:
        return None, {"opening_inventories": k}

    def flows(self, sample: Sample, rows: np.ndarray, x: np.ndarray, now: Now) -> None:
        sample.flows["profit"] = self.profit(now, m=np.abs(sample.flows["use"]), x=x[rows, 0])

    def _closing(self, now: Now, k: np.ndarray, x: np.ndarray) -> tuple[Any, Mapping[str, Any]]:
        return -level(self.marginal_utility, now) * level(self.storage, now) * k, {"inventories": k}

    def books(self, frictions: Sequence[Friction], use: int, now: Now) -> tuple[list[Entry], dict[int, Any]]:
        """The ledger of orders, and from the column `use` that of use."""
        entries = self.trade_books(frictions, "orders", now)
        entries.append(("profit", level(self.marginal_utility, now), {use + columns.OWN: -1.0}))
        entries.append(("used", 0.0, {use + columns.SOLD: 1.0}))
        return entries + [
            (name, 0.0, {at: 1.0}) for at, name in enumerate(self.totals, use + columns.FIXED)
        ], {}

    def _power(self, now: Now, x: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        """The scale and the exponent of profit, for each row."""
        table = np.empty((*shape[:-1], 2))
        table[:] = self.profit(now, m=_PROBES[:2], x=x)
        table[..., 1] = np.log(table[..., 1] / table[..., 0])
        return table.reshape(-1, 2)

    def _is_power(self, now: Now, x: np.ndarray) -> bool:
        with np.errstate(all="ignore"):
            scale, power = self._power(now, x, (len(x), 0)).T[..., None]
            return bool(
                (np.abs(self.profit(now, m=_PROBES, x=x) / (scale * _PROBES**power) - 1) < 1e-11).all()
            )

    def _desired(self, now: Now, x: np.ndarray) -> np.ndarray:
        return grids.desired_stock(
            lambda m: self.profit(now, m=m, x=x) + 0 * x * m, level(self.price, now), "use"
        )

    def scout(self, now: Now, constants: Now) -> Plan:
        self.check_levels(now)
        pair = self._desired(now, np.exp([[-0.05], [0.05]]))
        elasticity = math.log(pair[1] / pair[0]) / 0.1
        desired = self._desired(now, np.exp(self.productivity.discretise(now, elasticity).states)[:, None])
        if self.own:
            self.own.check_continuous(
                now, desired[len(desired) // 2], 1.0, 0.0, level(self.price, now), self.is_convex()
            )
        top = math.log(FIRST_PERIODS * desired.max() / desired[len(desired) // 2])
        frictions = [cost for cost in self.costs if not cost.is_off(constants)]
        return Plan(frictions, self.grid.coarser(), len(desired), elasticity, (0.0, top))

    def period(self, plan: Plan, now: Now) -> Period:
        self.check_levels(now)
        chain, count = self.productivity.discretise(now, plan.size_elasticity, plan.rows), plan.grid.nodes
        desired = self._desired(now, np.exp(chain.states)[:, None])
        unit, table = float(desired[len(desired) // 2]), self.fixed_table(plan.frictions)
        grids.check_size(plan.rows, count, 1)
        # The first two knots all but coincide, which puts a node at zero and starts the spline there.
        knots = math.exp(plan.stock[1]) * (np.arange(1, count) / (count - 1)) ** CROWDING
        middles = (knots[1:] + knots[:-1]) / 2
        knots *= unit / middles[np.abs(middles - 1).argmin()]  # and one more at the unit
        stock = spline_grid(np.concatenate([[-1e-100, 1e-100], knots]))
        use = ledger_size(len(table))
        width = count + use + ledger_size(len(self.totals))
        unit_value = unit * level(self.price, now) * level(self.marginal_utility, now)
        layout = Layout(chain, stock.nodes, None, 1, 1, width, desired, unit, unit_value)
        ordering = Space(
            stock,
            stock,
            lumpy=bool(only(plan.frictions, Fixed)),
            fixed=table,
            ledger=count,
            tie=float(self.tie),
            own=bool(self.own),
            convex=self.is_convex(),
            address=self.own.compiled.address if self.own else 0,
        )
        power = self._is_power(now, layout.x)
        using = Space(
            stock,
            stock,
            table[:0],
            count + use,
            buys=False,
            own=True,
            address=0 if power else self.use.compiled.address,
        )
        stages: list[Stage] = [
            Hold(self._opening, stock.nodes, layout.x, 1),
            Choose(ordering, layout.x, width, "investment", extras=self.own.extras if self.own else None),
            Choose(
                using,
                layout.x,
                width,
                "use",
                extras=self._power if power else self.use.extras,
                totals=self.totals,
            ),
            Accounts(partial(self.books, plan.frictions, use), count),
            Hold(self._closing, stock.nodes, layout.x, 1),
            Shock(self.productivity, chain, self.discount, now),
        ]
        return Period(layout, stages, level(self.discount, now))

    def fitted(self, plan: Plan, layout: Layout, seen: np.ndarray, grid: Grid) -> Plan:
        top = grids.occupied(layout.k, layout.firms(seen).sum(axis=0), layout.k)[1]
        return replace(plan, grid=grid, stock=(0.0, math.log(top / layout.unit) + grid.room))

    def widened(self, plan: Plan, layout: Layout, seen: np.ndarray) -> tuple[Plan, float]:
        share = float(layout.firms(seen)[:, -2:].sum())
        if share > EDGE_LIMIT and plan.stock[1] > math.log(MOST_PERIODS * layout.desired.max() / layout.unit):
            raise SolverError(
                "Firms order up to the edge of the inventory grid even after widening it. Raise storage."
            )
        return replace(plan, stock=(0.0, plan.stock[1] + (share > EDGE_LIMIT))), share
