"""How much learning delays the response of inventories to a change of regime.

The paper does not describe its experiment. Here the real rate leaves the middle regime for good, and a firm
that infers this from noisy rates is compared with one that is told. The delay is the gap between the
months in which their mean stocks are half way to their new levels.
"""

import numpy as np
import pandas as pd

from capdyn.studies.permanent_sales.experiments.batches import batches
from capdyn.studies.permanent_sales.model.paths import inventory_path
from capdyn.studies.permanent_sales.model.simulation import rates_and_beliefs
from capdyn.studies.permanent_sales.parameters import Parameters

_BEFORE, _AFTER = 24, 240  # months in the old regime and in the new
DESTINATIONS = {"low": 0, "high": 2}


def switch_responses(p: Parameters, repetitions: int, seed: int) -> pd.DataFrame:
    """Mean inventories in percent from the month of the switch: `<destination>_informed` and `_learning`."""
    paths = {}
    for name, destination in DESTINATIONS.items():
        regimes = np.r_[np.ones(_BEFORE, int), np.full(_AFTER, destination)]
        known, inferred = np.eye(3)[regimes], np.zeros((len(regimes), 3))
        for count, random in batches("learning", repetitions, 500, seed):
            beliefs = rates_and_beliefs(p, np.tile(regimes[:, None], count), known[0], random)[1]
            inferred += beliefs.sum(axis=1) / repetitions
        for firm, belief in (("informed", known), ("learning", inferred)):
            change = belief[_BEFORE:] - belief[_BEFORE - 1]
            paths[f"{name}_{firm}"] = 100 * inventory_path(
                p, np.zeros(_AFTER), 0.0, change[:, 0], change[:, 2]
            )
    return pd.DataFrame(paths)


def learning_delay(responses: pd.DataFrame, destination: str) -> float:
    """In months; NaN if the switch moves nothing."""
    return _half_way(responses[f"{destination}_learning"]) - _half_way(responses[f"{destination}_informed"])


def _half_way(path: pd.Series) -> float:
    if path.iloc[-1] == 0:
        return np.nan
    share = np.maximum.accumulate(path.to_numpy() / path.iloc[-1])
    return float(np.interp(0.5, share, np.arange(len(share))))
