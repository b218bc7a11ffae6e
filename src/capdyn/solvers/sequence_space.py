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

from capdyn.errors import SolverError
from capdyn.solvers.sequence_space_blocks import Block, Jacobians, Paths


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
        if len(unknowns) != len(targets) or not unknowns:
            raise ValueError(f"The unknowns {list(unknowns)} need as many targets, not {list(targets)}.")
        self.blocks, self.horizon = list(blocks), horizon
        self.unknowns, self.targets, self.shocks = list(unknowns), list(targets), list(shocks)
        self.steady = dict(steady)
        _require([*unknowns, *shocks], self.steady, "has no steady-state value")
        self.constants = set(steady) - {*unknowns, *shocks}
        for block in blocks:
            _require(block.input_names, self.steady, "is neither given nor the output of an earlier block")
            outputs = block.steady_outputs(self.steady)
            if repeated := sorted(set(outputs) & set(self.steady)):
                raise ValueError(f"{repeated} would be defined twice.")
            self.steady |= outputs
        _require(targets, self.steady, "is a target but the output of no block")

    @cached_property
    def block_jacobians(self) -> list[Jacobians]:
        return [
            block.jacobians(
                [name for name in block.input_names if name not in self.constants], self.steady, self.horizon
            )
            for block in self.blocks
        ]

    @cached_property
    def target_jacobian(self) -> np.ndarray:
        """H_U: the stacked targets by the stacked unknowns."""
        identity, zero = sparse.eye_array(self.horizon, format="csr"), np.zeros((self.horizon, self.horizon))
        columns = [self._chain({unknown: identity}) for unknown in self.unknowns]
        return np.block([[zero + column.get(target, 0) for column in columns] for target in self.targets])

    @cached_property
    def _factors(self) -> tuple[np.ndarray, np.ndarray]:
        return factorise(self.target_jacobian)

    def linear_response(self, shocks: Paths) -> dict[str, np.ndarray]:
        """Every variable's deviation from the steady state, in levels, given those of some shocks."""
        shocks = self.checked_shocks(shocks)
        direct = self._chain(shocks)
        gaps = np.concatenate([direct.get(target, np.zeros(self.horizon)) for target in self.targets])
        changes = self._chain(shocks | self.split(-linalg.lu_solve(self._factors, gaps)))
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
        _require(list(shocks), self.shocks, f"is not among the shocks {self.shocks}")
        paths = {name: np.asarray(path, dtype=float) for name, path in shocks.items()}
        for name, path in paths.items():
            if path.shape != (self.horizon,) or not np.isfinite(path).all():
                raise ValueError(f"The path of '{name}' must hold {self.horizon} finite numbers.")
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


def _require(names: Sequence[str], known: Mapping[str, float] | Sequence[str], problem: str) -> None:
    for name in names:
        if name not in known:
            raise ValueError(f"'{name}' {problem}.")
