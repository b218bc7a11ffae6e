"""Grids that fit themselves: a coarse solution shows where firms are, and a fine grid then covers that.

Stocks are measured from the one that a firm would choose without frictions, so a grid moves with prices.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from capdyn.errors import ConfigError
from capdyn.firms.amounts import check_number
from capdyn.firms.costs import Friction

EDGE_LIMIT = 1e-6  # share of firms, or of their stock, that may touch an end of a grid
OCCUPIED = 1e-9  # a fitted grid covers all but this share, at either end
COARSENING = 4
MAX_CELLS = 2_500_000
_LOG_STOCKS, _NUDGE = np.arange(-60.0, 61.0, 2.0), 1e-4


@dataclass(frozen=True)
class Grid:
    """How fine the fitted grids are.

    Parameters
    ----------
    step
        The widest step in log capital. It is rounded so that idle firms fall by whole nodes.
    nodes
        The fewest nodes of capital, or the number of those of inventories.
    room
        In logs, beyond where firms are in the steady state. A path that needs more gets it.
    second_nodes
        Of last period's investment, if that is a state. With a fixed cost too, capital gets half its nodes.
    """

    step: float = 0.03
    nodes: int = 120
    room: float = 0.25
    second_nodes: int = 28

    def __post_init__(self) -> None:
        for name, low, high in (
            ("step", 1e-4, 1),
            ("nodes", 8, 1e5),
            ("room", 0, 10),
            ("second_nodes", 12, 500),
        ):
            check_number(getattr(self, name), f"Grid's {name}", low, high)

    def coarser(self) -> "Grid":
        nodes = min(self.nodes, max(self.nodes // COARSENING, 40))
        return replace(self, step=max(self.step, min(COARSENING * self.step, 0.15)), nodes=nodes)


class Span(NamedTuple):
    """The range of a second state's log. Its nodes are densest within `scale` of the `centre`."""

    low: float = 0.0
    high: float = 0.0
    centre: float = 0.0
    scale: float = 0.0


NO_SPAN = Span()


@dataclass(frozen=True)
class Plan:
    """All that fixes the shape of a population's arrays, so that they can be reused as prices move."""

    frictions: Sequence[Friction]  # those that are on
    grid: Grid
    rows: int
    size_elasticity: float  # of the desired stock to productivity
    stock: tuple[float, float]  # the range of the log stock, less that of the unit
    last: Span = NO_SPAN
    decay: float = 0.0  # the fall in an idle firm's log stock, when the plan was made


def desired_stock(profit: Callable[[np.ndarray], np.ndarray], cost: float, name: str) -> np.ndarray:
    """For each row of `profit`, the largest stock whose marginal profit is `cost`; exact for a power."""
    stocks = np.exp(_LOG_STOCKS)
    with np.errstate(all="ignore"):
        both = profit(np.concatenate([stocks * (1 + _NUDGE), stocks * (1 - _NUDGE)]))
        marginal = (both[:, : len(stocks)] - both[:, len(stocks) :]) / (2 * _NUDGE * cost * stocks)
        rows, last = np.arange(len(both)), len(stocks) - 1 - np.argmax(marginal[:, ::-1] > 1, axis=1)
        if (last == len(stocks) - 1).any() or not cost > 0:
            raise ConfigError(
                f"No {name} has a marginal profit equal to its cost of {cost:.3g}. Profit must rise with "
                f"{name}, at a decreasing rate, at these prices."
            )
        above, below = np.log(marginal[rows, last]), np.log(np.fmax(marginal[rows, last + 1], 1e-3))
    return stocks[last] * np.exp((_LOG_STOCKS[1] - _LOG_STOCKS[0]) * above / (above - below))


def occupied(
    points: np.ndarray, mass: np.ndarray, sizes: np.ndarray | float = 1.0, share: float = OCCUPIED
) -> tuple[float, float]:
    """The points between which nearly all the mass lies, and nearly all of it weighted by `sizes`."""
    ends = []
    for weights in (np.abs(mass), np.abs(mass) * sizes):
        least = share * weights.sum()
        ends += [
            np.argmax(np.cumsum(weights) > least),
            len(mass) - 1 - np.argmax(np.cumsum(weights[::-1]) > least),
        ]
    return float(points[min(ends)]), float(points[max(ends)])


def check_size(rows: int, nodes: int, layers: int) -> None:
    if (cells := rows * nodes * layers) > MAX_CELLS:
        raise ConfigError(
            f"The grid is too large: {nodes:,} nodes of the stock x {rows} of productivity x {layers} "
            f"layers is {cells:,}, and the limit is {MAX_CELLS:,}. Raise the grid's step, or lower its "
            "nodes or those of productivity."
        )
