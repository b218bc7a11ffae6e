"""Firms that hold capital. A period: produce, choose, settle the accounts, take delivery, draw productivity.

    V(k, x) = p (1 - tax) profit(k, x) + E over the fixed cost of max(adjust - cost, stay)
    adjust  = max over i of  -p cost(i, k) + discount E V'(k', x'),      growth k' = (1 - depreciation) k + i

To stay is the same with i held within the free band. p is marginal utility, so values are in utils.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from capdyn.errors import ConfigError, SolverError
from capdyn.firms import costs, grids, second_state
from capdyn.firms.amounts import Amount, Formula, Now, check, level, names_in
from capdyn.firms.choice import Choose, ledger_size
from capdyn.firms.compiled import space as columns
from capdyn.firms.compiled.space import Space
from capdyn.firms.costs import ChangeCost, ChangeLoss, Convex, Fixed, Friction, Taxes, Wait
from capdyn.firms.declaration import Declaration, only
from capdyn.firms.delivery import Deliver, waiting_nodes
from capdyn.firms.grids import EDGE_LIMIT, Grid, Plan
from capdyn.firms.period import Layout, Period
from capdyn.firms.stages import Accounts, Entry, Hold, Shock, Stage
from capdyn.kernels.interpolation import SplineGrid, spline_grid
from capdyn.kernels.markov import MarkovChain

MAX_LOG_RANGE = 45.0  # beyond it, small firms' values vanish in the rounding of large ones'
BELOW, ABOVE = 2.0, 0.7  # the first grid's reach in log capital, beyond the frictionless choices
MOST_DOUBLED = 300  # firms that bunch get twice the nodes of productivity, up to so many
WAITS_TO_THE_EDGE = 4  # no order may aim nearer than that to the bottom, which distorts its value


class Firms(Declaration):
    """A population of firms that invest.

    Parameters
    ----------
    profit
        A NumPy function of capital `k`, productivity `x` and any aggregates, by name.
    depreciation, growth, discount
        Of the detrended problem. Any amount may be a number or the name of an aggregate or a parameter.
    productivity
        An `AR1` or a `Chain`; without one, x is 1.
    costs
        Any of `Fixed`, `Convex`, `Resale`, `Taxes` and `Cost`, with one of `Wait`, `ChangeCost` and
        `ChangeLoss`.
    totals
        More sums over firms, each a NumPy function of `k`, `x`, `profit`, `i` and aggregates.
    price, marginal_utility, wage
        Of capital goods; what a unit of payout is worth; and the price of fixed costs in hours.
    name, mass
        With several kinds of firm, the prefix of this kind's totals, and the number of such firms.
    grid
        A `Grid`, for finer or coarser ones.
    """

    ALLOWED = (Fixed, Convex, costs.Resale, Taxes, costs.Cost, Wait, ChangeCost, ChangeLoss)
    TOTALS_MAY_USE = ("k", "x", "profit", "i")
    BUILT_IN = (
        *("profit", "capital", "investment", "adjustment_cost", "adjustment_hours", "adjusting", "own_cost"),
        *("backlog", "orders", "open_orders"),
    )

    def __init__(
        self, profit: Callable[..., Any], *, depreciation: Amount, growth: Amount = 1.0, **rest: Any
    ) -> None:
        super().__init__(Formula(profit, "The profit function", ("k", "x")), **rest)
        self.depreciation, self.growth = depreciation, growth
        self._check_wear(depreciation, growth)
        self._held = {name: total for name, total in self.totals.items() if "i" not in total.arguments}
        self._chosen = {name: total for name, total in self.totals.items() if name not in self._held}

    def _check_wear(self, depreciation: Amount, growth: Amount) -> None:
        check(depreciation, "Depreciation", 0, 1)
        check(growth, "The gross growth rate", 1, 2)

    @property
    def amounts(self) -> Sequence[Amount]:
        return self.depreciation, self.growth

    @property
    def structural_names(self) -> list[str]:
        fixed, loss = only(self.costs, Fixed), only(self.costs, ChangeLoss)
        return names_in(*self.amounts, fixed and fixed.free_band) + (loss.names if loss else [])

    def profit_at(self, now: Now, k: np.ndarray, x: np.ndarray) -> np.ndarray:
        return self.profit(now, k=k, x=x)

    def earnings(self, now: Now, k: np.ndarray, x: np.ndarray) -> tuple[Any, Mapping[str, Any]]:
        profit, taxes = self.profit(now, k=k, x=x), only(self.costs, Taxes)
        totals = {name: total(now, k=k, x=x, profit=profit) for name, total in self._held.items()}
        worth = level(self.marginal_utility, now) * (1 - level(taxes.profit, now) if taxes else 1.0)
        return worth * profit, {"profit": profit, "capital": k, **totals}

    def books(
        self, frictions: Sequence[Friction], keep: float, now: Now
    ) -> tuple[list[Entry], dict[int, Any]]:
        wait, utility = only(frictions, Wait), level(self.marginal_utility, now)
        q = level(wait.probability, now) if wait else 1.0
        entries, carried = self.trade_books(frictions, "investment", now, q), {}
        for cost in frictions:
            if isinstance(cost, Convex | ChangeCost):
                column = columns.CONVEX if isinstance(cost, Convex) else columns.CHANGE
                entries.append(("adjustment_cost", -utility, {column: level(cost.size, now)}))
        fixed = [cost for cost in frictions if isinstance(cost, Fixed)]
        entries += [
            (name, 0.0, {at: 1.0}) for at, name in enumerate(self._chosen, columns.FIXED + len(fixed))
        ]
        if only(self.costs, Wait):
            backlog = self._backlog(frictions, now, 1.0)
            entries += [("backlog", 0.0, backlog), ("orders", 0.0, backlog)]
            entries.append(("open_orders", 0.0, {columns.ADJUSTING: 1.0}))
        if wait:
            carried = {columns.BOUGHT: (1 - q) / level(self.growth, now), columns.SOLD: (1 - q) * keep}
            lasting = [at for at, cost in enumerate(fixed, columns.FIXED) if cost.until_delivery]
            carried |= dict.fromkeys([columns.ADJUSTING, *lasting], 1 - q)
        return entries, carried

    def _backlog(self, frictions: Sequence[Friction], now: Now, sign: float) -> dict[int, Any]:
        price, resale = sign * level(self.price, now), only(frictions, costs.Resale)
        return {columns.BOUGHT: price, columns.SOLD: -price * (level(resale.price, now) if resale else 1.0)}

    def _opening_books(self, frictions: Sequence[Friction], now: Now) -> tuple[list[Entry], None]:
        """Orders that were open already are not new."""
        return [
            ("orders", 0.0, self._backlog(frictions, now, -1.0)),
            ("adjusting", 0.0, {columns.ADJUSTING: -1.0}),
        ], None

    def desired(self, now: Now, chain: MarkovChain) -> np.ndarray:
        """Next period's capital without frictions, at each productivity."""
        taxes, x = only(self.costs, Taxes) or Taxes(), np.exp(chain.states)[:, None]
        cost = level(self.growth, now) / level(self.discount, now) - 1 + level(self.depreciation, now)
        cost *= (
            level(self.price, now)
            * (1 - level(taxes.investment_subsidy, now))
            / (1 - level(taxes.profit, now))
        )
        return grids.desired_stock(
            lambda k: chain.transition @ (self.profit_at(now, k, x) + 0 * x * k), cost, "capital"
        )

    def _keep(self, now: Now) -> float:
        return (1 - level(self.depreciation, now)) / level(self.growth, now)

    def scout(self, now: Now, constants: Now) -> Plan:
        self.check_levels(now)
        self._check_wear(level(self.depreciation, now), level(self.growth, now))
        frictions = [cost for cost in self.costs if not cost.is_off(constants)]
        if only(frictions, ChangeLoss) and only(frictions, Fixed):
            raise ConfigError(
                "ChangeLoss needs positive investment, so it cannot go with a fixed cost; ChangeCost can."
            )
        second = [type(c).__name__ for c in frictions if isinstance(c, Wait | ChangeCost | ChangeLoss)]
        if len(second) > 1:
            raise ConfigError(
                f"{' and '.join(second)} each need a state of their own, and a firm has room for one."
            )
        keep = self._keep(now)
        if keep == 0 and any(isinstance(cost, Fixed | Wait | ChangeCost) for cost in frictions):
            raise ConfigError(
                "With full depreciation an idle firm has no capital: drop the fixed cost or the wait."
            )
        pair = self.desired(now, MarkovChain(np.array([-0.05, 0.05]), np.eye(2)))
        elasticity = math.log(pair[1] / pair[0]) / 0.1
        chain = self.productivity.discretise(now, elasticity)
        _check_range(abs(elasticity) * np.ptp(chain.transition @ chain.states))
        desired = self.desired(now, chain)
        if self._smooths_bunches(frictions) and 1 < len(desired) < MOST_DOUBLED:
            chain = self.productivity.discretise(now, elasticity, min(2 * len(desired) - 1, MOST_DOUBLED))
            desired = self.desired(now, chain)
        logs = np.log(desired / desired[len(desired) // 2])
        if self.own:
            k, x = desired[len(desired) // 2], math.exp(chain.states[len(desired) // 2])
            self.own.check_continuous(
                now,
                k,
                x,
                float(self.profit_at(now, np.array(k), np.array(x))),
                level(self.price, now),
                self.is_convex(),
            )
        last = second_state.first_span(frictions)
        stock, decay = (logs.min() - BELOW, logs.max() + ABOVE), -math.log(keep) if keep else 0.0
        return Plan(frictions, self.grid.coarser(), len(desired), elasticity, stock, last, decay)

    def _smooths_bunches(self, frictions: Sequence[Friction]) -> bool:
        return self.productivity.is_continuum and costs.bunch(frictions)

    def _usual(self, now: Now, unit: float) -> second_state.Usual:
        depreciation = level(self.depreciation, now)
        return second_state.Usual(1 - depreciation, (level(self.growth, now) - 1 + depreciation) * unit)

    def _capital_grid(self, plan: Plan, unit: float, keep: float) -> tuple[SplineGrid, int]:
        """With a node at the unit. Also the nodes at the bottom that idle firms could soon fall off."""
        (low, high), fixed = plan.stock, only(plan.frictions, Fixed)
        _check_range(high - low)
        step = min(plan.grid.step, (high - low) / plan.grid.nodes)
        step = planned = min(2 * step, max(step, 0.1)) if fixed and only(plan.frictions, ChangeCost) else step
        if plan.decay >= 0.75 * step and (only(plan.frictions, Wait) or (fixed and fixed.free_band == 0)):
            whole = math.ceil(plan.decay / step - 0.25)
            step, planned = -math.log(keep) / whole, plan.decay / whole
        fall = math.ceil(plan.decay / planned - 1e-6) if fixed or only(plan.frictions, Wait) else 0
        fall *= 1 + WAITS_TO_THE_EDGE * bool(only(plan.frictions, Wait))
        edges = np.arange(math.floor(low / planned) - fall - 2, math.ceil(high / planned) + 3) + 0.5
        return spline_grid(unit * np.exp(step * edges) / math.cosh(step / 2)), fall

    def period(self, plan: Plan, now: Now) -> Period:
        self.check_levels(now)
        frictions, growth, keep = plan.frictions, float(level(self.growth, now)), self._keep(now)
        wait, fixed, loss = only(frictions, Wait), only(frictions, Fixed), only(frictions, ChangeLoss)
        chain = self.productivity.discretise(now, plan.size_elasticity, plan.rows)
        desired = self.desired(now, chain)
        unit = float(desired[len(desired) // 2])
        stock, fall = self._capital_grid(plan, unit, keep)
        second, line, rest, last_logs = second_state.lay_out(plan, now, self._usual(now, unit))
        stretch, mean_stretch, k = np.empty(0), 0.0, stock.nodes
        holding = layers = len(line.nodes) if line else 1
        if wait:
            q, depreciation = level(wait.probability, now), level(self.depreciation, now)
            wear, one_more_wait = waiting_nodes(q, depreciation, wait.nodes)
            stretch, mean_stretch = wear / growth, q / (1 - (1 - q) / (1 - depreciation)) / growth
            holding, layers = 2, 2 + wait.nodes
        grids.check_size(
            plan.rows, len(k) * round(plan.grid.step / self.grid.step), layers
        )  # before scouting too
        table, first = self.fixed_table(frictions), layers * len(k)
        width = first + ledger_size(len(table) + len(self._chosen))
        unit_value = unit * level(self.price, now) * level(self.marginal_utility, now)
        layout = Layout(
            chain,
            k,
            line.nodes if line else None,
            holding,
            layers,
            width,
            desired,
            unit,
            unit_value,
            growth,
            rest,
            fall,
            last_logs,
            wear if wait else None,
        )
        apart = float(np.ptp(np.log(desired))) / max(len(desired) - 1, 1)
        space = Space(
            stock=stock,
            line=line or stock,
            second=second,
            rest=rest,
            keep=keep,
            growth=growth,
            loss=float(level(loss.size, now) * growth**2) if loss else 0.0,
            lumpy=bool(fixed or wait),
            band=float(level(fixed.free_band, now)) if fixed else 0.0,
            buys=True,
            stretch=stretch,
            mean_stretch=mean_stretch,
            floor=max(fall, 1),
            cell=apart / math.log(k[1] / k[0]) if self._smooths_bunches(frictions) else 1.0,
            fixed=table,
            ledger=first,
            own=bool(self.own),
            convex=self.is_convex(),
            address=self.own.compiled.address if self.own else 0,
        )
        uses_profit = bool(self.own and self.own.needs_profit) or (table[:, 0] == columns.PER_PROFIT).any()
        uses_profit |= any("profit" in total.arguments for total in self._chosen.values())
        profit, extras = self.profit_at if uses_profit else None, self.own.extras if self.own else None
        stages: list[Stage] = [
            Hold(self.earnings, k, layout.x, holding),
            Choose(space, layout.x, width, "investment", profit, extras, self._chosen),
            Accounts(partial(self.books, frictions, keep), first),
            Shock(self.productivity, chain, self.discount, now),
        ]
        if wait:
            stages.insert(-1, Deliver(wait.probability, one_more_wait, k, width, keep, growth))
            stages.insert(0, Accounts(partial(self._opening_books, frictions), first))
        return Period(layout, stages, level(self.discount, now))

    def fitted(self, plan: Plan, layout: Layout, seen: np.ndarray, grid: Grid) -> Plan:
        cells = np.abs(layout.by_layer(seen)).sum(axis=0)
        low, high = grids.occupied(np.log(layout.k / layout.unit), cells.sum(axis=0), layout.k)
        last = plan.last if layout.last is None else second_state.fitted(plan, layout, cells.sum(axis=1))
        return replace(plan, grid=grid, stock=(low - grid.room, high + grid.room), last=last)

    def widened(self, plan: Plan, layout: Layout, seen: np.ndarray) -> tuple[Plan, float]:
        cells = np.abs(layout.by_layer(seen)).sum(axis=0)
        firms, last, share = cells.sum(axis=0), plan.last, 0.0
        if layout.last is not None:
            last, share = second_state.widened(plan, layout, cells.sum(axis=1))
        (low, high), stocks = plan.stock, firms * layout.k
        below, above = firms[: layout.fall + 2].sum() / firms.sum(), stocks[-3:].sum() / stocks.sum()
        more = min(max((high - low) / 2, 1.0), 4.0)
        low, high = low - more * (below > EDGE_LIMIT), high + more / 2 * (above > EDGE_LIMIT)
        if high - low > MAX_LOG_RANGE:
            cause = (
                "they hardly ever invest. Lower the costs of investing"
                if below > above
                else "they grow without end. Check the signs of the costs"
            )
            raise SolverError(
                f"A share of {max(below, above):.2g} of firms reaches an end of the capital grid even after "
                f"widening it: {cause}."
            )
        return replace(plan, stock=(low, high), last=last), float(max(below, above, share))

    def doubts(self, plan: Plan, layout: Layout, mass: np.ndarray, now: Now) -> list[str]:
        if layout.last is None:
            return []
        user_cost = level(self.growth, now) / level(self.discount, now) - 1 + level(self.depreciation, now)
        return second_state.doubts(plan, layout, layout.by_layer(mass).sum(axis=(0, 2)), now, user_cost)


def _check_range(span: float) -> None:
    if span > MAX_LOG_RANGE:
        raise ConfigError(
            f"Firms' capital would span a factor of e^{span:.0f}, too much for double precision. "
            "Lower the variance or persistence of productivity, the returns to scale, or the fixed "
            "cost."
        )
