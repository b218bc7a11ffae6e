"""Derivatives of aggregate equations by central differences, at a step that a second step confirms."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from capdyn.errors import caution

NEAR_ZERO = 1e-3  # below this share of its unit, a steady value may be a rounded zero, and so no scale
AGREED, CLOSE = 1e-6, 1e-2  # relative gaps between the slopes at two steps
ROUNDING = 1e-12  # relative to the largest number in the equations
MAX_STEPS = 30

Outputs = Mapping[str, np.ndarray]


class _Difference(NamedTuple):
    step: float
    slope: np.ndarray
    bend: float  # the gap between the slopes above and below


def confirmed_slopes(
    moved: Callable[[float], Outputs], name: str, level: float, largest: float, step: float
) -> dict[str, np.ndarray]:
    """The derivative of each output of `moved`, which takes the change in the input `name` from `level`.

    `largest` is the size of the block's largest input, whose rounding could swallow too small a step.
    """
    unit, size = max(1.0, NEAR_ZERO * largest), abs(level)
    if size >= NEAR_ZERO * unit:
        steps = step * size * np.array([1.0, 0.1])
    else:
        decades = np.log10(unit) - np.log10(size or 1.0)
        steps = step * unit * 0.1 ** np.arange(min(int(decades) + 3, MAX_STEPS))
    with np.errstate(all="ignore"):  # a long step may leave the equations' domain
        changes = np.concatenate([[0.0], steps, -steps])
        results = [moved(change) for change in changes]
        table = np.array([list(result.values()) for result in results], dtype=float).swapaxes(0, 1)
        base, up, down = np.split(table, [1, 1 + len(steps)], axis=1)  # output, step, date
        central, bends = (up - down) / (2 * steps[:, None]), np.abs(up + down - 2 * base).max(axis=2) / steps
        slopes = dict(zip(results[0], central[:, 0], strict=True))
        gaps = np.abs(central[:, 0] - central[:, 1]).max(axis=1)
        plain = np.maximum(gaps / AGREED, bends[:, 0] / CLOSE) <= np.abs(central[:, 0]).max(axis=1)
        for row in np.flatnonzero(~plain):
            output, ladder = list(slopes)[row], list(map(_Difference, steps, central[row], bends[row]))
            slopes[output] = _choose(ladder, ROUNDING * max(largest, np.abs(base[row]).max()), output, name)
    return slopes


def _choose(ladder: list[_Difference], rounding: float, output: str, name: str) -> np.ndarray:
    pairs = [pair for pair in pairwise(ladder) if np.isfinite(pair[0].bend + pair[1].bend)]
    if not pairs or not (pairs[0][0].slope.any() or pairs[0][0].bend):
        return (pairs[0][0] if pairs else ladder[0]).slope
    gaps = np.nan_to_num([np.abs(a.slope - b.slope).max() / np.abs(a.slope).max() for a, b in pairs], nan=1.0)
    best = int(np.maximum(gaps, AGREED).argmin())
    long, short = pairs[best] if gaps[best] < CLOSE else pairs[-1]
    steepest = np.abs(long.slope).max()
    # A smooth function bends less over a shorter step.
    if short.bend > 0.5 * long.bend > CLOSE * steepest and long.bend * long.step > rounding:
        caution(
            f"'{output}' is not smooth in '{name}' at the steady state: it has a kink or a jump there, so "
            "a linear response is not defined. Move the steady state off it, or smooth it."
        )
    elif gaps[best] >= CLOSE and steepest * long.step <= 1e-3 * rounding:
        return np.zeros_like(long.slope)  # an identity, whose changes are all rounding
    return long.slope
