"""Intermediate firms, whose investment is lumpy (equations 4 to 7 of the paper).

A firm with capital k earns its profit, draws a fixed cost, and then moves to the target k* or idles:

    W_a = max over k' of -p gamma k' + beta E W(k'),
    gain(k) = W_a + p (1 - delta) k - beta E W((1 - delta) k / gamma),
    W(k) = profit(k) + W_a + p (1 - delta) k - expected loss(gain(k)).

W is stored without the constant W_a, and already averaged over the firm's next productivity. The grid is
even in log k, so that an idle firm falls by a whole number of nodes; one that would fall off it must adjust.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from capdyn.errors import SolverError
from capdyn.kernels.histograms import expect_shift, shift_mass
from capdyn.kernels.interpolation import SplineGrid, spline_at, spline_grid
from capdyn.kernels.jit import kernel
from capdyn.kernels.markov import MarkovChain
from capdyn.studies.lumpy_inventories.model.choices import adjustment, read_off, spread
from capdyn.studies.lumpy_inventories.parameters import Parameters


class CapitalGrid(NamedTuple):
    spline: SplineGrid
    fall: int  # nodes that an idle firm falls


def capital_grid(given: Parameters, anchor: float, below: float, above: float, step: float) -> CapitalGrid:
    """A node at `anchor`, and others to the given distances in logs, no more than `step` apart."""
    fall = math.ceil(given.log_decay / step)
    step = given.log_decay / fall
    edges = np.arange(-math.ceil(below / step) - 2, math.ceil(above / step) + 3) + 0.5
    return CapitalGrid(spline_grid(anchor * np.exp(step * edges) / math.cosh(step / 2)), fall)


class Investment(NamedTuple):
    """Rows are the firm's productivities."""

    target: np.ndarray  # a column
    hazard: np.ndarray
    investment: np.ndarray  # expected over the fixed cost


@kernel
def _invest(
    grid: SplineGrid,
    fall: int,
    expected: np.ndarray,
    capacity: np.ndarray,
    prices: np.ndarray,
    revenue_scales: np.ndarray,
    constants: tuple[float, float, float, float, float],
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """`expected` has a row for each productivity in each aggregate state; prices are by aggregate state."""
    beta, gamma, kept, profit_share, cost_bound = constants
    (rows, count), nodes = expected.shape, grid.nodes
    value, hazard, investment = np.empty((rows, count)), np.empty((rows, count)), np.empty((rows, count))
    target = np.empty((rows, 1))
    for row in range(rows):
        state, own = divmod(row, len(capacity))
        price, profit = prices[state], profit_share * revenue_scales[state]
        unit_cost, adjusted, best, rising = gamma * price / beta, -np.inf, nodes[1], True
        # The spline's slopes at the knots are secants, so it peaks in the pieces of locally best nodes.
        for piece in range(1, count - 1):
            rise = (
                expected[row, piece + 1]
                - expected[row, piece]
                - unit_cost * (nodes[piece + 1] - nodes[piece])
            )
            if rising and (rise <= 0 or piece == count - 2):
                _, slope, curvature = spline_at(grid, expected, row, piece, nodes[piece])
                peak = nodes[piece] + (unit_cost - slope) / min(curvature, -1e-300)
                peak = min(max(peak, grid.knots[piece]), grid.knots[piece + 1])
                worth = beta * (spline_at(grid, expected, row, piece, peak)[0] - unit_cost * peak)
                if worth > adjusted:
                    adjusted, best = worth, peak
            rising = rise > 0
        target[row, 0] = best
        for node in range(count):
            resale = price * kept * nodes[node]
            gain = adjusted + resale - beta * expected[row, node - fall] if node >= fall else cost_bound
            chance, loss = adjustment(gain, cost_bound)
            value[row, node] = profit * capacity[own, node] + resale - loss
            hazard[row, node] = chance
            investment[row, node] = chance * (gamma * best - kept * nodes[node])
    return value, target, hazard, investment


@dataclass
class CapitalFirms:
    """`solvers.sequence_space_news.Agents`. The last three fields are set by the steady state."""

    parameters: Parameters
    grid: CapitalGrid
    productivity: MarkovChain
    inputs: Mapping[str, float]
    value: np.ndarray
    distribution: np.ndarray

    INPUTS = ("marginal_utility", "revenue_scale")

    @cached_property
    def capacity(self) -> np.ndarray:
        efficiency = np.exp(self.productivity.states / (1 - self.parameters.theta_l))
        return np.outer(efficiency, self.grid.spline.nodes**self.parameters.capital_elasticity)

    @cached_property
    def capital(self) -> np.ndarray:
        return np.tile(self.grid.spline.nodes, (len(self.capacity), 1))

    @cached_property
    def _constants(self) -> tuple[float, ...]:
        given = self.parameters
        cost_bound = given.labor_disutility * given.zeta_bar
        return given.beta, given.gamma, 1 - given.delta, 1 - given.theta_l, cost_bound

    def backward(self, next_value: np.ndarray, inputs: Mapping[str, Any]) -> tuple[np.ndarray, Investment]:
        """For one aggregate state, or for many, with arrays of inputs and a leading axis on the value."""
        expected = np.ascontiguousarray(next_value).reshape(-1, self.capacity.shape[1])
        prices, scales = (np.array(inputs[name], dtype=float, ndmin=1) for name in self.INPUTS)
        value, *policy = _invest(*self.grid, expected, self.capacity, prices, scales, self._constants)
        if len(self.capacity) > 1:
            value = self.productivity.transition @ value.reshape(-1, *self.capacity.shape)
        return value.reshape(next_value.shape), Investment(*policy)

    @property
    def policy(self) -> Investment:
        """In the steady state."""
        return self.backward(self.value, self.inputs)[1]

    def outputs(self, policy: Investment, inputs: Mapping[str, float]) -> dict[str, np.ndarray]:
        return {
            "capital": self.capital,
            "capacity": self.capacity,
            "investment": policy.investment,
            "adjustment_hours": self.parameters.zeta_bar / 2 * policy.hazard**2,
        }

    def forward(self, distribution: np.ndarray, policy: Investment, inputs: Any = None) -> np.ndarray:
        adjusting = distribution * policy.hazard
        moved = shift_mass(distribution - adjusting, self.grid.fall, 0.0)
        moved += spread(self.grid.spline, policy.target, adjusting.sum(axis=1, keepdims=True))
        return self.productivity.transition.T @ moved

    def expectation(self, next_outcome: np.ndarray, policy: Investment, inputs: Any = None) -> np.ndarray:
        outcome = self.productivity.transition @ next_outcome
        idle = expect_shift(outcome, self.grid.fall, 0.0)
        return idle + policy.hazard * (read_off(self.grid.spline, policy.target, outcome) - idle)

    def check_inside(self, policy: Investment) -> None:
        knots = self.grid.spline.knots
        if policy.target.max() >= knots[-2] or policy.target.min() <= knots[1]:
            raise SolverError(
                "Firms choose capital at the edge of its grid. Lower sigma_z or zeta_bar, or move "
                "theta_k + theta_l further from 1."
            )
