"""What every kind of firm declares, and what the solvers ask of it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from capdyn.errors import ConfigError, caution
from capdyn.firms.amounts import Amount, Formula, Now, check, check_number, level, names_in
from capdyn.firms.compiled import space as columns
from capdyn.firms.costs import Cost, Fixed, Friction, Resale, Taxes
from capdyn.firms.grids import Grid, Plan
from capdyn.firms.own_costs import OwnCosts
from capdyn.firms.period import Layout, Period
from capdyn.firms.shocks import AR1, Chain, Process
from capdyn.firms.stages import Entry, Sample

Kind = TypeVar("Kind", bound=Friction)
_BASES = {"capital": columns.PER_CAPITAL, "profits": columns.PER_PROFIT}


def only(frictions: Iterable[Friction], kind: type[Kind]) -> Kind | None:
    return next((friction for friction in frictions if isinstance(friction, kind)), None)


class Declaration(ABC):
    """A subclass lays out the grids and lists the stages of a period; see `Firms` for the arguments."""

    ALLOWED: tuple[type[Friction], ...]

    def __init__(
        self,
        profit: Formula,
        *,
        discount: Amount | None = None,
        productivity: Process | None = None,
        costs: Sequence[Friction] = (),
        totals: Mapping[str, Callable[..., Any]] | None = None,
        price: Amount = 1.0,
        marginal_utility: Amount = "marginal_utility",
        wage: Amount = "wage",
        name: str = "",
        mass: float = 1.0,
        grid: Grid | None = None,
    ) -> None:
        if discount is None:
            raise ConfigError("Give the firms a `discount` factor.")
        if (
            not isinstance(costs, Friction | Sequence | None)
            or not isinstance(totals, Mapping | None)
            or not isinstance(grid, Grid | None)
        ):
            raise ConfigError(
                "Give `costs` as a list such as [Fixed(0.01)], `totals` as a dictionary of functions, and "
                "`grid` as a Grid."
            )
        self.profit, self.discount, self.price = profit, discount, price
        self.productivity = Chain([1.0], [[1.0]]) if productivity is None else productivity
        self.marginal_utility, self.wage, self.name, self.mass = marginal_utility, wage, name, mass
        self.costs, self.grid = [costs] if isinstance(costs, Friction) else list(costs or ()), grid or Grid()
        self.prefix = name and f"{name}_"
        self._check()
        functions = [cost.function for cost in self.costs if isinstance(cost, Cost)]
        own = [Formula(function, "A Cost's function", ("i", "k", "x", "profit")) for function in functions]
        self.own = OwnCosts(own) if own else None
        self.totals = {
            total: Formula(function, f"The total '{total}'", self.TOTALS_MAY_USE)
            for total, function in (totals or {}).items()
        }
        if taken := self.totals.keys() & set(self.BUILT_IN):
            raise ConfigError(f"The firms already have a total called '{taken.pop()}'; choose another name.")
        varies = isinstance(self.productivity, AR1) and self.productivity.sigma != 0
        if varies and not any("x" in formula.arguments for formula in self.formulas):
            caution("The firms have a productivity process, but nothing depends on it. Name an argument `x`.")

    TOTALS_MAY_USE: tuple[str, ...]
    BUILT_IN: tuple[str, ...]

    def _check(self) -> None:
        check(self.discount, "The discount factor", 0, 1, strict=True)
        check(self.price, "The price", 0, strict=True)
        check_number(self.mass, "The mass of firms", 0, strict=True)
        if not isinstance(self.productivity, AR1 | Chain):
            raise ConfigError(f"Productivity must be an AR1 or a Chain, not {self.productivity!r}.")
        for cost in self.costs:
            if not isinstance(cost, self.ALLOWED):
                allowed = ", ".join(kind.__name__ for kind in self.ALLOWED)
                raise ConfigError(f"{cost!r} is not among the costs of {type(self).__name__}: {allowed}.")
            if (
                not isinstance(cost, Fixed | Cost)
                and sum(type(other) is type(cost) for other in self.costs) > 1
            ):
                raise ConfigError(f"{type(cost).__name__} is listed twice among the costs.")
        if len({cost.free_band for cost in self.costs if isinstance(cost, Fixed)}) > 1:
            raise ConfigError("All fixed costs must have the same free_band.")

    @property
    def formulas(self) -> list[Formula]:
        return [self.profit, *self.totals.values(), *(self.own.formulas if self.own else ())]

    @cached_property
    def defaulted(self) -> list[str]:
        return [name for formula in self.formulas for name in formula.defaulted]

    @cached_property
    def input_names(self) -> list[str]:
        names = [name for formula in self.formulas for name in formula.aggregates]
        names += names_in(self.discount, self.price, self.marginal_utility, *self.amounts)
        names += [name for cost in self.costs for name in cost.names]
        names += self.productivity.names
        if any(isinstance(cost, Fixed) and cost.paid_in == "hours" for cost in self.costs):
            names += names_in(self.wage)
        return list(dict.fromkeys(names))

    @property
    @abstractmethod
    def amounts(self) -> Sequence[Amount]:
        """Those of the subclass's own."""

    @property
    def structural_names(self) -> list[str]:
        """Inputs that shape the grids, and so cannot move over time."""
        return []

    @abstractmethod
    def scout(self, now: Now, constants: Now) -> Plan:
        """A wide, coarse plan round the frictionless choice."""

    @abstractmethod
    def period(self, plan: Plan, now: Now) -> Period: ...

    @abstractmethod
    def fitted(self, plan: Plan, layout: Layout, seen: np.ndarray, grid: Grid) -> Plan:
        """A plan that covers the mass `seen`."""

    @abstractmethod
    def widened(self, plan: Plan, layout: Layout, seen: np.ndarray) -> tuple[Plan, float]:
        """The plan with more room wherever the mass touches an end, and the largest share that does."""

    def flows(self, sample: Sample, rows: np.ndarray, x: np.ndarray, now: Now) -> None:  # noqa: B027
        """Complete the record of a simulated period, which opened with productivity `x[rows]`."""

    def doubts(self, plan: Plan, layout: Layout, mass: np.ndarray, now: Now) -> list[str]:
        """Reasons to think that the grids are too coarse."""
        return []

    def named(self, totals: Mapping[str, Any]) -> dict[str, Any]:
        """As the economy knows them."""
        return {self.prefix + name: self.mass * total for name, total in totals.items()}

    def check_levels(self, now: Now) -> None:
        check(level(self.discount, now), "The discount factor", 0, 1, strict=True)
        check(level(self.price, now), "The price", 0, strict=True)
        check(level(self.marginal_utility, now), "Marginal utility", 0, strict=True)
        if isinstance(self.wage, str) and self.wage in self.input_names:
            check(now[self.wage], "The wage", 0, strict=True)
        for cost in self.costs:
            cost.check(now)

    def fixed_table(self, frictions: Iterable[Friction]) -> np.ndarray:
        """`Space.fixed`."""
        fixed = [cost for cost in frictions if isinstance(cost, Fixed)]
        rows = [(_BASES.get(cost.paid_in, columns.PER_FIRM), cost.draw == "uniform") for cost in fixed]
        return np.array(rows, np.int64).reshape(-1, 2)

    def trade_books(self, frictions: Sequence[Friction], flow: str, now: Now, due: Any = 1.0) -> list[Entry]:
        """The entries that any stock has. `due` is the share of open orders that is paid for."""
        utility, price = level(self.marginal_utility, now), level(self.price, now)
        resale, subsidy, column = price, 0.0, columns.FIXED
        goods, hours = dict[int, Any](), dict[int, Any]()
        for cost in frictions:
            if isinstance(cost, Fixed):
                (hours if cost.paid_in == "hours" else goods)[column] = level(cost.size, now)
                column += 1
            elif isinstance(cost, Resale):
                resale = price * level(cost.price, now)
            elif isinstance(cost, Taxes):
                subsidy = level(cost.investment_subsidy, now)
        trades = {columns.BOUGHT: due * price, columns.SOLD: -due * resale}
        trades |= {columns.BAND_BOUGHT: price, columns.BAND_SOLD: -resale}
        entries: list[Entry] = [
            (flow, (subsidy - 1) * utility, trades),
            ("adjustment_cost", -utility, goods),
            ("adjustment_hours", -utility * level(self.wage, now) if hours else 0.0, hours),
            ("adjusting", 0.0, {columns.ADJUSTING: 1.0}),
        ]
        return [*entries, ("own_cost", -utility, {columns.OWN: 1.0})] if self.own else entries

    def is_convex(self) -> bool:
        return all(cost.convex for cost in self.costs if isinstance(cost, Cost))
