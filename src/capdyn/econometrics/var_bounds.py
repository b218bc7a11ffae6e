"""Set identification of one VAR shock by bounds on impact elasticities.

The admissible impact vectors are those with b' S^-1 b = 1 and |b_i| <= bound * b_p for all i other than
the shocked variable p. A response is c'b. Given which bounds bind, its extremes have a closed form, so
trying every such face finds the ends of the set exactly (Gafarov, Meier and Montiel Olea 2016). The
confidence set widens each end by its delta-method error, whose gradient the envelope theorem gives.
"""

from itertools import product
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from capdyn.econometrics.options import check_count, check_number
from capdyn.econometrics.var import VarFit, check_fit, responses
from capdyn.errors import ConfigError

MAX_VARIABLES = 11  # there are 3^(n - 1) faces


class IdentifiedSet(NamedTuple):
    """Arrays by (horizon, variable)."""

    lowest: np.ndarray
    highest: np.ndarray
    lower_band: np.ndarray
    upper_band: np.ndarray


def elasticity_bounds(
    fit: VarFit, position: int, bound: float, horizon: int, coverage: float
) -> IdentifiedSet:
    """Responses to one s.d. of a shock to variable `position`. A bound of zero orders that variable last."""
    check_fit(fit)
    count = len(fit.names)
    if not 2 <= count <= MAX_VARIABLES:
        raise ConfigError(f"Elasticity bounds take from 2 to at most {MAX_VARIABLES} variables.")
    check_count("position", position, -count, count - 1)
    check_number("bound", bound, 0, strict=False)
    check_number("coverage", coverage, 0, 1)
    multipliers = responses(fit.estimate.coefficients, np.eye(count), horizon).transpose(1, 2, 0)
    loadings = multipliers.reshape(-1, count)
    impacts = _maximisers(np.vstack([-loadings, loadings]), fit.estimate.covariance, position, bound)
    lowest_at, highest_at = impacts.reshape(2, horizon, count, count)
    lowest, highest = (multipliers * lowest_at).sum(axis=-1), (multipliers * highest_at).sum(axis=-1)
    quantile = NormalDist().inv_cdf((1 + coverage) / 2)
    return IdentifiedSet(
        lowest,
        highest,
        lowest - quantile * _standard_errors(fit, multipliers, lowest_at),
        highest + quantile * _standard_errors(fit, multipliers, highest_at),
    )


def _maximisers(loadings: np.ndarray, covariance: np.ndarray, position: int, bound: float) -> np.ndarray:
    """For each row c, the admissible b with the largest c'b."""
    count, precision = len(covariance), np.linalg.inv(covariance)
    others = np.delete(np.arange(count), position)
    best, values = np.zeros_like(loadings), np.full(len(loadings), -np.inf)
    for face in product((-1, 0, 1), repeat=count - 1):
        signs = np.array(face)
        basis = np.eye(count)[:, [position, *others[signs == 0]]]
        basis[others, 0] = bound * signs
        metric = basis.T @ precision @ basis
        if signs.all():
            options = [np.broadcast_to(basis[:, 0] / np.sqrt(metric[0, 0]), loadings.shape)]
        else:
            direction = loadings @ basis @ np.linalg.solve(metric, basis.T)
            with np.errstate(invalid="ignore", divide="ignore"):  # flat on this face: a corner will do
                direction /= np.sqrt((direction * loadings).sum(axis=1, keepdims=True))
            options = [direction, -direction]
        for impact in options:
            own = impact[:, position]
            inside = (own > 0) & (np.abs(impact[:, others]).max(axis=1) <= (bound + 1e-12) * own)
            value = np.where(inside, (impact * loadings).sum(axis=1), -np.inf)
            better = value > values
            best[better], values[better] = impact[better], value[better]
    return best


def _standard_errors(fit: VarFit, multipliers: np.ndarray, impacts: np.ndarray) -> np.ndarray:
    """Of each response at its own impact vector; summing influences allows for heteroskedasticity."""
    horizon, count, lags = len(multipliers), len(fit.names), fit.lags
    residuals, periods = fit.residuals.to_numpy(), len(fit.residuals)
    scale = periods / (periods - fit.regressors.shape[1])
    leverage = np.linalg.pinv(fit.regressors)[: count * lags].T * np.sqrt(scale)
    errors = np.zeros((horizon, count))
    for step in range(horizon):
        paths = np.pad(
            responses(fit.estimate.coefficients, impacts[step], step + 1), ((0, 0), (lags, 0), (0, 0))
        )
        for variable, (path, impact) in enumerate(zip(paths, impacts[step], strict=True)):
            # A change in the lag matrices feeds in at each date, and is then carried on to `step`.
            lagged = np.hstack([path[lags - lag : lags - lag + step + 1] for lag in range(1, lags + 1)])
            gradient = multipliers[step::-1, variable].T @ lagged
            squares = scale * (residuals @ np.linalg.solve(fit.estimate.covariance, impact)) ** 2
            influence = ((residuals @ gradient) * leverage).sum(axis=1)
            influence += path[-1, variable] / 2 * (squares - squares.mean()) / periods
            errors[step, variable] = np.linalg.norm(influence)
    return errors
