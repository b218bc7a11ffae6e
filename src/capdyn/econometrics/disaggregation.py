"""Monthly values of a quarterly series, from related monthly series (Bernanke, Gertler and Watson 1997).

    y_t / g_t = constant + x_t'b + u_t,    u_t = rho u_{t-1} + e_t,

and only the quarter's mean (or sum, or last value) of y is seen. The trend g is 1, or else an exponential
polynomial; each related series is then divided by its own. The state is u_t with the quarter's running total
of it. The Kalman filter whitens the data and the regressors alike, which leaves a search over rho alone,
and the smoother gives the monthly values. They aggregate to the data exactly, as nothing is seen with error.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from capdyn.econometrics.estimate import CONSTANT, Estimate, labelled
from capdyn.econometrics.frames import Data, as_frame, complete_rows, matrix
from capdyn.econometrics.least_squares import Fit, fit
from capdyn.econometrics.notes import noted
from capdyn.econometrics.options import check_choice, check_count, check_number
from capdyn.econometrics.periods import as_dates, is_dates
from capdyn.econometrics.sample import find_dates
from capdyn.errors import DataError
from capdyn.kernels.jit import kernel

_WEIGHTS = {"mean": (1 / 3, 1 / 3, 1 / 3), "sum": (1.0, 1.0, 1.0), "last": (0.0, 0.0, 1.0)}
# Quarterly data say little about a negative rho, which would make the months zigzag.
_RHO_GRID = 1 - np.geomspace(1, 1e-4, 25)


@dataclass(frozen=True, eq=False)
class Disaggregation(Estimate):
    """`params` is b, with errors given `rho`; `variance` is that of e; `nobs` counts quarters."""

    monthly: pd.Series
    rho: float
    variance: float
    loglike: float


@noted
def disaggregate(
    quarterly: Data,
    related: Data,
    *,
    aggregation: str = "mean",
    trend_degree: int | None = None,
    rho: float | None = None,
) -> Disaggregation:
    """Estimate a value for each month of `related`.

    Any date in a quarter or month stands for it. If neither has dates, they start together and `related` has
    three rows a quarter. A month in which a related series is missing gets NaN, and its quarter is not used.
    Months of a quarter that is missing or beyond the quarterly data are predicted.

    Parameters
    ----------
    related : may have no columns, which gives a smooth interpolation over its index.
    aggregation : "mean" for prices and annual rates, "sum" for flows, "last" for end-of-quarter stocks.
    trend_degree : the degree of the polynomials fitted to the logs of all series, or None for no trends.
    rho : fixes the autocorrelation. Default: maximum likelihood between 0 and 0.9999.
    """
    check_choice("aggregation", aggregation, tuple(_WEIGHTS))
    if rho is not None:
        check_number("rho", rho, -1, 1)
    name = quarterly.name if isinstance(quarterly, pd.Series) else None
    (totals, quarter_labels), (indicators, month_labels) = _variables(quarterly), _variables(related)
    if totals.shape[1] != 1:
        raise DataError(f"the quarterly data must be one series, not {totals.shape[1]}")
    if quarter_labels.equals(pd.RangeIndex(len(totals))) and month_labels.equals(
        pd.RangeIndex(3 * len(totals))
    ):
        quarters, months = np.arange(len(totals)), np.arange(len(indicators))
    else:
        quarters, months = _periods(quarter_labels, "Q", "quarter"), _periods(month_labels, "M", "month")
    first = months.min() // 3
    count, places = months.max() // 3 - first + 1, months - 3 * first
    x = np.full((3 * count, 1 + indicators.shape[1]), np.nan)
    x[:, 0], x[places, 1:] = 1.0, matrix(indicators, list(indicators.columns))
    observed = matrix(totals.set_axis(["quarterly"], axis=1), ["quarterly"])[:, 0]
    target = pd.Series(observed, quarters - first).reindex(range(count)).to_numpy()
    names, trend = [CONSTANT, *indicators.columns], np.ones(3 * count)
    if trend_degree is not None:
        check_count("trend_degree", trend_degree, 0)
        centre = 2 if aggregation == "last" else 1
        trend = _trend(target, 3 * np.arange(count) + centre, len(x), trend_degree, "the quarterly series")
        trend /= sum(_WEIGHTS[aggregation])
        for index, label in enumerate(indicators.columns, 1):
            x[:, index] /= _trend(x[:, index], np.arange(len(x)), len(x), trend_degree, label)
    weights = np.tile(_WEIGHTS[aggregation], count) * trend
    table = np.column_stack([target, (weights[:, None] * x).reshape(count, 3, -1).sum(axis=1)])
    used = complete_rows(table)
    nobs = int(used.sum())
    if nobs < len(names) + 3:
        raise DataError(f"{nobs} quarters have all the series, and at least {len(names) + 3} are needed")

    def regress(value: float) -> tuple[float, Fit]:
        """The log likelihood, concentrated over b and the variance."""
        surprises, variances, _ = _filter(table, used, weights, value)
        white = surprises[used] / np.sqrt(variances[used, None])
        result = fit(white[:, 0], white[:, 1:], names)
        spread = np.log(2 * np.pi * max(result.ssr / nobs, 1e-300))
        return -0.5 * (nobs * (spread + 1) + np.log(variances[used]).sum()), result

    if rho is None:
        peak = int(np.argmax([regress(value)[0] for value in _RHO_GRID]))
        bounds = _RHO_GRID[max(peak - 1, 0)], _RHO_GRID[min(peak + 1, len(_RHO_GRID) - 1)]
        rho = minimize_scalar(lambda value: -regress(value)[0], bounds=bounds, options={"xatol": 1e-8}).x
    rho = float(rho)
    loglike, result = regress(rho)
    surprises, variances, gains = _filter(table, used, weights, rho)
    errors = _smooth((surprises[:, 0] - surprises[:, 1:] @ result.params) / variances, gains, weights, rho)
    monthly = trend * (x @ result.params + errors)
    return Disaggregation(
        *labelled(names, result.params, result.classical()),
        nobs=nobs,
        monthly=pd.Series(monthly[places], index=month_labels, name=name),
        rho=rho,
        variance=result.ssr / nobs,
        loglike=float(loglike),
        df_inference=result.df_resid,
    )


def _variables(data: Data) -> tuple[pd.DataFrame, pd.Index]:
    frame = as_frame(data)
    labels, calendar_columns = find_dates(frame)
    if not len(frame):
        raise DataError("the quarterly or the monthly data are empty")
    return frame.drop(columns=calendar_columns), labels


def _periods(labels: pd.Index, frequency: str, unit: str) -> np.ndarray:
    """Calendar quarters or months, counted from the start of 1970."""
    index = as_dates(labels)
    if not is_dates(index) or index.hasnans:
        raise DataError(
            f"the {unit}ly data must be indexed by dates or pandas periods, none of them missing; without "
            "dates, there must be exactly three months for each quarter"
        )
    if isinstance(index, pd.PeriodIndex) and index.freqstr[0] == "Q" and index.freq.startingMonth % 3:
        raise DataError(f"the quarters ({index.freqstr}) must end in March, June, September and December")
    periods = index.asfreq(frequency) if isinstance(index, pd.PeriodIndex) else index.to_period(frequency)
    if not periods.is_unique:
        raise DataError(f"the {unit}ly data have more than one row for {periods[periods.duplicated()][0]}")
    if len(periods) > 1 and np.diff(np.sort(periods.asi8)).min() > 1:
        raise DataError(f"the {unit}ly data have no two consecutive {unit}s; check their frequency")
    return periods.asi8


def _trend(values: np.ndarray, dates: np.ndarray, months: int, degree: int, name: str) -> np.ndarray:
    seen = ~np.isnan(values)
    if seen.sum() <= degree + 1 or (values[seen] <= 0).any():
        raise DataError(f"{name} must be positive and long enough to fit a trend; set trend_degree=None")
    return np.exp(np.polynomial.Polynomial.fit(dates[seen], np.log(values[seen]), degree)(np.arange(months)))


@kernel
def _filter(
    table: np.ndarray, used: np.ndarray, weights: np.ndarray, rho: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each quarter's surprise in every column of `table`, its variance, and the gain on u; var(e) = 1."""
    quarters, columns = table.shape
    surprises, variances, gains = np.zeros((quarters, columns)), np.zeros(quarters), np.zeros(quarters)
    state, spread = np.zeros(columns), 1 / (1 - rho * rho)  # the mean and variance of u
    for quarter in range(quarters):
        cross = total = loading = 0.0  # cov(u, running total), var(running total), and its mean per unit of u
        decay = 1.0
        for month in range(3 * quarter, 3 * quarter + 3):
            spread, cross, decay = rho * rho * spread + 1, rho * cross, rho * decay
            total += weights[month] * (2 * cross + weights[month] * spread)
            cross += weights[month] * spread
            loading += weights[month] * decay
        variances[quarter] = total
        if used[quarter]:
            gains[quarter] = cross / total
            spread -= cross * cross / total
        for index in range(columns):
            if used[quarter]:
                surprises[quarter, index] = table[quarter, index] - loading * state[index]
            state[index] = decay * state[index] + gains[quarter] * surprises[quarter, index]
    return surprises, variances, gains


def _smooth(scaled: np.ndarray, gains: np.ndarray, weights: np.ndarray, rho: float) -> np.ndarray:
    """The disturbance smoother: E(e_t | all quarters) backwards, then u forwards.

    `scaled` holds the surprises over their variances; it and `gains` are zero in unused quarters.
    """
    errors, pull = np.empty(len(weights)), 0.0
    for quarter in reversed(range(len(scaled))):
        on_total = scaled[quarter] - gains[quarter] * pull
        for month in reversed(range(3 * quarter, 3 * quarter + 3)):
            errors[month] = pull + weights[month] * on_total
            pull = rho * errors[month]
    errors[0] /= 1 - rho * rho  # the first month has the stationary variance
    for month in range(1, len(errors)):
        errors[month] += rho * errors[month - 1]
    return errors
