"""Vector autoregressions: y_t = deterministic terms + sum_j A_j y_{t-j} + u_t, with Cov(u) = S.

A structural shock is an impact vector b, a column of some B with BB' = S. The functions take arrays
with any leading axes, so the same code serves an estimate and a stack of bootstrap draws.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from capdyn.econometrics.frames import Data, as_array, complete_rows
from capdyn.econometrics.notes import Noted, doubt, noted
from capdyn.econometrics.options import TRENDS, check_count, check_number, generator, trend_word
from capdyn.econometrics.sample import on_calendar
from capdyn.errors import DataError

_DRAWS_AT_ONCE = 50  # keeps the stacked regressors in the processor's cache


class ReducedForm(NamedTuple):
    coefficients: np.ndarray  # (..., lags, n, n): A_1, A_2, ...
    covariance: np.ndarray  # (..., n, n), corrected for degrees of freedom


@dataclass(frozen=True)
class VarFit(Noted):
    data: pd.DataFrame  # in order of time
    estimate: ReducedForm
    residuals: pd.DataFrame  # for the periods used
    deterministic: np.ndarray  # regressors, for each period after the first `lags`
    deterministic_coefficients: np.ndarray
    used: np.ndarray  # which of those periods have all their values and lags
    levels: np.ndarray  # `data`, with NaN in absent periods

    @property
    def names(self) -> list[str]:
        return list(self.data.columns)

    @property
    def lags(self) -> int:
        return len(self.estimate.coefficients)

    @property
    def regressors(self) -> np.ndarray:
        """Lag 1 of every variable, lag 2, and so on, then the deterministic terms."""
        return np.hstack([_lagged(self.levels, self.lags), self.deterministic])[self.used]

    @property
    def largest_root(self) -> float:
        stacked = np.hstack(list(self.estimate.coefficients))
        companion = np.vstack([stacked, np.eye(stacked.shape[1] - len(stacked), stacked.shape[1])])
        return float(np.abs(np.linalg.eigvals(companion)).max())


@noted
def fit_var(data: Data, lags: int, trend: str = "constant") -> VarFit:
    """Least squares, by calendar. A period with a gap in it or in its lags is left out.

    `trend` is "none", "constant", or "trend" (also "linear") for a constant and a trend.
    """
    check_count("lags", lags, 1)
    powers = len(TRENDS[trend_word("trend", trend)])
    series = on_calendar(data, rows_will_do=True)
    runs = np.flatnonzero(pd.Series(complete_rows(series.values)).rolling(lags + 1).sum() == lags + 1)
    count = len(series.names)
    terms = count * lags + powers
    if len(runs) < terms + count:
        raise DataError(
            f"A VAR in {count} variables with {lags} lags needs at least {terms + count} complete periods "
            f"after its lags; the sample has {len(runs)}. Lengthen the sample or use fewer lags."
        )
    first, order = runs[0] - lags, np.argsort(series.places)
    order = order[(series.places[order] >= first) & (series.places[order] <= runs[-1])]
    places = series.places[order]
    frame = pd.DataFrame(series.values[places], series.labels[order], series.names)
    values = series.values[first : runs[-1] + 1]
    periods = len(values) - lags
    used = np.isin(np.arange(periods), runs - runs[0])
    deterministic = np.vander(np.arange(periods) / periods, powers, increasing=True)
    regressors = np.hstack([_lagged(values, lags), deterministic])[used]
    targets = values[lags:][used]
    scale = np.maximum(np.linalg.norm(regressors, axis=0), np.finfo(float).tiny)
    solution, _, rank, _ = np.linalg.lstsq(regressors / scale, targets, rcond=1e-11)
    if rank < terms:
        names = ", ".join(map(str, series.names))
        raise DataError(f"The VAR's variables ({names}) are collinear, or one is constant.")
    solution /= scale[:, None]
    residuals = targets - regressors @ solution
    covariance = residuals.T @ residuals / (len(residuals) - terms)
    spread = np.maximum(np.linalg.norm(targets, axis=0), np.finfo(float).tiny)
    if np.linalg.matrix_rank(residuals / spread, tol=1e-11) < count:
        doubt(
            "The past predicts a variable, or a combination of them, exactly (a trend, a date or an "
            "identity?), so the covariance is singular and the shocks cannot be told apart."
        )
    return VarFit(
        frame,
        ReducedForm(_lag_matrices(solution[: count * lags], lags), covariance),
        pd.DataFrame(residuals, frame.index[np.isin(places, runs)], frame.columns),
        deterministic,
        solution[count * lags :],
        used,
        values,
    )


def recursive_impact(covariance: np.ndarray, position: int) -> np.ndarray:
    """One s.d. of the shock that moves no variable before `position` on impact."""
    factor = _cholesky(covariance)
    check_count("position", position, -factor.shape[-1], factor.shape[-1] - 1)
    return factor[..., position]


def responses(coefficients: np.ndarray, impact: np.ndarray, horizon: int) -> np.ndarray:
    """Paths (..., horizon, n) that follow an impact vector (..., n), from impact."""
    check_count("horizon", horizon, 1)
    coefficients = as_array("coefficients", coefficients)
    if coefficients.ndim < 3 or coefficients.shape[-1] != coefficients.shape[-2]:
        raise DataError(f"coefficients must have the shape (lags, n, n), not {coefficients.shape}")
    *leading, lags, count, _ = coefficients.shape
    impact = _as_impact(impact, count)
    try:
        stack = np.broadcast_shapes(tuple(leading), impact.shape[:-1])
    except ValueError:
        raise DataError(f"{impact.shape[:-1]} impacts do not go with {tuple(leading)} draws") from None
    oldest_first = np.concatenate([coefficients[..., lag, :, :] for lag in reversed(range(lags))], axis=-1)
    paths = np.zeros((*stack, (lags - 1 + horizon) * count))
    paths[..., (lags - 1) * count : lags * count] = impact
    for step in range(lags, lags - 1 + horizon):
        past = paths[..., (step - lags) * count : step * count, None]
        paths[..., step * count : (step + 1) * count] = (oldest_first @ past)[..., 0]
    return paths.reshape(*paths.shape[:-1], -1, count)[..., lags - 1 :, :]


@noted
def variance_shares(estimate: ReducedForm, impact: np.ndarray, horizon: int) -> np.ndarray:
    """Row h - 1 holds the shock's share in each variable's h-step forecast error variance."""
    estimate = estimate.estimate if isinstance(estimate, VarFit) else estimate
    if not isinstance(estimate, ReducedForm):
        raise DataError(f"estimate must be a fit's estimate or its draws, not a {type(estimate).__name__}")
    every_shock = _cholesky(estimate.covariance).swapaxes(-1, -2)
    _check_one_deviation(estimate.covariance, impact)
    total = (responses(estimate.coefficients[..., None, :, :, :], every_shock, horizon) ** 2).sum(axis=-3)
    own = responses(estimate.coefficients, impact, horizon) ** 2
    return own.cumsum(axis=-2) / total.cumsum(axis=-2)


@noted
def structural_shock(fit: VarFit, impact: np.ndarray) -> pd.Series:
    """The shock's history, in standard deviations."""
    check_fit(fit)
    _check_one_deviation(fit.estimate.covariance, impact)
    return fit.residuals @ np.linalg.solve(fit.estimate.covariance, impact)


def bootstrap(fit: VarFit, draws: int, seed: int) -> ReducedForm:
    """Re-estimate on samples built from the first observations and residuals drawn with replacement."""
    check_fit(fit)
    check_count("draws", draws, 1)
    lags, count = fit.lags, len(fit.names)
    periods, terms = len(fit.used), count * lags + fit.deterministic.shape[1]
    # Rescaled, since residuals are smaller than the errors by the degrees of freedom used up.
    errors = fit.residuals.to_numpy() * np.sqrt(len(fit.residuals) / (len(fit.residuals) - terms))
    drift = fit.deterministic @ fit.deterministic_coefficients
    oldest_first = np.vstack([matrix.T for matrix in fit.estimate.coefficients[::-1]])
    basis = np.linalg.qr(fit.deterministic[fit.used])[0]
    rows = slice(None) if fit.used.all() else fit.used
    picks = generator(seed).integers(len(errors), size=(draws, periods), dtype=np.int32)

    coefficients, covariance = np.empty((draws, lags, count, count)), np.empty((draws, count, count))
    for first in range(0, draws, _DRAWS_AT_ONCE):
        batch = slice(first, first + _DRAWS_AT_ONCE)
        samples = np.empty((len(picks[batch]), lags + periods, count))
        samples[:, :lags] = fit.levels[:lags]
        samples[:, lags:] = errors[picks[batch]] + drift
        flat = samples.reshape(len(samples), -1)
        for period in range(periods):
            samples[:, period + lags] += flat[:, period * count : (period + lags) * count] @ oldest_first

        # Each row holds the lags, oldest first, then the current values. Taking the deterministic
        # terms out first keeps the normal equations well conditioned.
        windows = sliding_window_view(flat, (lags + 1) * count, axis=1)[:, ::count][:, rows].copy()
        windows -= basis @ (basis.T @ windows)
        moments = windows.swapaxes(1, 2) @ windows
        cross = moments[:, :-count, -count:]
        solution = np.linalg.solve(moments[:, :-count, :-count], cross)
        coefficients[batch] = _lag_matrices(solution, lags)[:, ::-1]
        covariance[batch] = moments[:, -count:, -count:] - cross.swapaxes(1, 2) @ solution
    return ReducedForm(coefficients, covariance / (len(errors) - terms))


def percentile_band(draws: np.ndarray, coverage: float) -> np.ndarray:
    """The lower and upper ends of a pointwise interval, over the first axis."""
    check_number("coverage", coverage, 0, 1, strict=False)
    return np.quantile(as_array("draws", draws, gaps=True), [(1 - coverage) / 2, (1 + coverage) / 2], axis=0)


def check_fit(fit: VarFit) -> None:
    """Refuse anything but a fitted VAR with as many shocks as variables."""
    if not isinstance(fit, VarFit):
        raise DataError(f"fit must be what fit_var returns, not a {type(fit).__name__}")
    _cholesky(fit.estimate.covariance)


def _cholesky(covariance: np.ndarray) -> np.ndarray:
    try:
        return np.linalg.cholesky(as_array("covariance", covariance))
    except np.linalg.LinAlgError:
        raise DataError(
            "the covariance must be a positive definite matrix; leave out any variable that the others or "
            "the past determine exactly"
        ) from None


def _as_impact(impact: np.ndarray, count: int) -> np.ndarray:
    impact = as_array("impact", impact)
    if impact.shape[-1] != count:
        raise DataError(f"impact has {impact.shape[-1]} entries, and the VAR {count} variables")
    return impact


def _check_one_deviation(covariance: np.ndarray, impact: np.ndarray) -> None:
    impact = _as_impact(impact, covariance.shape[-1])[..., None]
    sizes = np.linalg.norm(np.linalg.solve(_cholesky(covariance), impact), axis=(-2, -1))
    if not np.allclose(sizes, 1, atol=1e-3):
        doubt(f"The impact is a shock of {sizes.mean():.3g} standard deviations, where one is assumed.")


def _lagged(values: np.ndarray, lags: int) -> np.ndarray:
    return np.hstack([values[lags - lag : -lag] for lag in range(1, lags + 1)])


def _lag_matrices(solution: np.ndarray, lags: int) -> np.ndarray:
    count = solution.shape[-1]
    return solution.reshape(*solution.shape[:-2], lags, count, count).swapaxes(-1, -2)
