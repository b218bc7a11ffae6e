"""Maximum likelihood for a Markov-switching mean and variance; `regime_filter` sets out the model.

The likelihood has local maxima, and it is unbounded: a regime can shrink onto one observation. So the search
runs from several starts, discards those that end in such a regime, and keeps the best of the rest.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from capdyn.econometrics.estimate import Estimate, labelled
from capdyn.econometrics.frames import Data
from capdyn.econometrics.notes import doubt, noted
from capdyn.econometrics.options import check_count, check_number, check_switches, generator
from capdyn.econometrics.regime_likelihood import Parameters, RegimeLikelihood
from capdyn.econometrics.sample import one_series
from capdyn.errors import ConfigError, DataError, SolverError
from capdyn.progress import progress

_MAX_HISTORIES = 4096
_ON_BOUNDARY = 1e-6


@dataclass(frozen=True, eq=False)
class RegimeSwitching(Estimate):
    """Regimes are numbered from 1 in order of their means.

    `params` has `mean_1`, ..., `variance_1`, ..., `ar_1`, ... and `p_1_2` (from regime 1 to regime 2), ....
    Errors come from the Hessian. They are NaN for a probability estimated at zero or one, and for all
    parameters if the Hessian is singular, which is a sign of too many regimes.

    Attributes
    ----------
    transition : `transition[i, j]` is the probability of moving from i to j; rows sum to one.
    filtered, smoothed : regime probabilities on the series' dates, in columns 1, 2, ....
    start_loglikes : where each start ended; NaN if it was degenerate or did not converge.
    """

    means: np.ndarray
    variances: np.ndarray
    ar: np.ndarray
    transition: np.ndarray
    ergodic: np.ndarray
    loglike: float
    filtered: pd.DataFrame
    smoothed: pd.DataFrame
    start_loglikes: np.ndarray

    @property
    def durations(self) -> np.ndarray:
        """The expected length of a stay in each regime, in periods."""
        return 1 / (1 - np.diag(self.transition))


@noted
def regime_switching(
    series: Data,
    regimes: int,
    *,
    seed: int,
    starts: int = 10,
    order: int = 0,
    switching_variance: bool = True,
    variance_floor: float = 1e-4,
    min_occupancy: float = 5.0,
) -> RegimeSwitching:
    """Fit the model to one series, which may have gaps.

    Parameters
    ----------
    starts : the first is built from the series' quantiles; the others are drawn from `seed`.
    order : autoregressive lags of the deviation from the regime's mean, as in Hamilton (1989).
    variance_floor : a start is degenerate if a variance falls to this share of the series' variance.
    min_occupancy : it is also degenerate if a regime is expected to hold fewer observations than this.
    """
    check_count("regimes", regimes, 1)
    check_count("starts", starts, 1)
    check_count("order", order, 0, 24)
    check_number("variance_floor", variance_floor, 0, 1)
    check_number("min_occupancy", min_occupancy, 0, strict=False)
    check_switches(switching_variance=switching_variance)
    if regimes ** (order + 1) > _MAX_HISTORIES:
        raise ConfigError(f"{regimes} regimes with order {order} have too many histories; lower either")
    values, places, index, _ = one_series(series, "regime switching")
    present = values[~np.isnan(values)]
    if len(np.unique(present)) <= regimes:
        raise DataError(f"{regimes} regimes need a series with more than {regimes} distinct values")
    centre, scale = present.mean(), present.std()
    standard = (values[:, 0] - centre) / scale
    model = RegimeLikelihood(standard, regimes, order, switching_variance)
    nobs = int(model.observed.sum())
    if nobs < 2 * model.size:
        raise DataError(f"{nobs} observations cannot carry {model.size} parameters; lower regimes or order")

    random = generator(seed)
    sample = np.sort((present - centre) / scale)
    ends = [
        _climb(model, _start(model, sample, random if start else None), variance_floor, min_occupancy)
        for start in progress(range(starts), "regime-switching starts")
    ]
    loglikes = np.array([loglike for loglike, _ in ends]) - nobs * np.log(scale)
    if np.isnan(loglikes).all():
        raise SolverError(
            f"none of {starts} starts converged to {regimes} regimes that each have a variance above "
            f"variance_floor and {min_occupancy:g} observations; use fewer regimes or more starts, "
            "or set switching_variance=False"
        )
    means, variances, ar, transition = model.unpack(ends[int(np.nanargmax(loglikes))][1])
    rank = np.argsort(means)
    free = model.pack(Parameters(means[rank], variances[rank], ar, transition[np.ix_(rank, rank)]))

    def in_units(point: np.ndarray) -> Parameters:
        found = model.unpack(point)
        return found._replace(means=centre + scale * found.means, variances=scale**2 * found.variances)

    best, final = in_units(free), model.evaluate(free)
    columns = pd.RangeIndex(1, regimes + 1, name="regime")
    covariance = _covariance(model, free, in_units)
    if np.isnan(covariance).all():
        doubt(f"The likelihood is flat, so there are no standard errors: {regimes} regimes may be too many.")
    return RegimeSwitching(
        *labelled(_names(regimes, order), _flatten(best), covariance),
        nobs=nobs,
        **best._asdict(),
        ergodic=final.ergodic,
        loglike=float(final.loglike - nobs * np.log(scale)),
        filtered=pd.DataFrame(model.by_regime(final.filtered)[places], index, columns),
        smoothed=pd.DataFrame(model.by_regime(final.smoothed)[places], index, columns),
        start_loglikes=loglikes,
    )


def _start(model: RegimeLikelihood, sample: np.ndarray, random: np.random.Generator | None) -> np.ndarray:
    """`sample` is the standardised series, sorted."""
    regimes = model.regimes
    quantiles, variances = (np.arange(regimes) + 0.5) / regimes, np.full(regimes, 1 / regimes)
    odds = np.full((regimes, regimes), 0.1 / regimes)
    if random is not None:
        quantiles = (np.arange(regimes) + random.uniform(0.05, 0.95, regimes)) / regimes
        variances *= np.exp(random.uniform(-1, 1, regimes))
        odds *= np.exp(random.uniform(-1.5, 2, odds.shape))
    np.fill_diagonal(odds, 1.0)
    means = sample[(quantiles * len(sample)).astype(int)]
    return model.pack(Parameters(means, variances, np.zeros(model.order), odds / odds.sum(axis=1)[:, None]))


def _climb(
    model: RegimeLikelihood, start: np.ndarray, variance_floor: float, min_occupancy: float
) -> tuple[float, np.ndarray]:
    """The log likelihood at the local maximum, NaN if it is to be discarded, and the free parameters."""
    nobs = model.observed.sum()
    # Steps are in units of rough standard errors, which makes the problem nearly round.
    units = np.ones(model.size)
    units[model.log_variances], units[model.moves] = 2.5, 0.7
    bounds = np.tile([-1e3, 1e3], (model.size, 1))
    bounds[model.log_variances] = np.log(variance_floor), 10.0

    def objective(point: np.ndarray) -> tuple[float, np.ndarray]:
        found = model.evaluate(point * units)
        return -found.loglike / nobs, found.gradient * units / -nobs

    options = {"maxiter": 1000, "maxcor": 20, "ftol": 1e-14, "gtol": 1e-6}
    end = minimize(
        objective, start / units, jac=True, method="L-BFGS-B", bounds=bounds / units[:, None], options=options
    )
    free = end.x * units
    found = model.evaluate(free)
    sound = (
        np.abs(end.jac).max() < 1e-4
        and free[model.log_variances].min() > np.log(variance_floor) + 1e-6
        and found.occupancy.min() >= min_occupancy
    )
    return found.loglike if sound else np.nan, free


def _names(regimes: int, order: int) -> list[str]:
    numbers = range(1, regimes + 1)
    return [
        *(f"{kind}_{regime}" for kind in ("mean", "variance") for regime in numbers),
        *(f"ar_{lag}" for lag in range(1, order + 1)),
        *(f"p_{origin}_{target}" for origin in numbers for target in numbers),
    ]


def _flatten(parameters: Parameters) -> np.ndarray:
    return np.concatenate([np.ravel(part) for part in parameters])


def _jacobian(function: Callable[[np.ndarray], np.ndarray], point: np.ndarray) -> np.ndarray:
    step = 1e-5
    changes = [function(point + move) - function(point - move) for move in step * np.eye(len(point))]
    return np.column_stack(changes) / (2 * step)


def _covariance(
    model: RegimeLikelihood, free: np.ndarray, in_units: Callable[[np.ndarray], Parameters]
) -> np.ndarray:
    """The inverse Hessian, carried to the reported parameters by the delta method."""
    hessian = _jacobian(lambda point: model.evaluate(point).gradient, free)
    curvatures, directions = np.linalg.eigh(-(hessian + hessian.T) / 2)
    slopes = _jacobian(lambda point: _flatten(in_units(point)), free)
    if curvatures[0] <= 1e-10 * curvatures[-1]:
        return np.full((len(slopes), len(slopes)), np.nan)
    root = slopes @ directions / np.sqrt(curvatures)
    transition = model.unpack(free).transition.ravel()
    root[-len(transition) :][np.minimum(transition, 1 - transition) < _ON_BOUNDARY] = np.nan
    return root @ root.T
