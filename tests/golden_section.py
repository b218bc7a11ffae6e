"""A search without derivatives: the second route to what the models find by Newton steps."""

from collections.abc import Callable

import numpy as np

GOLDEN_SHARE = (3 - 5**0.5) / 2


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
