"""What an action is worth at one point: a spline of the future along the line of choice, less the costs."""

from typing import NamedTuple

import numpy as np

from capdyn.firms.compiled import space as columns
from capdyn.firms.compiled.space import LAST_RATE, Space, landing, own_cost
from capdyn.kernels.inline import inlined
from capdyn.kernels.interpolation import Index, lottery_weights, spline_at, spline_piece, within

SHORTFALL_PRICE = 2.0  # a stock that would fall off the grid is bought back at this multiple of its price
KINK = 1e-4  # the user's cost is differenced over this share of the action, which rounds its kinks
HEIGHT, SLOPE, LOWEST, HIGHEST = range(4)  # the rows of a line; without a wait there is only the first line
SELLING, BUYING = 4, 8


class Side(NamedTuple):
    """Buying or selling at one point. An action i is at `origin + stretch * i` on the line."""

    row: int
    k: float
    profit: float
    origin: float
    stretch: float
    line: int
    price: float  # the marginal cost is price + bend * i + weight * that of the user's own
    bend: float
    weight: float
    sign: float


@inlined
def marginal_cost(space: Space, extras: np.ndarray, side: Side, i: float) -> float:
    marginal = side.price + side.bend * i
    if not space.own:
        return marginal
    if not space.address:
        power = extras[side.row, 1]
        return marginal + side.weight * extras[side.row, 0] * power * abs(i) ** (power - 1)
    step = KINK * max(abs(i), KINK * side.k)
    centre = side.sign * max(abs(i), step)
    rise = own_cost(space, extras, side.row, side.k, side.profit, centre + step)
    rise -= own_cost(space, extras, side.row, side.k, side.profit, centre - step)
    return marginal + side.weight * rise / (2 * step)


@inlined
def excess_at(space: Space, lines: np.ndarray, extras: np.ndarray, side: Side, part: int, knot: int) -> float:
    """At a knot, the marginal value or an envelope of it, less the marginal cost."""
    i = (space.line.knots[Index(knot)] - side.origin) / side.stretch
    return side.stretch * lines[Index(side.line + part), Index(knot)] - marginal_cost(space, extras, side, i)


@inlined
def objective(
    space: Space,
    values: np.ndarray,
    lines: np.ndarray,
    extras: np.ndarray,
    pieces: np.ndarray,
    side: Side,
    i: float,
) -> tuple[float, float, float, float]:
    """The objective, its two derivatives, and the marginal value."""
    grid, value, slope, bend = space.line, 0.0, 0.0, 0.0
    if side.line == BUYING:  # that line only approximates the sum over waiting nodes
        for node in range(len(space.stretch)):
            stretch = space.stretch[node]
            y = within(grid, side.origin + stretch * i)
            pieces[node] = spline_piece(grid.knots, y, pieces[node])
            at = spline_at(grid, values, side.row, pieces[node], y, (2 + node) * len(grid.nodes))
            value, slope, bend = value + at[0], slope + stretch * at[1], bend + stretch * stretch * at[2]
    else:
        y = within(grid, side.origin + side.stretch * i)
        pieces[0] = spline_piece(grid.knots, y, pieces[0])
        at = spline_at(grid, lines, side.line, pieces[0], y, 0)
        value, slope, bend = at[0], side.stretch * at[1], side.stretch * side.stretch * at[2]
    value -= i * (side.price + side.bend * i / 2)
    marginal, bend = side.price + side.bend * i, bend - side.bend
    if space.own:
        cost = side.weight * own_cost(space, extras, side.row, side.k, side.profit, i)
        value -= cost
        if space.address:
            nudge = side.sign * KINK / 50 * max(abs(i), KINK * side.k)
            marginal = marginal_cost(space, extras, side, i)
            bend -= (marginal_cost(space, extras, side, i + nudge) - marginal) / nudge - side.bend
        else:
            power = extras[side.row, 1]
            marginal += power * cost / i
            bend -= power * (power - 1) * cost / (i * i)
    return value, slope - marginal, bend, slope


@inlined
def _differentiate(space: Space, lines: np.ndarray, line: int) -> None:
    nodes, count = space.line.nodes, len(space.line.nodes)
    lowest, highest = np.inf, -np.inf
    for knot in range(1, count):
        slope = (lines[line, knot] - lines[line, knot - 1]) / (nodes[knot] - nodes[knot - 1])
        lowest = slope if line and knot <= space.floor else min(lowest, slope)
        lines[line + SLOPE, knot], lines[line + LOWEST, knot] = slope, lowest
    for knot in range(count - 1, 0, -1):
        highest = max(highest, lines[line + SLOPE, knot])
        lines[line + HIGHEST, knot] = highest


@inlined
def draw_lines(space: Space, values: np.ndarray, row: int, k: float, last: float, lines: np.ndarray) -> None:
    """The future along the line of choice. With a second state that line depends on the point."""
    grid, count, piece = space.stock, len(space.stock.nodes), 1
    if space.second:
        penalty = SHORTFALL_PRICE * values[row, space.ledger + columns.BOUGHT]
        for node, y in enumerate(space.line.nodes):
            wanted = landing(space, k, last, y * k if space.second == LAST_RATE else y)
            kept = within(grid, wanted)
            piece = spline_piece(grid.knots, kept, piece)
            height = spline_at(grid, values, row, piece, kept, node * count)[0]
            lines[HEIGHT, node] = height + penalty * max(kept - wanted, 0.0)
    else:
        for node in range(count):
            lines[HEIGHT, node], lines[SELLING, node], lines[BUYING, node] = values[row, node], 0.0, 0.0
        for layer, stretch in enumerate(space.stretch):
            for node in range(count):
                lines[SELLING, node] += values[row, (2 + layer) * count + node]
                lines[BUYING, node] += values[row, (2 + layer) * count + node] * stretch / space.mean_stretch
    for line in range(0, 12 if len(space.stretch) else 4, 4):
        _differentiate(space, lines, line)


@inlined
def read_layer(space: Space, values: np.ndarray, row: int, layer: int, piece: int, k: float) -> float:
    down, middle, up = lottery_weights(space.stock, piece, k)
    at, line = layer * len(space.stock.nodes) + piece, Index(row)
    return (
        down * values[line, Index(at - 1)]
        + middle * values[line, Index(at)]
        + up * values[line, Index(at + 1)]
    )
