"""Tables 7 and 8: log inventories on a constant, their own lag, and lags of the firm's drivers."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from capdyn.errors import ConfigError
from capdyn.studies.permanent_sales.experiments.batches import RunningMedian, batches
from capdyn.studies.permanent_sales.model.simulation import Histories, simulate
from capdyn.studies.permanent_sales.parameters import Parameters

LAGS = (3, 12)
DRIVERS = ("costs", "rate")  # Table 7 leaves the rate out; Table 8 has both
_BATCH, _CRITICAL = 250, 1.96
_CACHED = 4  # samples whose regressors fit the processor's cache


def lag_regressions(p: Parameters, repetitions: int, months: int, seed: int) -> pd.DataFrame:
    """A row for each driver, lag length and lag.

    The columns are the medians of the `coefficient` and of its `standard_error`, the simulation `error` of
    the first, the share of samples in which it is `significant` at 5%, and the first two repetitions.
    """
    require_cost_shocks(p)
    medians, significant = RunningMedian(), np.zeros(len(DRIVERS) * sum(LAGS))
    examples: dict[str, np.ndarray] = {}
    for count, random in batches("lag regressions", repetitions, _BATCH, seed):
        histories = simulate(p, months, count, random)
        coefficients, errors = np.concatenate([regress(histories, lags) for lags in LAGS], axis=-1)
        medians.add(np.hstack([coefficients, errors]))
        significant += (np.abs(coefficients) > _CRITICAL * errors).sum(axis=0) / repetitions
        examples = examples or {
            f"{name}_{number + 1}": values[number]
            for number in range(2)
            for name, values in (("coefficient", coefficients), ("standard_error", errors))
        }
    rows = [(driver, lags, lag) for lags in LAGS for driver in DRIVERS for lag in range(1, lags + 1)]
    coefficient, standard_error = medians.median().reshape(2, -1)
    columns = {
        "coefficient": coefficient,
        "standard_error": standard_error,
        "error": medians.standard_error()[: len(rows)],
        "significant": significant,
        "significant_error": np.sqrt(np.abs(significant * (1 - significant)) / repetitions),
    }
    index = pd.MultiIndex.from_tuples(rows, names=["driver", "lags", "lag"])
    return pd.DataFrame(columns | examples, index).sort_index()


def regress(histories: Histories, lags: int) -> np.ndarray:
    """Coefficients and errors, (2, samples, 2 lags): Table 7's on costs, then Table 8's on the rate."""
    stock, *drivers = (
        np.ascontiguousarray(series.T)
        for series in (histories.inventories, histories.sales, histories.costs, histories.rate)
    )
    samples, periods = len(stock), stock.shape[1] - lags
    windows = [sliding_window_view(series, periods, axis=1)[:, lags - 1 :: -1] for series in drivers]
    table, moments = (
        np.ones((_CACHED, 3 * lags + 3, periods)),
        np.empty((samples, 3 * lags + 3, 3 * lags + 3)),
    )
    for first in range(0, samples, _CACHED):
        chosen, rows = slice(first, first + _CACHED), table[: samples - first]
        rows[:, 1], rows[:, -1] = stock[chosen, lags - 1 : -1], stock[chosen, lags:]
        for place, lagged in enumerate(windows):
            rows[:, 2 + place * lags : 2 + (place + 1) * lags] = lagged[chosen]
        np.matmul(rows, rows.swapaxes(1, 2), out=moments[chosen])
    # A regression on the leading columns has the leading block of the Cholesky factor.
    factor, results = np.linalg.cholesky(moments), []
    for size in (2 + 2 * lags, 2 + 3 * lags):
        last = slice(size - lags, size)
        inverse = np.linalg.inv(factor[:, last, last])
        slopes = np.einsum("sji,sj->si", inverse, factor[:, -1, last])
        variance = (factor[:, -1, size:] ** 2).sum(axis=1) / (periods - size)
        results.append(np.stack([slopes, np.sqrt(variance[:, None] * (inverse**2).sum(axis=1))]))
    return np.concatenate(results, axis=-1)


def require_cost_shocks(p: Parameters) -> None:
    if p.sigma_w == 0:
        raise ConfigError(
            "parameters.sigma_w: the Monte Carlo regresses on input costs, so it must exceed 0."
        )
