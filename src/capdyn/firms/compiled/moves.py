"""Where moves lead, as a sparse matrix whose entries each cover three neighbouring columns.

One matrix takes expectations and, transposed, moves the distribution, so the two cannot disagree.
"""

from typing import Any, NamedTuple

import numpy as np

from capdyn.firms.compiled import space as columns
from capdyn.firms.compiled.space import LAST_RATE, Space, fixed_base, landing, own_cost
from capdyn.kernels.inline import inlined
from capdyn.kernels.interpolation import Index, lottery_weights, spline_piece, spline_weights, within
from capdyn.kernels.jit import kernel


class Links(NamedTuple):
    origins: np.ndarray
    firsts: np.ndarray  # the first of the three, in a flattened value or distribution
    weights: np.ndarray  # three for each entry


Moves = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]  # see `decision.list_moves`


@inlined
def _book(
    space: Space,
    extras: np.ndarray,
    row: int,
    firm: tuple[float, float, float],
    move: tuple[bool, float, float, float],
    line: np.ndarray,
) -> None:
    """Add what so many `firms` do to a line of the ledger."""
    (k, last, profit), (adjusts, firms, i, draw) = firm, move
    if i:
        line[Index((columns.BOUGHT if adjusts else columns.BAND_BOUGHT) + (i < 0))] += firms * abs(i)
        line[columns.CONVEX] += firms * i * i / (2 * k) if k > 0 else 0.0
    if space.second == LAST_RATE:
        line[columns.CHANGE] += firms * (i - last * k) ** 2 / (2 * k)
    if space.own:
        line[columns.OWN] += firms * own_cost(space, extras, row, k, profit, i)
    if adjusts:
        line[columns.ADJUSTING] += firms
        for cost in range(len(space.fixed)):
            paid = (draw if space.fixed[cost, 1] else 1.0) * fixed_base(space, cost, k, profit)
            line[Index(columns.FIXED + cost)] += firms * paid


@kernel(_nrt=False)
def book(
    space: Space,
    stocks: np.ndarray,
    lasts: np.ndarray,
    profits: np.ndarray,
    extras: np.ndarray,
    moves: Moves,
    lines: np.ndarray,
    ledger: np.ndarray,
) -> None:
    """Add each move, times its weight, to its line of the ledger."""
    slots, weights, actions, draws = moves
    row = base = 0
    for move, slot in enumerate(slots):
        point = slot >> 2
        while point >= base + len(stocks):
            row, base = row + 1, base + len(stocks)
        firm = stocks[point - base], lasts[point - base], profits[point] if len(profits) else 0.0
        made = (slot & 2) > 0, weights[move], actions[move], draws[move]
        _book(space, extras, row, firm, made, ledger[lines[move]])


@inlined
def _add(
    sink: Any, entry: int, origin: int, middle: int, weights: tuple[float, float, float], by: float
) -> int:
    """To `Links`; or, if they have no origins, straight to the distribution that stands for their weights."""
    origins, firsts, flat = sink
    at = Index(3 * entry if len(origins) else middle - 1)
    if len(origins):
        origins[Index(entry)], firsts[Index(entry)] = origin, middle - 1
        flat[at] = flat[at + Index(1)] = flat[at + Index(2)] = 0.0
    flat[at] += by * weights[0]
    flat[at + Index(1)] += by * weights[1]
    flat[at + Index(2)] += by * weights[2]
    return entry + 1


@inlined
def _send(
    space: Space,
    firm: tuple[float, float],
    move: tuple[bool, float, float],
    start: int,
    slope: bool,
    pieces: np.ndarray,
    sink: Any,
    entry: int,
    origin: int,
) -> int:
    """Add where one move leads, or the slope there, in the row that begins at `start`."""
    (k, last), (adjusts, factor, i) = firm, move
    grid, line, count, kept, kind = (
        space.stock,
        space.line,
        len(space.stock.nodes),
        space.keep * k,
        int(adjusts),
    )
    if not adjusts and not space.band:
        piece = pieces[0] = spline_piece(grid.knots, kept, pieces[0])
        at = start + space.rest * count + piece
        return _add(sink, entry, origin, at, lottery_weights(grid, piece, kept), factor)
    if space.second:
        unit = k if space.second == LAST_RATE else 1.0
        y = within(line, i / unit)
        node = pieces[2 + kind] = spline_piece(line.knots, y, pieces[2 + kind])
        for step, weight in enumerate(spline_weights(line, node, y, slope)):
            x = within(grid, landing(space, k, last, unit * line.nodes[node + step - 1]))
            piece = pieces[kind] = spline_piece(grid.knots, x, pieces[kind])
            at, scale = start + (node + step - 1) * count + piece, factor * weight / (unit if slope else 1.0)
            entry = _add(sink, entry, origin, at, spline_weights(grid, piece, x, False), scale)
        return entry
    waits = kind * len(space.stretch)
    if waits and not slope:
        piece = pieces[1] = spline_piece(grid.knots, k, pieces[1])
        entry = _add(sink, entry, origin, start + count + piece, lottery_weights(grid, piece, k), factor)
    for node in range(max(waits, 1)):
        stretch = space.stretch[node] if waits and i > 0 else 1 / space.growth
        x, memory = within(grid, kept + stretch * i), Index(kind * (2 + node))
        piece = pieces[memory] = spline_piece(grid.knots, x, pieces[memory])
        at, scale = start + (2 + node) * count * (waits > 0) + piece, stretch if slope else 1.0
        entry = _add(sink, entry, origin, at, spline_weights(grid, piece, x, slope), factor * scale)
    return entry


@kernel
def link(
    space: Space,
    stocks: np.ndarray,
    lasts: np.ndarray,
    width: int,
    moves: Moves,
    ledger: np.ndarray,
    origins: np.ndarray,
    slope: bool,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """`Links` that add each move's destination, times its weight, to its origin; or the slope there."""
    slots, factors, actions, _ = moves
    most = len(slots) * ((3 if space.second else 1 + len(space.stretch)) + ledger.shape[1] // 3)
    sink = np.empty(most, np.uint32), np.empty(most, np.uint32), np.empty(3 * most)
    pieces, entry, start, base = np.full(4 + len(space.stretch), 1), 0, 0, 0
    for move, slot in enumerate(slots):
        while slot >> 2 >= base + len(stocks):
            start, base = start + width, base + len(stocks)
        point = Index((slot >> 2) - base)
        firm, made = (stocks[point], lasts[point]), ((slot & 2) > 0, factors[move], actions[move])
        entry = _send(space, firm, made, start, slope, pieces, sink, entry, origins[move])
        for column in range(1, ledger.shape[1], 3):
            three = ledger[move, column - 1], ledger[move, column], ledger[move, column + 1]
            if three[0] or three[1] or three[2]:
                entry = _add(sink, entry, origins[move], start + space.ledger + column, three, factors[move])
    return sink[0][:entry], sink[1][:entry], sink[2][: 3 * entry]


@kernel
def advance(
    begin: int,
    end: int,
    space: Space,
    stocks: np.ndarray,
    lasts: np.ndarray,
    profits: np.ndarray,
    extras: np.ndarray,
    cells: np.ndarray,
    moves: Moves,
    mass: np.ndarray,
    moved: np.ndarray,
) -> None:
    """Some rows of the distribution after the moves, with its ledger. For one use, quicker than links."""
    slots, chances, actions, draws = moves
    pieces, none = np.full(4 + len(space.stretch), 1), np.empty(0, np.uint32)
    move, after = 0, len(slots)
    while move < after:  # bisect for the first row's first move
        middle = (move + after) // 2
        move, after = (middle + 1, after) if slots[middle] < 4 * begin * len(stocks) else (move, middle)
    for row in range(begin, end):
        before, flat, base = mass[row], moved[row], row * len(stocks)
        for column in range(len(flat)):
            flat[column] = before[column] if column >= len(stocks) else 0.0
        line, sink = flat[space.ledger :], (none, none, flat)
        while move < len(slots) and slots[Index(move)] >> 2 < base + len(stocks):
            at, point = Index(move), Index((slots[Index(move)] >> 2) - base)
            firms = before[Index(cells[point])] * chances[at]
            if firms:
                k, last, adjusts = stocks[point], lasts[point], (slots[at] & 2) > 0
                profit = profits[slots[at] >> 2] if len(profits) else 0.0
                _book(space, extras, row, (k, last, profit), (adjusts, firms, actions[at], draws[at]), line)
                _send(space, (k, last), (adjusts, firms, actions[at]), 0, False, pieces, sink, 0, 0)
            move += 1
