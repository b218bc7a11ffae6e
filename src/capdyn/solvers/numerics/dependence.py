"""Naming the equations that follow from one another, whatever the units."""

from collections.abc import Sequence

import numpy as np

from capdyn.errors import SolverError, caution

# Least singular values of a balanced matrix. Finite differences leave errors of about 1e-10.
DEPENDENT, NEARLY_DEPENDENT = 1e-8, 1e-6
INVOLVED = 1e-3  # the least weight of an equation or variable that is named, relative to the largest


def balance(sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Powers of two for the rows and for the columns that bring the sums of both near one (Sinkhorn)."""
    rows, columns = np.ones(len(sizes)), np.ones(sizes.shape[1])
    for _ in range(30):
        totals = sizes @ columns
        rows = 1 / np.where(totals > 0, totals, 1.0)
        totals = rows @ sizes
        columns, before = 1 / np.where(totals > 0, totals, 1.0), columns
        if np.abs(columns / before - 1).max() < 0.05:
            break
    return 2 ** np.round(np.log2(rows)), 2 ** np.round(np.log2(columns))


def least_singular_value(slopes: np.ndarray) -> float:
    rows, columns = balance(np.abs(slopes))
    return float(np.linalg.svd(rows[:, None] * slopes * columns, compute_uv=False)[-1])


def check_independent(
    slopes: np.ndarray, equations: Sequence[str], variables: Sequence[str], strict: bool = True
) -> None:
    """`slopes` stacks the equations' derivatives at a few frequencies: dependence shows at all of them."""
    rows, columns = balance(np.abs(slopes).max(axis=0))
    slopes = rows[:, None] * slopes * columns
    if any(np.linalg.svd(each, compute_uv=False)[-1] > NEARLY_DEPENDENT for each in slopes):
        return
    left, sizes, right = np.linalg.svd(slopes)
    best = int(sizes[:, -1].argmax())
    least = sizes[best, -1]
    null = sizes[best] <= max(least, DEPENDENT)
    repeating, free = _named(left[best].T[null], equations), _named(right[best][null], variables)
    cause = (
        f"the conditions {repeating} follow from one another"
        if len(repeating) > 1
        else f"no variable moves the condition {repeating[0]!r}"
    )
    advice = (
        "Check that each variable enters some condition, and replace any condition that the others imply "
        "(Walras's law)."
    )
    if strict and least <= DEPENDENT:
        raise SolverError(
            f"The model is singular: to first order {cause}, so the equations do not determine {free}. "
            f"{advice}"
        )
    caution(f"The model is nearly singular: {cause}, or almost, so {free} may be arbitrary. {advice}")


def _named(vectors: np.ndarray, names: Sequence[str]) -> list[str]:
    weights = np.linalg.norm(vectors, axis=0)
    return [name for name, weight in zip(names, weights, strict=True) if weight > INVOLVED * weights.max()]
