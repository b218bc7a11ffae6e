"""Every way of building time to build that the paper leaves open, and the estimates under each."""

from collections.abc import Callable, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from capdyn.econometrics import var
from capdyn.econometrics.jackknife import block_errors
from capdyn.errors import DataError
from capdyn.studies.time_to_build.empirics import svar
from capdyn.studies.time_to_build.empirics.aggregates import cyclical_correlations, quarterly_data
from capdyn.studies.time_to_build.empirics.backlog import order_book
from capdyn.studies.time_to_build.empirics.matching import matching_process
from capdyn.studies.time_to_build.settings import Backlog, Cycle, Var

CHOICES = ["join", "first_backlog", "timing", "quarter"]
JOINS = {"rescale": "rescaled", "as_is": "as is"}
FIRST_BACKLOGS = (4.0, 6.0, 8.0)  # months of shipments; the plausible range
FEW_DRAWS = 200  # for the bands of a reading on which no verdict rests


class Reading(NamedTuple):
    choices: dict[str, str]
    ratio: pd.Series
    configured: bool
    judged: bool  # as configured but perhaps for the join: the choice on which verdicts turn


def readings(series: Mapping[str, pd.Series], backlog: Backlog) -> list[Reading]:
    """The configured one comes first. A choice that the files at hand settle is not varied."""
    joined = backlog.measure == "capital_goods" and backlog.join in JOINS and "sic_shipments" in series
    assumed = joined and "sic_backlog" not in series
    options: tuple[tuple[Any, ...], ...] = (
        (backlog.join, *JOINS) if joined else (backlog.join,),
        (backlog.sic_first_backlog_months, *FIRST_BACKLOGS * assumed),
        (backlog.timing, "opening", "closing"),
    )
    found: list[Reading] = []
    for join, months, timing in product(*map(dict.fromkeys, options)):
        settings = backlog.replace(join=join, sic_first_backlog_months=months, timing=timing)
        try:
            ratio = order_book(series, settings).frame["ratio"]
        except DataError:
            if not found:
                raise
            continue
        level = f"{months:g} months" if assumed else "as read"
        choices = {"join": JOINS[join] if joined else "none", "first_backlog": level, "timing": timing}
        judged = settings.replace(join=backlog.join) == backlog
        last = ratio.groupby(pd.PeriodIndex(ratio.index).asfreq("Q")).transform("last").where(ratio.notna())
        found.append(Reading(choices | {"quarter": "mean"}, ratio, not found, judged))
        found.append(Reading(choices | {"quarter": "last month"}, last, False, False))
    return found


def tabulate(every: list[Reading], numbers: Callable[[Reading], Mapping[str, Any]]) -> pd.DataFrame:
    """A row for each reading. Numbers go by their names in config/published/time_to_build.csv."""
    return pd.DataFrame(
        [one.choices | {"configured": one.configured, "judged": one.judged, **numbers(one)} for one in every]
    )


def scored(grid: pd.DataFrame) -> pd.Series:
    return grid[grid["configured"]].iloc[0]


def backlog_numbers(ratio: pd.Series, cycle: Cycle, phi: float, eta: float) -> dict[str, float]:
    """Sections 2 and 5, and the matching process of Table I."""
    ratio = ratio.loc[cycle.start : cycle.end]
    process = matching_process(ratio, cycle.monthly_smoothing, phi, eta)
    spread = process["sigma_m"] / np.sqrt(max(1 - process["rho_m"] ** 2, 1e-12))
    return process | {
        "shortest time to build, months": ratio.min(),
        "longest time to build, months": ratio.max(),
        "mean time to build in the data, months": ratio.mean(),
        "one month in standard deviations of filtered time to build": np.log1p(1 / ratio.mean()) / spread,
    }


def var_numbers(
    series: Mapping[str, pd.Series], reading: Reading, cycle: Cycle, settings: Var, early_end: str, seed: int
) -> dict[str, float]:
    """Section 2's correlations, Figure 5 and Table II; `early: ...` is for the sample to `early_end`."""
    data = quarterly_data(series, reading.ratio)
    correlations = cyclical_correlations(data, reading.ratio, cycle).loc["gdp_growth"]
    numbers = {f"correlation of GDP growth with {name} time to build": r for name, r in correlations.items()}
    numbers["coverage"] = settings.coverage
    if reading.judged:
        pairs = (
            data.assign(gdp=data["gdp"].diff()).loc[cycle.start : cycle.end].dropna(subset="time_to_build")
        )
        numbers |= block_errors(
            lambda part: {"its standard error": part["gdp"].corr(part["time_to_build"])}, pairs
        )
    else:
        settings = settings.replace(draws=min(settings.draws, FEW_DRAWS))

    fitted = svar.fit(data, settings)
    draws, months = var.bootstrap(fitted, settings.draws, seed), data.loc[fitted.data.index, "months"].mean()
    responses = svar.scaled_responses(fitted, draws, months, settings)
    deviations, own = responses["deviations"].iloc[0], responses[responses["variable"] == "time_to_build"]
    numbers["one month in standard deviations of the shock"] = deviations
    numbers["time to build on impact of one s.d., %"] = own["response"].iloc[0] / deviations
    numbers |= _troughs(responses)
    for variable, shares in svar.variance_decomposition(fitted).iterrows():
        numbers |= {f"{variable}, {horizon}": share for horizon, share in shares.items()}
    bands = svar.share_paths(fitted, draws, settings.coverage).groupby("variable").last()
    for variable, end in product(svar.SHOWN[:3], ("lower", "upper")):
        numbers[f"{variable}, 5 years, {end}"] = bands.at[variable, end]

    try:
        early = svar.fit(data.loc[:early_end], settings)
    except DataError:  # too short a sample
        return numbers
    responses = svar.one_month_responses(early, months, settings, seed)
    return numbers | {f"early: {name}": value for name, value in _troughs(responses).items()}


def _troughs(responses: pd.DataFrame) -> dict[str, float]:
    numbers: dict[str, float] = {}
    for variable, row in svar.troughs(responses).iterrows():
        name = f"{variable}, lowest within three years, %"
        numbers |= {name: row["response"], f"{name}, lower": row["lower"], f"{name}, upper": row["upper"]}
        numbers[f"{variable} falls significantly"] = float(row["significant"])
    return numbers
