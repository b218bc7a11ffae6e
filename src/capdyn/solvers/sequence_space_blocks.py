"""The parts of an economy: maps from paths of some aggregates to paths of others.

Before date 0 and from the horizon on, every variable is at its steady state.
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from scipy import sparse

from capdyn.solvers.sequence_space_news import (
    Agents,
    FiniteDifferences,
    Linearisation,
    aggregate,
    fake_news_jacobians,
)

Paths = Mapping[str, np.ndarray]
Jacobians = Mapping[str, Mapping[str, Any]]  # output -> input -> dense or sparse matrix; absent if zero

MAX_SHIFT = 12  # the furthest lag or lead in an aggregate block


class Block(Protocol):
    @property
    def input_names(self) -> Sequence[str]: ...

    def steady_outputs(self, steady: Mapping[str, float]) -> dict[str, float]: ...

    def paths(self, inputs: Paths, steady: Mapping[str, float]) -> dict[str, np.ndarray]:
        """Outputs in levels, given a path in levels for every input."""

    def jacobians(self, inputs: Sequence[str], steady: Mapping[str, float], horizon: int) -> Jacobians: ...


def lag(path: np.ndarray, periods: int = 1) -> np.ndarray:
    """The value `periods` earlier, inside the equations of an `AggregateBlock`."""
    if abs(periods) > MAX_SHIFT:
        raise ValueError(f"Lags and leads reach at most {MAX_SHIFT} periods, not {abs(periods)}.")
    return path[np.clip(np.arange(len(path)) - periods, 0, len(path) - 1)]


def lead(path: np.ndarray, periods: int = 1) -> np.ndarray:
    return lag(path, -periods)


class AggregateBlock:
    """Equations as a plain function: its arguments name the inputs, and it returns outputs by name."""

    def __init__(self, equations: Callable[..., Paths], step: float = 1e-6) -> None:
        self.equations, self.step = equations, step
        self.input_names = list(inspect.signature(equations).parameters)

    def steady_outputs(self, steady: Mapping[str, float]) -> dict[str, float]:
        constant = {name: np.full(1, float(steady[name])) for name in self.input_names}
        return {name: float(path[0]) for name, path in self.paths(constant, steady).items()}

    def paths(self, inputs: Paths, steady: Mapping[str, float]) -> dict[str, np.ndarray]:
        margins = {name: np.full(MAX_SHIFT, float(steady[name])) for name in self.input_names}
        padded = {name: np.concatenate([ends, inputs[name], ends]) for name, ends in margins.items()}
        return {name: path[MAX_SHIFT:-MAX_SHIFT] for name, path in self.equations(**padded).items()}

    def jacobians(self, inputs: Sequence[str], steady: Mapping[str, float], horizon: int) -> Jacobians:
        """The equations are the same at every date, so one impulse gives all the diagonals."""
        offsets = np.arange(MAX_SHIFT, -MAX_SHIFT - 1, -1)
        constant = {name: np.full(len(offsets), float(steady[name])) for name in self.input_names}
        jacobians: dict[str, dict[str, Any]] = {}
        for name in inputs:
            step = self.step * (abs(steady[name]) or 1.0)
            up, down = (
                self.paths(constant | {name: constant[name] + move * (offsets == 0)}, steady)
                for move in (step, -step)
            )
            for output in up:
                slopes = (up[output] - down[output]) / (2 * step)
                kept = (slopes != 0) & (np.abs(offsets) < horizon)
                if kept.any():
                    diagonals = np.repeat(slopes[kept, None], horizon, axis=1)
                    matrix = sparse.dia_array((diagonals, offsets[kept]), shape=(horizon, horizon))
                    jacobians.setdefault(output, {})[name] = matrix.tocsr()
        return jacobians


class HeterogeneousBlock:
    """A population of agents. Without a `linearisation`, its derivatives are finite differences."""

    def __init__(
        self, agents: Agents, linearisation: Linearisation | None = None, negligible: float = 0.0
    ) -> None:
        self.agents, self.linearisation, self.negligible = agents, linearisation, negligible
        self.input_names = list(agents.inputs)

    def steady_outputs(self, steady: Mapping[str, float]) -> dict[str, float]:
        agents = self.agents
        for name, solved_at in agents.inputs.items():
            if not np.isclose(steady[name], solved_at, rtol=1e-6, atol=1e-10):
                raise ValueError(f"The agents were solved at {name} = {solved_at:g}, not {steady[name]:g}.")
        _, policy = agents.backward(agents.value, agents.inputs)
        return aggregate(agents, agents.distribution, policy, agents.inputs)

    def paths(self, inputs: Paths, steady: Mapping[str, float]) -> dict[str, np.ndarray]:
        agents = self.agents
        columns = np.column_stack([inputs[name] for name in self.input_names]).tolist()
        dated = [dict(zip(self.input_names, row, strict=True)) for row in columns]
        value, policies = agents.value, []
        for today in reversed(dated):
            value, policy = agents.backward(value, today)
            policies.append(policy)
        distribution, totals = agents.distribution, []
        for today in dated:
            policy = policies.pop()
            totals.append(aggregate(agents, distribution, policy, today))
            distribution = agents.forward(distribution, policy, today)
        return {name: np.array([total[name] for total in totals]) for name in totals[0]}

    def jacobians(self, inputs: Sequence[str], steady: Mapping[str, float], horizon: int) -> Jacobians:
        linearisation = self.linearisation or FiniteDifferences(self.agents)
        return fake_news_jacobians(linearisation, inputs, horizon, self.negligible)
