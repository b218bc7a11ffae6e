"""Tables 7 and 8: log inventories on a constant, their own lag, and lags of the firm's drivers."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from capdyn.errors import ConfigError
from capdyn.studies.permanent_sales.model.simulation import Histories, simulate
from capdyn.studies.permanent_sales.monte_carlo.batches import RunningMedian, batches
from capdyn.studies.permanent_sales.parameters import Parameters

LAGS = (3, 12)
DRIVERS = ("costs", "rate")  # Table 7 leaves the rate out; Table 8 has both
_BATCH = 100


def lag_regressions(p: Parameters, repetitions: int, months: int, seed: int) -> pd.DataFrame:
    """A row for each driver, lag length and lag.

    The columns are the medians of the `coefficient` and of its `standard_error`, the simulation `error` of
    the first, and both numbers in the first two repetitions.
    """
    require_cost_shocks(p)
    medians = RunningMedian()
    examples: dict[str, np.ndarray] = {}
    for count, random in batches("lag regressions", repetitions, _BATCH, seed):
        histories = simulate(p, months, count, random)
        coefficients, errors = np.concatenate([regress(histories, lags) for lags in LAGS], axis=-1)
        medians.add(np.hstack([coefficients, errors]))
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
    }
    index = pd.MultiIndex.from_tuples(rows, names=["driver", "lags", "lag"])
    return pd.DataFrame(columns | examples, index).sort_index()


def regress(histories: Histories, lags: int) -> np.ndarray:
    """Coefficients and errors, (2, samples, 2 lags): Table 7's on costs, then Table 8's on the rate."""
    stock = histories.inventories.T
    samples, periods = len(stock), stock.shape[1] - lags
    table = np.empty((samples, 3 * lags + 2, periods))
    table[:, 0], table[:, -1] = stock[:, lags - 1 : -1], stock[:, lags:]
    for place, series in enumerate((histories.sales, histories.costs, histories.rate)):
        windows = sliding_window_view(series.T.copy(), periods, axis=1)
        table[:, 1 + place * lags : 1 + (place + 1) * lags] = windows[:, lags - 1 :: -1]
    table -= table.mean(axis=2, keepdims=True)
    moments = table @ table.swapaxes(1, 2)
    results = []
    for size in (1 + 2 * lags, 1 + 3 * lags):
        inverse, cross = np.linalg.inv(moments[:, :size, :size]), moments[:, :size, -1]
        slopes = np.einsum("sij,sj->si", inverse, cross)
        variance = (moments[:, -1, -1] - (slopes * cross).sum(axis=1)) / (periods - size - 1)
        errors = np.sqrt(variance[:, None] * np.einsum("sii->si", inverse))
        results.append(np.stack([slopes, errors])[..., -lags:])
    return np.concatenate(results, axis=-1)


def require_cost_shocks(p: Parameters) -> None:
    if p.sigma_w == 0:
        raise ConfigError(
            "parameters.sigma_w: the Monte Carlo regresses on input costs, so it must exceed 0."
        )
