"""The firms' problem as Appendix B.1 discretises it, in the units of `model.firm`.

An open order is a state: k_o, the capital that its delivery would leave, so i = gamma k_o - (1 - delta) k.

    W(k, k_o, x) = a pi + q [-p P(i) i + beta E V'(k_o, x')] + (1 - q) beta E W'(d k, k_o', x')
    k_o' = k_o / gamma - delta d k / gamma

Values are cubic B-splines through the same nodes for k and k_o. The distribution is a histogram on those
nodes, moved by lotteries. Values are measured from V at one node for each x, which changes no choice.

P(i) i has a kink at i = 0. The paper leaves it inside the spline and the histogram, where a lottery can
turn a purchase into a sale. With `exact_order_cost` it is carried apart, like the search cost.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from capdyn.kernels.histograms import lottery
from capdyn.kernels.markov import MarkovChain
from capdyn.kernels.memory import keep_freed_memory
from capdyn.studies.time_to_build.collocation.choice import best_targets
from capdyn.studies.time_to_build.model.grids import log_desired_capital
from capdyn.studies.time_to_build.parameters import Parameters

BACKLOG, SEARCH = range(2)  # sums over waiting firms of P(i) i and of xi / xi_bar


class State(NamedTuple):
    """Views of a flat value or distribution."""

    free: np.ndarray  # by (x, k)
    waiting: np.ndarray  # by (k, x, k_o)
    stocks: np.ndarray


class Policy(NamedTuple):
    order: np.ndarray  # by (x, k)
    chance: np.ndarray


class Moves(NamedTuple):
    """Matrices that take a function at the nodes to its values where capital goes."""

    idle: np.ndarray  # d k by k
    waiting: np.ndarray  # for each k: nodes by k_o'


class Nodes:
    """The grids, and everything that follows from them alone."""

    def __init__(self, parameters: Parameters, chain: MarkovChain, k: np.ndarray) -> None:
        self.chain, self.k, self.kept = chain, k, parameters.decay * k
        later = (k - parameters.delta * self.kept[:, None]) / parameters.gamma
        cubic, linear = (make_interp_spline(k, np.eye(len(k)), degree) for degree in (3, 1))
        self.splines, self.lotteries = (
            Moves(basis(self._inside(self.kept)), basis(self._inside(later)).transpose(0, 2, 1).copy())
            for basis in (cubic, linear)
        )
        self.slope = cubic(k, 1).T.copy()
        self.pi = np.outer(np.exp(chain.states / (1 - parameters.nu)), k**parameters.theta)
        anchors = np.searchsorted(k, np.exp(log_desired_capital(parameters, chain)))
        self.anchors = np.arange(len(anchors)), anchors

    def _inside(self, capital: np.ndarray) -> np.ndarray:
        return np.clip(capital, self.k[0], self.k[-1])


class Firms:
    """The inputs and outputs are those of `model.firm.Firms`."""

    def __init__(self, parameters: Parameters, nodes: Nodes, cost: float, exact_order_cost: bool) -> None:
        keep_freed_memory()
        self.parameters, self.nodes, self.cost, self.exact = parameters, nodes, cost, exact_order_cost
        q = parameters.delivery_probability
        self.inputs = {"profitability": parameters.user_cost / parameters.theta, "price": 1.0, "delivery": q}
        self.k, self.transition = nodes.k, nodes.chain.transition
        self.open_spending = self.spending(parameters.gamma * (self.k - nodes.kept[:, None]))[:, None]
        self.stock_decay = np.array([1 / parameters.gamma, 1.0])
        self.size = nodes.pi.size * (1 + len(self.k)) + 2
        self.value, self.distribution = np.zeros(self.size), np.zeros(self.size)

    def view(self, flat: np.ndarray) -> State:
        rows, columns = self.nodes.pi.shape
        free, waiting = flat[: rows * columns], flat[rows * columns : -2]
        return State(free.reshape(rows, columns), waiting.reshape(columns, rows, columns), flat[-2:])

    def spending(self, order: np.ndarray) -> np.ndarray:
        return np.maximum(order, self.parameters.resale_price * order)

    def _future(self, following: np.ndarray, moves: Moves, q: float, discount: float) -> np.ndarray:
        """The expectation of `following` for firms that stay idle, and for those with an open order."""
        flat, expectation = np.empty(self.size), discount * self.transition
        today, tomorrow = self.view(flat), self.view(following)
        free = expectation @ tomorrow.free
        np.matmul(free, moves.idle.T, out=today.free)
        decayed = (moves.idle @ tomorrow.waiting.reshape(len(self.k), -1)).reshape(today.waiting.shape)
        np.matmul((1 - q) * expectation @ decayed, moves.waiting, out=today.waiting)
        today.waiting[:] += q * free
        today.stocks[:] = (1 - q) * discount * self.stock_decay * tomorrow.stocks
        return flat

    def backward(self, next_value: np.ndarray, inputs: Mapping[str, float]) -> tuple[np.ndarray, Policy]:
        parameters, nodes, q = self.parameters, self.nodes, inputs["delivery"]
        flat = self._future(next_value, nodes.splines, q, parameters.beta)
        free, waiting, costs = self.view(flat)
        search = self.cost * (q / self.inputs["delivery"] if parameters.constant_fixed_cost else 1.0)
        costs += q * inputs["price"], search
        slopes = (waiting.reshape(-1, len(self.k)) @ nodes.slope).reshape(waiting.shape)
        target, worth = best_targets(
            self.k, nodes.kept, waiting, slopes, parameters.gamma * costs[BACKLOG], parameters.resale_price
        )
        gain = worth - free
        chance = np.clip(gain / costs[SEARCH], 0, 1) if self.cost else (gain > 0).astype(float)
        revenue = inputs["profitability"] * nodes.pi
        free += revenue + chance * (gain - costs[SEARCH] * chance / 2)
        level = free[nodes.anchors][:, None]
        free -= level
        waiting += (revenue - level).T[:, :, None]
        if not self.exact:
            waiting -= costs[BACKLOG] * self.open_spending
            costs[BACKLOG] = 0.0
        return flat, Policy(parameters.gamma * (target - nodes.kept), chance)

    def outputs(self, policy: Policy, inputs: Mapping[str, float]) -> dict[str, np.ndarray]:
        (order, chance), pi = policy, self.nodes.pi
        parts: dict[str, tuple[np.ndarray | float, np.ndarray | float, tuple[float, float]]] = {
            "revenue": (pi, pi.T[:, :, None], (0, 0)),
            "capital": (self.k, self.k[:, None, None], (0, 0)),
            "backlog": (
                chance * self.spending(order),
                0 if self.exact else self.open_spending,
                (self.exact, 0),
            ),
            "search": (chance**2 / 2, 0, (0, 1)),
            "open_orders": (chance, 1, (0, 0)),
        }
        outcomes = {f"firm_{name}": np.empty(self.size) for name in parts}
        for outcome, values in zip(outcomes.values(), parts.values(), strict=True):
            for part, value in zip(self.view(outcome), values, strict=True):
                part[:] = value
        return outcomes

    def _placement(self, policy: Policy) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Where each cell's order falls among the waiting cells, and what it adds to the stocks."""
        below, upper = lottery(self.k, self.nodes.kept + policy.order / self.parameters.gamma)
        rows, columns = below.shape
        cells = (np.arange(columns) * rows + np.arange(rows)[:, None]) * columns + below
        return cells, upper, np.array([self.spending(policy.order), policy.chance / 2])

    def forward(self, distribution: np.ndarray, policy: Policy, inputs: Mapping[str, float]) -> np.ndarray:
        q, moves, flat = inputs["delivery"], self.nodes.lotteries, distribution.copy()
        free, waiting, stocks = self.view(flat)
        cells, upper, added = self._placement(policy)
        ordering = free * policy.chance
        waiting.ravel()[cells] += ordering * (1 - upper)
        waiting.ravel()[cells + 1] += ordering * upper
        stocks[:] = (1 - q) * self.stock_decay * (stocks + (added * ordering).sum(axis=(1, 2)))
        free[:] = self.transition.T @ ((free - ordering) @ moves.idle + q * waiting.sum(axis=0))
        moved = (1 - q) * self.transition.T @ (waiting @ moves.waiting.transpose(0, 2, 1))
        np.matmul(moves.idle.T, moved.reshape(len(self.k), -1), out=waiting.reshape(len(self.k), -1))
        return flat

    def expectation(
        self, next_outcome: np.ndarray, policy: Policy, inputs: Mapping[str, float]
    ) -> np.ndarray:
        flat = self._future(next_outcome, self.nodes.lotteries, inputs["delivery"], 1.0)
        free, waiting, stocks = self.view(flat)
        cells, upper, added = self._placement(policy)
        ordering = (1 - upper) * waiting.take(cells) + upper * waiting.take(cells + 1)
        free += policy.chance * (ordering + np.tensordot(stocks, added, 1) - free)
        return flat

    @property
    def productivity_groups(self) -> np.ndarray:
        """Each cell's productivity node, and -1 for the stocks."""
        flat, rows = np.full(self.size, -1), np.arange(len(self.transition))[:, None]
        groups = self.view(flat)
        groups.free[:], groups.waiting[:] = rows, rows
        return flat

    def mass_by_capital(self) -> np.ndarray:
        """All firms, by (x, k)."""
        mass = self.view(self.distribution)
        return mass.free + mass.waiting.sum(axis=2).T
