"""Where moves lead, as a sparse matrix whose entries each cover three neighbouring columns.

One matrix takes expectations and, transposed, moves the distribution, so the two cannot disagree.
"""

from typing import NamedTuple

import numpy as np

from capdyn.firms.compiled import space as columns
from capdyn.firms.compiled.space import LAST_RATE, Space, fixed_base, landing, own_cost
from capdyn.kernels.interpolation import Index, lottery_weights, spline_piece, spline_weights, within
from capdyn.kernels.jit import kernel


class Links(NamedTuple):
    origins: np.ndarray
    firsts: np.ndarray  # the first of the three, in a flattened value or distribution
    weights: np.ndarray


@kernel(_nrt=False)
def book(
    space: Space,
    stocks: np.ndarray,
    lasts: np.ndarray,
    profits: np.ndarray,
    extras: np.ndarray,
    moves: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    ledger: np.ndarray,
    first: int,
    by_row: bool,
) -> None:
    """Add each move, times its weight, to `ledger[:, first:]`: in its own line, or in that of its row."""
    slots, weights, actions, draws = moves
    row = base = 0
    for move in range(len(slots)):
        point, adjusts, i, firms = slots[move] >> 2, (slots[move] & 2) > 0, actions[move], weights[move]
        while point >= base + len(stocks):
            row, base = row + 1, base + len(stocks)
        if not firms:
            continue
        k, profit, at = (
            stocks[Index(point - base)],
            profits[point] if len(profits) else 0.0,
            Index(row if by_row else move),
        )
        if i:
            ledger[at, Index(first + (columns.BOUGHT if adjusts else columns.BAND_BOUGHT) + (i < 0))] += (
                firms * abs(i)
            )
            ledger[at, Index(first + columns.CONVEX)] += firms * i * i / (2 * k) if k > 0 else 0.0
        if space.second == LAST_RATE:
            ledger[at, first + columns.CHANGE] += firms * (i - lasts[point - base] * k) ** 2 / (2 * k)
        if space.own:
            ledger[at, first + columns.OWN] += firms * own_cost(space, extras, row, k, profit, i)
        if adjusts:
            ledger[at, Index(first + columns.ADJUSTING)] += firms
            for cost in range(len(space.fixed)):
                paid = (draws[move] if space.fixed[cost, 1] else 1.0) * fixed_base(space, cost, k, profit)
                ledger[at, Index(first + columns.FIXED + cost)] += firms * paid


@kernel(inline="always")
def _add(
    links: Links, entry: int, origin: int, middle: int, weights: tuple[float, float, float], factor: float
) -> int:
    at = Index(entry)
    links.origins[at], links.firsts[at] = origin, middle - 1
    links.weights[at, 0], links.weights[at, 1] = factor * weights[0], factor * weights[1]
    links.weights[at, 2] = factor * weights[2]
    return entry + 1


@kernel(_nrt=False)
def _fill(
    space: Space,
    stocks: np.ndarray,
    lasts: np.ndarray,
    width: int,
    slots: np.ndarray,
    actions: np.ndarray,
    ledger: np.ndarray,
    origins: np.ndarray,
    factors: np.ndarray,
    slope: bool,
    pieces: np.ndarray,
    links: Links,
) -> int:
    grid, line, count = space.stock, space.line, len(space.stock.nodes)
    entry = start = base = 0
    for move, slot in enumerate(slots):
        point, kind, i, origin, factor = (
            slot >> 2,
            (slot >> 1) & 1,
            actions[move],
            origins[move],
            factors[move],
        )
        while point >= base + len(stocks):
            start, base = start + width, base + len(stocks)
        k, last = stocks[point - base], lasts[point - base]
        kept = space.keep * k
        if not kind and not space.band:
            piece = pieces[0] = spline_piece(grid.knots, kept, pieces[0])
            at = start + space.rest * count + piece
            entry = _add(links, entry, origin, at, lottery_weights(grid, piece, kept), factor)
        elif space.second:
            unit = k if space.second == LAST_RATE else 1.0
            y = within(line, i / unit)
            node = pieces[2 + kind] = spline_piece(line.knots, y, pieces[2 + kind])
            for step, weight in enumerate(spline_weights(line, node, y, slope)):
                x = within(grid, landing(space, k, last, unit * line.nodes[node + step - 1]))
                piece = pieces[kind] = spline_piece(grid.knots, x, pieces[kind])
                at, scale = (
                    start + (node + step - 1) * count + piece,
                    factor * weight / (unit if slope else 1.0),
                )
                entry = _add(links, entry, origin, at, spline_weights(grid, piece, x, False), scale)
        else:
            waits = kind * len(space.stretch)
            if waits and not slope:
                piece = pieces[1] = spline_piece(grid.knots, k, pieces[1])
                entry = _add(
                    links, entry, origin, start + count + piece, lottery_weights(grid, piece, k), factor
                )
            for node in range(max(waits, 1)):
                stretch = space.stretch[node] if waits and i > 0 else 1 / space.growth
                x, memory = within(grid, kept + stretch * i), kind * (2 + node)
                piece = pieces[memory] = spline_piece(grid.knots, x, pieces[memory])
                at, scale = start + (2 + node) * count * (waits > 0) + piece, stretch if slope else 1.0
                entry = _add(links, entry, origin, at, spline_weights(grid, piece, x, slope), factor * scale)
        for column in range(1, ledger.shape[1], 3):
            three = ledger[move, column - 1], ledger[move, column], ledger[move, column + 1]
            if three[0] or three[1] or three[2]:
                entry = _add(links, entry, origin, start + space.ledger + column, three, factor)
    return entry


@kernel
def link(
    space: Space,
    stocks: np.ndarray,
    lasts: np.ndarray,
    width: int,
    slots: np.ndarray,
    actions: np.ndarray,
    ledger: np.ndarray,
    origins: np.ndarray,
    factors: np.ndarray,
    slope: bool,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """`Links` that add each move's destination, times its factor, to its origin; or the slope there."""
    most = len(slots) * ((3 if space.second else 1 + len(space.stretch)) + ledger.shape[1] // 3)
    links = Links(np.empty(most, np.uint32), np.empty(most, np.uint32), np.empty((most, 3)))
    pieces = np.ones(4 + len(space.stretch), np.int64)
    used = _fill(space, stocks, lasts, width, slots, actions, ledger, origins, factors, slope, pieces, links)
    return links.origins[:used], links.firsts[:used], links.weights[:used]


@kernel(fastmath={"contract"})
def gather(
    origins: np.ndarray, firsts: np.ndarray, weights: np.ndarray, values: np.ndarray, sums: np.ndarray
) -> None:
    """Add to each row of `sums` the expectation of that row of `values`."""
    flat, one = weights.reshape(-1), Index(1)
    for row in range(len(values)):
        value, total = values[row], sums[row]
        for entry in range(len(origins)):
            at, place = Index(firsts[entry]), Index(3 * entry)
            mean = flat[place] * value[at] + flat[place + one] * value[at + one]
            total[origins[entry]] += mean + flat[place + one + one] * value[at + one + one]


@kernel(fastmath={"contract"})
def scatter(
    origins: np.ndarray, firsts: np.ndarray, weights: np.ndarray, mass: np.ndarray, moved: np.ndarray
) -> None:
    """The adjoint of `gather`, for one flat distribution."""
    flat, one = weights.reshape(-1), Index(1)
    for entry in range(len(origins)):
        share = mass[origins[entry]]
        if share != 0:
            at, place = Index(firsts[entry]), Index(3 * entry)
            moved[at] += flat[place] * share
            moved[at + one] += flat[place + one] * share
            moved[at + one + one] += flat[place + one + one] * share


@kernel
def advance(
    space: Space,
    stocks: np.ndarray,
    lasts: np.ndarray,
    profits: np.ndarray,
    extras: np.ndarray,
    cells: np.ndarray,
    moves: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    mass: np.ndarray,
) -> np.ndarray:
    """The distribution after the moves, with its ledger. For a single use this is quicker than full links."""
    moved, flat, count = mass.copy(), mass.reshape(-1), 0
    moved[:, : len(stocks)] = 0.0
    slots, firms, actions, draws = moves[0].copy(), moves[1].copy(), moves[2].copy(), moves[3].copy()
    for move in range(len(slots)):  # keep those that somebody makes
        weight = flat[Index(cells[Index(slots[move] >> 2)])] * firms[move]
        slots[count], firms[count], actions[count], draws[count] = (
            slots[move],
            weight,
            actions[move],
            draws[move],
        )
        count += weight != 0
    made = slots[:count], firms[:count], actions[:count], draws[:count]
    book(space, stocks, lasts, profits, extras, made, moved, space.ledger, True)
    origins, no_ledger = np.zeros(count, np.int64), np.empty((count, 0))
    links = link(space, stocks, lasts, mass.shape[1], made[0], made[2], no_ledger, origins, made[1], False)
    scatter(links[0], links[1], links[2], np.ones(1), moved.reshape(-1))
    return moved


@kernel
def shift(runs: np.ndarray, weights: np.ndarray, values: np.ndarray, adjoint: bool) -> np.ndarray:
    """Add runs of columns, each given as (to, from, length), with a weight for each row and run."""
    result = np.zeros(values.shape)
    for row in range(len(values)):
        for run in range(len(runs)):
            to, source = runs[run, int(adjoint)], runs[run, 1 - int(adjoint)]
            weight, length = weights[row * len(weights) // len(values), run], runs[run, 2]
            target, origin = result[row, to : to + length], values[row, source : source + length]
            for column in range(length):
                target[column] += weight * origin[column]
    return result
