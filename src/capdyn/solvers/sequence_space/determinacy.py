"""Whether the targets determine one bounded path of the unknowns.

Far from both ends, H_U[t, s] = A[t - s]. Generically there is exactly one bounded solution if the
determinant of A(z) = sum of A[k] z^k does not wind round zero as z goes round the unit circle (Onatski,
2006; Auclert, Rognlie and Straub, 2023). Clockwise turns mean many solutions, and the others none.
"""

from collections.abc import Sequence

import numpy as np

from capdyn.errors import caution
from capdyn.solvers.numerics.dependence import balance, check_independent

FREQUENCIES = 2048
UNIT_ROOT = 1e-4  # a root this near the circle may count on either side
PROBES = np.exp(1j * np.array([0.3, 1.1, 2.3]))
SHORTEST_HORIZON = 8


def check_determinacy(jacobian: np.ndarray, targets: Sequence[str], unknowns: Sequence[str]) -> None:
    count = len(unknowns)
    horizon = len(jacobian) // count
    if horizon < SHORTEST_HORIZON or not np.isfinite(jacobian).all():
        return
    blocks, middle = jacobian.reshape(count, horizon, count, horizon), horizon // 2
    lags = np.arange(horizon) - middle
    column, row = blocks[..., middle].transpose(1, 0, 2), blocks[:, middle].transpose(2, 0, 1)
    check_independent(np.tensordot(PROBES[:, None] ** lags, column, 1), targets, unknowns)

    if _winding(column, lags, 1 - UNIT_ROOT) == 0:
        return
    # A finite horizon only approximates A, so every reading of it must agree.
    near = np.abs(lags) <= 0.7 * middle
    turns = [
        _winding(slopes, powers, radius)
        for slopes, powers in [(column, lags), (row, -lags), (column[near], lags[near])]
        for radius in (1 - UNIT_ROOT, 1 + UNIT_ROOT)
    ]
    if max(turns) < 0:
        caution(
            f"The model is indeterminate (winding number {max(turns)}): many bounded paths of "
            f"{list(unknowns)} meet the targets, and the horizon picks this one. Check the policy rule and "
            "the lags and leads."
        )
    elif min(turns) > 0:
        caution(
            f"The model has no stable solution (winding number {min(turns)}): the path of {list(unknowns)} "
            "explodes or depends on the horizon. Check the policy rule and the lags and leads."
        )


def _winding(slopes: np.ndarray, powers: np.ndarray, radius: float) -> int:
    rows, columns = balance(np.abs(slopes).max(axis=0))
    series = np.zeros((max(FREQUENCIES, 4 * len(powers)), *slopes.shape[1:]))
    series[powers] = rows[:, None] * slopes * columns * radius ** powers[:, None, None]
    # The transform goes clockwise round half the circle, and the other half mirrors it.
    angles = np.unwrap(np.angle(np.linalg.det(np.fft.rfft(series, axis=0))))
    return round((angles[0] - angles[-1]) / np.pi)
