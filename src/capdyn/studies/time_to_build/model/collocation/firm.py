"""The firms' problem as Appendix B.1 discretises it, as stages in place of the library's.

An open order is a state: k_o, the capital that its delivery would leave, so i = gamma k_o - (1 - delta) k.

    W(k, k_o, x) = p profit + q [-p P(i) i + beta E V'(k_o, x')] + (1 - q) beta E W'(d k, k_o', x')
    k_o' = k_o / gamma - delta d k / gamma

Values are cubic B-splines through the same nodes for k and k_o. The distribution is a histogram on those
nodes, moved by lotteries. P(i) i has a kink at i = 0, which the paper leaves inside both, where a lottery can
turn a purchase into a sale. A row holds a layer of free firms, one for each k_o, and the open search costs.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy  # which loads a subpackage only when it is used

from capdyn.errors import ConfigError
from capdyn.firms import Firms, Grid
from capdyn.firms.amounts import Now
from capdyn.firms.grids import Plan
from capdyn.firms.period import Layout, Period
from capdyn.firms.stages import Hold, Sample, Shock, Step
from capdyn.kernels.interpolation import interpolate_rows
from capdyn.studies.time_to_build.model.collocation.choice import best_targets
from capdyn.studies.time_to_build.model.firm import declare
from capdyn.studies.time_to_build.model.method_settings import MAX_COLLOCATION_CELLS
from capdyn.studies.time_to_build.parameters import Numerics, Parameters

BELOW, ABOVE = 1.5, 0.45  # in log capital, beyond the desired stocks
WIDEST_STEP = 0.95  # cubic splines on geometric nodes are unbounded from a ratio of 2.618
LOTTERY, SPLINE = 1, 3


class Collocated(Firms):
    """On so many nodes, evenly spaced in log capital, whatever share of firms reaches the lowest."""

    def __init__(self, parameters: Parameters, numerics: Numerics, nodes: int) -> None:
        super().__init__(**declare(parameters, numerics))
        self.parameters, self.nodes = parameters, nodes

    def period(self, plan: Plan, now: Now) -> Period:
        chain, count = self.productivity.discretise(now, plan.size_elasticity, plan.rows), self.nodes
        if (cells := count**2 * plan.rows) > MAX_COLLOCATION_CELLS:
            raise ConfigError(
                f"The collocation grid is too large: {count} x {count} capital nodes x {plan.rows} "
                f"productivity nodes is {cells:,}, and the limit is {MAX_COLLOCATION_CELLS:,}. Lower "
                "collocation.capital_nodes or the number of productivity nodes."
            )
        desired = self.desired(now, chain)
        low, high = math.log(desired.min()) - BELOW, math.log(desired.max()) + ABOVE
        if (fewest := math.ceil((high - low) / WIDEST_STEP) + 1) > count:
            raise ConfigError(
                f"Capital spans a factor of e^{high - low:.0f}, too much for cubic splines on {count} nodes. "
                f"Raise collocation.capital_nodes to at least {fewest}."
            )
        k, unit, layers = np.exp(np.linspace(low, high, count)), desired[plan.rows // 2], 1 + count
        sizes = layers, layers, layers * count + 1, desired, unit, unit * now["marginal_utility"]
        layout = Layout(chain, k, None, *sizes, self.parameters.gamma)
        stages = Hold(self.earnings, k, layout.x, layers), _Order(self.parameters, layout)
        return Period(
            layout, [*stages, Shock(self.productivity, chain, self.discount, now)], self.parameters.beta
        )

    def fitted(self, plan: Plan, layout: Layout, seen: np.ndarray, grid: Grid) -> Plan:
        return plan

    def widened(self, plan: Plan, layout: Layout, seen: np.ndarray) -> tuple[Plan, float]:
        return plan, 0.0


class _Order:
    """Ordering, waiting and delivery."""

    def __init__(self, p: Parameters, layout: Layout) -> None:
        self.p, self.layout, k = p, layout, layout.k
        self.k, self.kept = k, p.decay * k
        self.bases = {
            degree: scipy.interpolate.make_interp_spline(k, np.eye(len(k)), degree)
            for degree in (LOTTERY, SPLINE)
        }
        later = (k - p.delta * self.kept[:, None]) / p.gamma
        # For each degree: d k by k, and for each k the nodes by k_o'.
        self.idle = {degree: self.weights(degree, self.kept) for degree in self.bases}
        self.drift = {degree: self.weights(degree, later).transpose(0, 2, 1).copy() for degree in self.bases}
        self.slope = self.bases[SPLINE](k, 1).T.copy()
        self.open_spending = self.spending(p.gamma * (k - self.kept[:, None]))[:, None]

    def weights(self, degree: int, capital: np.ndarray) -> np.ndarray:
        return self.bases[degree](np.clip(capital, self.k[0], self.k[-1]))

    def spending(self, order: np.ndarray) -> np.ndarray:
        return np.maximum(order, self.p.resale_price * order)

    def split(self, array: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Views: free firms by (x, k), waiting ones by (k, x, k_o), and their search costs by x."""
        layers = self.layout.by_layer(array)
        return layers[:, 0], layers[:, 1:].transpose(2, 0, 1), array[:, -1]

    def future(self, following: np.ndarray, degree: int, q: float) -> np.ndarray:
        """What `following` is to firms that stay idle, and to those with an open order."""
        expected, (free, waiting, search) = np.empty(following.shape), self.split(following)
        idle, ordered, costs = self.split(expected)
        idle[:], costs[:] = free @ self.idle[degree].T, (1 - q) * search
        ordered[:] = (1 - q) * np.tensordot(self.idle[degree], waiting, 1) @ self.drift[degree] + q * free
        return expected

    def backward(self, value: np.ndarray, now: Now, like: Step | None) -> tuple[np.ndarray, Step]:
        p, q, utility = self.p, now["delivery"], now["marginal_utility"]
        hours = now["search_cost"] if p.constant_fixed_cost else p.xi_bar / p.phi
        value = self.future(value, SPLINE, q)
        free, waiting, search = self.split(value)
        search -= utility * now["wage"] * hours
        future, cost = np.ascontiguousarray(waiting), q * utility
        target, worth = best_targets(
            self.k, self.kept, future, future @ self.slope, p.gamma * cost, p.resale_price
        )
        gain = worth - free
        chance = np.clip(gain / -search[:, None], 0, 1) if hours else (gain > 0).astype(float)
        free += chance * (gain + search[:, None] * chance / 2)
        waiting -= cost * self.open_spending
        return value, _Ordered(self, q, hours, target, chance)


@dataclass
class _Ordered(Step):
    stage: _Order
    q: float
    hours: float
    target: np.ndarray  # by (x, k)
    chance: np.ndarray
    degree: int = LOTTERY  # of expectations; the distribution always moves by lotteries

    @cached_property
    def order(self) -> np.ndarray:
        return self.stage.p.gamma * (self.target - self.stage.kept)

    @cached_property
    def placed(self) -> dict[int, np.ndarray]:
        """Each order's weights on the nodes, by (k, x, k_o)."""
        return {degree: self.stage.weights(degree, self.target.T) for degree in {LOTTERY, self.degree}}

    def forward(self, mass: np.ndarray) -> np.ndarray:
        stage, q, moved = self.stage, self.q, mass.copy()
        free, waiting, search = stage.split(moved)
        ordering = free * self.chance
        open_orders = waiting + ordering.T[:, :, None] * self.placed[LOTTERY]
        search[:] = (1 - q) * (search + (ordering * self.chance).sum(axis=1) / 2)
        free[:] = (free - ordering) @ stage.idle[LOTTERY] + q * open_orders.sum(axis=0)
        drifted = open_orders @ stage.drift[LOTTERY].transpose(0, 2, 1)
        waiting[:] = (1 - q) * np.tensordot(stage.idle[LOTTERY].T, drifted, 1)
        return moved

    def expect(self, outcome: np.ndarray) -> np.ndarray:
        if outcome.ndim > 2:
            return np.array([self.expect(each) if each.any() else each for each in outcome])
        return self._before_ordering(self.stage.future(outcome, self.degree, self.q))

    def _before_ordering(self, outcome: np.ndarray) -> np.ndarray:
        free, waiting, search = self.stage.split(outcome)
        ordering = (
            np.einsum("kxo,kxo->xk", waiting, self.placed[self.degree]) + search[:, None] * self.chance / 2
        )
        free += self.chance * (ordering - free)
        return outcome

    @cached_property
    def _outcomes(self) -> dict[str, np.ndarray]:
        stage, spent = self.stage, self.chance * self.stage.spending(self.order)
        parts: dict[str, tuple[Any, Any, Any]] = {
            "orders": (spent, 0.0, 0.0),
            "adjusting": (self.chance, 0.0, 0.0),
            "open_orders": (self.chance, 1.0, 0.0),
            "backlog": (spent, stage.open_spending, 0.0),
            "investment": (self.q * spent, self.q * stage.open_spending, 0.0),
            "adjustment_hours": (self.hours * self.chance**2 / 2, 0.0, self.hours),
        }
        outcomes = {name: np.empty(stage.layout.shape) for name in parts}
        for name, outcome in outcomes.items():
            for view, amounts in zip(stage.split(outcome), parts[name], strict=True):
                view[:] = amounts
        return outcomes

    def totals(self, mass: np.ndarray) -> Mapping[str, float]:
        return {name: float(np.vdot(outcome, mass)) for name, outcome in self._outcomes.items()}

    def add_outcomes(self, outcomes: Mapping[str, np.ndarray]) -> None:
        for name in self._outcomes.keys() & outcomes.keys():
            outcomes[name][:] += self._outcomes[name]

    def lean(self) -> Step:
        return replace(self, degree=SPLINE)  # as in the Bellman equation, for Howard's method

    def draw(self, sample: Sample, rng: np.random.Generator) -> None:
        p, k, (submarket, delivery) = self.stage.p, self.stage.k, rng.random((2, len(sample.k)))
        chance, order = (
            interpolate_rows(k, table, sample.row, sample.k) for table in (self.chance, self.order)
        )
        ordering = ~sample.waiting & (submarket < chance)
        order, kept = np.where(ordering, order, sample.order), (1 - p.delta) * sample.k
        sample.waiting = (sample.waiting | ordering) & (delivery >= self.q)
        # As printed a sale is fixed in size, so after a long wait it is cut to what is left.
        delivered = sample.flows["investment"] = ~sample.waiting * np.maximum(
            order, np.minimum(k[0] - kept, 0)
        )
        sample.order, sample.k = sample.waiting * order / p.gamma, (kept + delivered) / p.gamma
