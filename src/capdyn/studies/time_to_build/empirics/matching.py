"""The matching process that the backlog ratio implies (Meier 2016, section 5).

An order arrives with probability q a quarter, so the ratio is 3 / q months, and log m is its negative
log up to a constant.
"""

import numpy as np
import pandas as pd

from capdyn.data.series import to_quarterly
from capdyn.econometrics.filters import hp_cycle
from capdyn.errors import DataError

MONTHS_A_QUARTER = 3
_FEWEST_MONTHS = 60


def matching_cycle(ratio: pd.Series, monthly_smoothing: float) -> pd.Series:
    """Quarterly log m around its trend."""
    if ratio.count() < _FEWEST_MONTHS:
        raise DataError(
            f"Time to build has {ratio.count()} months in the sample, and its cycle needs {_FEWEST_MONTHS}. "
            "Check time_to_build.cycle.start and end against the data."
        )
    cycle = to_quarterly(-hp_cycle(np.log(ratio), monthly_smoothing))
    return cycle.loc[cycle.first_valid_index() : cycle.last_valid_index()]


def matching_process(ratio: pd.Series, monthly_smoothing: float, phi: float, eta: float) -> dict[str, float]:
    """`mu_m` from the mean ratio; `rho_m` and `sigma_m` from an AR(1) in the quarterly cycle."""
    cycle = matching_cycle(ratio, monthly_smoothing)
    now, before = pd.concat([cycle, cycle.shift()], axis=1).dropna().to_numpy().T
    persistence, intercept = np.polyfit(before, now, 1)
    return {
        "mu_m": float(MONTHS_A_QUARTER / ratio.mean() * (phi / (1 - phi)) ** (1 - eta)),
        "rho_m": float(persistence),
        "sigma_m": float(np.std(now - intercept - persistence * before, ddof=2)),
    }
