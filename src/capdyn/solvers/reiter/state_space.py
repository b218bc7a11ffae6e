"""First-order state-space solution of a discretised model (Campbell, 1998; Reiter, 2009).

The states s are the distribution, the shocks and any lagged aggregates; the controls c are the values and
the current aggregates. Their equations, linearised at the steady state, are

    ahead E [s', c'] = current [s, c].

The generalised Schur decomposition (Klein, 2000) gives s' = transition s and c = policy s. That solution
exists and is unique if there are as many stable roots as states and the states span their subspace.

The model is the same `Economy` that the sequence-space solver takes:

    solution = solve_reiter(economy, {"productivity": 0.9})
    solution.response("productivity", 100)["output"]
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from capdyn.cautions import gathered
from capdyn.errors import ConfigError
from capdyn.solvers.numerics.dependence import check_independent
from capdyn.solvers.numerics.schur import stable_solution
from capdyn.solvers.reiter.agents import STEP, LinearAgents, linearise
from capdyn.solvers.sequence_space.blocks import MAX_SHIFT, Block, HeterogeneousBlock
from capdyn.solvers.sequence_space.checks import check_adjoint, check_smooth
from capdyn.solvers.sequence_space.economy import Economy

PROBES = (-0.7317, -1.3719)  # where the equations' rank is tested: unlikely roots
MAX_UNREDUCED = 4000  # values and cells of the distribution; the decomposition's cost is cubic in them

Terms = Mapping[Hashable, float | np.ndarray]


@dataclass(frozen=True)
class StateSpace:
    """Deviations from the steady state, in levels. The shocks are the first states."""

    shocks: Sequence[str]
    transition: np.ndarray
    loadings: dict[str, np.ndarray]  # of each aggregate on the states
    equations: int
    largest_stable_root: float
    smallest_unstable_root: float
    notes: tuple[str, ...] = ()

    def response(self, shock: str, periods: int) -> dict[str, np.ndarray]:
        """Every aggregate from the impact of a unit innovation."""
        if shock not in self.shocks or periods < 1:
            raise ConfigError(
                f"Ask for one of {self.shocks} over 1 period or more, not '{shock}' over {periods}."
            )
        states = np.zeros((periods, len(self.transition)))
        states[0, list(self.shocks).index(shock)] = 1.0
        for date in range(1, periods):
            states[date] = self.transition @ states[date - 1]
        return {name: states @ loading for name, loading in self.loadings.items()}


def solve_reiter(
    economy: Economy, persistence: Mapping[str, float], groups: np.ndarray | None = None, reduce: bool = True
) -> StateSpace:
    """Raises `SolverError` unless there is exactly one stable solution.

    Parameters
    ----------
    persistence
        Of each of the economy's shocks, which are AR(1).
    groups
        Shaped like the distribution: a number from 0 for each set of cells whose total mass no choice
        moves, such as an exogenous state, and -1 for a stock that is not a mass. By default, the agents' own
        `groups`, or else one set of all.
    reduce
        Keep only the values and the moments of the distribution that matter (see `agents`).
    """
    if not isinstance(persistence, Mapping) or set(persistence) != set(economy.shocks):
        raise ConfigError(f"The shocks {economy.shocks} each need a persistence by name, not {persistence}.")
    for shock, rho in persistence.items():
        if not abs(rho) <= 1:
            raise ConfigError(f"The persistence of '{shock}' must be between -1 and 1, not {rho}.")
    with gathered() as notes:
        economy.check_steady_state()
        solution = _solve(economy, persistence, groups, reduce)
    return replace(solution, notes=tuple(dict.fromkeys([*economy.notes, *notes])))


def _solve(
    economy: Economy, persistence: Mapping[str, float], groups: np.ndarray | None, reduce: bool
) -> StateSpace:
    system = _System()
    for shock in economy.shocks:
        system.states[shock] = 1
        system.add({shock: persistence[shock]}, ahead={shock: 1.0})
    aggregates = [name for name in economy.steady if name not in {*economy.constants, *economy.shocks}]
    system.controls |= dict.fromkeys(aggregates, 1)
    for target in economy.targets:
        system.add({target: 1.0})
    for number, block in enumerate(economy.blocks):
        if isinstance(block, HeterogeneousBlock):
            size = block.agents.value.size + block.agents.distribution.size
            if not reduce and size > MAX_UNREDUCED:
                raise ConfigError(
                    f"Without reduction the system has {size:,} equations; the limit is {MAX_UNREDUCED:,}. "
                    "Use smaller grids."
                )
            if groups is not None and np.size(groups) != block.agents.distribution.size:
                raise ConfigError(f"`groups` must have the distribution's shape, not {np.shape(groups)}.")
            check_adjoint(block.agents)
            check_smooth(block.agents, [n for n in block.input_names if n not in economy.constants], STEP)
            own = getattr(block.agents, "groups", None) if groups is None else groups
            linear = linearise(block.agents, own, reduce, economy.constants)
            _add_population(system, number, linear, economy.constants)
        else:
            _add_aggregates(system, block, economy)

    ahead, current, places = system.matrices()
    count = sum(system.states.values())
    _check_targets(ahead, current, places, economy)
    advice = " If it should have one, use finer grids."
    transition, policy, roots = stable_solution(ahead, current, count, advice)
    rows = np.vstack([np.eye(count), policy])
    loadings = {name: rows[places[name]][0] for name in (*economy.shocks, *aggregates)}
    return StateSpace(economy.shocks, transition, loadings, len(ahead), roots[count - 1], roots[count])


def _check_targets(
    ahead: np.ndarray, current: np.ndarray, places: Mapping[Hashable, slice], economy: Economy
) -> None:
    """Eliminate every other variable, which leaves the targets by the unknowns."""
    if not economy.targets:
        return
    rows = len(economy.shocks) + np.arange(len(economy.targets))
    columns = [places[name].start for name in economy.unknowns]
    slopes = []
    for probe in PROBES:
        matrix = probe * ahead - current
        others = np.delete(matrix, rows, axis=0)
        if not np.isfinite(matrix).all():
            return
        effects = np.linalg.solve(np.delete(others, columns, axis=1), others[:, columns])
        slopes.append(matrix[rows][:, columns] - np.delete(matrix[rows], columns, axis=1) @ effects)
    check_independent(np.array(slopes), economy.targets, economy.unknowns)


class _System:
    """Linear equations in named blocks of variables. A number stands for that multiple of the identity."""

    def __init__(self) -> None:
        self.states: dict[Hashable, int] = {}
        self.controls: dict[Hashable, int] = {}
        self.equations: list[tuple[Terms, Terms, int]] = []

    def add(self, current: Terms, ahead: Terms | None = None, rows: int = 1) -> None:
        self.equations.append((ahead or {}, current, rows))

    def shifted(self, name: str, periods: int) -> Hashable:
        """The variable that holds `name` as expected so many periods on, or as it was before."""
        key = (name, periods) if periods else name
        if key not in self.states and key not in self.controls:
            if periods < 0:
                self.add({self.shifted(name, periods + 1): 1.0}, ahead={key: 1.0})
            else:
                self.add({key: 1.0}, ahead={self.shifted(name, periods - 1): 1.0})
            (self.states if periods < 0 else self.controls)[key] = 1
        return key

    def matrices(self) -> tuple[np.ndarray, np.ndarray, dict[Hashable, slice]]:
        sizes = self.states | self.controls
        ends = np.cumsum(list(sizes.values()))
        places = {key: slice(end - size, end) for (key, size), end in zip(sizes.items(), ends, strict=True)}
        sides, start = np.zeros((2, ends[-1], ends[-1])), 0
        for *both, rows in self.equations:
            for side, terms in zip(sides, both, strict=True):
                for key, slope in terms.items():
                    side[start : start + rows, places[key]] = (
                        slope if np.ndim(slope) else slope * np.eye(rows)
                    )
            start += rows
        return sides[0], sides[1], places


def _add_aggregates(system: _System, block: Block, economy: Economy) -> None:
    inputs = [name for name in block.input_names if name not in economy.constants]
    jacobians = block.jacobians(inputs, economy.steady, 2 * MAX_SHIFT + 1)
    for output in block.steady_outputs(economy.steady):
        terms: dict[Hashable, float] = {output: -1.0}
        for name, matrix in jacobians.get(output, {}).items():
            slopes = np.eye(2 * MAX_SHIFT + 1)[MAX_SHIFT] @ matrix
            terms |= {system.shifted(name, int(at) - MAX_SHIFT): slopes[at] for at in np.flatnonzero(slopes)}
        system.add(terms)


def _add_population(system: _System, number: int, agents: LinearAgents, constants: set[str]) -> None:
    value, distribution, size = (number, "value"), (number, "distribution"), len(agents.value)
    system.controls[value], system.states[distribution] = size, len(agents.motion)

    def inputs(matrix: np.ndarray) -> dict[Hashable, float | np.ndarray]:
        columns = zip(agents.inputs, matrix[:, size:].T, strict=True)
        return {name: column[:, None] for name, column in columns if name not in constants}

    system.add({value: -1.0, **inputs(agents.value)}, {value: -agents.value[:, :size]}, size)
    system.add(
        {distribution: agents.motion, **inputs(agents.distribution)},
        {distribution: 1.0, value: -agents.distribution[:, :size]},
        len(agents.motion),
    )
    for name, seen, row in zip(agents.outputs, agents.observation, agents.output[:, None], strict=True):
        system.add({name: -1.0, distribution: seen[None], **inputs(row)}, {value: -row[:, :size]})
