"""The log marginal likelihood with its Monte Carlo standard error, by two estimators."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logsumexp, softmax

from capdyn.estimation.chains import Chain
from capdyn.estimation.diagnostics import mean_size


class Marginal(NamedTuple):
    """`effective` counts the draws that carry the estimate; with few, the error is not to be trusted."""

    value: float
    error: float
    effective: float


def importance_sampling(log_weights: np.ndarray) -> Marginal:
    """From the log posterior less the log proposal density, at independent draws from the proposal."""
    if not np.isfinite(log_weights).any():
        return Marginal(math.nan, math.nan, 0.0)
    count, squares = len(log_weights), float((softmax(log_weights) ** 2).sum())
    error = math.sqrt(max(squares - 1 / count, 0.0))
    return Marginal(float(logsumexp(log_weights)) - math.log(count), error, 1 / squares)


def bridge_sampling(chains: Sequence[Chain]) -> Marginal:
    """Meng and Wong's (1996) optimal bridge, with the error of Fruhwirth-Schnatter (2004).

    It joins the chains' draws and their independent proposals, and so needs no further evaluation.
    """
    drawn, tried = np.array([chain.heights for chain in chains]), np.concatenate([c.tried for c in chains])
    value = importance_sampling(tried).value
    if math.isnan(value):
        return Marginal(math.nan, math.nan, 0.0)
    odds = math.log(mean_size(drawn) / len(tried))
    for _ in range(1000):
        from_proposal, from_posterior = expit(tried - value + odds), expit(value - drawn - odds)
        step = math.log(from_proposal.mean() / from_posterior.mean()) - odds
        value += step
        if abs(step) < 1e-10:
            break
    effective = mean_size(from_posterior)
    variance = from_proposal.var() / from_proposal.mean() ** 2 / len(tried)
    variance += from_posterior.var() / from_posterior.mean() ** 2 / effective
    return Marginal(value, math.sqrt(variance), effective)
