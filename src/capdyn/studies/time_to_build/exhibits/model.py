"""Figures 2, 3 and 8, and Table IV."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from capdyn.reporting.published import Paper
from capdyn.reporting.results import Chart, Finding, Table
from capdyn.reporting.style import BLUE, GREY, band, legend, mark_printed, panels, response_panels, zero_line
from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.claims import STUDY
from capdyn.studies.time_to_build.exhibits import readings
from capdyn.studies.time_to_build.experiments.printed_response import SIZES, TIMING
from capdyn.studies.time_to_build.model.dynamics import Dynamics, Responses
from capdyn.studies.time_to_build.parameters import Parameters

PERIODS = 21
FIGURE_3 = ("time_to_build", "output", "investment", "consumption", "hours", "tfp")
TABLE_4 = {
    "positive_spikes": "Rates above 20%, % of all",
    "negative_spikes": "Rates below -20%, % of all",
    "persistence": "Autocorrelation",
    "productivity_correlation": "Correlation with opening log productivity",
    "mean_productivity_correlation": "Correlation with the year's mean log productivity",
    "skewness": "Skewness",
    "kurtosis": "Kurtosis",
}
_NINETY_PERCENT = 1.645


def figure_2(parameters: Parameters) -> Chart:
    rho, sigma, horizons = parameters.rho_x, parameters.sigma_x, np.arange(9)
    spread = sigma / np.sqrt(1 - rho**2)
    forecast = spread * rho**horizons
    margin = _NINETY_PERCENT * spread * np.sqrt(1 - rho ** (2 * horizons))
    figure, (axes,) = panels()
    axes.plot(horizons, forecast, color=BLUE, label="Forecast")
    band(axes, horizons, forecast - margin, forecast + margin, "90% interval")
    axes.vlines([1, 3], (forecast - margin)[[1, 3]], (forecast + margin)[[1, 3]], GREY, linewidth=0.8)
    level = forecast[1] + margin[1] / 2
    axes.annotate("", (3, level), (1, level), arrowprops={"arrowstyle": "->", "color": GREY})
    axes.text(2, level, "Later delivery\n", ha="center", va="center", color=GREY)
    zero_line(axes)
    axes.set(xlabel="Quarters ahead", ylabel="Log productivity")
    legend(figure)
    caption = (
        "From one s.d. above the mean. Delivery after three quarters instead of one lowers the forecast and "
        "widens its interval, which is 1.645 s.d. either side (the paper's 1.96 would be 95%)."
    )
    return Chart(figure, "Figure 2: productivity forecasts and time to build", caption)


def _with_printed(figure: Figure) -> Figure:
    """Mark the numbers of the paper's text on panels of `FIGURE_3`."""
    paper = Paper(STUDY, "Figure 3")
    (investment, output, trough, tfp), axes = (
        (paper[name].value for name in SIZES),
        dict(zip(FIGURE_3, figure.axes, strict=True)),
    )
    mark_printed(axes["investment"], [0], [investment])
    mark_printed(axes["output"], [0, paper[TIMING].value], [output, trough])
    mark_printed(axes["tfp"], [paper["quarter of the tfp trough"].value], [tfp])
    legend(figure)
    return figure


def figure_3(dynamics: Dynamics, parameters: Parameters) -> Chart:
    lines = {"Both channels": dynamics.one_month, "Direct channel": dynamics.direct_channel}
    caption = (
        f"Linear responses to one more month to build, from {parameters.months_to_build:.1f}. "
        "The direct channel holds measured TFP constant with offsetting productivity shocks."
    )
    figure = _with_printed(response_panels(lines, FIGURE_3, PERIODS))
    return Chart(figure, "Figure 3: responses to one more month to build", caption)


def conjecture_figure(lines: dict[str, Responses]) -> Chart:
    caption = (
        "The paper prints alpha 0.25 and nu 0.58. We conjecture that its code used Khan and Thomas's (2008) "
        "0.256 and 0.64, a pair that we chose for its fit."
    )
    figure = _with_printed(response_panels(lines, FIGURE_3, PERIODS))
    return Chart(figure, "Figure 3: under both pairs of exponents", caption, scored=())


def readings_exhibits(grid: pd.DataFrame) -> dict[str, Chart | Table]:
    paper, later = Paper(STUDY, "Figure 3"), "output in quarter 5, %"
    caption = (
        "The text's shock is one month, and that of the figure's note one s.d. Only the baseline is also "
        "solved without linearising."
    )
    charted = {
        "readings_investment": (SIZES[0], "investment on impact", paper[SIZES[0]].value),
        "readings_output": (later, "output in quarter 5", paper[SIZES[2]].value),
    }
    columns = {
        SIZES[0]: "Investment, impact",
        SIZES[1]: "Output, impact",
        later: "Output, quarter 5",
        SIZES[3]: "TFP, trough",
    }
    return {
        name: readings.chart(
            grid, quantity, f"Figure 3: {words}, under every reading", "Percent", printed, caption
        )
        for name, (quantity, words, printed) in charted.items()
    } | {
        "readings": readings.table(
            grid, columns, "Figure 3: its numbers under every reading", f"In percent. {caption}"
        )
    }


def figure_9(baseline: Responses, constant_cost: Responses) -> Chart:
    lines = {"Fixed cost rises with the wait": baseline, "Fixed cost at the steady-state wait": constant_cost}
    caption = (
        "The shock of Figure 3, and again when the fixed cost does not depend on the delivery probability. "
        + figure_9_finding(baseline, constant_cost).note
    )
    figure = response_panels(lines, FIGURE_3, PERIODS)
    return Chart(figure, "Figure 9: responses under another fixed cost", caption)


def figure_9_finding(baseline: Responses, constant_cost: Responses) -> Finding:
    """We read "somewhat weaker" as between half and all of the baseline's depth."""
    depths = [constant_cost[name].min() / baseline[name].min() for name in ("investment", "output")]
    note = f"The troughs of investment and output are then {depths[0]:.0%} and {depths[1]:.0%} as deep."
    return Finding(
        "Figure 9", "the responses are somewhat weaker", all(0.5 < each < 1 for each in depths), note
    )


def figure_8(dynamics: Dynamics) -> Chart:
    shown = ("orders", "backlog", "inaction", "order_count")
    figure = response_panels({"Model": dynamics.one_month}, shown, PERIODS, columns=2)
    caption = (
        "The shock of Figure 3. Orders and backlog are values; inaction is the share of firms with no open "
        "order that place none."
    )
    return Chart(figure, "Figure 8: responses of investment orders", caption)


def productivity_figure(dynamics: Dynamics) -> Chart:
    shown = ("tfp", "output", "investment", "consumption", "hours", "capital")
    figure = response_panels({"Model": dynamics.productivity}, shown, PERIODS)
    caption = "Not in the paper. Linear responses to an innovation of one s.d. in aggregate productivity."
    return Chart(figure, "Responses to productivity", caption)


def transition_figure(dynamics: Dynamics, nonlinear: Responses) -> Chart:
    figure = response_panels({"Linear": dynamics.one_month, "Nonlinear": nonlinear}, FIGURE_3, PERIODS)
    caption = (
        "Not in the paper. The shock of Figure 3, also solved without linearising, under perfect foresight."
    )
    return Chart(figure, "Linear and nonlinear responses", caption)


def table_4(solution: Solution, summed: pd.DataFrame) -> Table:
    columns = {
        "Model": summed["value"],
        "Standard error": summed["error"],
        "Over opening capital": solution.moments,
        "Its s.e.": solution.moment_errors,
    }
    frame, spikes = pd.DataFrame(columns).reindex(list(TABLE_4)), ["positive_spikes", "negative_spikes"]
    frame.loc[spikes] *= 100
    printed = Paper(STUDY, "Table IV").like(
        frame, lambda row, column: (row + ", %" * (row in spikes)) * (column == frame.columns[0])
    )
    frame, printed = (each.rename(index=TABLE_4).rename_axis("Moment") for each in (frame, printed))
    decided = [note for note in solution.notes if "simulated firms decide" in note]
    caption = " ".join(
        [
            "From a simulated panel, with the simulation's errors. The paper does not define an annual rate.",
            "The first column, which we score for its tails' fit, sums a year's quarterly rates.",
            "The last two columns are for a year's deliveries over opening capital.",
            *decided,
        ]
    )
    return Table(frame, "Table IV: annual investment rates", caption, printed=printed)
