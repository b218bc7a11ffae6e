"""The stable solution of a linear rational-expectations model, by the method of Klein (2000).

With states s and controls c, the model is  ahead E [s', c'] = current [s, c].
"""

import numpy as np
from scipy import linalg

from capdyn.errors import SolverError, caution
from capdyn.solvers.numerics.dependence import balance

UNIT_ROOT = 1e-6  # a root whose modulus is this near 1 neither dies out nor explodes


def stable_solution(
    ahead: np.ndarray, current: np.ndarray, states: int, advice: str = ""
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The transition, the policy and the sorted moduli of the roots; the first variables are the states."""
    if not np.isfinite(ahead).all() or not np.isfinite(current).all():
        raise SolverError("The model's derivatives are not finite; check the steady state.")
    rows, units = balance(np.abs(ahead) + np.abs(current))
    ahead, current = rows[:, None] * ahead * units, rows[:, None] * current * units

    edge = 1 + UNIT_ROOT  # unit roots count as stable, unless the states have enough without them
    right, left, top, bottom, vectors = _ordered(current, ahead, edge)
    if (np.maximum(top, bottom) < 1e-12).any():
        raise SolverError("The equations do not determine the variables: one follows from the others.")
    with np.errstate(divide="ignore"):
        roots = np.sort(top / bottom)
    if (roots < edge).sum() > states == (roots < 1 - UNIT_ROOT).sum():
        edge = 1 - UNIT_ROOT
        right, left, _, _, vectors = _ordered(current, ahead, edge)
    if (stable := int((roots < edge).sum())) != states:
        verdict = "many stable solutions" if stable > states else "no stable solution"
        raise SolverError(f"The model has {verdict}: {stable} stable roots for {states} states.{advice}")
    corner = vectors[:states, :states]
    if np.linalg.svd(corner, compute_uv=False)[-1] < 1e-12:
        raise SolverError("The model has no stable solution: an explosive root belongs to a state.")
    if edge < 1:
        caution("The model has a unit root that no state accounts for: it is on the edge of indeterminacy.")
    elif roots[states - 1] > 1 - UNIT_ROOT:
        caution(
            "The model has a unit root: some shocks have permanent effects, and variances are not finite."
        )
    inverse = np.linalg.inv(corner) / units[:states]
    transition = corner @ np.linalg.solve(left[:states, :states], right[:states, :states]) @ inverse
    policy = vectors[states:, :states] @ inverse
    return units[:states, None] * transition.real, units[states:, None] * policy.real, roots


def _ordered(current: np.ndarray, ahead: np.ndarray, edge: float) -> tuple[np.ndarray, ...]:
    def stable(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
        return np.abs(top) < edge * np.abs(bottom)

    for output in ("real", "complex"):  # the real form is faster, but cannot always be reordered
        try:
            right, left, top, bottom, _, vectors = linalg.ordqz(current, ahead, sort=stable, output=output)
        except ValueError:
            continue
        return right, left, np.abs(top), np.abs(bottom), vectors
    raise SolverError("The model is too ill-conditioned to separate its stable roots from the others.")
