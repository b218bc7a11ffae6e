"""Figures 1 to 9, the responses of Appendix A.3, and the firms' steady state."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from capdyn.reporting.results import Chart
from capdyn.reporting.style import BLUE, GREEN, GREY, RED, legend, panels, zero_line
from capdyn.studies.lumpy_inventories.exhibits.tables import METHODS, MODEL_KEY

QUARTERS = 8  # as in the paper
LOOKS: dict[str, dict[str, Any]] = {
    "I1": {"color": BLUE, "linestyle": "-", "label": "I1: inventories, lumpy capital"},
    "I2": {"color": BLUE, "linestyle": "--", "label": "I2: inventories, frictionless"},
    "NI1": {"color": RED, "linestyle": "-.", "label": "NI1: no inventories, lumpy capital"},
    "NI2": {"color": RED, "linestyle": ":", "label": "NI2: no inventories, frictionless"},
}
NAMES = {
    "investment": "Fixed investment",
    "consumption": "Consumption",
    "inventory_investment": "Net inventory investment",
    "relative_price": "Relative price of materials",
}
SHOCK = "Linear responses to one s.d. of productivity, which follows its autoregression."
SWEEP = (
    "The impact of one s.d. of productivity and the first autocorrelation after HP filtering, in the linear "
    "solution. The vertical line is the configured cost."
)


def _unit(variable: str) -> str:
    return "Percent of GDP" if variable == "inventory_investment" else "Percent"


def _draw_models(axes: Axes, responses: pd.DataFrame, method: str, variable: str, title: str) -> None:
    shown = responses[(responses["method"] == method) & (responses["quarter"] < QUARTERS)]
    for model, look in LOOKS.items():
        path = shown[shown["model"] == model]
        if path[variable].any():
            axes.plot(path["quarter"], path[variable], **look)
    zero_line(axes)
    axes.set(title=title, xlabel="Quarters after impact", ylabel=_unit(variable), xticks=range(QUARTERS))


def _model_panels(responses: pd.DataFrame, contents: Mapping[str, tuple[str, str]]) -> Figure:
    """`contents` gives the method and the variable for each panel's title."""
    figure, axes_list = panels(len(contents), columns=2)
    for axes, (title, (method, variable)) in zip(axes_list, contents.items(), strict=True):
        _draw_models(axes, responses, method, variable, title)
    legend(figure, columns=2)
    return figure


def figure_1(responses: pd.DataFrame) -> Chart:
    figure = _model_panels(responses, {"": ("linear", "investment")})
    caption = f"{SHOCK} Built as in Appendix A.3, they fall faster after impact."
    return Chart(figure, "Figure 1: the response of fixed investment", caption)


def figure_2(responses: pd.DataFrame) -> Chart:
    figure = _model_panels(responses, {title: ("linear", variable) for variable, title in NAMES.items()})
    return Chart(figure, "Figure 2: responses to productivity", SHOCK)


def appendix_figure(responses: pd.DataFrame) -> Chart:
    figure = _model_panels(responses, {title: ("paper, A.3", variable) for variable, title in NAMES.items()})
    caption = (
        "Krusell-Smith with the paper's rule. Productivity rises by one step of the chain and stays for a "
        "geometric time, so on average it fades faster than agents expect. Only the impact is comparable "
        "with an ordinary response."
    )
    return Chart(figure, "Figure 2 as in Appendix A.3: the paper's own responses", caption)


def figure_6(responses: pd.DataFrame) -> Chart:
    cases = {
        "General equilibrium": "linear",
        "Both prices fixed": "both fixed",
        "Pricing kernel fixed": "p fixed",
        "Relative price fixed": "q fixed",
    }
    figure = _model_panels(responses, {title: (method, "investment") for title, method in cases.items()})
    caption = f"{SHOCK} A fixed price stays at its steady state, and its market need not clear."
    return Chart(figure, "Figure 6: fixed investment in partial equilibrium", caption)


def method_figure(responses: pd.DataFrame) -> Chart:
    figure, axes_list = panels(len(LOOKS), columns=2)
    for axes, model in zip(axes_list, LOOKS, strict=True):
        for method in ("linear", "transition", "paper", "rich"):
            path = responses[(responses["model"] == model) & (responses["method"] == method)]
            axes.plot(path["quarter"], path["investment"], label=METHODS[method])
        axes.set(title=model, xlabel="Quarters after impact", ylabel="Percent", xticks=range(0, 20, 4))
        zero_line(axes)
    legend(figure, columns=2)
    caption = f"Not in the paper. One s.d. of productivity, which follows its autoregression. {MODEL_KEY}"
    return Chart(figure, "The response of fixed investment by method", caption)


def _sweep_panels(sweeps: Mapping[str, pd.DataFrame], variable: str) -> Figure:
    figure, axes_list = panels(2 * len(sweeps), columns=2, height=2.6 if len(sweeps) == 1 else 1.9)
    measures = {"impact": ("impact", _unit(variable)), "autocorr": ("persistence", "Autocorrelation")}
    places = iter(axes_list)
    for case, sweep in sweeps.items():
        for suffix, (title, unit) in measures.items():
            axes, column = next(places), f"{variable}_{suffix}"
            for stocks, name, model in ((True, "Inventories", "I1"), (False, "No inventories", "NI1")):
                line = sweep[sweep["stocks"] == stocks]
                if column in line and line[column].any():
                    look: dict[str, Any] = {**LOOKS[model], "label": name}
                    axes.plot(line["zeta_bar"], line[column], **look)
            axes.axvline(
                sweep.loc[sweep["own"], "zeta_bar"].iloc[0], color=GREY, linewidth=0.6, linestyle="-"
            )
            axes.set(title=f"{case}: {title}", xlabel="Largest cost of adjusting capital, hours", ylabel=unit)
            axes.locator_params(nbins=5)
    legend(figure)
    return figure


def cost_figure(number: int, sweep: pd.DataFrame, variable: str) -> Chart:
    """Figures 3 to 5."""
    title = f"Figure {number}: conditional volatility and persistence of {NAMES[variable].lower()}"
    return Chart(_sweep_panels({NAMES[variable]: sweep}, variable), title, SWEEP)


def robustness_figure(number: int, sweeps: Mapping[str, pd.DataFrame], variable: str) -> Chart:
    """Figures 7 and 8."""
    title = f"Figure {number}: {NAMES[variable].lower()} in the robustness checks"
    return Chart(_sweep_panels(sweeps, variable), title, SWEEP)


def figure_9(paths: pd.DataFrame) -> Chart:
    moments = list(paths[paths["model"] == "I1"].groupby("moment"))
    figure, axes_list = panels(2 * len(moments), columns=2)
    for (moment, rows), levels, gaps in zip(moments, axes_list[::2], axes_list[1::2], strict=True):
        paper, rich = (rows[rows["rule"] == rule].set_index("quarter") for rule in ("paper", "rich"))
        levels.plot(paper["simulated"], color=GREY, linewidth=1.6, linestyle="-", label="Simulated")
        levels.plot(paper["predicted"], color=RED, linewidth=0.7, linestyle="-", label="Paper's rule alone")
        for path, colour, name in ((paper, RED, "Paper's rule alone"), (rich, GREEN, "Rich rule alone")):
            gap = 100 * (path["predicted"] / path["simulated"] - 1)
            gaps.plot(gap, color=colour, linewidth=0.7, linestyle="-", label=name)
        levels.set(title=f"Mean {moment}", xlabel="Quarter", ylabel="Units of the good")
        gaps.set(title=f"Error in mean {moment}", xlabel="Quarter", ylabel="Percent")
        zero_line(gaps)
    legend(figure)
    caption = (
        "Model I1 on fresh shocks, against the forecast rules iterated without correction. The errors on the "
        "right are not in the paper; each rule is set against its own equilibrium."
    )
    return Chart(figure, "Figure 9: simulated and predicted capital and inventories", caption)


def cohort_figure(cohorts: pd.DataFrame) -> Chart:
    figure, axes_list = panels(6)
    measures = {"stock": "Opening stock", "hazard": "Chance of adjusting", "mass": "Share of firms"}
    places = iter(axes_list)
    for sector, rows in cohorts[cohorts["mass"] > 1e-4].groupby("sector"):
        for column, unit in measures.items():
            axes = next(places)
            axes.plot(rows["age"], rows[column], marker="o", markersize=2)
            axes.set(title=str(sector).capitalize(), xlabel="Quarters since adjusting", ylabel=unit)
            axes.set_ylim(bottom=0)
            axes.locator_params(axis="x", nbins=5, integer=True)
    caption = "Not in the paper. Model I1: intermediate firms above and final firms below."
    return Chart(figure, "Firms in the steady state", caption)
