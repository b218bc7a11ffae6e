"""The Hodrick-Prescott filter, for samples and for a linear model's population moments.

The trend minimises sum (y - trend)^2 + smoothing * sum (second difference of trend)^2.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.linalg import solveh_banded

from capdyn.econometrics.frames import Data, as_array, as_frame
from capdyn.econometrics.notes import Noted, doubt, noted
from capdyn.econometrics.options import check_number
from capdyn.econometrics.sample import on_calendar
from capdyn.errors import DataError

_FREQUENCIES = 2**14  # enough that wrapping round the circle is below rounding for roots up to 0.998
_LARGEST_TAIL = 0.1  # of the s.d.; cutting off this much moves a filtered variance by 1 or 2%


@noted
def hp_cycle(values: Data, smoothing: float) -> Any:
    """Deviations from trend, column by column, in the form and order of `values`; a list gives an array.

    A gap stays a gap, and the trend bridges it. A column of dates is passed through.
    """
    check_number("smoothing", smoothing, 0, strict=False)
    if isinstance(values, np.ndarray) and values.ndim > 2:
        return hp_cycle(values.reshape(len(values), -1), smoothing).reshape(values.shape)
    if (
        isinstance(values, np.ndarray)
        and values.ndim == 2
        and values.dtype == float
        and np.isfinite(values).all()
    ):
        return _cycle(values, smoothing)  # simulated paths share one factorisation
    frame = as_frame(values)
    if (infinite := frame.isin([np.inf, -np.inf])).any(axis=None):
        doubt("Infinite values (the log of zero?) are taken as gaps.")
        frame = frame.mask(infinite)
    series = on_calendar(frame, rows_will_do=True)
    cycles = np.column_stack([_cycle(column, smoothing) for column in series.values.T])[series.places]
    if isinstance(values, pd.Series):
        return pd.Series(cycles[:, 0], values.index, name=values.name)
    if not isinstance(values, pd.DataFrame | Mapping):
        return cycles if np.ndim(values) == 2 else cycles[:, 0]
    filtered = frame.copy()
    filtered[series.names] = cycles
    return filtered


def _cycle(levels: np.ndarray, smoothing: float) -> np.ndarray:
    """`levels` is one series, or several as columns with no gap."""
    observed = np.isfinite(levels).all(axis=tuple(range(1, levels.ndim)))
    if observed.sum() < 3:
        raise DataError(f"The HP filter needs at least 3 observations; there are {observed.sum()}.")
    if smoothing == 0:
        return 0 * levels
    # A line passes through untouched; taking it out first keeps the rounding error small.
    line = np.vander(np.linspace(-1, 1, len(levels)), 2)
    detrended = levels - line @ np.linalg.solve(
        line[observed].T @ line[observed], line[observed].T @ levels[observed]
    )
    rows = np.full(len(levels) - 2, float(smoothing))
    bands = np.zeros((3, len(levels)))
    bands[0] = observed + np.convolve(rows, [1, 4, 1])
    bands[1, :-1] = np.convolve(rows, [-2, -2])
    bands[2, :-2] = rows
    return detrended - solveh_banded(bands, np.where(np.isfinite(levels), detrended, 0.0), lower=True)


@dataclass(frozen=True)
class CycleMoments(Noted):
    sd: pd.Series
    autocorr: pd.Series
    correlation: pd.DataFrame


@noted
def sample_moments(cycles: Data) -> CycleMoments:
    """Of each column; the autocorrelation pairs only periods that are neighbours on the calendar."""
    series = on_calendar(cycles, rows_will_do=True)
    frame = pd.DataFrame(series.values, columns=series.names)
    return CycleMoments(frame.std(), frame.corrwith(frame.shift()), frame.corr())


@noted
def hp_moments(irfs: Mapping[str, ArrayLike], smoothing: float | None) -> CycleMoments:
    """Population moments of filtered moving averages; unfiltered if `smoothing` is None.

    Each entry of `irfs` is the response to one s.d. of an innovation: shape (periods,), or
    (periods, shocks) for independent shocks.
    """
    if smoothing is not None:
        check_number("smoothing", smoothing, 0, strict=False)
    if not hasattr(irfs, "keys") or not (names := list(irfs.keys())):
        raise DataError("irfs must map each variable's name to its response")
    paths = [as_array(f"the response of {name}", irfs[name]) for name in names]
    if len({path.shape for path in paths}) > 1:
        raise DataError("the responses must all have the same number of periods and of shocks")
    responses = np.stack(paths, axis=1)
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
    unfinished = (np.linalg.norm(responses[-1], axis=-1) > _LARGEST_TAIL * sd) & (sd > 1e-8 * sd.max())
    if unfinished.any():
        doubt(
            f"The response of {names[int(unfinished.argmax())]} has not died out after {len(responses)} "
            "periods, and is taken as zero from then on. Use a longer horizon."
        )
    with np.errstate(invalid="ignore"):  # a variable that does not move has no correlation
        return CycleMoments(
            pd.Series(sd, names),
            pd.Series(lagged / sd**2, names),
            pd.DataFrame(covariance / np.outer(sd, sd), names, names),
        )
