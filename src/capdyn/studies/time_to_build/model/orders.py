"""Compiled loops over firms that place an order.

`waiting[j, x]` holds, along the capital grid, the value (or the mass) of open orders at waiting node j.
A firm that keeps the capital `kept` and orders i is at kept + stretch[j] * i in each of them. Its order
is worth the sum of those values, less `unit_cost` for each unit bought and `resale * unit_cost` gained
for each unit sold.

Neighbouring firms end up with similar capital, so each search starts where the last one ended.
"""

import numpy as np

from capdyn.kernels.histograms import add_spline_mass
from capdyn.kernels.interpolation import SplineGrid, spline_at, spline_piece
from capdyn.kernels.jit import kernel
from capdyn.kernels.optimisers import bracketed_newton_step

MAX_NEWTON_STEPS = 100  # enough for bisection alone
BRACKET_TOLERANCE = 1e-13
# A sale is fixed in size while capital decays. It must leave this share at the longest waiting node.
LEFT_AFTER_SALE = 0.05


@kernel
def _best_node(nodes: np.ndarray, values: np.ndarray, unit_cost: float) -> int:
    best = 0
    for node in range(len(nodes)):
        if values[node] - unit_cost * nodes[node] > values[best] - unit_cost * nodes[best]:
            best = node
    return best


@kernel
def best_orders(
    grid: SplineGrid,
    kept: np.ndarray,
    stretch: np.ndarray,
    waiting: np.ndarray,
    unit_cost: float,
    resale: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Optimal orders, and their derivatives with respect to the marginal value (zero at a corner).

    Values need not be concave, so a search of the whole grid finds the stocks below which firms buy and
    above which they sell; near those, the marginal value of a null order decides. Marginal values are
    piecewise linear, so a Newton step that stays within the same pieces is exact. No order may take
    capital off the grid at any waiting node.
    """
    layers, rows, columns = waiting.shape
    flat, total = waiting.reshape(layers * rows, columns), np.zeros((1, columns))
    orders, responses = np.zeros((rows, columns)), np.zeros((rows, columns))
    pieces, idle_piece = np.ones(layers, np.int64), 1
    bottom, top = grid.knots[1], grid.knots[-2]
    for row in range(rows):
        for column in range(columns):
            total[0, column] = 0.0
            for j in range(layers):
                total[0, column] += stretch[j] * waiting[j, row, column]
        buy_to = _best_node(grid.nodes, total[0], unit_cost)
        sell_to = _best_node(grid.nodes, total[0], resale * unit_cost)
        target = grid.nodes[buy_to]
        for column in range(columns):
            k = kept[column]
            low = (max(bottom, LEFT_AFTER_SALE * k) - k) / (stretch[-1] if k > bottom else stretch[0])
            high = (top - k) / (stretch[-1] if k < top else stretch[0])
            idle_piece = spline_piece(grid.knots, k, idle_piece)
            at_zero = spline_at(grid, total, 0, idle_piece, k)[1]
            far_below, far_above = idle_piece < buy_to - 1, idle_piece > sell_to + 1
            if low > 0 or far_below or (high > 0 and at_zero > unit_cost and not far_above):
                low, cost = max(low, 0.0), unit_cost
            elif high < 0 or far_above or at_zero < resale * unit_cost:
                high, cost = min(high, 0.0), resale * unit_cost
            else:
                continue
            order, exact = min(max((target - k) / stretch[0], low), high), False
            for attempt in range(MAX_NEWTON_STEPS):
                slope, curvature, moved = -cost, 0.0, False
                for j in range(layers):
                    point = k + stretch[j] * order
                    piece = spline_piece(grid.knots, point, pieces[j])
                    moved, pieces[j] = moved or piece != pieces[j], piece
                    _, first, second = spline_at(grid, flat, j * rows + row, piece, point)
                    slope += stretch[j] * first
                    curvature += stretch[j] ** 2 * second
                if attempt > 0 and exact and not moved:
                    responses[row, column] = -1 / curvature
                    break
                newton = order - slope / curvature
                order, low, high = bracketed_newton_step(order, slope, curvature, low, high)
                exact = order == newton
                if not exact and high - low <= BRACKET_TOLERANCE * (k + abs(order)):
                    break
            orders[row, column], target = order, k + stretch[0] * order
    return orders, responses


@kernel
def order_values(
    grid: SplineGrid,
    kept: np.ndarray,
    stretch: np.ndarray,
    waiting: np.ndarray,
    unit_cost: float,
    resale: float,
    orders: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The value of the given orders, and its derivative with respect to their size."""
    layers, rows, columns = waiting.shape
    values, slopes = np.empty((rows, columns)), np.empty((rows, columns))
    for row in range(rows):
        for column in range(columns):
            slopes[row, column] = -unit_cost * (resale if orders[row, column] < 0 else 1.0)
            values[row, column] = slopes[row, column] * orders[row, column]
    for j in range(layers):
        layer, factor, start = waiting[j], stretch[j], 1
        for row in range(rows):
            piece = start = spline_piece(grid.knots, kept[0] + factor * orders[row, 0], start)
            for column in range(columns):
                point = kept[column] + factor * orders[row, column]
                piece = spline_piece(grid.knots, point, piece)
                value, slope, _ = spline_at(grid, layer, row, piece, point)
                values[row, column] += value
                slopes[row, column] += factor * slope
    return values, slopes


@kernel
def add_orders(
    grid: SplineGrid,
    kept: np.ndarray,
    stretch: np.ndarray,
    waiting: np.ndarray,
    orders: np.ndarray,
    mass: np.ndarray,
) -> None:
    """Add the `mass` of firms that place `orders` to the histograms `waiting`."""
    layers, rows, columns = waiting.shape
    for j in range(layers):
        layer, factor, piece = waiting[j], stretch[j], 1
        for row in range(rows):
            for column in range(columns):
                if mass[row, column] != 0:
                    point = kept[column] + factor * orders[row, column]
                    piece = spline_piece(grid.knots, point, piece)
                    add_spline_mass(grid, layer, row, piece, point, mass[row, column])
