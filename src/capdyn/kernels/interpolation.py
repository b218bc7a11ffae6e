"""Interpolation on increasing grids, for use inside compiled loops.

Besides linear weights there is a quadratic B-spline that takes the values at the nodes as its
coefficients. Node m is the midpoint of the knots t[m] and t[m+1], and between those knots

    f(x) = f[m] + (f[m-1] - f[m]) a[m] (t[m+1] - x)^2 + (f[m+1] - f[m]) b[m] (x - t[m])^2.

Its slope joins the secant slopes linearly. It therefore has a continuous derivative, keeps monotonicity
and concavity, and is exact for linear functions; it smooths others by an error of the order of the
squared step. Its three weights are non-negative and preserve the mean, so they also serve as a lottery.
"""

from typing import NamedTuple

import numpy as np

from capdyn.kernels.inline import inlined
from capdyn.kernels.jit import kernel

Index = np.uint64  # an unsigned index spares compiled loops the test for a negative one


class SplineGrid(NamedTuple):
    """The spline is defined from `knots[1]` to `knots[-2]`."""

    nodes: np.ndarray
    knots: np.ndarray
    below: np.ndarray  # a[m] above
    above: np.ndarray  # b[m] above


def spline_grid(knots: np.ndarray) -> SplineGrid:
    """The grid whose nodes are the midpoints of `knots`."""
    knots = np.ascontiguousarray(knots, dtype=float)
    widths = np.diff(knots)
    if len(knots) < 4 or not (widths > 0).all():
        raise ValueError("A spline needs at least four strictly increasing knots.")
    nodes = knots[:-1] + widths / 2
    gaps = np.diff(nodes)
    below, above = np.zeros_like(nodes), np.zeros_like(nodes)
    below[1:] = 0.5 / (widths[1:] * gaps)
    above[:-1] = 0.5 / (widths[:-1] * gaps)
    return SplineGrid(nodes, knots, below, above)


@kernel
def linear_weight(grid: np.ndarray, x: float) -> tuple[int, float]:
    """The node below `x` and the weight of the node above it, which leaves [0, 1] outside the grid."""
    low, high = 0, len(grid) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if grid[middle] <= x:
            low = middle
        else:
            high = middle
    return low, (x - grid[low]) / (grid[high] - grid[low])


@kernel
def interpolate_rows(grid: np.ndarray, table: np.ndarray, rows: np.ndarray, points: np.ndarray) -> np.ndarray:
    """`table[rows[n]]` interpolated linearly at `points[n]`, and held constant outside the grid."""
    result = np.empty(len(points))
    for n in range(len(points)):
        node, weight = linear_weight(grid, points[n])
        weight = min(max(weight, 0.0), 1.0)
        result[n] = (1 - weight) * table[rows[n], node] + weight * table[rows[n], node + 1]
    return result


@inlined
def spline_piece(knots: np.ndarray, x: float, guess: int) -> int:
    """The piece that holds `x`, or the nearest one, found by walking from the piece `guess`."""
    piece = guess
    while x >= knots[Index(piece + 1)] and piece < len(knots) - 3:
        piece += 1
    while x < knots[Index(piece)] and piece > 1:
        piece -= 1
    return piece


@inlined
def spline_at(
    grid: SplineGrid, table: np.ndarray, row: int, piece: int, x: float, offset: int = 0
) -> tuple[float, float, float]:
    """Value, slope and second derivative at `x` of the spline with coefficients `table[row, offset:]`."""
    line, middle, column = Index(row), Index(piece), offset + piece
    centre = table[line, Index(column)]
    down = (table[line, Index(column - 1)] - centre) * grid.below[middle]
    up = (table[line, Index(column + 1)] - centre) * grid.above[middle]
    to_end, from_start = grid.knots[Index(piece + 1)] - x, x - grid.knots[middle]
    value = centre + down * to_end * to_end + up * from_start * from_start
    return value, 2 * (up * from_start - down * to_end), 2 * (up + down)


@inlined
def spline_weights(grid: SplineGrid, piece: int, x: float, slope: bool) -> tuple[float, float, float]:
    """The weights of the nodes below, at and above `piece` in the spline's value at `x`, or in its slope."""
    middle = Index(piece)
    to_end, from_start = grid.knots[Index(piece + 1)] - x, x - grid.knots[middle]
    down = grid.below[middle] * to_end * (-2.0 if slope else to_end)
    up = grid.above[middle] * from_start * (2.0 if slope else from_start)
    return down, (0.0 if slope else 1.0) - down - up, up


@inlined
def lottery_weights(grid: SplineGrid, piece: int, x: float) -> tuple[float, float, float]:
    """As `spline_weights`, but linear between nodes: a point on a node stays there."""
    node = grid.nodes[Index(piece)]
    if x < node:
        down = min((node - x) / (node - grid.nodes[Index(piece - 1)]), 1.0)
        return down, 1 - down, 0.0
    up = min((x - node) / (grid.nodes[Index(piece + 1)] - node), 1.0)
    return 0.0, 1 - up, up


@inlined
def within(grid: SplineGrid, x: float) -> float:
    """The nearest point at which the spline is defined."""
    return min(max(x, grid.knots[1]), grid.knots[Index(len(grid.knots) - 2)])
