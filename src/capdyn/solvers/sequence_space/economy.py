"""Linear general-equilibrium dynamics in sequence space (Auclert et al., 2021).

An economy is a list of blocks, each of which uses unknowns U, shocks Z and the outputs of earlier
blocks. Equilibrium sets some outputs, the targets, to their steady-state values at every date:
H(U, Z) = 0. To first order dU = -inverse(H_U) H_Z dZ, and the chain rule gives everything else.

    economy = Economy([prices, firms, markets], {"consumption": 0.8, "productivity": 1.0},
                      unknowns=["consumption"], targets=["goods_market"], shocks=["productivity"],
                      horizon=300)
    economy.linear_response({"productivity": 0.01 * 0.9 ** np.arange(300)})["output"]
"""

import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse

from capdyn.cautions import gathered
from capdyn.errors import CapdynWarning, ConfigError, SolverError, caution
from capdyn.solvers.sequence_space.blocks import AggregateBlock, Block, HeterogeneousBlock, Jacobians, Paths
from capdyn.solvers.sequence_space.checks import check_fixed_points, output_sizes
from capdyn.solvers.sequence_space.determinacy import check_determinacy

ZERO_TARGET, SMALL_TARGET = 1e-8, 1e-5  # a steady target may be this large, or this share of its terms
FADED = 0.25  # the most of its peak that a path may keep near the horizon


class Economy:
    """Blocks around a steady state.

    Parameters
    ----------
    blocks
        In the order of evaluation.
    steady
        Steady-state values of the unknowns, the shocks and any constants that blocks take as inputs.
        The attribute of the same name adds the outputs of every block.
    unknowns, targets, shocks
        Names. There are as many targets as unknowns, and each target is zero in equilibrium.

    The model is checked when it is first solved, not here, so an economy can serve to search for a steady
    state. `notes` holds the text of every warning so far.
    """

    def __init__(
        self,
        blocks: Sequence[Block],
        steady: Mapping[str, float],
        *,
        unknowns: Sequence[str],
        targets: Sequence[str],
        shocks: Sequence[str],
        horizon: int,
    ) -> None:
        _check_declaration(blocks, steady, unknowns, targets, shocks, horizon)
        if len(unknowns) != len(targets):
            raise ConfigError(f"The unknowns {list(unknowns)} need as many targets, not {list(targets)}.")
        self.blocks, self.horizon = list(blocks), horizon
        self.unknowns, self.targets, self.shocks = list(unknowns), list(targets), list(shocks)
        self.steady = dict(steady)
        self.notes: list[str] = []
        self._checked: set[bool] = set()
        self._sources: dict[str, Block] = {}
        _require([*unknowns, *shocks], self.steady, "has no steady-state value")
        self.constants = set(steady) - {*unknowns, *shocks}
        for block in blocks:
            _require(block.input_names, self.steady, "is neither given nor the output of an earlier block")
            outputs = block.steady_outputs(self.steady)
            if repeated := sorted(set(outputs) & set(self.steady)):
                raise ConfigError(f"{repeated} would be defined twice.")
            self.steady |= outputs
            self._sources |= dict.fromkeys(outputs, block)
        _require(targets, self.steady, "is a target but the output of no block")

    def check_steady_state(self, strict: bool = True) -> None:
        """Targets are zero and populations at rest. Unless `strict`, one that is not is only a warning."""
        if self._checked & {True, strict}:
            return
        with gathered(self.notes):
            for block in self.blocks:
                if isinstance(block, HeterogeneousBlock):
                    check_fixed_points(block.agents, strict)
            for target in self.targets:
                if not np.isfinite(gap := self.steady[target]):
                    raise SolverError(f"The target '{target}' is not finite at the steady state.")
                if abs(gap) > ZERO_TARGET and abs(gap) > SMALL_TARGET * self._size_of_terms(target):
                    caution(
                        f"The target '{target}' is {gap:.3g}, not zero, at the steady state, so the values "
                        "given are not a steady state of these equations. `find_root` can solve for one."
                    )
        self._checked.add(strict)

    def _size_of_terms(self, output: str) -> float:
        block = self._sources.get(output)
        if isinstance(block, HeterogeneousBlock):
            agents = block.agents
            policy = agents.backward(agents.value, agents.inputs)[1]
            return output_sizes(agents, agents.outputs(policy, agents.inputs))[output]
        if not isinstance(block, AggregateBlock):
            return 1.0
        with warnings.catch_warnings(action="ignore", category=CapdynWarning):
            slopes = {name: block.slopes(name, self.steady)[output] for name in block.input_names}
        return sum(np.nansum(np.abs(slope * self.steady[name])) for name, slope in slopes.items())

    @cached_property
    def block_jacobians(self) -> list[Jacobians]:
        varying = [[name for name in b.input_names if name not in self.constants] for b in self.blocks]
        with gathered(self.notes):
            return [
                block.jacobians(names, self.steady, self.horizon)
                for block, names in zip(self.blocks, varying, strict=True)
            ]

    @cached_property
    def target_jacobian(self) -> np.ndarray:
        """H_U: the stacked targets by the stacked unknowns."""
        return self.by_unknowns(self.targets)

    def by_unknowns(self, names: Sequence[str]) -> np.ndarray:
        """The Jacobian of these variables, stacked, by the stacked unknowns, whether or not markets clear."""
        identity, zero = sparse.eye_array(self.horizon, format="csr"), np.zeros((self.horizon, self.horizon))
        columns = [self._chain({unknown: identity}) for unknown in self.unknowns]
        return np.block([[zero + column.get(name, 0) for column in columns] for name in names])

    @cached_property
    def factors(self) -> tuple[np.ndarray, np.ndarray]:
        return self.checked_factors(self.target_jacobian)

    def checked_factors(self, target_jacobian: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """LU factors of H_U, once it is known to determine the unknowns."""
        size = len(self.unknowns) * self.horizon
        if np.shape(target_jacobian) != (size, size):
            raise ConfigError(
                f"The targets' Jacobian must be {size} by {size}, not {np.shape(target_jacobian)}."
            )
        with gathered(self.notes):
            check_determinacy(target_jacobian, self.targets, self.unknowns)
        return factorise(target_jacobian)

    def linear_response(self, shocks: Paths) -> dict[str, np.ndarray]:
        """Every variable's deviation from the steady state, in levels, given those of some shocks."""
        shocks = self.checked_shocks(shocks)
        self.check_steady_state()
        changes = self.first_order(shocks)
        self.check_horizon(changes)
        return changes

    def check_horizon(self, changes: Paths) -> None:
        """Shocks and unknowns must fade, since all is taken to be back at the steady state by the horizon."""
        late = slice(3 * self.horizon // 4, 9 * self.horizon // 10)  # the last dates feel the truncation
        for names in (self.shocks, self.unknowns):
            moved = [name for name in names if name in changes]
            paths = np.array([np.abs(changes[name]) / max(abs(self.steady[name]), 1.0) for name in moved])
            if moved and paths[:, late].size and paths[:, late].mean(axis=1).max() > FADED * paths.max():
                with gathered(self.notes):
                    caution(
                        f"'{moved[paths[:, late].mean(axis=1).argmax()]}' has not died out near the horizon "
                        f"of {self.horizon} periods, where it is taken to be back at its steady state. "
                        "Use a longer horizon, and give shocks as deviations, not levels."
                    )
                return

    def first_order(self, shocks: Paths) -> dict[str, np.ndarray]:
        """`linear_response` without the checks of the steady state and the horizon."""
        shocks = dict(shocks)
        changes = self._chain(shocks)
        if self.unknowns:
            gaps = np.concatenate([changes.get(target, np.zeros(self.horizon)) for target in self.targets])
            factors = self.factors
            if not np.isfinite(gaps).all():
                raise SolverError(
                    f"The derivatives by {list(shocks)} are not finite; check the steady state."
                )
            changes = self._chain(shocks | self.split(-linalg.lu_solve(factors, gaps)))
        return {name: changes.get(name, np.zeros(self.horizon)) for name in self.steady}

    def paths(self, deviations: Paths) -> dict[str, np.ndarray]:
        """Every variable in levels, without approximation, given deviations of unknowns and shocks."""
        levels = {name: np.full(self.horizon, value, dtype=float) for name, value in self.steady.items()}
        levels |= {name: levels[name] + change for name, change in deviations.items()}
        for block in self.blocks:
            levels |= block.paths(levels, self.steady)
        return levels

    def split(self, stacked: np.ndarray) -> dict[str, np.ndarray]:
        """A stacked vector of unknowns, by name."""
        return dict(zip(self.unknowns, stacked.reshape(-1, self.horizon), strict=True))

    def checked_shocks(self, shocks: Paths) -> dict[str, np.ndarray]:
        if not isinstance(shocks, Mapping):
            raise ConfigError(f"Give the shocks as a dictionary of paths, by the names {self.shocks}.")
        _require(list(shocks), self.shocks, f"is not among the shocks {self.shocks}")
        paths = {name: np.asarray(path, dtype=float) for name, path in shocks.items()}
        for name, path in paths.items():
            if path.shape != (self.horizon,) or not np.isfinite(path).all():
                raise ConfigError(f"The path of '{name}' must hold {self.horizon} finite numbers.")
        return paths

    def _chain(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Carry vectors or matrices of changes through the blocks; what does not move is left out."""
        known = dict(changes)
        for jacobians in self.block_jacobians:
            for output, row in jacobians.items():
                if terms := [matrix @ known[name] for name, matrix in row.items() if name in known]:
                    known[output] = sum(terms[1:], terms[0])
        return known


def factorise(target_jacobian: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """LU factors of H_U, for `scipy.linalg.lu_solve`."""
    if not np.isfinite(target_jacobian).all():
        raise SolverError("The Jacobian of the equilibrium conditions is not finite; check the steady state.")
    with warnings.catch_warnings(action="ignore", category=linalg.LinAlgWarning):
        factors = linalg.lu_factor(target_jacobian)
    pivots = np.abs(np.diag(factors[0]))
    if pivots.min() <= 1e-13 * pivots.max():
        raise SolverError(
            "The targets do not determine the unknowns: their Jacobian is singular. Check that each "
            "unknown moves some target and that no target follows from the others (Walras's law)."
        )
    return factors


def _check_declaration(
    blocks: Sequence[Block],
    steady: Mapping[str, float],
    unknowns: Sequence[str],
    targets: Sequence[str],
    shocks: Sequence[str],
    horizon: int,
) -> None:
    if strangers := [block for block in blocks if not hasattr(block, "input_names")]:
        raise ConfigError(f"{strangers[0]!r} is no block: wrap it in AggregateBlock or HeterogeneousBlock.")
    if not isinstance(horizon, int | np.integer) or horizon < 1:
        raise ConfigError(f"The horizon must be a positive whole number, not {horizon!r}.")
    if any(isinstance(names, str) for names in (unknowns, targets, shocks)):
        raise ConfigError("Give the unknowns, the targets and the shocks as lists of names.")
    moving = [*unknowns, *shocks]
    if repeated := sorted({name for name in moving if moving.count(name) > 1}):
        raise ConfigError(f"{repeated} are named twice among the unknowns and shocks.")
    for name, value in steady.items():
        if np.size(value) != 1 or (name in moving and not np.isfinite(value)):
            raise ConfigError(f"The steady-state value of '{name}' must be one finite number, not {value}.")


def _require(names: Sequence[str], known: Mapping[str, float] | Sequence[str], problem: str) -> None:
    for name in names:
        if name not in known:
            raise ConfigError(f"'{name}' {problem}.")
