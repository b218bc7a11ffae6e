"""The best action at each point, both for a firm that adjusts and for one that stays within its band.

The future is a quadratic spline, so its slope is linear between knots, and the objective has a peak wherever
that slope falls through the marginal cost. The search is global, since a fixed cost makes the future
non-concave. Where the cost is convex, no peak lies left of where the slope's running minimum meets it, nor
right of where the running maximum from the other end does, and that is usually a single piece.

Where the two best peaks all but tie, firms divide between them. Demand would otherwise jump with prices.
"""

import numpy as np

from capdyn.firms.compiled import space as columns
from capdyn.firms.compiled.decision import (
    ACTION,
    RANGE,
    RESPONSE,
    SHARE,
    TIE_DENSITY,
    WORTH,
    decide,
    threshold,
)
from capdyn.firms.compiled.objective import (
    BUYING,
    HIGHEST,
    LOWEST,
    SELLING,
    SHORTFALL_PRICE,
    SLOPE,
    Side,
    draw_lines,
    excess_at,
    marginal_cost,
    objective,
    read_layer,
)
from capdyn.firms.compiled.space import ADJUST, LAST_RATE, STAY, Space, fixed_base, own_cost
from capdyn.kernels.inline import inlined
from capdyn.kernels.interpolation import Index, spline_at, spline_piece
from capdyn.kernels.jit import kernel
from capdyn.kernels.optimisers import bracketed_newton_step

PRECISION = 1e-7  # a Newton step of this share of the action ends the search; it leaves its square
MAX_NEWTON_STEPS, SAME_PEAK = 100, 1e-5


@inlined
def _climb(
    space: Space,
    values: np.ndarray,
    lines: np.ndarray,
    extras: np.ndarray,
    pointers: np.ndarray,
    row: int,
    kind: int,
    k: float,
    last: float,
    profit: float,
    table: np.ndarray,
    point: int,
) -> float:
    """Walk over the actions from sales to purchases, and keep the two highest peaks.

    Where costs are linear, larger stocks share the target, or with a wait nearly so. Gives the stock up to
    which they surely do.
    """
    knots, ledger, waits = space.line.knots, space.ledger, kind == ADJUST and len(space.stretch) > 0
    origin = 0.0 if space.second else space.keep * k
    stretch = 1 / k if space.second == LAST_RATE else 1.0 if space.second else 1 / space.growth
    low = (knots[Index(space.floor if waits else 1)] - origin) / stretch
    high = (knots[Index(len(knots) - 2)] - origin) / stretch
    if waits and high > 0:
        high *= stretch / space.stretch[len(space.stretch) - 1]
    if kind == STAY:
        low, high = max(low, -space.band * k), min(high, space.band * k)
    high = high if space.buys else min(high, 0.0)
    if low >= high:
        low = high = 0.0
    change = -values[row, ledger + columns.CHANGE]
    bend = change - values[row, ledger + columns.CONVEX]
    bend, weight = bend / k if bend else 0.0, -values[row, ledger + columns.OWN]
    trade = ledger + (columns.BOUGHT if kind == ADJUST else columns.BAND_BOUGHT)

    best = second = valley = -np.inf
    action = other = response = other_response = scale = other_scale = left = left_excess = 0.0
    rising = True
    for buying in range(2):
        start, end = (max(low, 0.0), high) if buying else (low, min(high, 0.0))
        closing = buying == 1 or high <= 0
        if start >= end and (buying == 1 or not closing):
            continue
        price = (-values[row, trade] if buying else values[row, trade + 1]) - change * last
        line = (BUYING if buying else SELLING) if waits else 0
        reach = space.mean_stretch if line == BUYING else stretch
        side = Side(row, k, profit, origin, reach, line, price, bend, weight, 2.0 * buying - 1)
        # Each search starts where the last one ended. Positions first and final + 1 are the side's ends.
        memory = pointers[2 * kind + buying]
        first = memory[0] = spline_piece(knots, origin + reach * start, memory[0])
        final = memory[1] = spline_piece(knots, origin + reach * end, memory[1])
        skip_to, stop = first, final + 1
        if space.convex:
            skip_to = min(max(memory[2], first), final)
            found = False
            while skip_to < final and excess_at(space, lines, extras, side, LOWEST, skip_to + 1) > 0:
                skip_to, found = skip_to + 1, True
            while (
                not found and skip_to > first and excess_at(space, lines, extras, side, LOWEST, skip_to) <= 0
            ):
                skip_to -= 1
            memory[2] = skip_to
        position = first
        while position <= stop + closing:
            if position == first or position > final:
                i = start if position == first else end
                if position == first and skip_to > first:
                    excess = 1.0
                elif position > stop:
                    excess = -1.0
                else:
                    piece = Index(min(position, final))
                    along = (origin + reach * i - knots[piece]) / (knots[piece + Index(1)] - knots[piece])
                    slope = lines[line + SLOPE, piece]
                    slope += along * (lines[line + SLOPE, piece + Index(1)] - slope)
                    excess = reach * slope - marginal_cost(space, extras, side, i)
            else:
                i = (knots[Index(position)] - origin) / reach
                excess = reach * lines[Index(line + SLOPE), Index(position)]
                excess -= marginal_cost(space, extras, side, i)
            if rising != (excess > 0):
                inside = first < position <= stop
                turn = i
                if inside:
                    share = left_excess / (left_excess - excess)
                    turn = left + (i - left) * (share if 0 < share <= 1 else 0.5)
                below, above = (start, end) if line == BUYING else (left, i)
                for _ in range(MAX_NEWTON_STEPS):
                    height, slope, curvature, marginal = objective(
                        space, values, lines, extras, memory[3:], side, turn
                    )
                    if not (rising and inside and (space.own or line == BUYING)):
                        break
                    before = turn
                    turn, below, above = bracketed_newton_step(turn, slope, curvature, below, above)
                    if abs(turn - before) <= PRECISION * (abs(turn) + PRECISION * k):
                        height += slope * (turn - before) / 2
                        break
                sensitivity = -1 / curvature if inside and curvature < 0 else 0.0
                if not rising:
                    valley = max(valley, height)
                elif line == BUYING and best > -np.inf and abs(turn - action) <= SAME_PEAK * turn:
                    pass  # Newton's method slid there from a ripple; it must not tie with itself
                elif height > best:
                    second, other, other_response, other_scale = best, action, response, scale
                    best, action, response, scale = height, turn, sensitivity, abs(marginal)
                elif height > second:
                    second, other, other_response, other_scale = height, turn, sensitivity, abs(marginal)
                rising = not rising
            if not rising and first < position <= final and space.convex:
                slack = (
                    lines[Index(line + HIGHEST), Index(position)]
                    - lines[Index(line + SLOPE), Index(position)]
                )
                if excess + reach * slack <= 0:
                    break
            left, left_excess = i, excess
            position = max(position + 1, skip_to)

    # A peak that barely rises from its valley has no share, so that none appears all at once.
    width = min(space.tie * (scale + other_scale) / 2 * (k + (abs(action) + abs(other)) / 2), second - valley)
    share, gain, density = 0.0, 0.0, 0.0
    if best - second < width:
        share, gain, density, _, _ = threshold(second - best, 0.0, width)
    best -= change * last * last * k / 2
    table[point, WORTH + kind], table[point, SHARE + kind] = best + gain, share
    table[point, TIE_DENSITY + kind] = density
    table[point, ACTION + 2 * kind], table[point, ACTION + 2 * kind + 1] = action, other
    table[point, RESPONSE + 2 * kind], table[point, RESPONSE + 2 * kind + 1] = response, other_response
    if bend or space.own or space.second or kind == STAY or second > -np.inf or not response:
        return 0.0
    if action > 0 and waits:
        # They do as long as no sale tempts them, and the line of buying rises without a break.
        piece, selling = pointers[2 * kind + 1, 0], values[row, trade + 1] / stretch
        while piece < pointers[2 * kind + 1, 2] - 1 and lines[SELLING + LOWEST, piece + 1] > selling:
            piece += 1
        return knots[piece] / space.keep
    if action > 0:
        return k + stretch * action / space.keep
    beyond = stretch * lines[(SELLING if waits else 0) + HIGHEST, pointers[2 * kind, 1]]
    return np.inf if action < 0 and beyond <= values[row, trade + 1] else 0.0


@inlined
def _order_nearby(
    space: Space, values: np.ndarray, row: int, k: float, i: float, pieces: np.ndarray
) -> tuple[float, float, float]:
    """The worth, size and response of the only peak of a purchase with a wait, from a guess `i` at it.

    The objective is quadratic for as long as no waiting node changes its piece. No response means no success.
    """
    grid, origin, price = space.stock, space.keep * k, -values[row, space.ledger + columns.BOUGHT]
    for _ in range(4):
        height, slope, bend, low, high = -price * i, -price, 0.0, 0.0, np.inf
        for node in range(len(space.stretch)):
            stretch = space.stretch[node]
            y = origin + stretch * i
            piece = pieces[node] = spline_piece(grid.knots, y, pieces[node])
            at = spline_at(grid, values, row, piece, y, (2 + node) * len(grid.nodes))
            height, slope, bend = height + at[0], slope + stretch * at[1], bend + stretch * stretch * at[2]
            low = max(low, (grid.knots[Index(piece)] - origin) / stretch)
            high = min(high, (grid.knots[Index(piece + 1)] - origin) / stretch)
        if not bend < 0:
            break
        response = -1 / bend
        i += response * slope
        if low <= i <= high:
            return height + response * slope * slope / 2, i, response
    return 0.0, 0.0, 0.0


@inlined
def _search_row(
    space: Space,
    values: np.ndarray,
    row: int,
    stocks: np.ndarray,
    lasts: np.ndarray,
    profits: np.ndarray,
    extras: np.ndarray,
    lines: np.ndarray,
    pointers: np.ndarray,
    table: np.ndarray,
    point: int,
) -> None:
    grid, here, idle, shared, known = space.stock, 1, 1, 0.0, (0.0, 0.0, 0.0, 0.0)
    for n in range(len(stocks)):
        k, last, profit = stocks[n], lasts[n], profits[point] if len(profits) else 0.0
        if n == 0 or (space.second and (space.loss != 0 or k != stocks[n - 1])):
            draw_lines(space, values, row, k, last, lines)
        at, alike = Index(point), k < shared
        if alike:
            more, action, response = space.keep * space.growth * (k - known[0]), known[2], known[3]
            if action > 0 and len(space.stretch):
                guess = action - more / (space.growth * space.mean_stretch)
                worth, action, response = _order_nearby(space, values, row, k, guess, pointers[3, 3:])
                alike, known = response > 0, (k, worth, action, response)
            else:
                prices = values[row, space.ledger :]
                price = -prices[columns.BOUGHT] if action > 0 else prices[columns.SOLD]
                worth, action = known[1] + price * more, action - more
            table[at, WORTH + ADJUST], table[at, ACTION + 2], table[at, RESPONSE + 2] = (
                worth,
                action,
                response,
            )
            table[at, SHARE + ADJUST] = table[at, TIE_DENSITY + ADJUST] = 0.0
        for kind in range(STAY if space.lumpy and space.band else ADJUST, ADJUST if alike else 2):
            reach = _climb(space, values, lines, extras, pointers, row, kind, k, last, profit, table, point)
            if kind == ADJUST:
                shared, known = (
                    reach,
                    (k, table[at, WORTH + ADJUST], table[at, ACTION + 2], table[at, RESPONSE + 2]),
                )
        if space.lumpy:
            kept = space.keep * k
            if not space.band:
                idle = spline_piece(grid.knots, kept, idle)
                worth = read_layer(space, values, row, space.rest, idle, kept)
                worth += values[row, space.ledger + columns.CHANGE] * last * last * k / 2
                if space.own:
                    worth += values[row, space.ledger + columns.OWN] * own_cost(
                        space, extras, row, k, profit, 0.0
                    )
                table[at, WORTH + STAY], table[at, ACTION] = worth, 0.0
                table[at, SHARE + STAY] = table[at, TIE_DENSITY + STAY] = table[at, RESPONSE] = 0.0
            if kept < grid.nodes[0] and not (space.band and space.second):
                price = SHORTFALL_PRICE * values[row, space.ledger + columns.BAND_BOUGHT]
                table[at, WORTH + STAY] += price * (grid.nodes[0] - kept)
        if len(space.stretch):  # the firm goes on producing while it waits
            here = spline_piece(grid.knots, k, here)
            table[at, WORTH + ADJUST] += read_layer(space, values, row, 1, here, k)
        table[at, RANGE] = 0.0
        for cost in range(len(space.fixed)):
            due = -values[row, space.ledger + columns.FIXED + cost] * fixed_base(space, cost, k, profit)
            if space.fixed[cost, 1]:
                table[at, RANGE] += due
            else:
                table[at, WORTH + ADJUST] -= due
        point += 1


@kernel
def search(
    begin: int,
    end: int,
    space: Space,
    values: np.ndarray,
    stocks: np.ndarray,
    lasts: np.ndarray,
    starts: np.ndarray,
    profits: np.ndarray,
    extras: np.ndarray,
    table: np.ndarray,
    widths: np.ndarray,
    held: bool,
    earlier: np.ndarray,
) -> None:
    """Fill the table for some rows of `values`; see `decision`.

    A row's points run from `starts[row]` to `starts[row + 1]`, best in order of stock. Without `starts` they
    are the grid, every row has them all, and `decide` follows.
    """
    lines, pointers = np.empty((12, len(space.line.nodes))), np.empty((4, 4 + len(space.stretch)), np.int64)
    for row in range(begin, end):
        first, last = (starts[row], starts[row + 1]) if len(starts) else (0, len(stocks))
        point = first if len(starts) else row * len(stocks)
        pointers.fill(1)  # so that no row depends on which thread had the one before
        own = stocks[first:last], lasts[first:last]
        _search_row(space, values, row, *own, profits, extras, lines, pointers, table, point)
        if not len(starts):
            decide(space, row, table, widths, held, earlier)
            for column in range(len(stocks), values.shape[1]):
                earlier[row, Index(column)] = values[row, Index(column)]
