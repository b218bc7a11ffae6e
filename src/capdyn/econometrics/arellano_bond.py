"""Difference GMM for dynamic panels (Arellano and Bond 1991).

    y_it = a_1 y_i,t-1 + ... + a_p y_i,t-p + x_it'b + (firm effect) + e_it

Differencing removes the firm effect. Each level of y dated t-2 or earlier is an instrument for period t's
equation alone, and counts as zero where it is missing. One step weights the moments by (sum Z_i'H Z_i)^-1,
where H has 2 on the diagonal and -1 between adjacent periods; two steps by the inverse of the moments'
covariance at the one-step residuals. Windmeijer (2005) corrects the two-step errors for that estimation.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import chdtrc, ndtr

from capdyn.econometrics.estimate import Estimate, Statistic, labelled
from capdyn.econometrics.frames import (
    Data,
    as_names,
    as_panel,
    complete_rows,
    matrix,
    numbers,
    regressor_names,
)
from capdyn.econometrics.least_squares import fit
from capdyn.econometrics.notes import doubt, noted
from capdyn.econometrics.options import check_choice, check_count, check_switches
from capdyn.econometrics.sample import PanelCalendar, group_sums
from capdyn.errors import ConfigError, DataError


@dataclass(frozen=True, eq=False)
class ArellanoBond(Estimate):
    """Lags of y are named `<y>_lag1`, `<y>_lag2`, ...; `nobs` counts differenced equations.

    Attributes
    ----------
    instruments : how many are linearly independent.
    sargan : the test of the over-identifying restrictions at the step asked for. After one step it
        assumes errors of equal variance.
    hansen : the two-step version, which does not.
    ar1, ar2 : tests for serial correlation of the differenced residuals. The model implies a negative
        `ar1` and no `ar2`.
    singular_weights : there are too few firms for the instruments, so the second step uses a generalised
        inverse. Two-step results and `hansen` are then unreliable: lower `max_instrument_lag`.
    """

    firms: int
    instruments: int
    sargan: Statistic
    hansen: Statistic
    ar1: Statistic
    ar2: Statistic
    singular_weights: bool


@dataclass(frozen=True, eq=False)
class _Equations:
    """The differenced equations; `previous[j]` is the row of the same firm j periods earlier, or -1."""

    y: np.ndarray
    x: np.ndarray
    z: sparse.csr_array
    names: list[str]
    firms: np.ndarray
    previous: dict[int, np.ndarray]

    def firm_moments(self, values: np.ndarray) -> np.ndarray:
        """Z_i'v_i, one row for each firm."""
        return (sparse.csr_array((values, (self.firms, np.arange(len(values))))) @ self.z).toarray()


class _Step(NamedTuple):
    """`gain` maps the moments Z'y to the coefficients; `bread` is (X'Z W Z'X)^-1."""

    params: np.ndarray
    residuals: np.ndarray
    weights: np.ndarray
    rank: int
    bread: np.ndarray
    gain: np.ndarray
    criterion: float


@noted
def arellano_bond(
    data: Data,
    y: str,
    x: str | Sequence[str] = (),
    *,
    lags: int = 1,
    predetermined: str | Sequence[str] = (),
    endogenous: str | Sequence[str] = (),
    firm: str = "firm",
    period: str = "year",
    period_effects: bool = False,
    steps: int = 1,
    errors: str = "robust",
    max_instrument_lag: int | None = None,
) -> ArellanoBond:
    """Estimate from a panel in levels, which may be unbalanced and have holes.

    Keep incomplete rows in `data`: a row that lacks a regressor still supplies instruments.

    Parameters
    ----------
    x : strictly exogenous regressors, whose differences are their own instruments.
    lags : lags of y among the regressors; they are formed here.
    predetermined, endogenous : further regressors, instrumented by their levels from t-1 and t-2 back.
    period_effects : a dummy `<period>=<value>` in each period's differenced equation.
    errors : "plain" or "robust". After two steps "robust" is Windmeijer's correction, also called
        "windmeijer".
    max_instrument_lag : the oldest level to use as an instrument. Default: all.
    """
    check_count("lags", lags, 1)
    check_choice("steps", steps, (1, 2))
    check_choice("errors", errors, ("plain", "robust", "windmeijer"))
    if errors == "windmeijer" and steps == 1:
        raise ConfigError("Windmeijer's errors correct the second step; use steps=2 or errors='robust'")
    if max_instrument_lag is not None:
        check_count("max_instrument_lag", max_instrument_lag, 2)
    check_switches(period_effects=period_effects)
    regressor_names(y, x, predetermined, endogenous, constant=False)
    instrumented = dict.fromkeys(as_names(predetermined), 1) | dict.fromkeys(as_names(endogenous), 2)
    equations = _difference(
        as_panel(data), y, as_names(x), lags, instrumented, firm, period, period_effects, max_instrument_lag
    )
    size, firms = len(equations.names), int(equations.firms.max()) + 1
    first = _gmm(equations, _homoskedastic_moments(equations))
    moments = equations.firm_moments(first.residuals)
    if firms <= size:
        raise DataError(f"{firms} firms cannot carry {size} coefficients; use more firms or fewer regressors")
    second = _gmm(equations, moments.T @ moments)
    variance = first.residuals @ first.residuals / (2 * (len(equations.y) - size))
    influence = moments @ first.gain.T
    robust = influence.T @ influence
    if steps == 1:
        final, covariance = first, variance * first.bread if errors == "plain" else robust
    else:
        final = second
        covariance = second.bread if errors == "plain" else _windmeijer(equations, second, moments, robust)
    # The one-step test is robust to unequal variances whichever errors are reported.
    tested = robust if steps == 1 else covariance
    hansen = _chi_squared(second.criterion, first.rank - size)
    if first.rank > firms / 2:
        doubt(
            f"{first.rank} instruments are many for {firms} firms: the estimates lean towards the within "
            "estimator's, and the t, Sargan and Hansen tests lose their size. Lower max_instrument_lag."
        )
    if steps == 2 and errors == "plain" and first.rank > firms / 20:
        doubt("Plain two-step errors are too small in a sample of this size. Use errors='robust'.")
    return ArellanoBond(
        *labelled(equations.names, final.params, covariance),
        nobs=len(equations.y),
        firms=firms,
        instruments=first.rank,
        sargan=_chi_squared(first.criterion / variance, first.rank - size) if steps == 1 else hansen,
        hansen=hansen,
        ar1=_serial_correlation(equations, final, tested, 1),
        ar2=_serial_correlation(equations, final, tested, 2),
        singular_weights=second.rank < first.rank,
    )


def _difference(
    data: pd.DataFrame,
    y: str,
    exogenous: list[str],
    lags: int,
    instrumented: dict[str, int],
    firm: str,
    period: str,
    period_effects: bool,
    max_lag: int | None,
) -> _Equations:
    calendar = PanelCalendar(data, firm, period)
    outcome = numbers(data, y)
    own = [calendar.lag(outcome, lag) for lag in range(lags + 1)]
    levels = np.column_stack([*own, matrix(data, [*instrumented, *exogenous])])
    changes = levels - calendar.lag(levels, 1)
    used = complete_rows(changes)
    if not used.any():
        raise DataError(f"no firm has the {lags + 2} consecutive periods of data that an equation needs")
    names = [*(f"{y}_lag{lag}" for lag in range(1, lags + 1)), *instrumented, *exogenous]
    design = changes[used, 1:]
    if period_effects:
        dummies = pd.get_dummies(data[period][used].astype(object), prefix=period, prefix_sep="=")
        names, design = [*names, *dummies.columns], np.column_stack([design, dummies])
    # Names a collinear regressor; the dummies go first, so that none of them is blamed.
    order = np.roll(np.arange(len(names)), len(names) - changes.shape[1] + 1)
    fit(changes[used, 0], design[:, order], [f"the change in {names[index]}" for index in order])
    blocks = [
        _level_instruments(calendar, numbers(data, name), used, newest, max_lag)
        for name, newest in ({y: 2} | instrumented).items()
    ]
    instruments = sparse.hstack([*blocks, sparse.csr_array(design[:, lags + len(instrumented) :])], "csr")
    renumbered = np.append(np.where(used, np.cumsum(used) - 1, -1), -1)  # the last entry keeps -1 at -1
    previous = {lag: renumbered[calendar.earlier_rows(lag)[used]] for lag in (1, 2)}
    firms = np.unique(calendar.firms[used], return_inverse=True)[1]
    return _Equations(changes[used, 0], design, instruments, names, firms, previous)


def _level_instruments(
    calendar: PanelCalendar, values: np.ndarray, used: np.ndarray, newest: int, oldest: int | None
) -> sparse.csr_array:
    """One column for each pair of period and lag that some firm has."""
    periods = calendar.periods[used]
    span = int(periods.max())
    lagged = np.column_stack(
        [calendar.lag(values, lag)[used] for lag in range(newest, min(oldest or span, span) + 1)]
    )
    rows, lags = np.nonzero(~np.isnan(lagged))
    pairs, columns = np.unique(periods[rows] * span + lags, return_inverse=True)
    return sparse.csr_array((lagged[rows, lags], (rows, columns)), shape=(len(periods), len(pairs)))


def _homoskedastic_moments(equations: _Equations) -> np.ndarray:
    """The sum of Z_i'H Z_i. Equations on either side of a hole share no error, so H does not link them."""
    z, previous = equations.z, equations.previous[1]
    rows = np.flatnonzero(previous >= 0)
    adjacent = (z[rows].T @ z[previous[rows]]).toarray()
    return 2 * (z.T @ z).toarray() - adjacent - adjacent.T


def _inverse(covariance: np.ndarray) -> tuple[np.ndarray, int]:
    """A generalised inverse, and the rank, that do not depend on the variables' units."""
    scale = np.sqrt(np.diag(covariance))
    scale[scale == 0] = 1.0
    values, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    kept = values > 1e-12 * values[-1]
    root = vectors[:, kept] / np.sqrt(values[kept]) / scale[:, None]
    return root @ root.T, int(kept.sum())


def _gmm(equations: _Equations, moment_covariance: np.ndarray) -> _Step:
    weights, rank = _inverse(moment_covariance)
    zx = equations.z.T @ equations.x
    bread, identified = _inverse(zx.T @ weights @ zx)
    if identified < len(equations.names):
        raise DataError(
            f"the instruments identify only {identified} of {len(equations.names)} coefficients; "
            "use more firms or periods, or fewer regressors"
        )
    gain = bread @ zx.T @ weights
    params = gain @ (equations.z.T @ equations.y)
    residuals = equations.y - equations.x @ params
    moments = equations.z.T @ residuals
    return _Step(params, residuals, weights, rank, bread, gain, float(moments @ weights @ moments))


def _windmeijer(equations: _Equations, second: _Step, moments: np.ndarray, robust: np.ndarray) -> np.ndarray:
    """`shift` is the derivative of the two-step coefficients with respect to the one-step ones."""
    weighted = second.weights @ (equations.z.T @ second.residuals)
    shift = np.empty_like(robust)
    for index, regressor in enumerate(equations.x.T):
        slopes = equations.firm_moments(regressor)
        shift[:, index] = second.gain @ (slopes.T @ (moments @ weighted) + moments.T @ (slopes @ weighted))
    return second.bread + shift @ second.bread + second.bread @ shift.T + shift @ robust @ shift.T


def _serial_correlation(equations: _Equations, step: _Step, covariance: np.ndarray, order: int) -> Statistic:
    previous = equations.previous[order]
    lagged = np.where(previous >= 0, step.residuals[previous], 0.0)
    products = group_sums((lagged * step.residuals)[:, None], equations.firms)[:, 0]
    slope = lagged @ equations.x
    cross = equations.firm_moments(step.residuals).T @ products
    variance = products @ products - 2 * slope @ step.gain @ cross + slope @ covariance @ slope
    if variance <= 0:
        return Statistic(np.nan, np.nan)
    value = float(products.sum() / np.sqrt(variance))
    return Statistic(value, float(2 * ndtr(-abs(value))))


def _chi_squared(value: float, df: int) -> Statistic:
    return Statistic(float(value), float(chdtrc(df, value)), df) if df > 0 else Statistic(np.nan, np.nan, 0)
