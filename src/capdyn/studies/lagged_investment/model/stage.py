"""The choice of investment as a stage of `capdyn.firms`, on bicubic splines in logs.

It stands in for the library's general choice, which is far slower on this problem. It gives values and
simulated firms, but moves no distribution.
"""

from dataclasses import dataclass
from functools import cached_property
from math import exp, log

import numpy as np

from capdyn.firms.amounts import Now
from capdyn.firms.stages import Sample, Step
from capdyn.kernels.jit import kernel
from capdyn.studies.lagged_investment.model.choice import Problem, best_peak, climb, landing, scan
from capdyn.studies.lagged_investment.model.grid import basis, locate, spline_matrix
from capdyn.studies.lagged_investment.model.linear import LocalRule

_EAGER_ROUNDS = 8


class Invest:
    """Columns run over (lagged investment, capital). Each round starts from the choices of the last."""

    def __init__(self, problem: Problem, rule: LocalRule) -> None:
        self.problem, self.rounds, k = problem, 0, np.exp(problem.capital.points)
        self.levels = problem.replacement * np.exp(problem.investment.points)
        self.nodes = np.tile(k, len(self.levels)), np.repeat(self.levels, len(k))
        # The first round values the linear rule, short of growth so fast that much of it would be lost.
        gaps = np.log([self.nodes[0], self.nodes[1] / problem.replacement])
        most = gaps[1] + np.log1p(0.4 / np.sqrt(problem.firm.xi + 1e-12))
        linear = np.minimum(rule.motion[1] @ gaps + rule.push[:, None], most)
        self.choices = np.clip(linear, problem.investment.low, problem.investment.high)
        self.down, self.across = spline_matrix(len(k)), spline_matrix(len(self.levels)).T.copy()

    def by_node(self, array: np.ndarray) -> np.ndarray:
        """A view by (state, capital, lagged investment)."""
        return array.reshape(len(array), len(self.levels), -1).transpose(0, 2, 1)

    def backward(self, value: np.ndarray, now: Now, like: Step | None) -> tuple[np.ndarray, Step]:
        previous, at_nodes = self.choices, self.down @ self.by_node(value)
        spline, self.rounds = at_nodes @ self.across, self.rounds + 1
        if self.rounds > 1:
            self.choices = optimise(self.problem, spline, at_nodes, self.levels, *self.nodes, previous)[0]
        if self.rounds > _EAGER_ROUNDS:  # at a kink Newton's last step can lose a little, and so cycle
            old, new = (_follow(self.problem, y, *self.nodes) for y in (previous, self.choices))
            better = old[0] + _sweep(spline, *old[1:]) > new[0] + _sweep(spline, *new[1:])
            self.choices = np.where(better, previous, self.choices)
        flows, cells, weights = _follow(self.problem, self.choices, *self.nodes)
        gains = flows + _sweep(spline, cells, weights)
        if like:  # splines overshoot at the value's kinks, so valuing a policy in full can cycle between two
            weights[..., :4] *= 0.6 + 0.06 * (self.rounds % 7)
        choices = self.by_node(self.choices).copy()
        return gains.copy(), Invested(self, spline, at_nodes, choices, gains, cells, weights)


@dataclass
class Invested(Step):
    stage: Invest
    spline: np.ndarray
    at_nodes: np.ndarray
    choices: np.ndarray
    gains: np.ndarray  # -i + W
    cells: np.ndarray
    weights: np.ndarray
    exact: bool = True  # if not, simulated firms read the policy off the grid

    def forward(self, mass: np.ndarray) -> np.ndarray:
        raise NotImplementedError("For a distribution of firms, solve the plain `firm.declare`.")

    def expect(self, outcome: np.ndarray) -> np.ndarray:
        return _expect(outcome, self.stage.down, self.stage.across, self.cells, self.weights)

    @cached_property
    def rough(self) -> np.ndarray:
        """The cells that may hold a jump, or the kink at the floor."""
        y, capital, investment = self.choices, self.stage.problem.capital, self.stage.problem.investment
        corners = np.stack([y[:, 1:, 1:], y[:, 1:, :-1], y[:, :-1, 1:], y[:, :-1, :-1]])
        lowest, highest, floor = corners.min(axis=0), corners.max(axis=0), investment.low
        return (highest - lowest > investment.step + capital.step) | ((lowest <= floor) & (highest > floor))

    def draw(self, sample: Sample, rng: np.random.Generator) -> None:
        k, last, problem = sample.k, sample.last, self.stage.problem
        tables = self.spline, self.at_nodes, self.stage.levels, self.choices, self.rough
        firms = sample.row, k, last, np.log(k), np.log(last / problem.replacement)
        sample.k, sample.last, sample.flows["gain"] = _draw(problem, tables, firms, self.exact)


@kernel
def optimise(
    problem: Problem,
    spline: np.ndarray,
    at_nodes: np.ndarray,
    levels: np.ndarray,
    capital: np.ndarray,
    lagged: np.ndarray,
    previous: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    states, axis = len(spline), problem.investment
    choices, gains = np.empty((states, len(capital))), np.empty((states, len(capital)))
    heights = np.empty((states, axis.nodes))
    for n in range(len(capital)):
        count = scan(problem, at_nodes, levels, (0, states), capital[n], lagged[n], heights)
        for z in range(states):
            choices[z, n], gains[z, n] = best_peak(problem, spline, z, capital[n], lagged[n], heights, count)
            # A peak too narrow for the scan to see every time would otherwise come and go for ever.
            if abs(previous[z, n] - choices[z, n]) > 0.5 * axis.step:
                peak, height = climb(problem, spline, z, capital[n], lagged[n], previous[z, n])
                if height > gains[z, n]:
                    choices[z, n], gains[z, n] = peak, height
    return choices, gains


@kernel
def _follow(
    problem: Problem, choices: np.ndarray, capital: np.ndarray, lagged: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What each choice costs, and the first spline coefficient and the weights of where it leads."""
    states, count = choices.shape
    flows, cells = np.empty((states, count)), np.empty((states, count), np.uint64)
    weights = np.empty((states, count, 8))
    for z in range(states):
        for n in range(count):
            kept, flows[z, n] = landing(
                problem, capital[n], lagged[n], problem.replacement * exp(choices[z, n])
            )
            row, s = locate(problem.capital, log(kept))
            column, t = locate(problem.investment, choices[z, n])
            cells[z, n] = (z * (problem.capital.nodes + 2) + row) * (problem.investment.nodes + 2) + column
            for j, weight in enumerate(basis(s) + basis(t)):
                weights[z, n, j] = weight
    return flows, cells, weights


@kernel(fastmath={"contract"})
def _sweep(spline: np.ndarray, cells: np.ndarray, weights: np.ndarray) -> np.ndarray:
    values, flat, width = np.empty(cells.shape), spline.ravel(), np.uint64(spline.shape[2])
    for z in range(cells.shape[0]):
        for n in range(cells.shape[1]):
            total, first = 0.0, cells[z, n]
            for i in range(4):
                inner = 0.0
                for j in range(4):
                    inner += weights[z, n, 4 + j] * flat[first + np.uint64(j)]
                total += weights[z, n, i] * inner
                first += width
            values[z, n] = total
    return values


@kernel
def _expect(
    outcome: np.ndarray, down: np.ndarray, across: np.ndarray, cells: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    spline = np.empty((len(outcome), len(down), across.shape[1]))
    for z in range(len(outcome)):
        np.dot(np.dot(down, outcome[z].reshape(len(across), -1).T), across, spline[z])
    return _sweep(spline, cells, weights)


@kernel
def _draw(problem: Problem, tables: tuple, firms: tuple, exact: bool) -> np.ndarray:
    """Next capital, investment and -i + W: from the interpolated policy where it is smooth, else globally."""
    spline, at_nodes, levels, choices, rough = tables
    states, capital, lagged, log_capital, log_lagged = firms
    heights, moved = np.empty((len(spline), len(levels))), np.empty((3, len(states)))
    for n in range(len(states)):
        z, stock, last, gain = states[n], capital[n], lagged[n], 0.0
        row, s = locate(problem.capital, log_capital[n])
        column, t = locate(problem.investment, log_lagged[n])
        if rough[z, row, column] and not exact:
            y = choices[z, row + (s > 0.5), column + (t > 0.5)]
        elif rough[z, row, column]:
            count = scan(problem, at_nodes, levels, (z, z + 1), stock, last, heights)
            y, gain = best_peak(problem, spline, z, stock, last, heights, count)
        else:
            below = (1 - t) * choices[z, row, column] + t * choices[z, row, column + 1]
            above = (1 - t) * choices[z, row + 1, column] + t * choices[z, row + 1, column + 1]
            y = below + s * (above - below)
            if exact:
                y, gain = climb(problem, spline, z, stock, last, y)
        spent = problem.replacement * exp(y)
        moved[0, n], moved[1, n], moved[2, n] = landing(problem, stock, last, spent)[0], spent, gain
    return moved
