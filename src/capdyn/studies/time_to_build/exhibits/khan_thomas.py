"""The nested economy of Khan and Thomas (2008), beside the Krusell-Smith solution of Terry (2017)."""

import math
from collections.abc import Mapping

import pandas as pd

from capdyn.reporting.results import Chart, Check, Finding, Table
from capdyn.reporting.style import response_panels
from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.model.forecast_rules.statistics import den_haan_name, failure

YEARS = 16
MOMENTS = {
    "mean investment rate": "mean_order_rate",
    "inaction": "mean_inaction",
    "positive spikes": "mean_order_spikes",
}
ERRORS = {
    f"Den Haan maximum for {name}, %": den_haan_name(name, "maximum") for name in ("consumption", "capital")
}


def terry_statistics(solution: Solution) -> dict[str, float]:
    """Named as in config/published/time_to_build.csv; NaN if there is no solution."""
    moments = {quantity: solution.moments.get(name, math.nan) for quantity, name in MOMENTS.items()}
    return moments | {
        quantity: 100 * solution.accuracy.get(name, math.nan) for quantity, name in ERRORS.items()
    }


def terry_findings(log_linear: Solution) -> list[Finding]:
    values = terry_statistics(log_linear).items()
    return [Finding("Terry (2017)", quantity, value, failure(log_linear)) for quantity, value in values]


def terry_checks(printed: Mapping[str, float], extended: Solution) -> list[Check]:
    ours = terry_statistics(extended)
    return [Check(f"Extended rules against Terry's: {name}", ours[name], printed[name]) for name in ERRORS]


def terry_table(printed: Mapping[str, float], log_linear: Solution, extended: Solution) -> Table:
    columns = {"Log-linear rules": terry_statistics(log_linear), "With (log K)^2": terry_statistics(extended)}
    frame = pd.DataFrame({"Terry (2017)": printed, **columns}).rename(lambda name: name[0].upper() + name[1:])
    caption = (
        "Not in the paper. Krusell-Smith solutions, simulated on fresh shocks. The first three rows are time "
        "averages over the histogram; a spike is a rate above 20%. Den Haan's test runs the rules with no "
        f"correction and takes the largest gap to the simulation. {failure(log_linear, extended)}"
    )
    return Table(frame, "Khan and Thomas's economy beside Terry (2017)", caption.strip())


def responses_figure(linear: Solution, risky: Solution) -> Chart:
    shown = ("tfp", "output", "investment", "consumption", "hours", "capital")
    figure = response_panels({"Linear": linear.irf, "Krusell-Smith": risky.irf}, shown, YEARS, "Years")
    caption = f"Not in the paper. {linear.notes[0]} The forecast rules are extended. {failure(risky)}"
    return Chart(figure, "Responses in Khan and Thomas's economy", caption.strip())
