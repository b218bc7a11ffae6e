"""Clearing one period's markets, by Broyden's method in log prices.

It is a generator, which yields trial prices and is sent the excess demands at them, so that the trials of
many periods can be evaluated together.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from capdyn.errors import SolverError

DIFFERENCE_STEP = 1e-6
MAX_PRICE_TRIALS = 200
LARGEST_PRICE_STEP = 0.1


class Cleared(NamedTuple):
    """The last trial is the one that cleared."""

    log_prices: np.ndarray  # one Newton step beyond that trial
    excess: float
    inverse: np.ndarray | None  # of the Jacobian, for the next auction


Auction = Generator[np.ndarray, np.ndarray, Cleared]


def auction(point: np.ndarray, inverse: np.ndarray | None, tolerance: float, date: int) -> Auction:
    excess = yield point
    length, fresh, largest = 1.0, False, _largest(excess)
    for _ in range(MAX_PRICE_TRIALS):
        if largest <= tolerance:
            return Cleared(point if inverse is None else point - inverse.dot(excess), largest, inverse)
        if not largest < np.inf:
            break
        if inverse is None:
            slopes = np.empty((len(point), len(point)))
            for column, move in enumerate(DIFFERENCE_STEP * np.eye(len(point))):
                slopes[:, column] = ((yield point + move) - excess) / DIFFERENCE_STEP
            inverse, fresh = np.linalg.pinv(np.nan_to_num(slopes)), True
        newton = inverse.dot(excess)
        step = newton * (-length / max(1.0, _largest(newton) / LARGEST_PRICE_STEP))
        trial = yield point + step
        # Progress is measured by the remaining Newton step, which is free of the markets' units.
        left = inverse.dot(trial)
        if left.dot(left) < newton.dot(newton):
            moved = left - newton
            if (along := step.dot(moved)) > 0:
                inverse = inverse + (step - moved)[:, None] * (step.dot(inverse) / along)
            point, excess, length, fresh, largest = point + step, trial, 1.0, False, _largest(trial)
        elif fresh:
            length /= 2
        else:
            inverse = None
    raise SolverError(
        f"No prices clear the markets at date {date}: excess demand is still {largest:.2g} "
        f"(tolerance {tolerance:g}). Demand may jump; use finer grids or smaller shocks."
    )


def _largest(vector: np.ndarray) -> float:
    """NaN if any is. For a few numbers NumPy takes five times as long."""
    sizes = [*map(abs, vector.tolist())]
    return max(sizes) + 0 * sum(sizes)
