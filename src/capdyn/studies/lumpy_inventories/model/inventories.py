"""Final firms, which hold materials to save on fixed costs of ordering (equations 1 to 3 of the paper).

With profit B m^phi from using m, and F(s') = beta E V(s') - p sigma s' from carrying s' forward,

    V_1(s) = max over 0 <= s' <= s of B (s - s')^phi + F(s'),
    V_a = max over m of (B m^phi - p q m) + max over s' of (F(s') - p q s'),
    V(s) = p q s + V_a - expected loss(V_a + p q s - V_1(s)),

and V is stored without the constant V_a. F need not be concave, so every local maximum is found, the
stock-out s' = 0 included. Where the best two all but tie, firms divide between them: at some costs the
only equilibrium has them indifferent. With no ordering cost, no firm holds stocks, as in the paper.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from capdyn.errors import SolverError
from capdyn.kernels.interpolation import SplineGrid, spline_at, spline_grid
from capdyn.kernels.jit import kernel
from capdyn.kernels.optimisers import bracketed_newton_step
from capdyn.studies.lumpy_inventories.model.choices import adjustment, read_off, spread
from capdyn.studies.lumpy_inventories.parameters import Parameters

CROWDING = 2.5  # the value has an infinite slope at zero
TIE = 0.002  # as the best two values cross over this share of the largest ordering cost, firms switch


def inventory_grid(top: float, count: int) -> SplineGrid:
    """The first two knots all but coincide, which puts a node at zero and starts the spline there."""
    return spline_grid(np.concatenate([[-1e-100, 1e-100], top * (np.arange(1, count) / count) ** CROWDING]))


class Orders(NamedTuple):
    """Choices have a row for each of the two best, and a column for each node and then for orderers."""

    carried: np.ndarray
    chances: np.ndarray
    hazard: np.ndarray
    outcomes: np.ndarray  # by node, over all draws: stock carried, materials used, effective materials


@kernel
def _rank(options: np.ndarray, column: int, value: float, carried: float, effective: float) -> None:
    """Keep the two best local maxima, as `options[rank, (value, carried, effective), column]`."""
    if value > options[1, 0, column]:
        rank = 1
        if value > options[0, 0, column]:
            rank = 0
            for item in range(3):
                options[1, item, column] = options[0, item, column]
        options[rank, 0, column], options[rank, 1, column] = value, carried
        options[rank, 2, column] = effective


@kernel
def _local_maxima(
    grid: SplineGrid, future: np.ndarray, profit: float, phi: float, price: float, options: np.ndarray
) -> None:
    """Walk up the knots, noting at each the stock `reach` from which carrying that much is stationary."""
    nodes, knots, count = grid.nodes, grid.knots, len(grid.nodes)
    node, last_slope, last_reach = 0, np.inf, -1.0
    for knot in range(1, count + 1):
        slope, reach = -np.inf, np.inf
        if knot < count:
            slope = (future[0, knot] - future[0, knot - 1]) / (nodes[knot] - nodes[knot - 1])
            if slope > 0:
                reach = knots[knot] + (profit * phi / slope) ** (1 / (1 - phi))
        corner, piece = knot == 1 or knot == count, min(max(knot - 1, 1), count - 2)
        end = 0.0 if knot == 1 else knots[knot - 1]
        if last_slope > price >= slope:
            x = end if corner else end + (knots[knot] - end) * (last_slope - price) / (last_slope - slope)
            _rank(options, count, spline_at(grid, future, 0, piece, x)[0] - price * x, x, 0.0)
        while node > 0 and nodes[node - 1] > last_reach:
            node -= 1
        while node < count and nodes[node] <= reach:
            stock, x = nodes[node], end
            if stock > last_reach:
                if not corner:
                    low, high = end, min(knots[knot], stock)
                    x += (high - low) * min((stock - last_reach) / (reach - last_reach), 0.999)
                    for _ in range(60):
                        _, saving, curvature = spline_at(grid, future, 0, piece, x)
                        using, before = profit * phi * (stock - x) ** (phi - 1), x
                        curvature -= (1 - phi) * using / (stock - x)
                        x, low, high = bracketed_newton_step(x, saving - using, curvature, low, high)
                        if abs(x - before) <= 1e-6 * (stock - x):
                            break
                effective = (stock - x) ** phi
                _rank(
                    options, node, profit * effective + spline_at(grid, future, 0, piece, x)[0], x, effective
                )
            node += 1
        last_slope, last_reach = slope, reach


@kernel
def _order(
    grid: SplineGrid,
    expected: np.ndarray,
    marginal_utility: np.ndarray,
    materials_cost: np.ndarray,
    sales_scale: np.ndarray,
    constants: tuple[float, float, float, float, float],
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Values for each aggregate state (the rows), and the policy in the last of them."""
    beta, phi, profit_share, storage_cost, cost_bound = constants
    (rows, count), nodes = expected.shape, grid.nodes
    value, future, options = np.empty((rows, count)), np.empty((1, count)), np.empty((2, 3, count + 1))
    carried, chances = np.empty((2, count + 1)), np.empty((2, count + 1))
    hazard, outcomes, means = np.empty(count), np.empty((3, count)), np.empty((3, count + 1))
    for row in range(rows):
        price, profit = materials_cost[row], profit_share * sales_scale[row]
        for node in range(count):
            future[0, node] = beta * expected[row, node] - marginal_utility[row] * storage_cost * nodes[node]
        options[:] = 0.0
        if cost_bound > 0:
            options[:, 0] = -np.inf
            _local_maxima(grid, future, profit, phi, price, options)
        for column in range(count + 1):
            tie = TIE * cost_bound
            second = max(0.5 - (options[0, 0, column] - options[1, 0, column]) / tie, 0.0) if tie else 0.0
            chances[0, column], chances[1, column] = 1 - second, second
            carried[0, column] = options[0, 1, column]
            carried[1, column] = options[1 if second > 0 else 0, 1, column]
            for item in range(1, 3):
                means[item, column] = (1 - second) * options[0, item, column] + second * options[
                    1, item, column
                ]
        use = (profit * phi / price) ** (1 / (1 - phi))
        effective = use**phi
        ordered = profit * effective - price * use + options[0, 0, count]
        for node in range(count):
            chance, loss = adjustment(ordered + price * nodes[node] - options[0, 0, node], cost_bound)
            value[row, node], hazard[node] = price * nodes[node] - loss, chance
            outcomes[0, node] = chance * means[1, count] + (1 - chance) * means[1, node]
            outcomes[1, node] = chance * use + (1 - chance) * (nodes[node] - means[1, node])
            outcomes[2, node] = chance * effective + (1 - chance) * means[2, node]
    return value, carried, chances, hazard, outcomes


@dataclass
class InventoryFirms:
    """`solvers.sequence_space_news.Agents`. The last three fields are set by the steady state."""

    parameters: Parameters
    grid: SplineGrid
    inputs: Mapping[str, float]
    value: np.ndarray
    distribution: np.ndarray

    INPUTS = ("marginal_utility", "materials_cost", "sales_scale")

    @cached_property
    def _constants(self) -> tuple[float, ...]:
        given = self.parameters
        cost_bound = given.labor_disutility * given.epsilon_bar
        return given.beta, given.materials_elasticity, 1 - given.theta_n, given.storage_cost, cost_bound

    def backward(self, next_value: np.ndarray, inputs: Mapping[str, Any]) -> tuple[np.ndarray, Orders]:
        """For one aggregate state, or for many, with arrays of inputs and a leading axis on the value."""
        expected = np.ascontiguousarray(next_value).reshape(-1, len(self.grid.nodes))
        prices = [np.array(inputs[name], dtype=float, ndmin=1) for name in self.INPUTS]
        value, *policy = _order(self.grid, expected, *prices, self._constants)
        return value.reshape(next_value.shape), Orders(*policy)

    @property
    def policy(self) -> Orders:
        """In the steady state."""
        return self.backward(self.value, self.inputs)[1]

    def outputs(self, policy: Orders, inputs: Mapping[str, float]) -> dict[str, np.ndarray]:
        return {
            "opening_inventories": self.grid.nodes,
            "inventories": policy.outcomes[0],
            "materials_used": policy.outcomes[1],
            "effective_materials": policy.outcomes[2],
            "ordering_hours": self.parameters.epsilon_bar / 2 * policy.hazard**2,
        }

    def forward(self, distribution: np.ndarray, policy: Orders, inputs: Any = None) -> np.ndarray:
        ordering = distribution * policy.hazard
        masses = np.concatenate([distribution - ordering, [ordering.sum()]])
        moved = spread(self.grid, policy.carried, policy.chances * masses)
        return moved[0] + moved[1]

    def expectation(self, next_outcome: np.ndarray, policy: Orders, inputs: Any = None) -> np.ndarray:
        both = read_off(self.grid, policy.carried, np.array([next_outcome, next_outcome]))
        outcome = (policy.chances * both).sum(axis=0)
        return outcome[:-1] + policy.hazard * (outcome[-1] - outcome[:-1])

    def check_inside(self, policy: Orders) -> None:
        if max(policy.carried[:, -1]) >= self.grid.knots[-2]:
            raise SolverError(
                "Firms order up to the edge of the inventory grid. Lower sigma_z or epsilon_bar, or raise "
                "storage_cost."
            )
