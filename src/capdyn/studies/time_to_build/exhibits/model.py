"""Figures 2, 3 and 8, and Table IV."""

import numpy as np
import pandas as pd

from capdyn.reporting.results import Chart, Table
from capdyn.reporting.style import BLUE, GREY, band, legend, panels, response_panels, zero_line
from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.model.dynamics import Dynamics, Responses
from capdyn.studies.time_to_build.parameters import Parameters

PERIODS = 21
FIGURE_3 = ("time_to_build", "output", "investment", "consumption", "hours", "tfp")
TABLE_4 = {
    "positive_spikes": "Share of rates above 20%",
    "negative_spikes": "Share of rates below -20%",
    "persistence": "Autocorrelation",
    "productivity_correlation": "Correlation with opening log productivity",
    "mean_productivity_correlation": "Correlation with the year's mean log productivity",
    "skewness": "Skewness",
    "kurtosis": "Kurtosis",
    "summed_rate_skewness": "Skewness of summed quarterly rates",
    "summed_rate_kurtosis": "Kurtosis of summed quarterly rates",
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


def figure_3(dynamics: Dynamics, parameters: Parameters) -> Chart:
    lines = {"Both channels": dynamics.one_month, "Direct channel": dynamics.direct_channel}
    caption = (
        f"Linear responses to one more month to build, from {parameters.months_to_build:.1f}. "
        "The direct channel holds measured TFP constant with offsetting productivity shocks."
    )
    figure = response_panels(lines, FIGURE_3, PERIODS)
    return Chart(figure, "Figure 3: responses to one more month to build", caption)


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


def table_4(solution: Solution) -> Table:
    columns = {"Model": solution.moments, "Standard error": solution.moment_errors}
    frame = pd.DataFrame(columns).reindex(list(TABLE_4)).rename(index=TABLE_4)
    decided = [note for note in solution.notes if "simulated firms decide" in note]
    caption = " ".join(
        [
            "A year's deliveries over opening capital, in a simulated panel, with the simulation's errors.",
            *decided,
        ]
    )
    return Table(frame, "Table IV: annual investment rates", caption)
