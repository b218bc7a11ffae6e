"""A `DynamicModel` to first order, once its steady state and its equations have been checked."""

import linecache
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from capdyn.errors import CapdynError, ConfigError, SolverError
from capdyn.kernels.taylor import FUNCTIONS, series_space
from capdyn.solvers.dynamic_model.model import COMPLEX_STEP, DynamicModel
from capdyn.solvers.numerics.dependence import check_independent

STEADY_TOLERANCE = 1e-8
REAL_STEP, SAME_SLOPE = 1e-7, 1e-3  # of the differences that confirm the complex step
ROUNDING = 1e-13  # a unit-free condition whose elasticities are all smaller is an identity
PROBES = np.exp(1j * np.array([1.1, 2.3]))  # where the equations' rank is tested: unlikely roots
_LIBRARIES = ("capdyn.solvers", "capdyn.kernels", "numpy", "scipy", "contextlib")


class Slopes(NamedTuple):
    """Of the laws of motion and then the conditions, by the states and then the controls."""

    current: np.ndarray
    ahead: np.ndarray
    gaps: np.ndarray  # of each equation at the steady state
    confirmed: bool  # whether real differences on both sides agree


def linearise(model: DynamicModel) -> Slopes:
    n, size = len(model.states), len(model.states) + len(model.controls)
    steady = np.tile(np.r_[model.steady_states, model.steady_controls], 2)
    scale = np.maximum(1, np.abs(steady))
    steps = np.diag(REAL_STEP * scale)
    point = steady[:, None] + np.hstack([1j * COMPLEX_STEP * np.eye(2 * size), steps, -steps])
    with np.errstate(all="ignore"):
        now, following = (model.at(half[:n], half[n:]) for half in np.split(point, 2))
        parts = model.next_states(now), model.residuals(now, following)
        system = np.vstack([np.broadcast_to(part.T, (point.shape[1], len(part))).T for part in parts]) + 0j
        system[:n] -= point[size : size + n]
        exact, up, down = np.hsplit(system, 3)
        slopes, level = exact.imag / COMPLEX_STEP, exact.real[:, :1]
        largest = np.abs(slopes * scale).max(axis=1, keepdims=True)
        misses = np.abs(np.array([up.real - level, level - down.real]) / REAL_STEP - slopes * scale)
        confirmed = bool((misses <= SAME_SLOPE * largest + 1e-7).all())
    slopes[largest[:, 0] < ROUNDING] = 0
    gaps = np.nan_to_num(np.abs(level[:, 0]) / scale[:size], nan=np.inf)
    return Slopes(slopes[:, :size], slopes[:, size:], gaps, confirmed)


def check_steady_state(model: DynamicModel, slopes: Slopes) -> None:
    if slopes.gaps.max() > STEADY_TOLERANCE:
        name = [*model.states, *model.controls][slopes.gaps.argmax()]
        raise SolverError(f"The steady state misses the equation of {name} by {slopes.gaps.max():.2g}.")


def check_differentiable(model: DynamicModel) -> None:
    """The complex step is silently wrong for functions such as `abs`; Taylor series refuse them."""
    space, n = series_space(1, 1), len(model.states)
    series = space.series(
        np.array([[level, 1.0] for level in (*model.steady_states, *model.steady_controls)])
    )
    with np.errstate(all="ignore"):
        now = model.at(series[:n], series[n:])
        equations = {**model.advance(now), **model.conditions(now, now)}
    check_finite(space.coefficients(list(equations.values())), list(equations))


def check_finite(coefficients: np.ndarray, names: list[str]) -> None:
    if faulty := [name for name, row in zip(names, coefficients, strict=True) if not np.isfinite(row).all()]:
        raise SolverError(
            f"The derivatives for {faulty} are not finite at the steady state. Look for a root, a power or a "
            "logarithm of zero or of a negative number."
        )


def check_conditions(model: DynamicModel, slopes: Slopes) -> None:
    variables = [*model.states, *model.controls]
    check_finite(slopes.current + slopes.ahead, variables)
    equations = [*(f"advance of {name}" for name in model.states), *model.controls]
    check_independent(slopes.current + PROBES[:, None, None] * slopes.ahead, equations, variables)


def check_recursive(model: DynamicModel, slopes: Slopes) -> None:
    variables, sizes = [*model.states, *model.controls], np.abs(slopes.current) + np.abs(slopes.ahead)
    for position, name in enumerate(model.recursive):
        entered = sizes[:, variables.index(name)] > 1e-8 * sizes.max(axis=1)
        if others := [v for v in np.compress(entered, variables) if v not in model.recursive[position:]]:
            raise ConfigError(f"The control {name} is not recursive: it enters the equation of {others[0]}.")


@contextmanager
def unsupported_functions_named() -> Iterator[None]:
    """The equations ran on plain numbers when the model was made, so what fails now needs those."""
    try:
        yield
    except (TypeError, ValueError) as error:
        frames = zip(
            traceback.walk_tb(error.__traceback__), traceback.extract_tb(error.__traceback__), strict=True
        )
        own = [
            where
            for (frame, _), where in frames
            if not frame.f_globals.get("__name__", "").startswith(_LIBRARIES)
        ]
        if isinstance(error, CapdynError) or not own:
            raise
        where = own[-1]
        line = linecache.getline(where.filename, where.lineno or 0)
        code = (
            line.encode()[where.colno : where.end_colno].decode()
            if where.lineno == where.end_lineno
            else line
        )
        raise ConfigError(
            f"The model cannot be differentiated at `{code.strip() or where.name}` ({where.filename}, line "
            f"{where.lineno}): {str(error).rstrip('.')}. Equations may use arithmetic and NumPy's "
            f"{', '.join(FUNCTIONS)}, but not the math module, abs, max, min or a branch on a variable."
        ) from None
