"""The firm's best investment at one state, given a spline of the discounted expected value W(k', i, z).

Installed investment is convex in i where i / i_ < 2 / 3, so -i + W can have several peaks and the policy
jumps. Every investment node is therefore tried, and every peak among them refined by Newton's method.
Capital that would leave the grid is bought back dear or sold cheap; a plain clamp would give it away free.
"""

from math import exp, log
from typing import NamedTuple

import numpy as np

from capdyn.kernels.jit import kernel
from capdyn.kernels.optimisers import bracketed_newton_step
from capdyn.studies.lagged_investment.model.grid import Axis, basis, cubic, locate

SHORTFALL_PRICE, SURPLUS_PRICE = 5.0, 0.6
_PRECISION = 0.02  # a Newton step under this share of a cell ends the search; the error left is its square
_MAX_NEWTON_STEPS = 40


class Technology(NamedTuple):
    """What compiled loops need to know of the firm."""

    xi: float
    gamma: float
    delta: float


@kernel
def next_capital(
    firm: Technology, capital: float, lagged: float, investment: float
) -> tuple[float, float, float]:
    """Equation (6.1): k', and its first two derivatives in log investment."""
    growth, cost = investment / lagged, firm.xi * firm.gamma**2
    gap, scale = growth - 1, investment / firm.gamma
    level = scale * (1 - cost * gap * gap) + (1 - firm.delta) / firm.gamma * capital
    slope = scale * (1 - cost * gap * (3 * growth - 1))
    return level, slope, slope - scale * cost * growth * (6 * growth - 4)


class Problem(NamedTuple):
    """Levels are in units of steady-state capital; log investment y stands for `replacement * exp(y)`."""

    firm: Technology
    capital: Axis
    investment: Axis
    replacement: float
    least_capital: float
    most_capital: float


@kernel
def keep_on_grid(problem: Problem, capital: float) -> tuple[float, float]:
    """The nearest capital on the grid, and the price at which the difference is traded."""
    if capital < problem.least_capital:
        return problem.least_capital, SHORTFALL_PRICE
    if capital > problem.most_capital:
        return problem.most_capital, SURPLUS_PRICE
    return capital, 0.0


@kernel(forceinline=True)
def landing(problem: Problem, capital: float, lagged: float, spent: float) -> tuple[float, float]:
    """Next year's capital, on the grid, and the payout that reaching it takes."""
    following = next_capital(problem.firm, capital, lagged, spent)[0]
    kept, price = keep_on_grid(problem, following)
    return kept, price * (following - kept) - spent


@kernel(fastmath={"contract", "arcp"}, forceinline=True)
def _across(w: np.ndarray, z: int, row: int, cell: int, t: float) -> tuple[float, float, float]:
    return cubic(w[z, row, cell], w[z, row, cell + 1], w[z, row, cell + 2], w[z, row, cell + 3], t)


@kernel(fastmath={"contract", "arcp"}, forceinline=True)
def objective(
    problem: Problem, spline: np.ndarray, state: int, capital: float, lagged: float, y: float
) -> tuple[float, float, float]:
    """-i + W, and its first two derivatives in log investment `y`."""
    spent = problem.replacement * exp(y)
    following, slope, bend = next_capital(problem.firm, capital, lagged, spent)
    kept, price = keep_on_grid(problem, following)
    row, s = locate(problem.capital, log(kept))
    cell, t = locate(problem.investment, y)
    a = _across(spline, state, row, cell, t)
    b = _across(spline, state, row + 1, cell, t)
    c = _across(spline, state, row + 2, cell, t)
    d = _across(spline, state, row + 3, cell, t)
    level, w_s, w_ss = cubic(a[0], b[0], c[0], d[0], s)
    w_t, w_st, _ = cubic(a[1], b[1], c[1], d[1], s)
    w_tt = cubic(a[2], b[2], c[2], d[2], s)[0]
    dt, growth = 1 / problem.investment.step, slope / kept
    ds = 0.0 if price else growth / problem.capital.step
    dds = 0.0 if price else (bend / kept - growth * growth) / problem.capital.step
    return (
        level - spent + price * (following - kept),
        w_s * ds + w_t * dt - spent + price * slope,
        w_ss * ds * ds + 2 * w_st * ds * dt + w_tt * dt * dt + w_s * dds - spent + price * bend,
    )


@kernel
def climb(
    problem: Problem, spline: np.ndarray, state: int, capital: float, lagged: float, y: float
) -> tuple[float, float]:
    """The peak within a cell's width of `y`, and its height."""
    axis = problem.investment
    low, high = max(y - axis.step, axis.low), min(y + axis.step, axis.low + axis.step * (axis.nodes - 1))
    height = 0.0
    for _ in range(_MAX_NEWTON_STEPS):
        height, slope, bend = objective(problem, spline, state, capital, lagged, y)
        following, low, high = bracketed_newton_step(y, slope, bend, low, high)
        step, y = following - y, following
        newton = low < y < high and abs(slope + bend * step) < 1e-6 * abs(slope)
        if abs(step) < (_PRECISION if newton else 1e-5) * axis.step:
            return y, height + step * (slope + 0.5 * bend * step)
    return y, height


@kernel
def scan(
    problem: Problem,
    at_nodes: np.ndarray,
    levels: np.ndarray,
    states: tuple[int, int],
    capital: float,
    lagged: float,
    heights: np.ndarray,
) -> int:
    """Fill `heights[state, node]` for a range of states, up to the count of nodes that is returned."""
    for node in range(len(levels)):
        following = next_capital(problem.firm, capital, lagged, levels[node])[0]
        kept, price = keep_on_grid(problem, following)
        row, s = locate(problem.capital, log(kept))
        a, b, c, d = basis(s)
        flow = price * (following - kept) - levels[node]
        for z in range(*states):
            inner = b * at_nodes[z, row + 1, node] + c * at_nodes[z, row + 2, node]
            heights[z, node] = flow + inner + a * at_nodes[z, row, node] + d * at_nodes[z, row + 3, node]
        if following < 0 and levels[node] > lagged:  # spending more only destroys more capital
            return node + 1
    return len(levels)


@kernel
def best_peak(
    problem: Problem,
    spline: np.ndarray,
    state: int,
    capital: float,
    lagged: float,
    heights: np.ndarray,
    count: int,
) -> tuple[float, float]:
    """The highest of the refined peaks of a `scan`: log investment, and -i + W there."""
    axis = problem.investment
    choice, best = axis.low, -np.inf
    for node in range(count):
        here = heights[state, node]
        left = heights[state, node - 1] if node else -np.inf
        right = heights[state, node + 1] if node < count - 1 else -np.inf
        if here >= left and here > right:
            y = start = axis.low + axis.step * node
            if 0 < node < count - 1:
                start += 0.5 * axis.step * (right - left) / (2 * here - left - right)
            peak, height = climb(problem, spline, state, capital, lagged, start)
            if height >= here:
                y, here = peak, height
            if here > best:
                choice, best = y, here
    return choice, best
