"""Vector autoregressions: y_t = deterministic terms + sum_j A_j y_{t-j} + u_t, with Cov(u) = S.

A structural shock is an impact vector b, a column of some B with BB' = S. The functions take arrays
with any leading axes, so the same code serves an estimate and a stack of bootstrap draws.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from capdyn.errors import DataError

Trend = Literal["constant", "linear"]
_DRAWS_AT_ONCE = 50  # keeps the stacked regressors in the processor's cache


class ReducedForm(NamedTuple):
    coefficients: np.ndarray  # (..., lags, n, n): A_1, A_2, ...
    covariance: np.ndarray  # (..., n, n), corrected for degrees of freedom


@dataclass(frozen=True)
class VarFit:
    data: pd.DataFrame
    estimate: ReducedForm
    residuals: pd.DataFrame  # for the periods used
    deterministic: np.ndarray  # regressors, for each period after the first `lags`
    deterministic_coefficients: np.ndarray
    used: np.ndarray  # which of those periods have all their values and lags

    @property
    def names(self) -> list[str]:
        return list(self.data.columns)

    @property
    def lags(self) -> int:
        return len(self.estimate.coefficients)

    @property
    def regressors(self) -> np.ndarray:
        """Lag 1 of every variable, lag 2, and so on, then the deterministic terms."""
        return np.hstack([_lagged(self.data.to_numpy(), self.lags), self.deterministic])[self.used]

    @property
    def largest_root(self) -> float:
        stacked = np.hstack(list(self.estimate.coefficients))
        companion = np.vstack([stacked, np.eye(stacked.shape[1] - len(stacked), stacked.shape[1])])
        return float(np.abs(np.linalg.eigvals(companion)).max())


def fit_var(data: pd.DataFrame, lags: int, trend: Trend = "constant") -> VarFit:
    """Least squares on consecutive periods. A period with a gap in it or in its lags is left out."""
    runs = np.flatnonzero(data.notna().all(axis=1).rolling(lags + 1).sum() == lags + 1)
    count = data.shape[1]
    terms = count * lags + 1 + (trend == "linear")
    if len(runs) < terms + count:
        raise DataError(
            f"A VAR in {count} variables with {lags} lags needs at least {terms + count} complete periods "
            f"after its lags; the sample has {len(runs)}. Lengthen the sample or use fewer lags."
        )
    data = data.iloc[runs[0] - lags : runs[-1] + 1].astype(float)
    values = data.to_numpy()
    periods = len(values) - lags
    used = np.isin(np.arange(periods), runs - runs[0])
    deterministic = np.vander(np.arange(periods) / periods, terms - count * lags, increasing=True)
    regressors = np.hstack([_lagged(values, lags), deterministic])[used]
    targets = values[lags:][used]
    scale = np.maximum(np.linalg.norm(regressors, axis=0), np.finfo(float).tiny)
    solution, _, rank, _ = np.linalg.lstsq(regressors / scale, targets, rcond=1e-11)
    if rank < terms:
        raise DataError(f"The VAR's variables ({', '.join(data)}) are collinear, or one is constant.")
    solution /= scale[:, None]
    residuals = targets - regressors @ solution
    covariance = residuals.T @ residuals / (len(residuals) - terms)
    return VarFit(
        data,
        ReducedForm(_lag_matrices(solution[: count * lags], lags), covariance),
        pd.DataFrame(residuals, data.index[lags:][used], data.columns),
        deterministic,
        solution[count * lags :],
        used,
    )


def recursive_impact(covariance: np.ndarray, position: int) -> np.ndarray:
    """One s.d. of the shock that moves no variable before `position` on impact."""
    return np.linalg.cholesky(covariance)[..., position]


def responses(coefficients: np.ndarray, impact: np.ndarray, horizon: int) -> np.ndarray:
    """Paths (..., horizon, n) that follow an impact vector (..., n), from impact."""
    *leading, lags, count, _ = coefficients.shape
    oldest_first = np.concatenate([coefficients[..., lag, :, :] for lag in reversed(range(lags))], axis=-1)
    paths = np.zeros((*np.broadcast_shapes(tuple(leading), impact.shape[:-1]), (lags - 1 + horizon) * count))
    paths[..., (lags - 1) * count : lags * count] = impact
    for step in range(lags, lags - 1 + horizon):
        past = paths[..., (step - lags) * count : step * count, None]
        paths[..., step * count : (step + 1) * count] = (oldest_first @ past)[..., 0]
    return paths.reshape(*paths.shape[:-1], -1, count)[..., lags - 1 :, :]


def variance_shares(estimate: ReducedForm, impact: np.ndarray, horizon: int) -> np.ndarray:
    """Row h - 1 holds the shock's share in each variable's h-step forecast error variance."""
    every_shock = np.linalg.cholesky(estimate.covariance).swapaxes(-1, -2)
    total = (responses(estimate.coefficients[..., None, :, :, :], every_shock, horizon) ** 2).sum(axis=-3)
    own = responses(estimate.coefficients, impact, horizon) ** 2
    return own.cumsum(axis=-2) / total.cumsum(axis=-2)


def structural_shock(fit: VarFit, impact: np.ndarray) -> pd.Series:
    """The shock's history, in standard deviations."""
    return fit.residuals @ np.linalg.solve(fit.estimate.covariance, impact)


def bootstrap(fit: VarFit, draws: int, seed: int) -> ReducedForm:
    """Re-estimate on samples built from the first observations and residuals drawn with replacement."""
    lags, count = fit.lags, len(fit.names)
    periods, terms = len(fit.used), count * lags + fit.deterministic.shape[1]
    # Rescaled, since residuals are smaller than the errors by the degrees of freedom used up.
    errors = fit.residuals.to_numpy() * np.sqrt(len(fit.residuals) / (len(fit.residuals) - terms))
    drift = fit.deterministic @ fit.deterministic_coefficients
    oldest_first = np.vstack([matrix.T for matrix in fit.estimate.coefficients[::-1]])
    basis = np.linalg.qr(fit.deterministic[fit.used])[0]
    rows = slice(None) if fit.used.all() else fit.used
    picks = np.random.default_rng(seed).integers(len(errors), size=(draws, periods), dtype=np.int32)

    coefficients, covariance = np.empty((draws, lags, count, count)), np.empty((draws, count, count))
    for first in range(0, draws, _DRAWS_AT_ONCE):
        batch = slice(first, first + _DRAWS_AT_ONCE)
        samples = np.empty((len(picks[batch]), lags + periods, count))
        samples[:, :lags] = fit.data.to_numpy()[:lags]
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
    return np.quantile(draws, [(1 - coverage) / 2, (1 + coverage) / 2], axis=0)


def _lagged(values: np.ndarray, lags: int) -> np.ndarray:
    return np.hstack([values[lags - lag : -lag] for lag in range(1, lags + 1)])


def _lag_matrices(solution: np.ndarray, lags: int) -> np.ndarray:
    count = solution.shape[-1]
    return solution.reshape(*solution.shape[:-2], lags, count, count).swapaxes(-1, -2)
