"""Jacobians of a population of agents by the fake-news algorithm (Auclert et al., 2021).

J[t, s] is the response of an aggregate at date t to an input at date s, known from date 0. Write n[s]
for the change in date-0 behaviour on news about date s, and e[t] for the effect on the aggregate at
date t of each unit of such a change. Then

    F[t, s] = e[t] . n[s],        J[t, s] = J[t-1, s-1] + F[t, s],

so one backward pass for each input and one pass of expectations for each output give every Jacobian.

A model implements `Agents`, and `FiniteDifferences` derives n and e from it. A model that knows its
derivatives can implement `Linearisation` as well, in any coordinates that keep the inner product.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, Protocol

import numpy as np

from capdyn.errors import SolverError
from capdyn.kernels.jit import kernel
from capdyn.solvers.sequence_space.slopes import NEAR_ZERO

Inputs = Mapping[str, float]


class Agents(Protocol):
    """One period of a population's problem, and its steady state.

    Values and distributions are arrays of any shape; a policy is whatever `backward` makes it. The
    distribution is that at the start of the period. `outputs` and `forward` are linear in it, and so
    any stock with a linear law of motion may be stored there too.
    """

    @property
    def inputs(self) -> Inputs:
        """Steady-state values of the aggregates that the agents take as given."""

    @property
    def value(self) -> np.ndarray:
        """The fixed point of `backward`."""

    @property
    def distribution(self) -> np.ndarray:
        """The fixed point of `forward`."""

    def backward(self, next_value: np.ndarray, inputs: Inputs) -> tuple[np.ndarray, Any]:
        """This period's value and policy."""

    def outputs(self, policy: Any, inputs: Inputs) -> Mapping[str, np.ndarray]:
        """Each state's contribution to each aggregate, shaped like the distribution."""

    def forward(self, distribution: np.ndarray, policy: Any, inputs: Inputs) -> np.ndarray:
        """Next period's distribution."""

    def expectation(self, next_outcome: np.ndarray, policy: Any, inputs: Inputs) -> np.ndarray:
        """The mean of next period's outcome given today's state: the adjoint of `forward`."""


class Linearisation(Protocol):
    @property
    def output_names(self) -> Sequence[str]: ...

    def news(self, name: str) -> Iterator[np.ndarray]:
        """The vectors n[0], n[1], ... of an input."""

    def effects(self, name: str) -> Iterator[np.ndarray]:
        """The vectors e[0], e[1], ... of an output."""


def aggregate(agents: Agents, distribution: np.ndarray, policy: Any, inputs: Inputs) -> dict[str, float]:
    outcomes = agents.outputs(policy, inputs)
    return {name: float(np.vdot(outcome, distribution)) for name, outcome in outcomes.items()}


def input_scale(agents: Agents, name: str) -> float:
    """What steps in an input are relative to: its size, or 1 if it is zero or the agents treat it as such."""
    level = agents.inputs[name]
    if not 0 < abs(level) < NEAR_ZERO:
        return abs(level) or 1.0

    def slope(step: float) -> np.ndarray:
        ends = []
        for move in (step, -step):
            inputs = {**agents.inputs, name: level + move}
            value, policy = agents.backward(agents.value, inputs)
            ends.append(
                np.append(value, list(aggregate(agents, agents.distribution, policy, inputs).values()))
            )
        return (ends[0] - ends[1]) / step

    with np.errstate(all="ignore"):
        long, short = slope(1e-5), slope(2e-6)
        return 1.0 if np.abs(long - short).sum() <= 1e-3 * np.abs(short).sum() else abs(level)


class FiniteDifferences:
    """Central differences; the coordinates are the outputs of date 0, then the distribution of date 1."""

    def __init__(self, agents: Agents, step: float = 1e-5) -> None:
        self.agents, self.step = agents, step
        _, self.policy = agents.backward(agents.value, agents.inputs)
        self.outcomes = agents.outputs(self.policy, agents.inputs)
        self.output_names = list(self.outcomes)

    def news(self, name: str) -> Iterator[np.ndarray]:
        agents = self.agents
        step = self.step * input_scale(agents, name)
        input_change, value_change = step, np.zeros_like(agents.value)
        while True:
            values, results = [], []
            for sign in (1, -1):
                inputs = {**agents.inputs, name: agents.inputs[name] + sign * input_change}
                value, policy = agents.backward(agents.value + sign * value_change, inputs)
                totals = aggregate(agents, agents.distribution, policy, inputs)
                following = agents.forward(agents.distribution, policy, inputs)
                values.append(value)
                results.append(np.concatenate([list(totals.values()), following.ravel()]))
            yield (results[0] - results[1]) / (2 * step)
            input_change, value_change = 0.0, (values[0] - values[1]) / 2

    def effects(self, name: str) -> Iterator[np.ndarray]:
        selected = np.array([other == name for other in self.output_names], dtype=float)
        outcome = np.asarray(self.outcomes[name], dtype=float)
        yield np.concatenate([selected, np.zeros(outcome.size)])
        while True:
            yield np.concatenate([0 * selected, outcome.ravel()])
            outcome = self.agents.expectation(outcome, self.policy, self.agents.inputs)


def fake_news_jacobians(
    linearisation: Linearisation, inputs: Iterable[str], horizon: int, negligible: float = 0.0
) -> dict[str, dict[str, np.ndarray]]:
    """Jacobians by output and then input.

    A sequence of vectors is cut once three in a row have a norm below `negligible` times its largest.
    """
    news = {name: _stack(linearisation.news(name), horizon, negligible, name) for name in inputs}
    jacobians: dict[str, dict[str, np.ndarray]] = {}
    for output in linearisation.output_names:
        effects = _stack(linearisation.effects(output), horizon, negligible, output)
        jacobians[output] = {name: accumulate(effects @ rows.T, horizon) for name, rows in news.items()}
    return jacobians


def _stack(vectors: Iterator[np.ndarray], horizon: int, negligible: float, name: str) -> np.ndarray:
    rows, norms, largest = np.empty((0, 0)), [], 0.0
    for date, vector in enumerate(islice(vectors, horizon)):
        if date == 0:
            rows = np.empty((horizon, len(vector)))  # rows never written take no memory
        rows[date] = vector
        norms.append(float(np.sqrt(vector @ vector)))
        if not np.isfinite(norms[-1]):
            raise SolverError(f"The derivatives for '{name}' are not finite at date {date}.")
        largest = max(largest, norms[-1])
        if max(norms[-3:]) < negligible * largest:
            break
    return rows[: len(norms)]


@kernel
def accumulate(fake_news: np.ndarray, horizon: int) -> np.ndarray:
    """J from the corner of F that is not zero."""
    jacobian = np.zeros((horizon, horizon))
    for date in range(horizon):
        row, above = jacobian[date], jacobian[date - 1]
        for news in range(1, horizon if date else 0):
            row[news] = above[news - 1]
        for news in range(fake_news.shape[1] if date < len(fake_news) else 0):
            row[news] += fake_news[date, news]
    return jacobian
