"""One period of the firms' problem (Section 4.3), in utils and with d = (1 - delta) / gamma.

    idle      V0(k, x) = a pi(k, x) + beta E V'(d k, x'),      pi = x^(1 / (1 - nu)) k^theta
    waiting   W(k, i, x) = a pi + q [-p P(i) i + beta E V'(d k + i / gamma, x')]
                                + (1 - q) beta E W'(d k, i / gamma, x')
    search    f = cost + (1 - q) beta f'
    free      V = V0 + G gain - f G^2 / 2,      gain = max_i W - V0,      G = gain / f within [0, 1]

P is 1 for purchases and the resale price for sales. `cost` is a period of search in the dearest
submarket, G the share of submarkets in which the firm orders. Values are in units of the steady-state
price of the capital unit of `grids`, so that p = 1 and a = user cost / theta in the steady state.

The order is not a state. W is the sum of a term in capital after delivery, kept at a few waiting
nodes (see `grids`), and of terms linear in k^theta, P(i) i and the search cost. A value and a
distribution share that layout (`State`), and their inner product is the total value of all firms.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from capdyn.kernels.histograms import expect_shift, shift_mass
from capdyn.kernels.memory import keep_freed_memory
from capdyn.studies.time_to_build.model.grids import Grids
from capdyn.studies.time_to_build.model.orders import add_orders, best_orders, order_values
from capdyn.studies.time_to_build.parameters import Parameters

# Sums over waiting firms of k, P(i) i, xi / xi_bar and 1: the positions in `State.stocks`.
CAPITAL, BACKLOG, SEARCH, OPEN_ORDERS = range(4)

# The search cost is trivial for a very large firm, so its G would jump between two nodes and
# derivatives would depend on where they fall. Its cost is spread, around the same mean, over at least
# this many times step x k: about the change in its gain across a cell, which vanishes with the step.
CELL_SPREAD = 0.02


class State(NamedTuple):
    """Views of one flat array, at the start of a period."""

    flat: np.ndarray
    layers: np.ndarray  # `free`, then `waiting`
    free: np.ndarray  # by (x, k): firms without an open order
    waiting: np.ndarray  # by (waiting node, x, capital after delivery); each node holds every open order
    revenue_base: np.ndarray  # by x: the sum of k^theta over waiting firms
    stocks: np.ndarray


class Flows(NamedTuple):
    """What a period adds to a value, for each unit of the five aggregates that firms make up."""

    revenue: float = 0.0  # pi, of all firms
    capital: float = 0.0  # k, of all firms
    backlog: float = 0.0  # P(i) i, of open orders, new ones included
    search: float = 0.0  # xi / xi_bar, likewise
    open_orders: float = 0.0


class Policy(NamedTuple):
    order: np.ndarray
    chance: np.ndarray  # G


class Firms:
    """The inputs are `profitability` (a), `price` (p) and `delivery` (q)."""

    def __init__(self, parameters: Parameters, grids: Grids, cost: float) -> None:
        keep_freed_memory()
        self.parameters, self.grids, self.cost = parameters, grids, cost
        q = parameters.delivery_probability
        self.inputs = {"profitability": parameters.user_cost / parameters.theta, "price": 1.0, "delivery": q}
        self.k = grids.capital.nodes
        self.k_theta = self.k**parameters.theta
        self.x_term = np.exp(grids.productivity.states / (1 - parameters.nu))
        self.pi = np.outer(self.x_term, self.k_theta)
        self.placement = (grids.capital, parameters.decay * self.k, grids.order_stretch)
        self.stock_decay = np.array([parameters.decay, 1 / parameters.gamma, 1.0, 1.0])
        self.spread = np.maximum(
            CELL_SPREAD * grids.step * self.k - cost / (1 - parameters.beta * (1 - q)), 0
        )
        self.layer_shape = (1 + len(grids.order_stretch), *grids.shape)
        self.size = self.layer_shape[0] * self.pi.size + len(self.x_term) + len(self.stock_decay)
        self.value, self.distribution = np.zeros(self.size), np.zeros(self.size)

    def view(self, flat: np.ndarray) -> State:
        cells = self.layer_shape[0] * self.pi.size
        layers = flat[:cells].reshape(self.layer_shape)
        return State(flat, layers, layers[0], layers[1:], flat[cells:-4], flat[-4:])

    def payoffs(self, inputs: Mapping[str, float]) -> Flows:
        q = inputs["delivery"]
        # An order pays xi w / (phi q) on delivery, (4.12); Figure 9 puts the steady state's q there.
        search = self.cost * (q / self.inputs["delivery"] if self.parameters.constant_fixed_cost else 1.0)
        return Flows(revenue=inputs["profitability"], backlog=-q * inputs["price"], search=-search)

    def continuation(self, next_value: np.ndarray, flows: Flows, q: float, discount: float) -> State:
        """The value of waiting firms, and in `free` the discounted future of idle ones."""
        following, today = self.view(next_value), self.view(np.empty(self.size))
        expectation = discount * self.grids.productivity.transition
        expected = expectation @ following.layers
        decayed = expect_shift(expected, *self.grids.idle_fall)
        today.free[:] = decayed[0]
        np.matmul((1 - q) * self.grids.one_more_wait.T, _rows(decayed[1:]), out=_rows(today.waiting))
        today.waiting[0] += q * expected[0]
        later = (1 - q) * self.parameters.decay**self.parameters.theta * expectation @ following.revenue_base
        today.revenue_base[:] = flows.revenue * self.x_term + later
        today.stocks[:] = flows[1:] + (1 - q) * discount * self.stock_decay * following.stocks
        return today

    def best_order(self, today: State) -> tuple[np.ndarray, np.ndarray]:
        """The order, and its derivative with respect to its marginal value."""
        return best_orders(
            *self.placement, today.waiting, -today.stocks[BACKLOG], self.parameters.resale_price
        )

    def gain(self, today: State, flows: Flows, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """W - V0 before search costs, and its derivative with respect to the order."""
        unit_cost, resale = -today.stocks[BACKLOG], self.parameters.resale_price
        gain, slope = order_values(*self.placement, today.waiting, unit_cost, resale, order)
        gain -= today.free
        if today.revenue_base.any():
            gain += np.outer(today.revenue_base - flows.revenue * self.x_term, self.k_theta)
        if today.stocks[CAPITAL] or today.stocks[OPEN_ORDERS]:
            gain += (today.stocks[CAPITAL] - flows.capital) * self.k + today.stocks[OPEN_ORDERS]
        return gain, slope

    def chance(self, today: State, gain: np.ndarray) -> np.ndarray:
        return np.clip((gain + self.spread / 2) / (self.spread - today.stocks[SEARCH]), 0, 1)

    def complete(self, today: State, flows: Flows, gain: np.ndarray, chance: np.ndarray) -> np.ndarray:
        """Turn `today.free` into V, and return the whole value."""
        free = today.free
        free += chance * (gain + today.stocks[SEARCH] / 2 * chance if today.stocks[SEARCH] else gain)
        if flows.revenue or flows.capital:
            free += flows.revenue * self.pi + flows.capital * self.k
        return today.flat

    def follow(
        self, next_value: np.ndarray, inputs: Mapping[str, float], order: np.ndarray | None
    ) -> tuple[np.ndarray, Policy]:
        """The Bellman equation with orders of the given size, or of the best size if None."""
        flows = self.payoffs(inputs)
        today = self.continuation(next_value, flows, inputs["delivery"], self.parameters.beta)
        if order is None:
            order, _ = self.best_order(today)
        gain, _ = self.gain(today, flows, order)
        chance = self.chance(today, gain)
        gain += self.spread / 2 * (1 - chance)  # those who order drew the low end of the spread
        return self.complete(today, flows, gain, chance), Policy(order, chance)

    def backward(self, next_value: np.ndarray, inputs: Mapping[str, float]) -> tuple[np.ndarray, Policy]:
        return self.follow(next_value, inputs, None)

    def expectation(
        self, next_outcome: np.ndarray, policy: Policy, inputs: Mapping[str, float]
    ) -> np.ndarray:
        today = self.continuation(next_outcome, Flows(), inputs["delivery"], 1.0)
        return self.complete(today, Flows(), self.gain(today, Flows(), policy.order)[0], policy.chance)

    def spending(self, order: np.ndarray) -> np.ndarray:
        """P(i) i."""
        return np.maximum(order, self.parameters.resale_price * order)

    def outputs(self, policy: Policy, inputs: Mapping[str, float]) -> dict[str, np.ndarray]:
        order, chance = policy
        return self._production_outputs | {
            "firm_backlog": self._outcome(chance * self.spending(order), BACKLOG),
            "firm_search": self._outcome(chance**2 / 2, SEARCH),
            "firm_open_orders": self._outcome(chance, OPEN_ORDERS),
        }

    @cached_property
    def _production_outputs(self) -> dict[str, np.ndarray]:
        revenue = self.view(np.zeros(self.size))
        revenue.free[:], revenue.revenue_base[:] = self.pi, self.x_term
        return {"firm_revenue": revenue.flat, "firm_capital": self._outcome(self.k, CAPITAL)}

    def _outcome(self, of_free_firms: np.ndarray, stock: int) -> np.ndarray:
        outcome = self.view(np.zeros(self.size))
        outcome.free[:], outcome.stocks[stock] = of_free_firms, 1.0
        return outcome.flat

    def after_orders(self, distribution: np.ndarray, policy: Policy) -> State:
        """The distribution once this period's orders are open, before any is delivered."""
        state = self.view(distribution.copy())
        ordering = state.free * policy.chance
        state.free[:] -= ordering
        add_orders(*self.placement, state.waiting, policy.order, ordering)
        by_capital = ordering.sum(axis=0)
        state.revenue_base[:] += ordering @ self.k_theta
        state.stocks[:] += (
            by_capital @ self.k,
            np.vdot(ordering, self.spending(policy.order)),
            np.vdot(ordering, policy.chance) / 2,
            by_capital.sum(),
        )
        return state

    def forward(self, distribution: np.ndarray, policy: Policy, inputs: Mapping[str, float]) -> np.ndarray:
        q, transition = inputs["delivery"], self.grids.productivity.transition
        state = self.after_orders(distribution, policy)
        delivered = q * state.waiting[0]
        _rows(state.waiting)[:] = (1 - q) * self.grids.one_more_wait @ _rows(state.waiting)
        decayed = shift_mass(state.layers, *self.grids.idle_fall)
        decayed[0] += delivered
        np.matmul(transition.T, decayed, out=state.layers)
        still_waiting = (1 - q) * self.parameters.decay**self.parameters.theta * state.revenue_base
        state.revenue_base[:] = still_waiting @ transition
        state.stocks[:] *= (1 - q) * self.stock_decay
        return state.flat


def _rows(layers: np.ndarray) -> np.ndarray:
    return layers.reshape(len(layers), -1)
