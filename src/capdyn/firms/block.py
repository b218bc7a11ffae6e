"""A population as a block of an `Economy`."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from capdyn.firms import period as steps
from capdyn.firms.choice import Choice
from capdyn.firms.doubts import doubt_slopes
from capdyn.firms.jacobians import jacobians
from capdyn.firms.period import Policy
from capdyn.firms.stationary import Stationary
from capdyn.solvers.sequence_space.blocks import HeterogeneousBlock, Jacobians, Paths

MOST_NEGLIGIBLE = 1e-5  # where sizes span a wide range, ten times this moves responses by 3%


class FirmsBlock(HeterogeneousBlock):
    agents: Stationary

    def __init__(self, firms: Stationary, tolerance: float, start: np.ndarray | None = None) -> None:
        super().__init__(firms, negligible=min(0.1 * math.sqrt(tolerance), MOST_NEGLIGIBLE))
        self.start = firms.distribution if start is None else start
        self.seen = firms.seen  # the most mass in each cell along the latest path
        self._jacobians: dict[tuple[tuple[str, ...], int], Jacobians] = {}

    def steady_outputs(self, steady: Mapping[str, float]) -> dict[str, float]:
        return self.agents.declaration.named(self.agents.totals)

    def dates(self, inputs: Paths) -> Iterator[tuple[np.ndarray, Policy, dict[str, float]]]:
        """The opening distribution, the policy and the totals at each date."""
        firms, policies = self.agents, []
        value, mass = firms.value, self.start
        for row in np.column_stack([inputs[name] for name in self.input_names])[::-1]:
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
        if not any(isinstance(step, Choice) for step in self.agents.policy):  # one of the user's own
            return super().jacobians(inputs, steady, horizon)
        if (key := (tuple(inputs), horizon)) not in self._jacobians:
            rows = jacobians(self.agents, inputs, horizon, self.negligible) if inputs else {}
            self._jacobians[key] = {self.agents.declaration.prefix + name: row for name, row in rows.items()}
            doubt_slopes(self, rows)
        return self._jacobians[key]
