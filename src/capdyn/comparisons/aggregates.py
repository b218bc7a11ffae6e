"""Run the measurements of `aggregate_facts` on the data and on a long simulation of each model."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from capdyn.comparisons.aggregate_facts import (
    FEWEST_QUARTERS,
    investment_cycle,
    productivity_response,
    variance_ratios,
)
from capdyn.comparisons.economies import investment_data, permanent_sales_history
from capdyn.comparisons.moving_average import Responses, sampling_limit, simulate
from capdyn.comparisons.pandemic import span
from capdyn.comparisons.settings import Aggregates
from capdyn.reporting.results import Check
from capdyn.studies.permanent_sales.parameters import Parameters as SalesParameters

Models = Mapping[str, Sequence[Responses]]  # each model's responses to its shocks, productivity first
TFP_MEASURES = ("adjusted_tfp", "measured_tfp")


class Investment(NamedTuple):
    cycles: pd.DataFrame  # a row for each source
    responses: pd.DataFrame  # source, quarter, response, error
    span: str  # of the data


def investment_facts(
    series: Mapping[str, pd.Series], models: Models, settings: Aggregates, seed: int
) -> Investment:
    histories = {measure: investment_data(series, measure, settings) for measure in TFP_MEASURES}
    histories |= _histories(models, ["output", "investment", "tfp"], settings, seed)
    cycles = {name: investment_cycle(data, settings.smoothing) for name, data in histories.items()}
    responses = {
        name: productivity_response(data, settings.lags, settings.horizon) for name, data in histories.items()
    }
    by_source = pd.concat(responses, names=["source"]).reset_index()
    return Investment(pd.DataFrame(cycles).T, by_source, span(histories[TFP_MEASURES[0]]))


def projection_checks(facts: Investment, models: Models) -> list[Check]:
    """The measured response against the one that generated the history; the limit follows its errors."""
    checks = []
    for name, (productivity, *_) in models.items():
        if productivity["tfp"][0]:
            own = facts.responses[facts.responses["source"] == name]
            measured = own["response"].to_numpy()
            truth = (productivity["investment"] / productivity["tfp"][0])[: len(measured)]
            peak = np.abs(truth).max()
            error = np.abs(measured[: len(truth)] - truth).max() / peak
            limit = sampling_limit(own["error"].max() / peak)
            checks.append(Check(f"{name}: local projection's largest error over the true peak", error, limit))
    return checks


def production_facts(
    data: Mapping[str, pd.DataFrame], models: Models, firm: SalesParameters, settings: Aggregates, seed: int
) -> pd.DataFrame:
    """`source, quarters`, the data's `span` and the two variance ratios.

    Data that are too short have no rows. Nor has an inadmissible `firm`, for want of a decision rule.
    """
    histories = {name: series for name, series in data.items() if len(series.dropna()) >= FEWEST_QUARTERS}
    histories |= _histories(models, ["output", "sales"], settings, seed)
    if firm.admissible:
        random = np.random.default_rng(seed)
        histories["permanent_sales"] = permanent_sales_history(firm, settings.simulated_quarters, random)
    horizons = range(1, settings.horizon)
    ratios = {
        name: variance_ratios(history, horizons).assign(span=span(history) if name in data else "")
        for name, history in histories.items()
    }
    return pd.concat(ratios, names=["source"]).reset_index()


def _histories(
    models: Models, variables: list[str], settings: Aggregates, seed: int
) -> dict[str, pd.DataFrame]:
    return {
        name: simulate(shocks, variables, settings.simulated_quarters, np.random.default_rng(seed))
        for name, shocks in models.items()
    }
