"""An even grid in log capital and log lagged investment, and bicubic splines on it.

Both are logs of ratios to the steady state. The bounds start from the furthest that the linearised firm
could travel; `model.panel` widens any that a simulated firm reaches.
"""

from functools import lru_cache
from math import ceil, log
from typing import NamedTuple

import numpy as np

from capdyn.errors import SolverError
from capdyn.firms.grids import Plan
from capdyn.kernels.jit import kernel
from capdyn.studies.lagged_investment.model.linear import LocalRule
from capdyn.studies.lagged_investment.parameters import MAX_GRID_NODES, Numerics, Parameters

_MARGIN, _LEAST_MARGIN = 0.1, 0.02
_NONLINEARITY = 1.5  # firms go further than the linear rule says, and a second solve costs more than nodes
_NEARLY_FRICTIONLESS = 0.1  # below this xi, the floor bends the value sharply along capital
_CONCAVE_RANGE = 0.3  # a firm whose log investment can fall further may prefer to jump to the floor

Range = tuple[float, float]


class Axis(NamedTuple):
    low: float
    step: float
    nodes: int

    @property
    def high(self) -> float:
        return self.low + self.step * (self.nodes - 1)

    @property
    def points(self) -> np.ndarray:
        return self.low + self.step * np.arange(self.nodes)

    def spline_weights(self, x: np.ndarray) -> np.ndarray:
        """The weight of each B-spline coefficient, a row for each point of `x`."""
        distance = np.abs((x[:, None] - self.low) / self.step - np.arange(-1, self.nodes + 1))
        return (np.maximum(2 - distance, 0) ** 3 - 4 * np.maximum(1 - distance, 0) ** 3) / 6


def first_ranges(p: Parameters, rule: LocalRule, floor: float, best_outlook: float) -> tuple[Range, Range]:
    """Of capital and investment. The highest expected profitability caps capital without frictions."""
    lowest, highest = rule.reach()
    low, (capital, high) = lowest[1], _NONLINEARITY * highest
    capital = max(min(capital, log(best_outlook) / (1 - p.capital_exponent)), 0.0)
    high = max(min(high, capital + log(p.gamma / p.replacement_rate)), capital)
    low = floor if low < -_CONCAVE_RANGE else max(floor, _NONLINEARITY * min(low, 0.0) - _LEAST_MARGIN)
    high, capital = (float((1 + _MARGIN) * end + _LEAST_MARGIN) for end in (high, capital))
    return (low - min(_MARGIN, _LEAST_MARGIN - _MARGIN * low), capital), (low, high)


def axes(p: Parameters, plan: Plan, numerics: Numerics) -> tuple[Axis, Axis]:
    """The capital axis and the investment axis."""

    def axis(low: float, high: float, nodes: int, step: float) -> Axis:
        nodes = max(nodes, ceil((high - low) / step) + 1)
        return Axis(float(low), float(high - low) / (nodes - 1), nodes)

    denser = 3 if p.xi < _NEARLY_FRICTIONLESS else 1
    capital = axis(*plan.stock, denser * numerics.capital_nodes, numerics.capital_step / denser)
    investment = axis(plan.last.low, plan.last.high, numerics.investment_nodes, numerics.investment_step)
    if capital.nodes * investment.nodes > MAX_GRID_NODES:
        raise SolverError(
            f"The grid would need {capital.nodes} x {investment.nodes} nodes, over the limit of "
            f"{MAX_GRID_NODES:,}. Raise numerics.capital_step and numerics.investment_step, or lower "
            "capital_exponent or the spread of the shocks."
        )
    return capital, investment


@lru_cache(maxsize=256)
def spline_matrix(nodes: int) -> np.ndarray:
    """Maps values at even nodes to the `nodes + 2` B-spline coefficients of the not-a-knot cubic spline."""
    system = (np.eye(nodes + 2, k=-1) + 4 * np.eye(nodes + 2) + np.eye(nodes + 2, k=1)) / 6
    system[[0, -1]] = 0
    system[0, :5] = system[-1, -5:] = (1, -4, 6, -4, 1)
    return np.ascontiguousarray(np.linalg.inv(system)[:, 1:-1])


@kernel
def locate(axis: Axis, x: float) -> tuple[int, float]:
    """The cell that holds `x`, and how far across it `x` lies."""
    position = (x - axis.low) / axis.step
    cell = min(max(int(position), 0), axis.nodes - 2)
    return cell, position - cell


@kernel
def basis(t: float) -> tuple[float, float, float, float]:
    """The weights of a cell's four B-spline coefficients."""
    s, sixth = 1 - t, 1 / 6
    return sixth * s * s * s, 2 / 3 + t * t * (0.5 * t - 1), 2 / 3 + s * s * (0.5 * s - 1), sixth * t * t * t


@kernel
def cubic(a: float, b: float, c: float, d: float, t: float) -> tuple[float, float, float]:
    """Level, slope and second derivative in `t` of the piece with these four coefficients."""
    first, second, third = 0.5 * (c - a), a - 2 * b + c, d - a + 3 * (b - c)
    level = b + second * (1 / 6) + t * (first + t * (0.5 * second + t * (1 / 6) * third))
    return level, first + t * (second + 0.5 * t * third), second + t * third
