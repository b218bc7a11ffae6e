"""The business-cycle statistics of Table 3, measured in one way on data and on simulations."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from capdyn.econometrics.filters import CycleMoments, hp_cycle, sample_moments
from capdyn.econometrics.jackknife import block_errors
from capdyn.errors import DataError

SMOOTHING = 1600
CYCLICAL = ("output", "consumption", "investment", "inventory_investment", "inventories", "hours")
FEWEST_QUARTERS = 20


def national_accounts(series: Mapping[str, pd.Series], start: str, end: str) -> pd.DataFrame:
    """The data's counterparts of the model's variables, in levels."""
    accounts = pd.DataFrame(
        {
            "output": series["gdp"],
            "consumption": series["nondurables"] + series["services"],
            "investment": series["fixed_investment"],
            "inventory_investment": series["inventory_change"] / series["gdp_beside_inventories"],
            "inventories": series["nonfarm_inventories"],
        }
    ).reindex(pd.period_range(start, end, freq="Q"))
    for name, values in accounts.items():
        if values.count() < FEWEST_QUARTERS:
            raise DataError(
                f"The data on {name} have {values.count()} quarters from cycle.start ({start}) to cycle.end "
                f"({end}); {FEWEST_QUARTERS} are needed."
            )
        if name != "inventory_investment" and (values <= 0).any():
            raise DataError(f"The data on {name} are not positive in {(values <= 0).idxmax()}; give levels.")
    return accounts


def cycle_moments(levels: pd.DataFrame) -> dict[str, float]:
    return named_moments(sample_moments(_cycles(levels)))


def cycle_errors(levels: pd.DataFrame) -> dict[str, float]:
    """The standard errors of `cycle_moments`."""
    return block_errors(lambda cycles: named_moments(sample_moments(cycles)), _cycles(levels))


def _cycles(levels: pd.DataFrame) -> pd.DataFrame:
    """In percent. Investment is filtered in levels and divided by its trend, inventory investment as a
    share of output, and the rest in logs. A series of zeros is left out."""
    cycles = {}
    for name in (name for name in CYCLICAL if name in levels):
        values = levels[name]
        if name == "investment":
            deviations = hp_cycle(values, SMOOTHING)
            cycles[name] = deviations / (values - deviations)
        elif values.any():
            cycles[name] = hp_cycle(values if name == "inventory_investment" else np.log(values), SMOOTHING)
    return 100 * pd.DataFrame(cycles)


def named_moments(moments: CycleMoments) -> dict[str, float]:
    moving = [name for name, sd in moments.sd.items() if sd > 0]
    return {f"{name}_sd": float(sd) for name, sd in moments.sd.items()} | {
        f"{name}_autocorr": float(moments.autocorr[name]) for name in moving
    }
