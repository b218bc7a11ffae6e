"""The frictions that a firm can face. Any size may be a number or the name of an aggregate."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from capdyn.errors import ConfigError
from capdyn.firms.amounts import Amount, Now, check, level, names_in


class Friction:
    def amounts(self) -> dict[str, tuple[Amount, float, float]]:
        """Each amount with its bounds."""
        return {}

    def __post_init__(self) -> None:
        self.check({})

    def check(self, now: Now) -> None:
        for name, (amount, low, high) in self.amounts().items():
            known = now.get(amount, amount) if isinstance(amount, str) else amount
            check(known, f"{type(self).__name__}'s {name}", low, high)

    @property
    def names(self) -> list[str]:
        return names_in(*(amount for amount, _, _ in self.amounts().values()))

    def is_off(self, now: Now) -> bool:
        """Whether it can be left out. `now` holds only what never changes."""
        return False


UNBOUNDED = float("inf")


@dataclass(frozen=True)
class Fixed(Friction):
    """A cost of adjusting at all.

    Parameters
    ----------
    size
        The cost, or with a `uniform` draw the largest one. Several uniform costs share one draw.
    paid_in
        `hours`, at the aggregate `wage`; `goods`; or goods in proportion to `capital` or to `profits`.
    free_band
        Nothing is due while investment is within this share of capital either way.
    until_delivery
        With a `Wait`, it is due in every period in which the order is open.
    """

    size: Amount
    paid_in: Literal["hours", "goods", "capital", "profits"] = "hours"
    draw: Literal["uniform", "constant"] = "uniform"
    free_band: Amount = 0.0
    until_delivery: bool = False

    def __post_init__(self) -> None:
        if self.paid_in not in ("hours", "goods", "capital", "profits"):
            raise ConfigError(
                f"A fixed cost is paid in hours, goods, capital or profits, not {self.paid_in!r}."
            )
        if self.draw not in ("uniform", "constant"):
            raise ConfigError(f"A fixed cost's draw is uniform or constant, not {self.draw!r}.")
        super().__post_init__()

    def amounts(self) -> dict[str, tuple[Amount, float, float]]:
        return {"size": (self.size, 0, UNBOUNDED), "free_band": (self.free_band, 0, 0.5)}

    def is_off(self, now: Now) -> bool:
        return _is(self.size, 0, now)


@dataclass(frozen=True)
class Convex(Friction):
    """`size` x i^2 / (2 k), in goods."""

    size: Amount

    def amounts(self) -> dict[str, tuple[Amount, float, float]]:
        return {"size": (self.size, 0, UNBOUNDED)}


@dataclass(frozen=True)
class Resale(Friction):
    """What is sold fetches this share of its price; 0 makes investment irreversible."""

    price: Amount

    def amounts(self) -> dict[str, tuple[Amount, float, float]]:
        return {"price": (self.price, 0, 1)}


@dataclass(frozen=True)
class Taxes(Friction):
    """A tax on profit, and a subsidy to purchases that sales pay back. Neither uses up goods."""

    profit: Amount = 0.0
    investment_subsidy: Amount = 0.0

    def amounts(self) -> dict[str, tuple[Amount, float, float]]:
        return {"profit": (self.profit, -1, 0.99), "investment_subsidy": (self.investment_subsidy, -10, 0.99)}


@dataclass(frozen=True)
class Cost(Friction):
    """A cost of the user's own, in goods, as a function of any of `i`, `k`, `x`, `profit` and aggregates.

    It is compiled by numba, so it takes numbers and may use `if`, `max` and `math`. It may have kinks, but no
    jumps: those are `Fixed` costs. Saying that it is `convex` in i, if it is, spares a search of every node.
    """

    function: Callable[..., Any]
    convex: bool = False


@dataclass(frozen=True)
class Wait(Friction):
    """An order arrives with this probability in each period, that of ordering included (Meier, 2016).

    It is paid for on delivery, and until then the firm can place no other. Machines put up for sale go on
    wearing out, so a sale is a fixed share of the stock. Investment within a free band needs no order.
    `nodes` waiting times stand for all.
    """

    probability: Amount
    nodes: int = 2

    def __post_init__(self) -> None:
        if self.nodes not in range(2, 7):
            raise ConfigError(f"Wait's nodes must be a whole number from 2 to 6, not {self.nodes!r}.")
        super().__post_init__()

    def amounts(self) -> dict[str, tuple[Amount, float, float]]:
        return {"probability": (self.probability, 0.01, 1)}

    def is_off(self, now: Now) -> bool:
        return _is(self.probability, 1, now)


@dataclass(frozen=True)
class ChangeCost(Friction):
    """`size` x (i / k - last period's i / k)^2 k / 2, in goods. Unlike `ChangeLoss`, it allows inaction."""

    size: Amount

    def amounts(self) -> dict[str, tuple[Amount, float, float]]:
        return {"size": (self.size, 0, UNBOUNDED)}

    def is_off(self, now: Now) -> bool:
        return _is(self.size, 0, now)


@dataclass(frozen=True)
class ChangeLoss(Friction):
    """The share `size` x (growth x i / last i - growth)^2 of investment is lost (Eberly, Rebelo and Vincent).

    Investment is at least `floor`, which must be positive.
    """

    size: Amount
    floor: Amount

    def amounts(self) -> dict[str, tuple[Amount, float, float]]:
        return {"size": (self.size, 0, UNBOUNDED), "floor": (self.floor, 1e-300, UNBOUNDED)}


def _is(amount: Amount, value: float, now: Now) -> bool:
    return (not isinstance(amount, str) or amount in now) and level(amount, now) == value


def bunch(frictions: Sequence[Friction]) -> bool:
    """Whether like firms may all act at once, as they do under a constant cost or a wait with no draw."""
    draws = {cost.draw for cost in frictions if isinstance(cost, Fixed)}
    return "constant" in draws or (not draws and any(isinstance(cost, Wait) for cost in frictions))
