"""What the two kinds of firm share: a uniform fixed cost, and choices that fall between nodes."""

import numpy as np

from capdyn.kernels.histograms import add_spline_mass
from capdyn.kernels.interpolation import SplineGrid, spline_at, spline_piece
from capdyn.kernels.jit import kernel


@kernel
def adjustment(gain: float, cost_bound: float) -> tuple[float, float]:
    """The chance of adjusting, and the expected loss against adjusting for free, in utils.

    A firm adjusts if its draw from U[0, `cost_bound`] is below the `gain`.
    """
    hazard = 1.0 if cost_bound == 0 else min(max(gain / cost_bound, 0.0), 1.0)
    return hazard, (1 - hazard) * gain + cost_bound * hazard * hazard / 2


@kernel
def spread(grid: SplineGrid, points: np.ndarray, masses: np.ndarray) -> np.ndarray:
    """A histogram for each row of `masses`, placed at `points` by mean-preserving lotteries."""
    histogram, piece = np.zeros((len(points), len(grid.nodes))), 1
    for row in range(points.shape[0]):
        for column in range(points.shape[1]):
            piece = spline_piece(grid.knots, points[row, column], piece)
            add_spline_mass(grid, histogram, row, piece, points[row, column], masses[row, column])
    return histogram


@kernel
def read_off(grid: SplineGrid, points: np.ndarray, values: np.ndarray) -> np.ndarray:
    """`values` at each row of `points`: the adjoint of `spread`."""
    result, piece = np.empty(points.shape), 1
    for row in range(points.shape[0]):
        for column in range(points.shape[1]):
            piece = spline_piece(grid.knots, points[row, column], piece)
            result[row, column] = spline_at(grid, values, row, piece, points[row, column])[0]
    return result
