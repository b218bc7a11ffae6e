"""Nonlinear paths to a steady state, from it or from any other distribution."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from capdyn.deferred import pd
from capdyn.errors import ConfigError, SolverError
from capdyn.firms.block import FirmsBlock
from capdyn.firms.choice import first_choice
from capdyn.firms.doubts import doubt_chain
from capdyn.firms.grids import EDGE_LIMIT
from capdyn.firms.paths import Paths, cells
from capdyn.firms.period import Layout, Policy
from capdyn.kernels.threads import single_blas
from capdyn.solvers.sequence_space.blocks import MAX_SHIFT, AggregateBlock
from capdyn.solvers.sequence_space.economy import Economy
from capdyn.solvers.sequence_space.transition import solve_transition

if TYPE_CHECKING:
    from capdyn.firms.equilibrium import Equilibrium

MAX_WIDENINGS = 5
SMALLEST_STRIDE, MAX_FAILURES = 1 / 64, 8
MAX_EVALUATIONS = 50


@dataclass(frozen=True)
class State:
    """All that the future depends on: each kind's distribution, and the aggregates of earlier dates."""

    firms: Mapping[str, tuple[Layout, np.ndarray]]
    history: Mapping[str, np.ndarray]  # the last `MAX_SHIFT` levels


@dataclass(frozen=True, eq=False)
class Transition(Paths):
    """`changes` and `percent` are measured from the steady state in which it ends."""

    residual: float = 0.0  # the largest absolute target at any date
    economy: Any = field(default=None, repr=False)
    start: Any = field(default=None, repr=False)

    @cached_property
    def _dates(self) -> dict[int, list[tuple[np.ndarray, Policy, Any]]]:
        blocks = _started(self.economy, self.start, 1.0).blocks
        return {place: list(blocks[place].dates(self)) for place in self.economy.solved}  # type: ignore[attr-defined]

    def _check(self, date: int) -> int:
        if not isinstance(date, int | np.integer) or not 0 <= date < self.economy.horizon:
            raise ConfigError(f"The date must be from 0 to {self.economy.horizon - 1}, not {date!r}.")
        return date

    def cells(self, date: int, firms: str | None = None) -> "pd.DataFrame":
        """The opening distribution and the policy at that date; see `paths.cells`."""
        mass, policy, _ = self._dates[self.economy.place(firms)][self._check(date)]
        return cells(self.economy.firms(firms).layout, policy, mass)

    def at(self, date: int) -> State:
        """The opening of that date, from which another transition can start."""
        solved, before = self.economy.solved, self.start.history
        firms = {
            each.declaration.name: (each.layout, self._dates[n][self._check(date)][0])
            for n, each in solved.items()
        }
        past = {
            name: np.append(before.get(name, np.full(MAX_SHIFT, self.steady[name])), self[name][:date])
            for name in self
        }
        return State(firms, {name: path[-MAX_SHIFT:] for name, path in past.items()})


def steady_start(economy: "Equilibrium", mass: ArrayLike | None = None, firms: str | None = None) -> State:
    kinds = {each.declaration.name: (each.layout, each.distribution) for each in economy.solved.values()}
    if mass is not None:
        each, weights = economy.firms(firms), np.asarray(mass, dtype=float)
        places = first_choice(each.policy).stage.cells
        if weights.shape != places.shape or not weights.min() > -1e-9 or not 0 < weights.sum() < np.inf:
            raise ConfigError(
                f"A distribution needs a mass of at least 0 for each of the {len(places):,} cells."
            )
        distribution = np.zeros(each.layout.shape)
        distribution.put(places, weights / weights.sum())
        kinds[each.declaration.name] = each.layout, distribution
    return State(kinds, {name: np.full(MAX_SHIFT, value) for name, value in economy.steady.items()})


@single_blas()
def solve_path(
    economy: "Equilibrium", shocks: Mapping[str, np.ndarray], start: State | None, tolerance: float
) -> Transition:
    """The grids are widened, and the steady state found again, if the path reaches an end of one."""
    if start is not None and not isinstance(start, State):
        raise ConfigError("Start from an economy, from `economy.state(mass)`, or from `transition.at(date)`.")
    start, guess = start or steady_start(economy), None
    levels = {
        name: np.full(economy.horizon, level) + shocks.get(name, 0.0)
        for name, level in economy.steady.items()
    }
    with np.errstate(all="ignore"):
        for block in economy.blocks:
            levels |= block.paths(levels, economy.steady) if isinstance(block, AggregateBlock) else {}
        _check_levels(economy, levels)
    for _ in range(MAX_WIDENINGS):
        started = _started(economy, start, 1.0)
        plans = _wider(economy, {place: started.blocks[place].start for place in economy.solved})  # type: ignore[attr-defined]
        if not plans:
            paths, residual = _follow(economy, started, shocks, start, tolerance, guess)
            changes = {name: path - economy.steady[name] for name, path in paths.items()}
            plans = _wider(economy, {place: started.blocks[place].seen for place in economy.solved})  # type: ignore[attr-defined]
            if not plans:
                _check_levels(economy, paths)
                for each in economy.solved.values():
                    doubt_chain(each, *start.firms[each.declaration.name], paths)
                return Transition(changes, economy.steady, tuple(started.notes), residual, economy, start)
            guess = changes
        economy = economy.solved_again({}, plans)
    raise SolverError("Firms keep reaching an end of their grid along the path. Use a smaller shock.")


def _check_levels(economy: "Equilibrium", paths: Mapping[str, np.ndarray]) -> None:
    """What firms take as given must make sense at the dates of its extremes."""
    for each in economy.solved.values():
        for date in {int(find(paths[name])) for name in each.inputs for find in (np.argmin, np.argmax)}:
            now = {name: paths[name][date].round(13) for name in each.inputs}
            try:
                each.declaration.check_levels(now)
                if not np.isfinite(
                    each.declaration.profit(now, k=each.layout.unit, m=each.layout.unit, x=1.0)
                ):
                    raise ConfigError("Profit is not finite.")
            except ConfigError as error:
                raise ConfigError(
                    f"At date {date} of the path: {error} Shocks are deviations from the steady state."
                ) from None


def _wider(economy: "Equilibrium", masses: Mapping[int, np.ndarray]) -> dict[int, Any]:
    checked = {
        n: each.declaration.widened(each.plan, each.layout, masses[n]) for n, each in economy.solved.items()
    }
    touched = any(share > 10 * EDGE_LIMIT for _, share in checked.values())
    return {place: plan for place, (plan, _) in checked.items()} if touched else {}


def _follow(
    economy: "Equilibrium",
    started: Economy,
    shocks: Mapping[str, np.ndarray],
    start: State,
    tolerance: float,
    guess: Mapping[str, np.ndarray] | None,
) -> tuple[dict[str, np.ndarray], float]:
    """All at once if possible; else by way of smaller shocks and nearer starts."""
    if not economy.unknowns:
        started.check_horizon(shocks)
        return started.paths(shocks), 0.0
    linear = economy.economy.first_order(shocks)
    tolerance *= min(1.0, 2 * np.abs(economy.slopes).max(axis=1).min())  # for targets in small units
    done, stride, failures = 0.0, 1.0, 0
    reached = {name: np.zeros(economy.horizon) for name in economy.unknowns}
    trend = {name: (guess or linear)[name] for name in economy.unknowns}
    while True:
        share = min(done + stride, 1.0)
        try:
            found = solve_transition(
                started if share == 1 else _started(economy, start, share),
                {name: share * path for name, path in shocks.items()},
                guess={name: reached[name] + (share - done) * trend[name] for name in trend},
                tolerance=tolerance if share == 1 else max(tolerance, 1e-5),
                max_evaluations=MAX_EVALUATIONS,
            )
        except SolverError:
            stride, failures = (share - done) / 2, failures + 1
            if stride < SMALLEST_STRIDE or failures > MAX_FAILURES:
                raise
            continue
        if share == 1:
            return found.paths, found.residual
        moved = {name: found.paths[name] - economy.steady[name] for name in trend}
        trend = {name: (moved[name] - reached[name]) / (share - done) for name in trend}
        done, stride, reached = share, 1.5 * stride, moved


def _started(economy: "Equilibrium", start: State, share: float) -> Economy:
    """The economy whose paths begin this share of the way from its steady state to `start`."""
    if economy.unknowns:
        economy.economy.target_jacobian  # noqa: B018  # the copy shares it
    started = copy.copy(economy.economy)
    started.blocks, started.notes = list(started.blocks), list(started.notes)
    history = {
        name: level + share * (start.history.get(name, np.full(MAX_SHIFT, level)) - level)
        for name, level in economy.steady.items()
    }
    for place, block in enumerate(economy.blocks):
        if isinstance(block, AggregateBlock):
            started.blocks[place] = _Continued(block, history)
            continue
        each = economy.solved[place]
        layout, mass = start.firms.get(block.name, (None, None))
        if (
            layout is None
            or mass is None
            or (layout.last is None) != (each.layout.last is None)
            or (layout.last is None and layout.layers != each.layout.layers)
        ):
            raise ConfigError(
                "The start must have the same kinds of firm, with the same second state if any."
            )
        mass = mass if layout is each.layout else each.layout.carry(mass, layout, True)
        started.blocks[place] = FirmsBlock(
            each, economy.tolerance, share * mass + (1 - share) * each.distribution
        )
    return started


class _Continued(AggregateBlock):
    """Equations whose lags reach into a history other than the steady state."""

    def __init__(self, block: AggregateBlock, history: Mapping[str, np.ndarray]) -> None:
        super().__init__(block.equations, block.step)
        self.block, self.history = block, history

    def paths(self, inputs: Mapping[str, np.ndarray], steady: Mapping[str, float]) -> dict[str, np.ndarray]:
        longer = {name: np.append(self.history[name], inputs[name]) for name in self.input_names}
        return {name: path[MAX_SHIFT:] for name, path in self.block.paths(longer, steady).items()}
