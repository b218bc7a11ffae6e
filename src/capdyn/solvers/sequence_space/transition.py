"""Nonlinear perfect-foresight transitions, by quasi-Newton steps on the steady state's Jacobian.

The step -inverse(H_U) H(U, Z) would be Newton's at the steady state. Anderson's (1965) method combines
the latest steps, which corrects that Jacobian along the directions already tried.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from capdyn.errors import ConfigError, SolverError
from capdyn.progress import progress
from capdyn.solvers.numerics.anderson import Anderson
from capdyn.solvers.sequence_space.blocks import Paths
from capdyn.solvers.sequence_space.economy import Economy

REMEMBERED_STEPS = 20


@dataclass(frozen=True)
class Transition:
    paths: dict[str, np.ndarray]  # in levels
    residual: float  # the largest absolute target at any date
    evaluations: int
    notes: tuple[str, ...] = ()


def solve_transition(
    economy: Economy,
    shocks: Paths,
    *,
    guess: Paths | None = None,
    target_jacobian: np.ndarray | None = None,
    tolerance: float = 1e-8,
    max_evaluations: int = 40,
) -> Transition:
    """The equilibrium after the paths of `shocks`, in deviations from the steady state, become known.

    `guess` holds deviations of the unknowns and defaults to the linear response. With both it and a
    stored `target_jacobian`, the economy's Jacobians are not computed.
    """
    if not 0 < tolerance < np.inf:
        raise ConfigError(f"The tolerance must be a positive number, not {tolerance}.")
    shocks = economy.checked_shocks(shocks)
    economy.check_steady_state(strict=False)
    factors = economy.factors if target_jacobian is None else economy.checked_factors(target_jacobian)
    start = economy.first_order(shocks) if guess is None else guess
    for name in economy.unknowns:
        if name not in start or np.shape(start[name]) != (economy.horizon,):
            raise ConfigError(f"The guess needs a path of {economy.horizon} deviations for '{name}'.")
    point = np.concatenate([start[name] for name in economy.unknowns])
    anderson = Anderson(REMEMBERED_STEPS)
    best, best_residual, worst = np.zeros_like(point), np.inf, "No trial path gave finite values"
    for evaluation in progress(range(1, max_evaluations + 1), "transition"):
        with np.errstate(all="ignore"):  # a trial path may leave the equations' domain
            paths = economy.paths(shocks | economy.split(point))
        gaps = np.concatenate([paths[name] for name in economy.targets])
        residual = float(np.abs(gaps).max())
        if residual <= tolerance:
            economy.check_horizon(shocks | economy.split(point))
            return Transition(paths, residual, evaluation, tuple(economy.notes))
        if not residual < 10 * best_residual:  # true for NaN too
            point = (point + best) / 2
            anderson.forget()
            continue
        if residual < best_residual:
            target, date = divmod(int(np.abs(gaps).argmax()), economy.horizon)
            worst = f"At best '{economy.targets[target]}' is off by {residual:.2g} at date {date}"
            best, best_residual = point, residual
        step = -linalg.lu_solve(factors, gaps)
        point = anderson.mix(point + step, step)
    raise SolverError(
        f"The transition did not converge in {max_evaluations} evaluations. {worst} "
        f"(tolerance {tolerance:g}). Try a smaller shock, finer grids or a longer horizon."
    )
