"""The Hodrick-Prescott filter, for samples and for a linear model's population moments.

The trend minimises sum (y - trend)^2 + smoothing * sum (second difference of trend)^2.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.linalg import solveh_banded

from capdyn.errors import DataError

Values = TypeVar("Values", np.ndarray, pd.Series, pd.DataFrame)
_FREQUENCIES = 2**14  # enough that wrapping round the circle is below rounding for roots up to 0.998


def hp_cycle(values: Values, smoothing: float) -> Values:
    """Deviations from trend, column by column. A gap stays a gap, and the trend bridges it."""
    levels = np.asarray(values, dtype=float)
    columns = levels.reshape(len(levels), -1)
    cycles = np.column_stack([_cycle(column, smoothing) for column in columns.T])
    return values * 0.0 + cycles.reshape(levels.shape)


def _cycle(levels: np.ndarray, smoothing: float) -> np.ndarray:
    observed = np.isfinite(levels)
    if observed.sum() < 3:
        raise DataError(f"The HP filter needs at least 3 observations; there are {observed.sum()}.")
    # A line passes through untouched; taking it out first keeps the rounding error small.
    time = np.arange(len(levels))
    detrended = levels - np.polynomial.Polynomial.fit(time[observed], levels[observed], 1)(time)
    rows = np.full(len(levels) - 2, float(smoothing))
    bands = np.zeros((3, len(levels)))
    bands[0] = observed + np.convolve(rows, [1, 4, 1])
    bands[1, :-1] = np.convolve(rows, [-2, -2])
    bands[2, :-2] = rows
    return detrended - solveh_banded(bands, np.where(observed, detrended, 0.0), lower=True)


@dataclass(frozen=True)
class CycleMoments:
    sd: pd.Series
    autocorr: pd.Series
    correlation: pd.DataFrame


def sample_moments(cycles: pd.DataFrame) -> CycleMoments:
    return CycleMoments(cycles.std(), cycles.corrwith(cycles.shift()), cycles.corr())


def hp_moments(irfs: Mapping[str, ArrayLike], smoothing: float | None) -> CycleMoments:
    """Population moments of filtered moving averages; unfiltered if `smoothing` is None.

    Each entry of `irfs` is the response to one s.d. of an innovation: shape (periods,), or
    (periods, shocks) for independent shocks.
    """
    names = list(irfs)
    responses = np.stack([np.asarray(irfs[name], dtype=float) for name in names], axis=1)
    responses = responses.reshape(len(responses), len(names), -1)
    points = max(_FREQUENCIES, 2 * len(responses))
    transfer = np.fft.rfft(responses, points, axis=0)
    if smoothing is not None:
        penalty = 4 * smoothing * (1 - np.cos(2 * np.pi * np.fft.rfftfreq(points))) ** 2
        transfer *= (penalty / (1 + penalty))[:, None, None]
    filtered = np.fft.irfft(transfer, points, axis=0)
    covariance = np.einsum("tis,tjs->ij", filtered, filtered)
    lagged = np.einsum("tis,tis->i", filtered, np.roll(filtered, 1, axis=0))
    sd = np.sqrt(np.diag(covariance))
    with np.errstate(invalid="ignore"):  # a variable that does not move has no correlation
        return CycleMoments(
            pd.Series(sd, names),
            pd.Series(lagged / sd**2, names),
            pd.DataFrame(covariance / np.outer(sd, sd), names, names),
        )
