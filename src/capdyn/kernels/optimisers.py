"""Maximising functions of one variable.

A compiled function that takes another as an argument cannot be cached. So the compiled optimiser is a
single step, which the caller's own loop repeats, and the other one works on whole arrays in NumPy.
"""

from collections.abc import Callable

import numpy as np

from capdyn.kernels.jit import kernel

GOLDEN_SHARE = (3 - 5**0.5) / 2


@kernel(inline="always")
def bracketed_newton_step(
    x: float, slope: float, curvature: float, low: float, high: float
) -> tuple[float, float, float]:
    """The next point and the narrowed bracket of a maximum; bisects where Newton's step would leave it."""
    if slope > 0:
        low = x
    else:
        high = x
    if curvature < 0:
        newton = x - slope / curvature
        if low < newton < high or newton == x:
            return newton, low, high
    return (low + high) / 2, low, high


def golden_section_maximum(
    function: Callable[[np.ndarray], np.ndarray], low: np.ndarray, high: np.ndarray, shrink: float = 1e-9
) -> tuple[np.ndarray, np.ndarray]:
    """Maximisers and maxima of many single-peaked problems, each bracket cut to `shrink` of its width."""
    near, far = (np.array(end, dtype=float) for end in np.broadcast_arrays(low, high))
    best = near + GOLDEN_SHARE * (far - near)
    value = function(best)
    for _ in range(int(np.ceil(np.log(shrink) / np.log(1 - GOLDEN_SHARE)))):
        trial = best + GOLDEN_SHARE * (far - best)
        trial_value = function(trial)
        better = trial_value > value
        near, far = np.where(better, best, trial), np.where(better, far, near)
        best, value = np.where(better, trial, best), np.where(better, trial_value, value)
    return best, value
