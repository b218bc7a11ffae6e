"""Exact derivatives of the firms' problem, for the fake-news algorithm.

By the envelope theorem a change in future values passes backwards through the Bellman equation with
the policy held fixed. Expected aggregates obey the same linear recursion without discounting. Each step
gives a gain from ordering and its slope in the order. For a change in values these are how choices
respond, dG = (d gain - G df) / f and di = -d slope / W_ii; for an aggregate, they are the effects of
those choices on it.

So the coordinates of news are the choices of occupied cells that are not at a corner, far fewer than the
states, and one more for the direct effect of q on who gets a delivery.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from capdyn.studies.time_to_build.model.firm import SEARCH, Firms, Flows, Policy, State

EMPTY_CELL = 1e-12  # share of firms, and of capital, below which a cell's choices are ignored
STEP = 1e-3  # a period's payoffs and laws of motion are linear in each input, so any step is exact


class FirmDerivatives:
    output_names = tuple(f"firm_{name}" for name in Flows._fields)

    def __init__(self, firms: Firms) -> None:
        self.firms = firms
        flows, self.q = firms.payoffs(firms.inputs), firms.inputs["delivery"]
        today = firms.continuation(firms.value, flows, self.q, firms.parameters.beta)
        order, response = firms.best_order(today)
        chance = firms.chance(today, firms.gain(today, flows, order)[0])
        self.policy = Policy(order, chance)

        mass = firms.view(firms.distribution).free
        size = firms.k + np.abs(order)
        occupied = (np.abs(mass) * (1 + size) > EMPTY_CELL) & (chance > 0)
        self.deciding = np.flatnonzero(occupied & (chance < 1))
        self.sizing = np.flatnonzero(occupied & (response != 0))
        # Each cell's weight is split between news and effects so that both have telling norms.
        cost_range = firms.spread - today.stocks[SEARCH]
        weights = np.concatenate(
            [(mass / cost_range).take(self.deciding), (mass * chance * response).take(self.sizing), [1.0]]
        )
        self.news_scale = np.sqrt(np.abs(weights))
        self.effect_scale = np.sign(weights) * self.news_scale

    def news(self, name: str) -> Iterator[np.ndarray]:
        firms, beta = self.firms, self.firms.parameters.beta
        ends = [{**firms.inputs, name: firms.inputs[name] + move} for move in (STEP, -STEP)]
        up, down = (firms.continuation(firms.value, firms.payoffs(at), at["delivery"], beta) for at in ends)
        today = firms.view((up.flat - down.flat) / (2 * STEP))
        flows = Flows(*np.subtract(firms.payoffs(ends[0]), firms.payoffs(ends[1])) / (2 * STEP))
        direct = float(name == "delivery")
        while True:
            yield self.news_scale * self._margins(today, flows, direct)
            flows, direct = Flows(), 0.0
            today = firms.continuation(today.flat, flows, self.q, beta)

    def effects(self, name: str) -> Iterator[np.ndarray]:
        flows, outcome = Flows(**{name.removeprefix("firm_"): 1.0}), np.zeros(self.firms.size)
        while True:
            today = self.firms.continuation(outcome, flows, self.q, 1.0)
            yield self.effect_scale * self._margins(today, flows, float(self._faster_delivery @ outcome))
            flows, outcome = Flows(), today.flat

    @cached_property
    def _faster_delivery(self) -> np.ndarray:
        """The derivative of next period's distribution with respect to q."""
        firms = self.firms
        always, never = (firms.forward(firms.distribution, self.policy, {"delivery": q}) for q in (1.0, 0.0))
        return always - never

    def _margins(self, today: State, flows: Flows, last: float) -> np.ndarray:
        """Complete `today` under the steady-state policy; return its two margins, then `last`."""
        order, chance = self.policy
        gain, slope = self.firms.gain(today, flows, order)
        self.firms.complete(today, flows, gain, chance)
        marginal_firm = gain.take(self.deciding) + today.stocks[SEARCH] * chance.take(self.deciding)
        return np.concatenate([marginal_firm, slope.take(self.sizing), [last]])
