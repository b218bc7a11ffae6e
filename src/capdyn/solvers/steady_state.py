"""Finding a steady state: named unknowns that set named residuals to zero.

Each evaluation usually solves a whole dynamic program, so the method is Broyden's, which needs one
evaluation a step. A step that does not reduce the residuals is halved, and then the Jacobian is renewed.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from capdyn.errors import SolverError

DIFFERENCE_STEP = 1e-4
HALVINGS = 8


@dataclass(frozen=True)
class Root:
    values: dict[str, float]
    residuals: dict[str, float]
    evaluations: int


def find_root(
    residuals: Callable[[dict[str, float]], Mapping[str, float]],
    guess: Mapping[str, float],
    *,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    jacobian: np.ndarray | None = None,
    tolerance: float = 1e-9,
    max_steps: int = 50,
    advice: str = "Try another starting point.",
) -> Root:
    """Solve `residuals(values) = 0`. The last evaluation is at the root, so its by-products can be kept.

    Parameters
    ----------
    bounds
        Closed intervals for any of the unknowns; no evaluation leaves them.
    jacobian
        An approximate Jacobian (residuals by unknowns) to start from, in place of finite differences.
    advice
        What the error tells the user to change if no root is found.
    """
    names = list(guess)
    if strangers := set(bounds or {}) - set(names):
        raise ValueError(f"Bounds are given for {sorted(strangers)}, which are not among {names}.")
    low, high = np.array([(bounds or {}).get(name, (-np.inf, np.inf)) for name in names], dtype=float).T
    history: list[dict[str, float]] = []

    def evaluate(point: np.ndarray) -> np.ndarray:
        history.append(dict(residuals(dict(zip(names, point.tolist(), strict=True)))))
        if len(history[-1]) != len(names):
            raise ValueError(f"The unknowns {names} need as many residuals, not {list(history[-1])}.")
        return np.array(list(history[-1].values()), dtype=float)

    def failure(cause: str) -> SolverError:
        at = ", ".join(f"{name} = {value:.6g}" for name, value in zip(names, x, strict=True))
        left = ", ".join(f"{name} = {value:.3g}" for name, value in zip(history[0], f, strict=True))
        pinned = "".join(f" {names[i]} is at its bound." for i in np.flatnonzero((x <= low) | (x >= high)))
        return SolverError(f"No steady state: {cause}. At {at} the residuals are {left}.{pinned} {advice}")

    x = np.clip(np.array(list(guess.values()), dtype=float), low, high)
    f = evaluate(x)
    if not np.isfinite(f).all():
        raise failure("the starting point gives no finite residuals")
    slopes = None if jacobian is None else np.array(jacobian, dtype=float, ndmin=2)
    for _ in range(max_steps):
        if np.abs(f).max() <= tolerance:
            break
        fresh = slopes is None
        if slopes is None:
            slopes = _differences(evaluate, x, f, high)
        accepted = _line_search(evaluate, x, f, slopes, low, high)
        if accepted is None:
            if fresh:
                raise failure("no step reduces the residuals")
            slopes = None
            continue
        step, change = accepted[0] - x, accepted[1] - f
        slopes += np.outer(change - slopes @ step, step) / (step @ step)
        x, f = accepted
    if np.abs(f).max() > tolerance:
        raise failure(f"{max_steps} steps did not reach the tolerance {tolerance:g}")
    return Root(dict(zip(names, x.tolist(), strict=True)), history[-1], len(history))


def _differences(
    evaluate: Callable[[np.ndarray], np.ndarray], x: np.ndarray, f: np.ndarray, high: np.ndarray
) -> np.ndarray:
    steps = DIFFERENCE_STEP * np.maximum(np.abs(x), 1e-2)
    steps[x + steps > high] *= -1
    return np.column_stack([evaluate(x + move) - f for move in np.diag(steps)]) / steps


def _line_search(
    evaluate: Callable[[np.ndarray], np.ndarray],
    x: np.ndarray,
    f: np.ndarray,
    slopes: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
) -> tuple[np.ndarray, np.ndarray] | None:
    if not np.isfinite(slopes).all():
        return None
    step = np.linalg.lstsq(slopes, -f)[0]
    for halving in range(HALVINGS):
        trial = np.clip(x + step / 2**halving, low, high)
        if np.array_equal(trial, x):
            return None
        result = evaluate(trial)
        if np.linalg.norm(result) < np.linalg.norm(f):  # false for NaN too
            return trial, result
    return None
