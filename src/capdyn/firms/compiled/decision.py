"""Who adjusts, given what adjusting and staying are worth.

A node stands for the firms of its cell, whose gains differ. Each firm's cost therefore gets a little noise,
as wide as the change in the gain from one node to the next. The share that adjusts is then smooth in prices
wherever the threshold falls, even under a constant cost, and the error is of the order of the squared step.

Where no draw spreads firms out, they bunch on the targets of the nodes of productivity. The cell is then as
wide as those are apart, though the noise is at most twice the cost itself.
"""

import numpy as np

from capdyn.firms.compiled.space import ADJUST, STAY, Space
from capdyn.kernels.inline import inlined
from capdyn.kernels.interpolation import Index
from capdyn.kernels.jit import kernel

# The table of a choice has a row for each point. These fields have a column for staying and for adjusting:
WORTH, SHARE, TIE_DENSITY = 0, 2, 4  # the share of the second peak, and its derivative in that peak's height
# these one for each of the two peaks of each. A response is the action's derivative in its marginal value:
ACTION, RESPONSE = 6, 10
# and these just one: the range of the fixed cost, and what `threshold` gives.
RANGE, CHANCE, DENSITY, DRAW, MARGINAL_DRAW, FIELDS = range(14, 20)

NARROWEST = 1e-3  # of the range beside the noise; dividing by less would lose too many digits


@inlined
def _integrals(z: float, width: float) -> tuple[float, float, float]:
    """The distribution function of triangular noise on [-width, width], and its first two integrals."""
    tail = max(1 - abs(z) / width, 0.0)
    first = tail * tail / 2
    second, third = first * tail * width / 3, first * tail * tail * width * width / 12
    if z < 0:
        return first, second, third
    return 1 - first, z + second, z * z / 2 + width * width / 12 - third


@inlined
def threshold(gain: float, cost_range: float, width: float) -> tuple[float, float, float, float, float]:
    """For firms that act if `gain` exceeds a uniform draw from [0, 1] times `cost_range`, plus the noise.

    Gives the chance of acting, the expected surplus, the chance's derivative in the gain, and the mean draw
    of those who act and of those who are indifferent.
    """
    spread = max(cost_range, NARROWEST * width)
    gain += (spread - cost_range) / 2
    if gain <= -width:
        return 0.0, 0.0, 0.0, 0.0, 0.0
    if gain >= spread + width:
        return 1.0, gain - spread / 2, 0.0, 0.5, 1.0
    if width <= gain <= spread - width:
        chance, surplus = gain / spread, (gain * gain + width * width / 6) / (2 * spread)
        return chance, surplus, 1 / spread, surplus / gain, chance
    near, far = _integrals(gain, width), _integrals(gain - spread, width)
    density, chance, surplus = (
        (near[0] - far[0]) / spread,
        (near[1] - far[1]) / spread,
        (near[2] - far[2]) / spread,
    )
    if density <= 0 or chance <= 0:  # by rounding, at the very ends
        return chance, surplus, 0.0, chance / 2, chance
    return (
        chance,
        surplus,
        density,
        (surplus - far[1]) / (spread * chance),
        (chance - far[0]) / (spread * density),
    )


@inlined
def _gain(table: np.ndarray, point: int) -> float:
    return table[Index(point), WORTH + ADJUST] - table[Index(point), WORTH + STAY]


@inlined
def _gain_step(table: np.ndarray, point: int, stride: int, place: int, count: int) -> float:
    down = point - stride if place > 0 else point + stride
    up = point + stride if place < count - 1 else down
    gain = _gain(table, point)
    return (abs(_gain(table, down) - gain) + abs(_gain(table, up) - gain)) / 2


@inlined
def decide(
    space: Space, row: int, table: np.ndarray, widths: np.ndarray, held: bool, earlier: np.ndarray
) -> None:
    """One row of the value before the choice. The widths of the noise are found unless they are `held`."""
    count, lasts = len(space.stock.nodes), len(space.line.nodes) if space.second else 1
    point, dearest = row * count * lasts, 0.0  # the second is about the cost of adjusting
    for each in range(point, point + count * lasts * (space.cell > 1)):
        dearest = max(dearest, -_gain(table, each))
    for node in range(count):
        for last in range(lasts):
            at = Index(point)
            worth = table[at, WORTH + ADJUST]
            chance, density, draw, marginal = 1.0, 0.0, 0.5, 1.0
            if space.lumpy:
                if not held:
                    widths[at] = _gain_step(table, point, lasts, node, count)
                    if space.cell > 1:
                        widths[at] = max(widths[at], min(space.cell * widths[at], 2 * dearest))
                    if lasts > 1:
                        widths[at] = np.hypot(widths[at], _gain_step(table, point, 1, last, lasts))
                stay = table[at, WORTH + STAY]
                chance, surplus, density, draw, marginal = threshold(
                    worth - stay, table[at, RANGE], widths[at]
                )
                worth = stay + surplus
            table[at, CHANCE], table[at, DENSITY] = chance, density
            table[at, DRAW], table[at, MARGINAL_DRAW] = draw, marginal
            earlier[Index(row), Index(last * count + node)] = worth
            point += 1


@kernel
def list_moves(table: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Each possible action's slot (4 x point + 2 if it adjusts + peak), chance, size and mean draw."""
    count = 0
    for point in range(len(table)):
        if table[point, CHANCE] < 1:
            count += 1 + (table[point, SHARE + STAY] > 0)
        if table[point, CHANCE] > 0:
            count += 1 + (table[point, SHARE + ADJUST] > 0)
    slots, chances, actions, draws = (
        np.empty(count, np.int32),
        np.empty(count),
        np.empty(count),
        np.empty(count),
    )
    move = 0
    for point in range(len(table)):
        for kind in range(2):
            chance = table[point, CHANCE] if kind == ADJUST else 1 - table[point, CHANCE]
            if chance > 0:
                share = table[point, SHARE + kind]
                for peak in range(1 + (share > 0)):
                    slots[move], chances[move] = (
                        4 * point + 2 * kind + peak,
                        chance * (share if peak else 1 - share),
                    )
                    actions[move], draws[move] = table[point, ACTION + 2 * kind + peak], table[point, DRAW]
                    move += 1
    return slots, chances, actions, draws
