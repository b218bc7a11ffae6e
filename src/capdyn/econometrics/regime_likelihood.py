"""The likelihood of the Markov-switching model in `regime_filter`, with its exact gradient.

The gradient is the smoothed expectation of the score given the regimes (Fisher's identity), so it costs one
backward pass. The chain starts from its ergodic distribution.

The free parameters are the means, the log variances, the autoregressive coefficients, and one q_ij for each
move between two regimes, with P_ij / P_ii = q_ij^2. A probability of zero, which is common in estimates, is
then an ordinary interior point; with logits it would lie at infinity.
"""

from typing import NamedTuple

import numpy as np

from capdyn.econometrics.frames import complete_rows
from capdyn.econometrics.regime_filter import filter_histories, smooth_histories
from capdyn.econometrics.sample import shifted

# Added to each q^2, so that the chain always has one ergodic distribution.
_LEAK = 1e-12


class Parameters(NamedTuple):
    means: np.ndarray
    variances: np.ndarray
    ar: np.ndarray
    transition: np.ndarray


class Evaluation(NamedTuple):
    """`filtered` and `smoothed` are by history; `occupancy` is each regime's expected observations."""

    loglike: float
    gradient: np.ndarray
    filtered: np.ndarray
    smoothed: np.ndarray
    ergodic: np.ndarray
    occupancy: np.ndarray


class RegimeLikelihood:
    """One series and one model, as a function of the vector of free parameters."""

    def __init__(self, y: np.ndarray, regimes: int, order: int, switching_variance: bool) -> None:
        self.regimes, self.order = regimes, order
        table = np.column_stack([shifted(y, lag) for lag in range(order + 1)])
        self.observed = complete_rows(table)
        self._y = np.where(self.observed, y, np.nan)
        self._lags = np.nan_to_num(table[:, 1:])
        self._identity = np.eye(regimes)
        self._moves = self._identity == 0
        # One row for each history: its regime at each lag, and the same as indicators.
        self._histories = np.indices((regimes,) * (order + 1)).reshape(order + 1, -1).T
        self._indicators = self._identity[self._histories].transpose(0, 2, 1)
        self._variance_of = np.arange(regimes) * switching_variance
        self.log_variances = slice(regimes, regimes + self._variance_of[-1] + 1)
        self.ar = slice(self.log_variances.stop, self.log_variances.stop + order)
        self.moves = slice(self.ar.stop, self.ar.stop + regimes * (regimes - 1))
        self.size = self.moves.stop

    def unpack(self, free: np.ndarray) -> Parameters:
        odds = self._identity.copy()
        odds[self._moves] = free[self.moves] ** 2 + _LEAK
        variances = np.exp(free[self.log_variances])[self._variance_of]
        return Parameters(free[: self.regimes], variances, free[self.ar], odds / odds.sum(axis=1)[:, None])

    def pack(self, parameters: Parameters) -> np.ndarray:
        means, variances, ar, transition = parameters
        odds = (transition / np.diag(transition)[:, None])[self._moves]
        log_variances = np.log(variances[: self._variance_of[-1] + 1])
        return np.concatenate([means, log_variances, ar, np.sqrt(np.maximum(odds - _LEAK, 0))])

    def by_regime(self, probabilities: np.ndarray) -> np.ndarray:
        """Sum histories (the last axis) by their current regime."""
        return probabilities @ self._indicators[:, :, 0]

    def evaluate(self, free: np.ndarray) -> Evaluation:
        means, variances, ar, transition = self.unpack(free)
        block = self.regimes**self.order
        # The ergodic distribution solves p (I - P + 11') = 1', so dp = p dP (I - P + 11')^-1.
        fundamental = np.linalg.inv(self._identity - transition + 1)
        ergodic = np.maximum(fundamental.sum(axis=0), 1e-300)
        prior = np.zeros(block * self.regimes)
        prior[::block] = ergodic  # regimes before the sample never matter: the first p periods are skipped
        y = self._y - self._lags @ ar if self.order else self._y
        loadings = self._indicators @ np.concatenate([[1.0], -ar])
        centres = loadings @ means
        filtered, predicted, loglike = filter_histories(y, centres, variances, transition, prior)
        smoothed, slopes, (counts, errors, squares) = smooth_histories(
            y, centres, transition, filtered, predicted
        )
        precisions = 1 / variances[self._histories[:, 0]]
        gradient = np.empty(self.size)
        gradient[: self.regimes] = (errors * precisions) @ loadings
        gradient[self.log_variances] = np.bincount(
            self._variance_of, self.by_regime(0.5 * (squares * precisions - counts))
        )
        if self.order:
            pulls = np.nan_to_num(y * (smoothed @ precisions) - smoothed @ (centres * precisions))
            gradient[self.ar] = pulls @ self._lags - (errors * precisions) @ means[self._histories[:, 1:]]
        slopes += ergodic[:, None] * (fundamental @ (smoothed[0, ::block] / ergodic))
        by_odds = (slopes - (slopes * transition).sum(axis=1)[:, None]) * transition.diagonal()[:, None]
        gradient[self.moves] = 2 * free[self.moves] * by_odds[self._moves]
        return Evaluation(loglike, gradient, filtered, smoothed, ergodic, self.by_regime(counts))
