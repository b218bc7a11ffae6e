"""The parts of an economy: maps from paths of some aggregates to paths of others.

Before date 0 and from the horizon on, every variable is at its steady state.
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from scipy import sparse

from capdyn.errors import ConfigError, caution
from capdyn.solvers.sequence_space import checks
from capdyn.solvers.sequence_space.news import (
    Agents,
    FiniteDifferences,
    Linearisation,
    aggregate,
    fake_news_jacobians,
)
from capdyn.solvers.sequence_space.slopes import confirmed_slopes

Paths = Mapping[str, np.ndarray]
Jacobians = Mapping[str, Mapping[str, Any]]  # output -> input -> dense or sparse matrix; absent if zero

MAX_SHIFT = 12  # the furthest lag or lead in an aggregate block
_OFFSETS = np.arange(2 * MAX_SHIFT, -2 * MAX_SHIFT - 1, -1)  # wider, to see equations that reach further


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
        raise ConfigError(f"Lags and leads reach at most {MAX_SHIFT} periods, not {abs(periods)}.")
    if np.ndim(path) == 0:
        return path  # a parameter is the same at every date
    return path[np.clip(np.arange(len(path)) - periods, 0, len(path) - 1)]


def lead(path: np.ndarray, periods: int = 1) -> np.ndarray:
    return lag(path, -periods)


class AggregateBlock:
    """Equations as a plain function: its arguments name the inputs, and it returns outputs by name."""

    def __init__(self, equations: Callable[..., Paths], step: float = 1e-6) -> None:
        self.equations, self.step = equations, step
        self.input_names = list(inspect.signature(equations).parameters)
        self._name = f"The block '{getattr(equations, '__name__', equations)}'"
        if not self.input_names:
            raise ConfigError(f"{self._name} needs arguments, which name its inputs.")

    def steady_outputs(self, steady: Mapping[str, float]) -> dict[str, float]:
        constant = {name: np.full(1, float(steady[name])) for name in self.input_names}
        return {name: float(path[0]) for name, path in self.paths(constant, steady).items()}

    def paths(self, inputs: Paths, steady: Mapping[str, float]) -> dict[str, np.ndarray]:
        margins = {name: np.full(MAX_SHIFT, float(steady[name])) for name in self.input_names}
        padded = {name: np.concatenate([ends, inputs[name], ends]) for name, ends in margins.items()}
        outputs, shape = self.equations(**padded), next(iter(padded.values())).shape
        if not isinstance(outputs, Mapping):
            raise ConfigError(f"{self._name} must return a dictionary of paths by name.")
        for name, path in outputs.items():
            if np.shape(path) != shape:
                raise ConfigError(
                    f"{self._name} must return a value of '{name}' for every date. Shift a path by `lag` or "
                    "`lead`, not by slicing, and give a constant with the steady state."
                )
        return {name: path[MAX_SHIFT:-MAX_SHIFT] for name, path in outputs.items()}

    def slopes(self, name: str, steady: Mapping[str, float]) -> dict[str, np.ndarray]:
        """Each output's derivatives by the input `name`, at the leads in `_OFFSETS`."""
        levels = np.array([np.full(len(_OFFSETS), float(steady[key])) for key in self.input_names])

        def moved(change: float) -> Paths:
            inputs = dict(zip(self.input_names, levels.copy(), strict=True))
            inputs[name][len(_OFFSETS) // 2] += change
            return self.equations(**inputs)

        largest = max(abs(steady[key]) for key in self.input_names)
        return confirmed_slopes(moved, name, steady[name], largest, self.step)

    def jacobians(self, inputs: Sequence[str], steady: Mapping[str, float], horizon: int) -> Jacobians:
        """The equations are the same at every date, so one impulse gives all the diagonals."""
        offsets, far = _OFFSETS, np.abs(_OFFSETS) > MAX_SHIFT
        jacobians: dict[str, dict[str, Any]] = {}
        for name in inputs:
            for output, slopes in self.slopes(name, steady).items():
                if (np.abs(slopes[far]) > 0).any():
                    caution(
                        f"'{output}' depends on '{name}' over {MAX_SHIFT} periods away, which linear "
                        "responses leave out. Write a sum over dates as a recursion in a new unknown."
                    )
                kept = (slopes != 0) & ~far & (np.abs(offsets) < horizon)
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
        needed = ("inputs", "value", "distribution", "backward", "outputs", "forward")
        if lacking := [name for name in needed if not hasattr(agents, name)]:
            raise ConfigError(f"The agents lack {lacking}; see `Agents`.")
        self.agents, self.linearisation, self.negligible = agents, linearisation, negligible
        self.input_names = list(agents.inputs)

    def steady_outputs(self, steady: Mapping[str, float]) -> dict[str, float]:
        agents = self.agents
        for name, solved_at in agents.inputs.items():
            if not np.isclose(steady[name], solved_at, rtol=1e-6, atol=1e-10):
                raise ConfigError(f"The agents were solved at {name} = {solved_at:g}, not {steady[name]:g}.")
        step = agents.backward(agents.value, agents.inputs)
        if not isinstance(step, tuple | list) or len(step) != 2:
            raise ConfigError("The agents' `backward` must return two things: the value and the policy.")
        value, policy = step
        checks.check_shapes(agents, agents.outputs(policy, agents.inputs), value)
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
        if isinstance(linearisation, FiniteDifferences):
            checks.check_adjoint(self.agents)
            checks.check_smooth(self.agents, inputs, linearisation.step)
        jacobians = fake_news_jacobians(linearisation, inputs, horizon, self.negligible)
        if inputs and horizon > 1 and not isinstance(linearisation, FiniteDifferences):
            checks.check_linearisation(self.agents, jacobians, inputs)
        return jacobians
