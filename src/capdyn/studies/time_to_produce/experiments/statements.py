"""What sections C and D say of Figures D.1 and E.1, as inequalities.

A statement's margin is the narrowest of the gaps that have to be positive, in percentage points. It is NaN
where an economy lacks the variable, or has no solution.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from capdyn.errors import CapdynError
from capdyn.studies.time_to_produce.experiments.policies import SLICED
from capdyn.studies.time_to_produce.model.benchmarks import BUILD, MAIN, PRODUCE, RBC, benchmark
from capdyn.studies.time_to_produce.model.first_order import in_percent
from capdyn.studies.time_to_produce.model.methods import ORDERS
from capdyn.studies.time_to_produce.parameters import Parameters

SECTION_C = {
    "second_differs": "the first and third orders are close and the second differs",
    "consumption_rises": "consumption rises with capital at first and third order",
    "consumption_falls": "consumption falls with capital at second order",
    "inventories_diverge": "inventories at second order diverge from the other two",
    "utility_falls": "utility falls with capital at second order",
    "gap_widens": "the gap in utility between second and third order widens with capital",
}
SECTION_D = {
    "capital_waits": "with time to build, capital first moves at time 3",
    "inventories_lead": "with time to build, inventories rise more at times 1 and 2",
    "output_climbs": "with time to build, output rises until time 3",
    "output_peaks": "with time to build, output peaks at time 3",
    "output_dips": "in Benchmark 6, output falls at times 2 and 3",
    "output_recovers": "in Benchmark 6, output rises at time 4",
    "output_rebounds": "in the main model, output rises at time 6",
    "projects_rebound": "with time to produce, new projects rise at time 4",
    "investment_peaks": "with time to build, investment peaks at time 3",
    "investment_recovers": "in Benchmark 6, investment rises at time 6",
    "investment_rebounds": "in the main model, investment rises at time 6",
    "investment_fades": "without time to produce, investment falls at time 6",
    "investment_calmer": "time to produce makes investment growth less volatile",
}
STATEMENTS = SECTION_C | SECTION_D
_QUARTERS = 40


def section_c(slices: pd.DataFrame) -> pd.Series:
    """From one expansion's slices. To rise is to do so throughout, and to fall is to do so anywhere.

    Their margins are the least change over ten points of capital, at the slope of one step.
    """
    rows = slices.set_index(["method", "capital"])[list(SLICED)]
    first, second, third = (100 * rows.loc[method] for method in ORDERS)

    def least_rise(policy: pd.Series) -> float:
        return float((np.diff(policy) / np.diff(policy.index)).min() / 10)

    # "Close" and "different" are read as a ranking: first to third is nearer than second to either.
    near = (first - third).abs().mean()
    far = np.minimum((second - first).abs().mean(), (second - third).abs().mean())
    gap = (second - third)["utility"].abs().loc[1:]
    margins = {
        "second_differs": (far - near)[["consumption", "utility"]].min(),
        "consumption_rises": min(least_rise(order["consumption"]) for order in (first, third)),
        "consumption_falls": -least_rise(second["consumption"]),
        "inventories_diverge": (far - near)["inventories"],
        "utility_falls": -least_rise(second["utility"]),
        "gap_widens": gap.iloc[-1] - gap.iloc[:-1].max(),
    }
    return pd.Series(margins, dtype=float)


def section_d(responses: Mapping[str, Mapping[str, Any]], investment_sd: Mapping[str, float]) -> pd.Series:
    """From each economy's responses and s.d. of investment growth. Time 1 is impact."""

    def path(economy: str, variable: str) -> np.ndarray:
        return np.asarray(responses[economy].get(variable, np.full(6, np.nan)))

    def at(economy: str, variable: str, time: int) -> float:
        return path(economy, variable)[time - 1]

    def change(economy: str, variable: str, time: int) -> float:
        return at(economy, variable, time) - at(economy, variable, time - 1)

    def peak(economy: str, variable: str, time: int) -> float:
        return at(economy, variable, time) - np.delete(path(economy, variable), time - 1).max()

    def delayed(economy: str) -> float:
        early = max(abs(at(economy, "capital", time)) for time in (1, 2))
        return at(economy, "capital", 3) if early < 1e-8 else -early

    built = (MAIN, BUILD)
    gaps = {
        "capital_waits": [delayed(name) for name in built],
        "inventories_lead": [
            at(name, "inventories", t) - at(PRODUCE, "inventories", t) for name in built for t in (1, 2)
        ],
        "output_climbs": [change(name, "output", t) for name in built for t in (2, 3)],
        "output_peaks": [peak(name, "output", 3) for name in built],
        "output_dips": [-change(PRODUCE, "output", t) for t in (2, 3)],
        "output_recovers": [change(PRODUCE, "output", 4)],
        "output_rebounds": [change(MAIN, "output", 6)],
        "projects_rebound": [change(name, "projects", 4) for name in (MAIN, PRODUCE)],
        "investment_peaks": [peak(name, "investment", 3) for name in built],
        "investment_recovers": [change(PRODUCE, "investment", 6)],
        "investment_rebounds": [change(MAIN, "investment", 6)],
        "investment_fades": [-change(name, "investment", 6) for name in (RBC, BUILD)],
        "investment_calmer": [investment_sd[BUILD] - investment_sd[MAIN]],
    }
    return pd.Series({name: np.min(values) for name, values in gaps.items()}, dtype=float)


def margins(parameters: Parameters) -> pd.Series:
    """Section D's to first order, with the exact s.d. of investment growth."""
    responses: dict[str, dict[str, np.ndarray]] = {}
    volatility = {}
    for name in (MAIN, RBC, BUILD, PRODUCE):
        try:
            solved = in_percent(parameters if name == MAIN else benchmark(parameters, name))
        except CapdynError:
            responses[name], volatility[name] = {}, np.nan
            continue
        responses[name] = dict(zip(solved.variables, solved.responses(_QUARTERS)[:, :, 0].T, strict=True))
        volatility[name] = float(np.sqrt(solved.pick(["investment"]).variances(np.array([True])).sum()))
    return section_d(responses, volatility)
