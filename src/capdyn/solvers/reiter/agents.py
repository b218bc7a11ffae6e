"""A population's equations to first order, in full or on a few basis vectors.

With v the values, d the distribution, u the inputs and y the outputs, all as deviations,

    v = A E v' + B u,        d' = L d + F E v' + G u,        y = C d + H E v' + J u.

Values move only within the span of B, AB, A^2 B, ..., and the distribution matters only through C, CL,
CL^2, ... (Reiter, 2010). The principal components of those sequences make small bases. What they leave
out are roots of A and of L, which are stable if iteration found the steady state, so the count of stable
roots is that of the full system.
"""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from capdyn.errors import SolverError
from capdyn.solvers.sequence_space.news import Agents, aggregate, input_scale

STEP = 1e-6  # of central differences, relative to each input or value
SKETCH = 1009  # long vectors are folded to this length before comparing; a prime divides no grid
SNAPSHOTS, VANISHED = 120, 1e-14  # a sequence ends after so many terms, or at this share of its first
NEGLIGIBLE, NEEDED = 1e-8, 1e-4  # relative singular values of the components that are dropped, and never are

Step = Callable[[np.ndarray], np.ndarray]


class LinearAgents(NamedTuple):
    """The matrices above. Those that act on E v' and u are side by side, in that order."""

    inputs: list[str]
    outputs: list[str]
    value: np.ndarray  # [A, B]
    motion: np.ndarray  # L
    distribution: np.ndarray  # [F, G]
    observation: np.ndarray  # C
    output: np.ndarray  # [H, J]


def linearise(
    agents: Agents, groups: np.ndarray | None = None, reduce: bool = True, constants: Collection[str] = ()
) -> LinearAgents:
    """See `reiter.solve_reiter` for the arguments."""
    slopes = _Derivatives(agents, groups)
    no_news, no_change = np.zeros(agents.value.size), np.zeros(len(agents.inputs))
    moving = [name for name in agents.inputs if name not in constants] or list(agents.inputs)
    unit_inputs = np.eye(len(no_change))[[name in moving for name in agents.inputs]]

    def earlier_value(change: np.ndarray) -> np.ndarray:
        return slopes.value(change, no_change)

    if reduce:
        impulses = [slopes.value(no_news, unit) for unit in unit_inputs]
        values = _principal_basis(impulses, earlier_value, slopes.value_weights)
        moments = _principal_basis(slopes.outcomes.values(), slopes.expectation, slopes.outcome_weights)
    else:
        values, moments = _full_basis(agents.value.size), _full_basis(agents.distribution.size)
    moments, motion = moments.stable_part(slopes.expectation)
    values, _ = values.stable_part(earlier_value) if reduce else (values, None)

    columns = []
    for news, change in [*((row, no_change) for row in values.rows), *((no_news, u) for u in unit_inputs)]:
        value, distribution, output = slopes.everything(news, change)
        columns.append((values.coordinates(value), moments.rows @ distribution, output))
    value, distribution, output = (np.column_stack(part) for part in zip(*columns, strict=True))
    observation = np.array([moments.coordinates(outcome) for outcome in slopes.outcomes.values()])
    return LinearAgents(moving, list(slopes.outcomes), value, motion, distribution, observation, output)


class _Derivatives:
    """Directional derivatives of one period, on flat arrays."""

    def __init__(self, agents: Agents, groups: np.ndarray | None) -> None:
        self.agents, self.mass = agents, agents.distribution.ravel()
        self.steady = np.array(list(agents.inputs.values()))
        self.scales = np.array([input_scale(agents, name) for name in agents.inputs])
        self.policy = agents.backward(agents.value, agents.inputs)[1]
        self.groups = np.zeros(self.mass.size, int) if groups is None else groups.ravel() % (groups.max() + 2)
        self.group_mass = np.bincount(self.groups, self.mass)
        if groups is not None and groups.min() < 0:
            self.group_mass[-1] = np.inf  # stocks are not conserved
        self.group_mass[self.group_mass == 0] = np.inf
        outcomes = agents.outputs(self.policy, agents.inputs)
        self.outcomes = {name: self._centred(np.ravel(outcome)) for name, outcome in outcomes.items()}
        size = np.abs(agents.value).ravel()
        self.value_weights = 1 / (size + (np.median(size) or 1.0))
        self.outcome_weights = np.sqrt(np.abs(self.mass) + 1e-4 / self.mass.size)

    def _centred(self, outcome: np.ndarray) -> np.ndarray:
        """Mass never leaves a group, so its mean is irrelevant; without it, L has no unit root."""
        return outcome - (np.bincount(self.groups, outcome * self.mass) / self.group_mass)[self.groups]

    def expectation(self, outcome: np.ndarray) -> np.ndarray:
        shaped = outcome.reshape(self.agents.distribution.shape)
        return self._centred(self.agents.expectation(shaped, self.policy, self.agents.inputs).ravel())

    def value(self, news: np.ndarray, change: np.ndarray) -> np.ndarray:
        return self._difference(news, change, False)[0]

    def everything(self, news: np.ndarray, change: np.ndarray) -> list[np.ndarray]:
        """The changes in today's value, in next period's distribution and in the outputs."""
        return self._difference(news, change, True)

    def _difference(self, news: np.ndarray, change: np.ndarray, forward: bool) -> list[np.ndarray]:
        agents, scale = self.agents, self.scales
        step = STEP / (max(np.abs(news * self.value_weights).max(), np.abs(change / scale).max()) or 1.0)
        ends = []
        for move in (step, -step):
            inputs = dict(zip(agents.inputs, (self.steady + move * change).tolist(), strict=True))
            value, policy = agents.backward(agents.value + move * news.reshape(agents.value.shape), inputs)
            ends.append([value])
            if forward:
                totals = aggregate(agents, agents.distribution, policy, inputs)
                ends[-1] += [
                    agents.forward(agents.distribution, policy, inputs),
                    np.array([*totals.values()]),
                ]
        return [(up - down).ravel() / (2 * step) for up, down in zip(*ends, strict=True)]


@dataclass(frozen=True)
class _Basis:
    rows: np.ndarray
    sketch: Step
    sketched_rows: np.ndarray  # orthonormal
    needed: int

    def coordinates(self, vector: np.ndarray) -> np.ndarray:
        return self.sketched_rows @ self.sketch(vector)

    def stable_part(self, step: Step) -> tuple["_Basis", np.ndarray]:
        """The basis without any faint components that would bring a false root, and `step` on its rows."""
        matrix = np.array([self.coordinates(step(row)) for row in self.rows]).reshape(len(self.rows), -1)
        for size in range(len(matrix), self.needed - 1, -1):
            if np.abs(np.linalg.eigvals(matrix[:size, :size])).max() < 1:
                kept = _Basis(self.rows[:size], self.sketch, self.sketched_rows[:size], self.needed)
                return kept, matrix[:size, :size]
        raise SolverError(
            "At constant prices, a small change in the values or in the distribution does not die out, so "
            "the steady state is not a stable one. Use finer grids."
        )


def _full_basis(size: int) -> _Basis:
    return _Basis(np.eye(size), lambda vector: vector, np.eye(size), size)


def _principal_basis(starts: Iterable[np.ndarray], step: Step, weights: np.ndarray) -> _Basis:
    whole = len(weights) // SKETCH * SKETCH

    def sketch(vector: np.ndarray) -> np.ndarray:
        weighted = vector * weights
        if not whole:
            return weighted
        folded = weighted[:whole].reshape(-1, SKETCH).sum(axis=0)
        folded[: len(weights) - whole] += weighted[whole:]
        return folded

    def components(vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Principal components scaled by their relative sizes, those sizes, and unit sketches."""
        mixtures, sizes, sketches = np.linalg.svd([sketch(row) for row in vectors], full_matrices=False)
        kept = sizes > NEGLIGIBLE * sizes[0]
        return mixtures[:, kept].T / (sizes[0] or 1.0) @ vectors, sizes[kept] / sizes[0], sketches[kept]

    parts, sequence = [], np.empty((SNAPSHOTS, len(weights)))
    for start in starts:
        sequence[0] = start
        for date in range(1, SNAPSHOTS):
            sequence[date] = step(sequence[date - 1])
            if np.abs(sequence[date]).max() <= VANISHED * np.abs(start).max():
                break
        parts.append(components(sequence[: date + 1])[0])
    rows, sizes, sketches = components(np.vstack(parts))
    rows /= sizes[:, None]
    return _Basis(rows, sketch, sketches, int((sizes > NEEDED).sum()))
