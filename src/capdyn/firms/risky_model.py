"""One period of an economy with firms, as the Krusell-Smith solver sees it.

The solver's prices are the economy's unknowns. Its value is the firms' values end to end, and its
distribution is theirs together with last period's aggregates, which equations may read through `lag`.
"""

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from capdyn.errors import ConfigError
from capdyn.firms import period as steps
from capdyn.firms.choice import first_choice
from capdyn.firms.moments import rate_moments
from capdyn.solvers.sequence_space_blocks import MAX_SHIFT, AggregateBlock

if TYPE_CHECKING:
    from capdyn.firms.equilibrium import Equilibrium

Levels = dict[str, Any]


class Standing(NamedTuple):
    masses: Sequence[np.ndarray]
    last: Mapping[str, float]


class _Equations(NamedTuple):
    block: AggregateBlock
    lags: bool

    def __call__(self, levels: Levels, last: Mapping[str, float]) -> Mapping[str, Any]:
        names = self.block.input_names
        if not self.lags:
            return self.block.equations(*[levels[name] for name in names])
        outputs = self.block.equations(*[np.array([last[name], levels[name]]) for name in names])
        return {name: float(path[1]) for name, path in outputs.items()}


class RiskyModel:
    def __init__(self, economy: "Equilibrium", shocks: Sequence[str], moments: Sequence[str]) -> None:
        self.economy, self.shocks, self.moment_names = economy, shocks, moments
        self.kinds, steady = list(economy.solved.values()), dict(economy.steady)
        ends = np.cumsum([0, *(each.value.size for each in self.kinds)])
        self.parts = [slice(*pair) for pair in pairwise(ends)]
        self.value = np.concatenate([each.value.ravel() for each in self.kinds])
        self.distribution = Standing([each.distribution for each in self.kinds], steady)
        self.seen = [each.seen.copy() for each in self.kinds]  # along the latest simulation
        self.watch_plants = False

        inputs = {name for each in self.kinds for name in each.inputs}
        self.before, known = self._needed(inputs, "the firms take as given", lags=False)
        totals = [name for each in self.kinds for name in each.declaration.named(each.totals)]
        if known & set(totals):
            raise ConfigError(
                "Under Krusell-Smith, firms can take as given only the unknowns and what follows from them."
            )
        self.opening, known = self._needed(moments, "is a moment", lags=True)
        self.outcomes = [
            {
                name: outcome
                for name, outcome in each.outputs(each.policy, each.inputs).items()
                if name in known
            }
            for each in self.kinds
        ]
        later = self._needed({*economy.targets, *known}, "clears a market", lags=True)[0]
        self.after = [
            each for each in later if each.lags or each.block not in [own.block for own in self.before]
        ]
        self.recorded = [*economy.unknowns, *shocks, *totals]

    def _needed(self, names: Collection[str], role: str, lags: bool) -> tuple[list[_Equations], set[str]]:
        """The equations behind these variables, and every variable that they involve."""
        needed, known, steady = list[_Equations](), set(names), self.economy.steady
        for block in reversed(self.economy.blocks):
            if not isinstance(block, AggregateBlock) or not (
                used := known & block.steady_outputs(steady).keys()
            ):
                continue
            back, further = (
                used & _moved(block, steady, dates)
                for dates in ([-1], [*range(-MAX_SHIFT, -1), *range(1, MAX_SHIFT + 1)])
            )
            if wrong := further | (set() if lags else back):
                allowed = "today's and last period's" if lags else "today's"
                raise ConfigError(
                    f"'{wrong.pop()}' is behind what {role}, so under Krusell-Smith it may depend only on "
                    f"{allowed} aggregates. Make it an unknown, with its equation as a target."
                )
            needed.insert(0, _Equations(block, bool(back)))
            known |= set(block.input_names)
        return needed, known

    def level(self, shock: str, state: Any) -> Any:
        steady = self.economy.steady[shock]
        return steady * np.exp(state) if steady else state

    def check(self, states: np.ndarray) -> None:
        """No state of the shocks may make a probability exceed one, or the like."""
        for state in states:
            levels = self._given([self.economy.steady[name] for name in self.economy.unknowns], state)
            for each in self.kinds:
                each.declaration.check_levels(levels)

    def _given(self, prices: Any, states: Any) -> Levels:
        levels = {**self.economy.steady, **dict(zip(self.economy.unknowns, prices, strict=True))}
        for shock, state in zip(self.shocks, states, strict=True):
            levels[shock] = self.level(shock, state)
        for equations in self.before:
            levels.update(equations(levels, {}))
        return levels

    def backward(self, expected: np.ndarray, prices: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        levels = self._given(prices.T[..., None, None], shocks.T[..., None, None])
        values = [
            each.period.backward(expected[:, part].reshape(-1, *each.value.shape), levels)[0]
            for each, part in zip(self.kinds, self.parts, strict=True)
        ]
        return np.hstack([value.reshape(len(expected), -1) for value in values])

    def moments(self, distribution: Standing) -> list[float]:
        """They were fixed last period, so today's prices and choices may as well be the steady state's."""
        levels = dict(self.economy.steady)
        for outcomes, mass in zip(self.outcomes, distribution.masses, strict=True):
            levels.update({name: float(np.vdot(outcome, mass)) for name, outcome in outcomes.items()})
        for equations in self.opening:
            levels.update(equations(levels, distribution.last))
        return [levels[name] for name in self.moment_names]

    def trade(
        self, distribution: Standing, expected: np.ndarray, prices: np.ndarray, shocks: np.ndarray
    ) -> tuple[list[float], Any]:
        levels, masses = self._given(prices.tolist(), shocks.tolist()), []
        for each, part, mass in zip(self.kinds, self.parts, distribution.masses, strict=True):
            policy = each.period.unmeasured(expected[part].reshape(mass.shape), levels)[1]
            totals, seen = dict[str, float](), mass.copy()
            masses.append((steps.forward(policy, mass, totals, seen), seen, policy))
            levels.update(each.declaration.named(totals))
        for equations in self.after:
            levels.update(equations(levels, distribution.last))
        return [levels[target] for target in self.economy.targets], (masses, levels)

    def advance(self, distribution: Standing, policy: Any) -> tuple[Standing, dict[str, float]]:
        masses, levels = policy
        recorded = {name: levels[name] for name in self.recorded}
        for place, (_, seen, chosen) in enumerate(masses):
            most, prefix = self.seen[place], self.kinds[place].declaration.prefix
            np.maximum(seen, 0.0 if distribution is self.distribution else most, out=most)
            if self.watch_plants and self.kinds[place].layout.k[0] > 0:
                moments = rate_moments(first_choice(chosen), distribution.masses[place])
                recorded |= {prefix + name: moment for name, moment in moments.items()}
        return Standing([mass for mass, _, _ in masses], levels), recorded


def _moved(block: AggregateBlock, steady: Mapping[str, float], dates: Sequence[int]) -> set[str]:
    """The outputs that depend on the inputs of these dates, even if only away from the steady state."""
    random, paths = np.random.default_rng(0), []
    base = {name: np.full(2 * MAX_SHIFT + 1, steady[name]) for name in block.input_names}
    for changed in ([MAX_SHIFT], MAX_SHIFT + np.array(dates)):
        for name, path in base.items():
            path[changed] -= (abs(steady[name]) or -1.0) * random.uniform(0.001, 0.01, len(changed))
        with np.errstate(all="ignore"):
            paths.append({name: path[MAX_SHIFT] for name, path in block.paths(base, steady).items()})
    return {name for name, level in paths[0].items() if abs(paths[1][name] - level) > 0}
