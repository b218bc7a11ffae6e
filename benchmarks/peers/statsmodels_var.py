"""A residual bootstrap as a loop over statsmodels' VAR, on plain arrays."""

import numpy as np
from statsmodels.tsa.api import VAR


def bootstrap_responses(data: np.ndarray, lags: int, horizon: int, draws: int, seed: int) -> np.ndarray:
    """Responses to the last recursive shock, from the residuals that capdyn picks with this seed."""
    fit = VAR(data).fit(lags, trend="ct")
    errors = fit.resid * np.sqrt(fit.nobs / fit.df_resid)
    drift = fit.endog_lagged[:, :2] @ fit.params[:2]
    oldest_first = np.hstack(list(fit.coefs[::-1]))
    picks = np.random.default_rng(seed).integers(fit.nobs, size=(draws, fit.nobs), dtype=np.int32)
    responses = np.empty((draws, horizon, data.shape[1]))
    for draw, rows in enumerate(picks):
        sample = np.vstack([data[:lags], errors[rows] + drift])
        for period in range(lags, len(sample)):  # quicker than statsmodels' varsim, which loops over lags too
            sample[period] += oldest_first @ sample[period - lags : period].ravel()
        responses[draw] = VAR(sample).fit(lags, trend="ct").orth_ma_rep(horizon - 1)[:, :, -1]
    return responses
