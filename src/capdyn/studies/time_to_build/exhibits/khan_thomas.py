"""The nested economy of Khan and Thomas (2008), beside the Krusell-Smith solution of Terry (2017)."""

import math

import pandas as pd

from capdyn.reporting.published import MATCH_SHARE
from capdyn.reporting.results import Chart, Check, Table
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
# For his Krusell-Smith solution, which has log-linear rules.
TERRY = dict(zip([*MOMENTS, *ERRORS], (0.0947, 0.769, 0.172, 0.11, 0.38), strict=True))


def terry_statistics(solution: Solution) -> dict[str, float]:
    """Named as in `TERRY`; NaN if there is no solution."""
    moments = {quantity: solution.moments.get(name, math.nan) for quantity, name in MOMENTS.items()}
    return moments | {
        quantity: 100 * solution.accuracy.get(name, math.nan) for quantity, name in ERRORS.items()
    }


def terry_checks(log_linear: Solution) -> list[Check]:
    """Like for like: our log-linear rules against his, whose errors are the limits."""
    ours = terry_statistics(log_linear)
    return [
        *(
            Check(f"Gap to Terry's (2017) {name}, relative", abs(ours[name] / TERRY[name] - 1), MATCH_SHARE)
            for name in MOMENTS
        ),
        *(
            Check(f"Log-linear rules against Terry's (2017): {name}", ours[name], TERRY[name])
            for name in ERRORS
        ),
    ]


def terry_table(log_linear: Solution, extended: Solution) -> Table:
    columns = {"Log-linear rules": terry_statistics(log_linear), "With (log K)^2": terry_statistics(extended)}
    frame = pd.DataFrame({"Terry (2017)": TERRY, **columns}).rename(lambda name: name[0].upper() + name[1:])
    caption = (
        "Not in the paper. Krusell-Smith solutions, simulated on fresh shocks. The first three rows are time "
        "averages over the histogram; a spike is a rate above 20%. Den Haan's test runs the rules with no "
        f"correction and takes the largest gap to the simulation. {failure(log_linear, extended)}"
    )
    return Table(
        frame.rename_axis("Statistic"), "Khan and Thomas's economy beside Terry (2017)", caption.strip()
    )


def responses_figure(linear: Solution, risky: Solution) -> Chart:
    shown = ("tfp", "output", "investment", "consumption", "hours", "capital")
    figure = response_panels({"Linear": linear.irf, "Krusell-Smith": risky.irf}, shown, YEARS, "Years")
    caption = f"Not in the paper. {linear.notes[0]} The forecast rules are extended. {failure(risky)}"
    return Chart(figure, "Responses in Khan and Thomas's economy", caption.strip())
