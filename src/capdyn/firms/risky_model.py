"""One period of an economy with firms, as the Krusell-Smith solver sees it.

The solver's prices are the economy's unknowns. Its value is the firms' values end to end, and so is its
distribution, followed by those of last period's aggregates that equations read through `lag`. An aggregate
is an array with a number for each economy; with just one it is a number, which is quicker.
"""

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from capdyn.errors import ConfigError
from capdyn.firms import period as steps
from capdyn.firms.choice import first_choice
from capdyn.firms.moments import rate_moments
from capdyn.solvers.sequence_space.blocks import MAX_SHIFT, AggregateBlock

if TYPE_CHECKING:
    from capdyn.firms.equilibrium import Equilibrium

Levels = dict[str, Any]
MOST_LANES, CELLS_AT_ONCE = 32, 200_000


class _Trades(NamedTuple):
    masses: list[np.ndarray]  # at the opening, of each kind
    following: list[np.ndarray]
    seen: list[np.ndarray]
    policies: list[steps.Policy]
    levels: Levels


class _Equations(NamedTuple):
    block: AggregateBlock
    lags: bool

    def __call__(self, levels: Levels, last: Levels) -> Mapping[str, Any]:
        names = self.block.input_names
        if not self.lags:
            return self.block.equations(*[levels[name] for name in names])
        paths = np.empty((len(names), np.size(last[names[0]]), 2))  # each economy's two dates, end to end
        for path, name in zip(paths, names, strict=True):
            path[:, 0], path[:, 1] = last[name], levels[name]
        outputs = self.block.equations(*paths.reshape(len(names), -1))
        return {name: path[1::2] if len(path) > 2 else path[1] for name, path in outputs.items()}


class RiskyModel:
    """A `ManyAtOnce`."""

    def __init__(self, economy: "Equilibrium", shocks: Sequence[str], moments: Sequence[str]) -> None:
        self.economy, self.shocks, self.moment_names = economy, shocks, moments
        self.kinds, steady = list(economy.solved.values()), dict(economy.steady)
        ends = np.cumsum([0, *(each.value.size for each in self.kinds)])
        self.parts = [slice(*pair) for pair in pairwise(ends)]
        self.value = np.concatenate([each.value.ravel() for each in self.kinds])
        self.lanes = min(max(CELLS_AT_ONCE // self.value.size, 1), MOST_LANES)
        self.seen = [each.seen.copy() for each in self.kinds]  # along the latest simulation
        self.watch_plants = False

        self.inputs = {name for each in self.kinds for name in each.inputs}
        self.before, known = self._needed(self.inputs, "the firms take as given", lags=False)
        totals = [name for each in self.kinds for name in each.declaration.named(each.totals)]
        if known & set(totals):
            raise ConfigError(
                "Under Krusell-Smith, firms can take as given only the unknowns and what follows from them."
            )
        self.opening, known = self._needed(moments, "is a moment", lags=True)
        self.outcomes = [
            {
                name: outcome.ravel()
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
        self.lagged = list(
            dict.fromkeys(name for each in later if each.lags for name in each.block.input_names)
        )
        masses = [each.distribution.ravel() for each in self.kinds]
        self.distribution = np.concatenate([*masses, [steady[name] for name in self.lagged]])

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

    def stack(self, distributions: Sequence[np.ndarray]) -> np.ndarray:
        if any(np.shape(each) != self.distribution.shape for each in distributions):
            raise ConfigError("Start from the `distribution` that ends a history of this same solution.")
        self.seen = [np.zeros(each.value.shape) for each in self.kinds]
        return np.array(distributions)

    def unstack(self, distributions: np.ndarray, row: int) -> np.ndarray:
        return distributions[row].copy()

    def _last(self, distributions: np.ndarray) -> Levels:
        return dict(zip(self.lagged, _by_column(distributions[:, self.value.size :]), strict=True))

    def moments(self, distributions: np.ndarray) -> np.ndarray:
        """They were fixed last period, so today's prices and choices may as well be the steady state's."""
        levels, masses = dict[str, Any](self.economy.steady), _alone(distributions)
        for outcomes, part in zip(self.outcomes, self.parts, strict=True):
            levels.update({name: masses[..., part].dot(outcome) for name, outcome in outcomes.items()})
        for equations in self.opening:
            levels.update(equations(levels, self._last(distributions) if equations.lags else {}))
        return _columns(levels, self.moment_names, len(distributions))

    def trade(
        self, distributions: np.ndarray, expected: np.ndarray, prices: np.ndarray, shocks: np.ndarray
    ) -> tuple[np.ndarray, _Trades]:
        count, levels = len(prices), self._given(_by_column(prices), _by_column(shocks))
        trades, now = _Trades([], [], [], [], levels), levels
        if count > 1:
            now = {name: _across_firms(levels[name]) for name in self.inputs}
        for each, part in zip(self.kinds, self.parts, strict=True):
            shape = (count,) * (count > 1) + each.value.shape
            policy = each.period.unmeasured(expected[:, part].reshape(shape), now)[1]
            totals, mass = dict[str, Any](), np.ascontiguousarray(distributions[:, part]).reshape(shape)
            seen = mass.copy()
            trades.masses.append(mass)
            trades.following.append(steps.forward(policy, mass, totals, seen))
            trades.seen.append(seen)
            trades.policies.append(policy)
            levels.update(each.declaration.named(totals))
        for equations in self.after:
            levels.update(equations(levels, self._last(distributions) if equations.lags else {}))
        return _columns(levels, self.economy.targets, count), trades

    def advance(self, trades: _Trades, rows: list[int]) -> tuple[np.ndarray, list[str], np.ndarray]:
        count, names = len(trades.masses[0]) if trades.masses[0].ndim > 2 else 1, self.recorded
        following = [mass.reshape(count, -1)[rows] for mass in trades.following]
        following.append(_columns(trades.levels, self.lagged, count)[rows])
        aggregates = _columns(trades.levels, names, count)[rows]
        for each, most, seen, mass, policy in zip(
            self.kinds, self.seen, trades.seen, trades.masses, trades.policies, strict=True
        ):
            np.maximum(most, seen[rows].max(axis=0) if count > 1 else seen, out=most)
            if self.watch_plants and each.layout.k[0] > 0:
                choice, by_row = first_choice(policy), mass.reshape(count, *most.shape)
                moments = [rate_moments(choice.one_of(row, count), by_row[row]) for row in rows]
                names = [*names, *(each.declaration.prefix + name for name in moments[0])]
                aggregates = np.hstack([aggregates, [[*found.values()] for found in moments]])
        return np.concatenate(following, axis=1), names, aggregates


def _alone(table: np.ndarray) -> np.ndarray:
    return table if len(table) > 1 else table[0]


def _by_column(table: np.ndarray) -> Any:
    return table.T if len(table) > 1 else table[0].tolist()


def _across_firms(level: Any) -> Any:
    return level[:, None, None] if isinstance(level, np.ndarray) and level.ndim else level


def _columns(levels: Levels, names: Sequence[str], count: int) -> np.ndarray:
    if count == 1:
        return np.array([[levels[name] for name in names]], dtype=float)
    table = np.empty((count, len(names)))
    for column, name in enumerate(names):
        table[:, column] = levels[name]
    return table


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
