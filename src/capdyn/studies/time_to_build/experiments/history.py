"""The model beside the data: the historical decomposition (Figure 4) and business-cycle moments (Table V)."""

import pandas as pd

from capdyn.econometrics.filters import hp_cycle, sample_moments
from capdyn.errors import DataError
from capdyn.studies.time_to_build.empirics.aggregates import business_cycles
from capdyn.studies.time_to_build.empirics.matching import matching_cycle
from capdyn.studies.time_to_build.empirics.readings import Reading, tabulate
from capdyn.studies.time_to_build.model.dynamics import (
    CYCLE_VARIABLES,
    Dynamics,
    business_cycle_moments,
    historical_paths,
    named_moments,
)
from capdyn.studies.time_to_build.parameters import Parameters
from capdyn.studies.time_to_build.settings import Cycle

# From each recession's peak until the cycles have turned.
EPISODES = {"early 1990s": ("1990Q3", "1993Q4"), "Great Recession": ("2007Q4", "2010Q4")}


def decomposition(dynamics: Dynamics, ratio: pd.Series, data: pd.DataFrame, settings: Cycle) -> pd.DataFrame:
    """Cycles in percent, `data_<name>` and `model_<name>`, when matching shocks alone drive the model."""
    log_matching = matching_cycle(ratio.loc[settings.start : settings.end], settings.monthly_smoothing)
    if log_matching.isna().any():
        raise DataError(
            f"Time to build has a gap in {log_matching.isna().idxmax()}; end the cycle before it."
        )
    paths = pd.DataFrame(historical_paths(dynamics, log_matching), log_matching.index)
    model = hp_cycle(paths[list(CYCLE_VARIABLES)], settings.quarterly_smoothing)
    return model.add_prefix("model_").join(business_cycles(data, settings).add_prefix("data_"))


def troughs(cycles: pd.DataFrame) -> pd.DataFrame:
    """The lowest point of each cycle (columns) in each episode (rows)."""
    return pd.DataFrame({name: cycles.loc[first:last].min() for name, (first, last) in EPISODES.items()}).T


def falls(cycles: pd.DataFrame) -> dict[str, float]:
    """The numbers that the paper gives for Figure 4. A fall is the lowest point below trend."""
    numbers = {}
    for episode, lowest in troughs(cycles).iterrows():
        for source in ("data", "model"):
            numbers[f"{episode}: investment below trend in the {source}, %"] = -lowest[f"{source}_investment"]
        for name in ("output", "consumption"):
            share = lowest[f"model_{name}"] / lowest[f"data_{name}"]
            numbers[f"{episode}: the model's share of the fall in {name}"] = share
    return numbers


def falls_by_reading(
    dynamics: Dynamics, every: list[Reading], data: pd.DataFrame, settings: Cycle
) -> pd.DataFrame:
    return tabulate(every, lambda one: falls(decomposition(dynamics, one.ratio, data, settings)))


def data_moments(data: pd.DataFrame, settings: Cycle) -> dict[str, float]:
    return named_moments(sample_moments(business_cycles(data, settings)))


def moments(dynamics: Dynamics, parameters: Parameters, data: pd.DataFrame, settings: Cycle) -> pd.DataFrame:
    """Table V: sample moments of the data, and population moments of the model under matching shocks."""
    model = business_cycle_moments(dynamics, parameters, settings.quarterly_smoothing)
    return pd.DataFrame({"data": data_moments(data, settings), "model": model})
