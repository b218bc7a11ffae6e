"""Time to build and Meier's VAR up to the latest data, and what his model makes of the pandemic's delays.

Time to build is the backlog of all durable goods over their shipments. FRED-MD publishes it to the latest
month, and no level has to be assumed.
"""

import numpy as np
import pandas as pd

from capdyn.comparisons.pandemic import BEFORE, during, samples, span
from capdyn.comparisons.settings import Pandemic
from capdyn.data.series import to_quarterly
from capdyn.errors import DataError
from capdyn.studies.time_to_build.empirics import svar
from capdyn.studies.time_to_build.empirics.matching import matching_cycle, matching_process
from capdyn.studies.time_to_build.model.dynamics import Dynamics, historical_paths
from capdyn.studies.time_to_build.settings import Cycle, Var

MEASURED, BRIDGED = "As measured", "Shipments bridged"
LEVEL, TREND = "Year before", "Trend"
YARDSTICK = ("One more month, assumed", LEVEL)
EFFECTS = ("output", "investment", "tfp")


def processes(ratio: pd.Series, cycle: Cycle, pandemic: Pandemic) -> pd.DataFrame:
    """The mean wait and the AR(1) of its quarterly cycle, on each sample."""
    rows = {}
    for name, months in samples(ratio.loc[cycle.start :], cycle.end, pandemic).items():
        # The bargaining parameters scale only the mean of matching efficiency, which is not reported.
        process = matching_process(months, cycle.monthly_smoothing, phi=0.5, eta=0.5)
        rows[name] = {"span": span(months), "mean_months": months.mean()} | {
            key: process[key] for key in ("rho_m", "sigma_m")
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def var_responses(data: pd.DataFrame, settings: Var, pandemic: Pandemic, seed: int) -> pd.DataFrame:
    """The study's responses to one more month, with `sample, span, quarters` and the three-year `share`."""
    blocks, to_the_end = [], settings.replace(end=None)
    for name, quarters in samples(data, settings.end, pandemic).items():
        try:
            fitted = svar.fit(quarters, to_the_end)
        except DataError:
            if name == BEFORE:  # a late start can leave too few quarters before the pandemic
                continue
            raise
        mean_months = quarters.loc[fitted.data.index, "months"].mean()
        responses = svar.one_month_responses(fitted, mean_months, settings, seed)
        share = responses["variable"].map(svar.variance_decomposition(fitted)["3 years"])
        about = {"sample": name, "span": span(fitted.data), "quarters": len(fitted.residuals)}
        blocks.append(responses.assign(share=share, **about))
    return pd.concat(blocks, ignore_index=True)


def bridged_ratio(book: pd.DataFrame, pandemic: Pandemic) -> pd.Series:
    """The ratio had shipments gone through the pandemic's months at a steady rate of growth."""
    inside = during(book.index, pandemic)
    steady = np.exp(np.log(book["shipments"]).mask(inside).interpolate(limit_area="inside"))
    return book["ratio"].mask(inside, book["backlog"] / steady)


def year_before(book: pd.DataFrame, pandemic: Pandemic) -> pd.Series:
    """Means over the twelve months before the quarter in which the pandemic starts."""
    first = pd.Period(pandemic.start, "M").asfreq("Q").asfreq("M", "start")
    return book.loc[first - 12 : first - 1, ["ratio", "backlog", "shipments"]].mean()


def attribution(
    book: pd.DataFrame, dynamics: Dynamics, cycle: Cycle, pandemic: Pandemic, quarters: int
) -> pd.DataFrame:
    """The model's paths, in percent, under the surprises in time to build from the pandemic's first quarter.

    Columns are `ratio, benchmark, quarter, months` (of extra wait) and the `EFFECTS`. Against the `LEVEL`
    benchmark, any change from the year before is a delay. Against `TREND`, as in the paper's Figure 4, it is
    the filtered cycle less what was left of earlier shocks.
    """
    first = pd.Period(pandemic.start, "M").asfreq("Q")
    usual, own = year_before(book, pandemic)["ratio"], dynamics.matching["time_to_build"]
    episode = pd.period_range(first, min(first + quarters - 1, (book.index[-1] + 1).asfreq("Q") - 1))
    needed = pd.period_range(first - 1, periods=len(episode) + 1)
    delays = {}
    for name, ratio in {MEASURED: book["ratio"], BRIDGED: bridged_ratio(book, pandemic)}.items():
        logs = to_quarterly(np.log(ratio)).reindex(needed)
        if episode.empty or logs.isna().any():
            raise DataError(
                f"Time to build covers {span(book['ratio'])}, but the delays need every month from "
                f"{first - 1} until after {pandemic.end}. Supply a newer FRED-MD or M3 file, or change "
                "comparisons.pandemic."
            )
        filtered = -matching_cycle(ratio.loc[cycle.start :], cycle.monthly_smoothing).reindex(needed)
        inherited = filtered.iloc[0] * (own[1] / own[0]) ** np.arange(len(needed))
        delays[name, LEVEL], delays[name, TREND] = logs[1:] - np.log(usual), (filtered - inherited)[1:]
    delays[YARDSTICK] = pd.Series(np.log1p(1 / usual), episode)
    blocks = {}
    for key, delay in delays.items():
        paths = historical_paths(dynamics, -delay)
        columns = {"months": usual * np.expm1(delay)} | {name: paths[name] for name in EFFECTS}
        blocks[key] = pd.DataFrame(columns, episode)
    return pd.concat(blocks, names=["ratio", "benchmark", "quarter"]).reset_index()
