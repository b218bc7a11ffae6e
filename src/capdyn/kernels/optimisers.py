"""Maximising functions of one variable.

A compiled function that takes another as an argument cannot be cached. So the optimiser is a single step,
which the caller's own loop repeats.
"""

from capdyn.kernels.inline import inlined


@inlined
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
