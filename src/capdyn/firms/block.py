"""A population as a block of an `Economy`: its nonlinear paths, and its Jacobians.

The Jacobians follow the fake-news algorithm of `solvers.sequence_space_news`. By the envelope theorem, news
about the future's value passes backwards through the same linear step as an expected outcome does, but for
discounting. Each stage reads off both how its choices respond and what those responses do to the outcome
(`stages.Margins`). Only an input's effect on its own date needs a finite difference.
"""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from capdyn.errors import ConfigError, SolverError
from capdyn.firms import period as steps
from capdyn.firms.compiled.moves import gather
from capdyn.firms.period import Policy
from capdyn.firms.stationary import Stationary
from capdyn.solvers.sequence_space_blocks import HeterogeneousBlock, Jacobians, Paths
from capdyn.solvers.sequence_space_news import accumulate

STEP = 1e-6  # of each input, relative to its size
MAX_CELL_PERIODS = 100_000_000


class FirmsBlock(HeterogeneousBlock):
    agents: Stationary

    def __init__(self, firms: Stationary, tolerance: float, start: np.ndarray | None = None) -> None:
        super().__init__(firms, negligible=0.03 * math.sqrt(tolerance))
        self.start = firms.distribution if start is None else start
        self.seen = firms.seen  # the most mass in each cell along the latest path
        self._jacobians: dict[tuple[tuple[str, ...], int], Jacobians] = {}

    def steady_outputs(self, steady: Mapping[str, float]) -> dict[str, float]:
        return self.agents.declaration.named(self.agents.totals)

    def dates(self, inputs: Paths) -> Iterator[tuple[np.ndarray, Policy, dict[str, float]]]:
        """The opening distribution, the policy and the totals at each date."""
        firms, policies = self.agents, []
        value, mass = firms.value, self.start
        for row in np.column_stack([inputs[name] for name in self.input_names])[::-1].tolist():
            value, policy = firms.period.backward(value, dict(zip(self.input_names, row, strict=True)))
            for step in policy:
                step.shed()
            policies.append(policy)
        self.seen = mass.copy()
        while policies:
            policy, totals, opening = policies.pop(), dict[str, float](), mass
            mass = steps.forward(policy, mass, totals, self.seen)
            yield opening, policy, totals

    def paths(self, inputs: Paths, steady: Mapping[str, float]) -> dict[str, np.ndarray]:
        totals = [each for _, _, each in self.dates(inputs)]
        return self.agents.declaration.named(
            {name: np.array([each[name] for each in totals]) for name in totals[0]}
        )

    def jacobians(self, inputs: Sequence[str], steady: Mapping[str, float], horizon: int) -> Jacobians:
        if (key := (tuple(inputs), horizon)) not in self._jacobians:
            rows = _jacobians(self.agents, inputs, horizon, self.negligible) if inputs else {}
            prefix = self.agents.declaration.named(dict.fromkeys(rows, 0.0))
            self._jacobians[key] = dict(zip(prefix, rows.values(), strict=True))
        return self._jacobians[key]


def _same_date(firms: Stationary, name: str) -> list[np.ndarray]:
    """The derivatives by today's input of today's value, of its totals and of the next distribution."""
    step, ends = STEP * max(abs(firms.inputs[name]), 0.01 if abs(firms.inputs[name]) < 1e-4 else 0), []
    for move in (step, -step):
        value, policy = firms.backward(firms.value, {**firms.inputs, name: firms.inputs[name] + move})
        totals: dict[str, float] = {}
        ends.append((value, steps.forward(policy, firms.distribution, totals), np.array([*totals.values()])))
    return [(up - down) / (2 * step) for up, down in zip(*ends, strict=True)]


def _jacobians(firms: Stationary, inputs: Sequence[str], horizon: int, negligible: float) -> Jacobians:
    layout, outputs = firms.layout, list(firms.totals)
    values, moved, impacts = (
        np.array(part) for part in zip(*(_same_date(firms, n) for n in inputs), strict=True)
    )
    if not np.isfinite(values).all():
        raise SolverError("The derivatives of the firms' value are not finite; check the profit function.")
    mass, margins = firms.distribution, []
    for step in firms.policy:
        margins.append(step.margins(mass))
        mass = step.forward(mass)
    ends = np.cumsum([0, *(each.size if each else 0 for each in margins)])
    if ends[-1] * horizon > MAX_CELL_PERIODS:
        raise ConfigError(
            f"The Jacobians would need {ends[-1]:,} margins over {horizon} periods; the limit is "
            f"{MAX_CELL_PERIODS:,} in all. Use a coarser grid or a shorter horizon."
        )

    # The outcomes come first in the stack, and then the news. Each leaves it once it has died out.
    count = len(outputs)
    stack = np.concatenate([np.zeros((count, *layout.shape)), values])
    readings, direct = np.empty((len(stack), horizon, ends[-1])), np.zeros((len(stack), horizon, len(inputs)))
    alive, lengths, quiet = np.arange(len(stack)), np.full(len(stack), horizon), np.zeros(len(stack), int)
    largest, moved = np.zeros((len(stack), 1 + len(inputs))), moved.reshape(len(inputs), -1).T
    quick = [step.lean() for step in firms.policy]
    for date in range(horizon):
        read = np.zeros((len(stack), ends[-1]))
        for place in range(len(quick) - 1, -1, -1):
            if each := margins[place]:
                part = read if each.size == ends[-1] else np.zeros((len(stack), each.size))
                gather(*each.links, stack.reshape(len(stack), -1), part)
                read[:, ends[place] : ends[place + 1]] = part
            stack = (quick if date else firms.policy)[place].expect(stack)
            if not date:
                firms.policy[place].add_outcomes(dict(zip(outputs, stack, strict=False)))
        readings[alive, date] = read
        direct[alive, date] = effect = stack.reshape(len(stack), -1) @ moved
        sizes = np.column_stack(
            [np.sqrt(np.einsum("ij,ij->i", read, read)), np.abs(effect) * (alive < count)[:, None]]
        )
        largest = np.maximum(largest, sizes)
        quiet = (quiet + 1) * (sizes <= negligible * largest).all(axis=1)
        if not date:  # a total that is the same for every firm has no future to respond
            held = layout.holding * len(layout.k)
            quiet[:count] = 3 * (
                np.ptp(stack[:count, :, :held], axis=(1, 2)) <= 1e-12 * np.abs(stack[:count]).max(axis=(1, 2))
            )
        if (done := quiet >= 3).any():
            lengths[alive[done]] = date + 1
            alive, stack, largest, quiet = alive[~done], stack[~done], largest[~done], quiet[~done]
            if not len(alive):
                break

    jacobians: dict[str, dict[str, np.ndarray]] = {name: {} for name in outputs}
    for column, name in enumerate(inputs):
        length = min(lengths[count + column], horizon - 1)
        news = readings[count + column, :length]
        news *= firms.period.discount ** np.arange(1, length + 1)[:, None]
        for row, output in enumerate(outputs):
            fake = np.zeros((min(lengths[row] + 1, horizon), length + 1))
            fake[0, 0], fake[1:, 0] = impacts[column, row], direct[row, : len(fake) - 1, column]
            fake[: lengths[row], 1:] = readings[row, : lengths[row]] @ news.T
            if np.abs(fake).max() > 1e-8 * abs(firms.totals[output] / (firms.inputs[name] or 1.0)):
                jacobians[output][name] = accumulate(firms.declaration.mass * fake, horizon)
    return jacobians
