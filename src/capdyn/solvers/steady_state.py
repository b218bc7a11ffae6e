"""Finding a steady state: named unknowns that set named residuals to zero.

Each evaluation usually solves a whole dynamic program, so the method is Broyden's, which needs one
evaluation a step. A step that does not reduce the residuals is halved, and then the Jacobian is renewed.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from capdyn.cautions import gathered
from capdyn.errors import CapdynError, ConfigError, SolverError
from capdyn.solvers.numerics.dependence import check_independent, least_singular_value

DIFFERENCE_STEP = 1e-4
HALVINGS = 8
SUSPECT = 1e-2  # a balanced Jacobian this near singular on the way is measured again at the root


@dataclass(frozen=True)
class Root:
    values: dict[str, float]
    residuals: dict[str, float]
    evaluations: int
    notes: tuple[str, ...] = ()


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
    if not isinstance(guess, Mapping) or not guess or not np.isfinite(list(guess.values())).all():
        raise ConfigError(f"The guess must be a dictionary of finite numbers by name, not {guess}.")
    names = list(guess)
    if strangers := set(bounds or {}) - set(names):
        raise ConfigError(f"Bounds are given for {sorted(strangers)}, which are not among {names}.")
    for name, ends in (bounds or {}).items():
        if np.shape(ends) != (2,) or None in ends or not ends[0] <= ends[1]:
            raise ConfigError(
                f"The bounds of {name} must be (lowest, highest), not {ends}; either may be infinite."
            )
    low, high = np.array([(bounds or {}).get(name, (-np.inf, np.inf)) for name in names], dtype=float).T
    history: list[dict[str, float]] = []

    def evaluate(point: np.ndarray) -> np.ndarray:
        found = residuals(dict(zip(names, point.tolist(), strict=True)))
        if not hasattr(found, "keys"):
            raise ConfigError("The residuals must be returned as a dictionary by name.")
        history.append(dict(found))
        if len(history[-1]) != len(names) or history[-1].keys() != history[0].keys():
            raise ConfigError(
                f"The unknowns {names} need as many residuals, always the same, not {list(found)}."
            )
        values = np.array([found[name] for name in history[0]], dtype=complex)
        return np.where(
            values.imag == 0, values.real, np.nan
        )  # Python's power of a negative number is complex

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
    if slopes is not None and slopes.shape != (len(names),) * 2:
        raise ConfigError(f"The Jacobian must be {len(names)} by {len(names)}, not {slopes.shape}.")
    suspect = False
    for _ in range(max_steps):
        if np.abs(f).max() <= tolerance:
            break
        fresh = slopes is None
        if slopes is None:
            slopes = _differences(evaluate, x, f, low, high)
        accepted = _line_search(evaluate, x, f, slopes, low, high)
        if accepted is None:
            if fresh:
                raise failure("no step reduces the residuals")
            slopes = None
            continue
        suspect = suspect or least_singular_value(slopes) < SUSPECT
        step, change = accepted[0] - x, accepted[1] - f
        slopes += np.outer(change - slopes @ step, step) / (step @ step)
        x, f = accepted
    if np.abs(f).max() > tolerance:
        raise failure(f"{max_steps} steps did not reach the tolerance {tolerance:g}")
    with gathered() as notes:
        if suspect and ((low < x - 2 * _steps(x)) & (x + 2 * _steps(x) < high)).all():
            central = [evaluate(x + move) - evaluate(x - move) for move in np.diag(_steps(x))]
            if np.isfinite(central).all():
                check_independent(np.transpose(central)[None], list(history[0]), names, strict=False)
            evaluate(x)
    return Root(dict(zip(names, x.tolist(), strict=True)), history[-1], len(history), tuple(notes))


def _steps(x: np.ndarray) -> np.ndarray:
    return DIFFERENCE_STEP * np.maximum(np.abs(x), 1e-2)


def _differences(
    evaluate: Callable[[np.ndarray], np.ndarray],
    x: np.ndarray,
    f: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
) -> np.ndarray:
    steps = np.minimum(_steps(x), (high - low) / 2)
    steps[x + steps > high] *= -1
    return np.column_stack([evaluate(x + move) - f for move in np.diag(steps)]) / np.where(steps, steps, 1.0)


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
        try:
            result = evaluate(trial)
        except (ArithmeticError, ValueError) as error:  # as from math.log, when a step leaves its domain
            if isinstance(error, CapdynError):
                raise
            continue
        if np.linalg.norm(result) < np.linalg.norm(f):  # false for NaN too
            return trial, result
    return None
