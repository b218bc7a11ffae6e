"""A `DynamicModel` to first order, several times as fast as `perturb`, for the inner loop of an estimation.

With ahead v' = -current v, the Cayley transform C = inverse(current + ahead) (ahead - current) sends the
stable roots to the right half-plane and the others, infinite ones included, to the left. Newton's iteration
gives the matrix sign of C (Roberts, 1980). Its trace counts the stable roots, and it leaves their subspace,
the graph of the policy, unchanged.
"""

import numpy as np
from scipy.linalg import lapack

from capdyn.solvers.dynamic_model.model import COMPLEX_STEP, DynamicModel

_ITERATIONS = 30
_TOLERANCE = 1e-10  # of the steady state and of the solved equations, relative to their terms


def quick_solution(model: DynamicModel) -> tuple[np.ndarray, list[str], np.ndarray, np.ndarray] | None:
    """The transition; and the names, steady states and slopes on the states of all variables.

    None unless the solution is unique, stable and accurate: `perturb` then solves or explains.
    """
    n, size = len(model.states), len(model.states) + len(model.controls)
    steady = np.concatenate([model.steady_states, model.steady_controls])
    steps = 1j * COMPLEX_STEP * np.eye(2 * size)
    today, tomorrow = steady[:, None] + steps[:size], steady[:, None] + steps[size:]
    with np.errstate(all="ignore"):
        now, following = model.at(today[:n], today[n:]), model.at(tomorrow[:n], tomorrow[n:])
        system = np.vstack([model.next_states(now) - tomorrow[:n], model.residuals(now, following)])
        if not (np.abs(system.real[:, 0]) <= _TOLERANCE * np.maximum(1, np.abs(steady))).all():
            return None
        slopes = system.imag / np.abs(system.imag).max(axis=1, keepdims=True)
        current, ahead = slopes[:, :size], slopes[:, size:]
        if (graph := stable_graph(current, ahead, n)) is None:
            return None
        transition = system.imag[:n, :size] @ graph / COMPLEX_STEP
        if not np.abs(current @ graph + ahead @ graph @ transition).max() <= _TOLERANCE * np.abs(graph).max():
            return None
        reported = model.report(now)
    values = np.empty((len(reported), 2 * size), dtype=complex)
    for row, value in enumerate(reported.values()):
        values[row] = value
    loadings = np.vstack([graph, values.imag[:, :size] @ graph / COMPLEX_STEP])
    names = [*model.states, *model.controls, *reported]
    return transition, names, np.concatenate([steady, values.real[:, 0]]), loadings


def stable_graph(current: np.ndarray, ahead: np.ndarray, n: int) -> np.ndarray | None:
    """The identity above the policy."""
    size = len(current)
    *_, sign, singular = lapack.dgesv(current + ahead, ahead - current)
    for _ in range(_ITERATIONS):
        factors, pivots, singular_now = lapack.dgetrf(sign)
        if singular or singular_now:
            return None
        scale = np.exp(np.log(np.abs(factors.diagonal())).sum() / size)  # a unit determinant converges faster
        previous, sign = sign, sign * (0.5 / scale) + lapack.dgetri(factors, pivots)[0] * (0.5 * scale)
        if np.abs(sign - previous).max() < 1e-7 * np.abs(sign).max():  # the next change is its square
            break
    else:
        return None
    if abs(sign.trace() - (2 * n - size)) > 1e-6:
        return None
    sign -= np.eye(size)
    _, policy, singular = lapack.dgels(sign[:, n:], -sign[:, :n])
    return None if singular else np.vstack([np.eye(n), policy[: size - n]])
