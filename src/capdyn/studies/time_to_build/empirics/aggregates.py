"""The quarterly macroeconomic series, and how time to build moves with them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from capdyn.data.series import to_quarterly
from capdyn.econometrics.filters import hp_cycle
from capdyn.errors import DataError
from capdyn.studies.time_to_build.empirics.matching import matching_cycle
from capdyn.studies.time_to_build.settings import Cycle

# The model's name for each series that it has a counterpart of.
MODEL_NAMES = {
    "gdp": "output",
    "consumption": "consumption",
    "investment": "investment",
    "employment": "hours",
}


def quarterly_data(series: Mapping[str, pd.Series], ratio: pd.Series) -> pd.DataFrame:
    names = ("gdp", "consumption", "investment", "prices", "wage", "funds_rate", "employment")
    raw = {name: to_quarterly(series[name]) for name in names} | {"time_to_build": to_quarterly(ratio)}
    if {"nominal_consumption", "consumption_deflator"} <= series.keys():
        raw["consumption"] = series["nominal_consumption"] / series["consumption_deflator"]
    return log_data(raw)


def log_data(raw: Mapping[str, pd.Series]) -> pd.DataFrame:
    """100 times the log of each series, but the funds rate in percent; `months` is the ratio itself."""
    levels = pd.DataFrame(raw)
    levels = levels.reindex(pd.period_range(levels.index.min(), levels.index.max()))
    rate = levels.pop("funds_rate")
    for name, values in levels.items():
        if (values <= 0).any():
            raise DataError(
                f"The input '{name}' is not positive in {(values <= 0).idxmax()}; it must be a level."
            )
    logs = 100 * np.log(levels)
    return logs.assign(
        funds_rate=rate,
        real_wage=logs["wage"] - logs["prices"],
        productivity=logs["gdp"] - logs["employment"],
        months=levels["time_to_build"],
    )


def business_cycles(data: pd.DataFrame, settings: Cycle) -> pd.DataFrame:
    """HP-filtered output, consumption, investment and employment, under the model's names."""
    sample = data.loc[settings.start : settings.end, list(MODEL_NAMES)].rename(columns=MODEL_NAMES)
    return hp_cycle(sample, settings.quarterly_smoothing)


def cyclical_correlations(data: pd.DataFrame, ratio: pd.Series, settings: Cycle) -> pd.DataFrame:
    """Log time to build, raw and filtered (columns), against growth rates and cycles (rows)."""
    filtered = -matching_cycle(ratio.loc[settings.start : settings.end], settings.monthly_smoothing)
    measures = {"raw": data.loc[settings.start : settings.end, "time_to_build"], "filtered": filtered}
    others = {"gdp_growth": data["gdp"].diff(), "gdp_growth_over_a_year": data["gdp"].diff(4)}
    others |= {f"{name}_cycle": cycle for name, cycle in business_cycles(data, settings).items()}
    return pd.DataFrame({name: pd.DataFrame(others).corrwith(measure) for name, measure in measures.items()})
