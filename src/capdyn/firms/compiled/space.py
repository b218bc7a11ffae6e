"""What compiled loops know of a choice: where an action leads, and which columns count what it costs.

A value or a distribution has a row for each productivity. A row holds layers of the stock's grid and then
a ledger. In a distribution a ledger column sums some quantity over firms, such as what they buy. In a value
it is the worth of one unit of that quantity, so a choice reads its prices from the value that follows it.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from capdyn.kernels.inline import inlined
from capdyn.kernels.interpolation import SplineGrid

# The ledger. A column for each fixed cost follows, and then one for each total of the user's own.
BOUGHT, SOLD, ADJUSTING, CONVEX, CHANGE, OWN, BAND_BOUGHT, BAND_SOLD, FIXED = range(9)
# The second state: none, last period's investment rate, or last period's investment.
NO_SECOND, LAST_RATE, LAST_LEVEL = range(3)
# What a fixed cost is proportional to.
PER_FIRM, PER_CAPITAL, PER_PROFIT = range(3)
STAY, ADJUST = range(2)


class Space(NamedTuple):
    stock: SplineGrid
    line: SplineGrid  # along which the action is chosen: the second state's grid, or else the stock's
    fixed: np.ndarray  # for each fixed cost: what it is proportional to, and whether it is drawn
    ledger: int  # the first column
    lumpy: bool = False  # whether staying, within the band, is an option apart from adjusting
    band: float = 0.0
    buys: bool = True
    keep: float = 1.0  # the share of its detrended stock that an idle firm keeps
    growth: float = 1.0
    second: int = NO_SECOND
    rest: int = 0  # the node of the second state at which an idle firm lands
    loss: float = 0.0  # the share of investment lost is this times (i / last - 1)^2
    stretch: np.ndarray = np.empty(0)  # at each waiting node, the stock that a unit bought will add
    mean_stretch: float = 0.0
    floor: int = 1  # the lowest knot that an order may aim at
    cell: float = 1.0  # the firms that a node stands for are spread over so many steps of the stock
    tie: float = 1e-4  # two peaks tie within this share of the value of the stock
    own: bool = False  # whether there is a cost of the user's own
    convex: bool = True  # whether that cost is known to be convex
    address: int = 0  # of its compiled form; 0 if it is minus a power of what is sold


@inlined
def landing(space: Space, k: Any, last: Any, i: Any) -> Any:
    """Next period's stock, if `i` arrives at once."""
    if space.loss:
        i = i * (1 - space.loss * (i / last - 1) ** 2)
    return space.keep * k + i / space.growth


@inlined
def fixed_base(space: Space, cost: int, k: float, profit: float) -> float:
    base = space.fixed[cost, 0]
    return 1.0 if base == PER_FIRM else k if base == PER_CAPITAL else max(profit, 0.0)


@intrinsic
def _call(context: Any, address: Any, i: Any, k: Any, profit: Any, table: Any, row: Any) -> Any:
    """Call by address: a kernel that took the function itself as an argument could not be cached."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[4])(context, builder, arguments[4])
        start = builder.gep(array.data, [builder.mul(arguments[5], builder.extract_value(array.shape, 1))])
        kind = ir.FunctionType(ir.DoubleType(), [*[ir.DoubleType()] * 3, start.type])
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), [*arguments[1:4], start])

    number = types.float64
    return number(types.intp, number, number, number, table, types.intp), generate


@inlined
def own_cost(space: Space, extras: np.ndarray, row: int, k: float, profit: float, i: float) -> float:
    """`extras[row]` holds the function's other arguments, or the scale and the exponent of the power."""
    if space.address:
        return _call(space.address, i, k, profit, extras, row)  # type: ignore[call-arg]
    return -extras[row, 0] * abs(i) ** extras[row, 1]
