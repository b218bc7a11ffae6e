"""Figures 1 to 9, the responses of Appendix A.3, and the firms' steady state."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from capdyn.reporting.results import Chart
from capdyn.reporting.style import BLUE, GREEN, GREY, RED, label, legend, mark_printed, panels, zero_line
from capdyn.studies.lumpy_inventories.exhibits.tables import MODEL_KEY, TABLE_3_COLUMNS, paper
from capdyn.studies.lumpy_inventories.experiments.measures import GENERAL, PAIRS, dampening, impacts
from capdyn.studies.lumpy_inventories.experiments.responses import STEP
from capdyn.studies.lumpy_inventories.settings import LARGEST_COST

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
SHOCK = (
    "Nonlinear responses to Appendix A.3's shock, one step of the paper's chain, rescaled to one s.d. "
    "Productivity then follows its autoregression. A diamond has its line's colour; of two, the higher "
    "on investment is the frictionless model's."
)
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


def _printed_impacts(variable: str) -> dict[str, float]:
    if variable == "investment":
        return {model: paper("Figure 1")[f"{model}, impact on investment, %"].value for model in LOOKS}
    stocked = ("I1", "I2") if variable == "inventory_investment" else ()
    return {model: 100 * paper("Figure 2")[f"{model}, impact on NII/GDP"].value for model in stocked}


def _model_panels(responses: pd.DataFrame, contents: Mapping[str, tuple[str, str]]) -> Figure:
    """`contents` gives the method and the variable for each panel's title."""
    figure, axes_list = panels(len(contents), columns=2)
    for axes, (title, (method, variable)) in zip(axes_list, contents.items(), strict=True):
        _draw_models(axes, responses, method, variable, title)
        for model, value in _printed_impacts(variable).items() if method in GENERAL else ():
            mark_printed(axes, 0, value, LOOKS[model]["color"])
    legend(figure, columns=2)
    return figure


def figure_1(responses: pd.DataFrame) -> Chart:
    figure = _model_panels(responses, {"": (STEP, "investment")})
    caption = f"{SHOCK} In the paper it fades faster, so only the impacts are comparable."
    return Chart(figure, "Figure 1: the response of fixed investment", caption)


def figure_2(responses: pd.DataFrame) -> Chart:
    figure = _model_panels(responses, {title: (STEP, variable) for variable, title in NAMES.items()})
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
        "(a) General equilibrium": STEP,
        "(b) Both prices fixed": "both fixed, step",
        "(c) Pricing kernel fixed": "p fixed, step",
        "(d) Price of materials fixed": "q fixed, step",
    }
    figure = _model_panels(responses, {title: (method, "investment") for title, method in cases.items()})
    impact = impacts(responses)
    for axes, method in zip(figure.axes, cases.values(), strict=True):
        own = impact.loc[method]
        top = 1.35 * own[["I1", "NI1"]].max()
        if own.max() > 2 * top > 0:  # the frictionless impact would flatten every other line
            lowest = responses.loc[responses["method"] == method, "investment"].min()
            axes.set_ylim(min(lowest, 0) - top / 15, top)
            text = f"Frictionless impacts: {own['I2']:.0f}% in I2, {own['NI2']:.0f}% in NI2"
            axes.text(0.99, 0.98, text, transform=axes.transAxes, ha="right", va="top", fontsize=7.5)
    fixed = impact.loc["q fixed, step"]
    for name, (lumpy, _) in PAIRS.items():
        printed = paper("Section 4.4")[f"dampening at a fixed q, {name.lower()}, %"].value
        mark_printed(figure.axes[3], 0, fixed[lumpy] * (1 + printed / 100), LOOKS[lumpy]["color"])
    inside, outside = dampening(impact).loc["q fixed, step"]
    caption = (
        f"{SHOCK} A fixed price stays at its steady state, and its market need not clear. In (d) the "
        f"frictionless impact is {inside:.0f}% larger with inventories and {outside:.0f}% without; the "
        "diamonds are our lumpy impacts, raised by the printed percentages."
    )
    return Chart(figure, "Figure 6: fixed investment in partial equilibrium", caption, ["Section 4.4"])


def method_figure(responses: pd.DataFrame) -> Chart:
    figure, axes_list = panels(len(LOOKS), columns=2)
    for axes, model in zip(axes_list, LOOKS, strict=True):
        for method in ("linear", "transition", "paper", "rich"):
            path = responses[(responses["model"] == model) & (responses["method"] == method)]
            axes.plot(path["quarter"], path["investment"], label=label(GENERAL[method][0]))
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
    """Figures 3 to 5, with the values that the paper prints for its four models and at the largest cost."""
    figure = _sweep_panels({NAMES[variable]: sweep}, variable)
    own, table = sweep.loc[sweep["own"], "zeta_bar"].iloc[0], paper("Table 3").rows
    for model, look in LOOKS.items():
        cost, name = own * model.endswith("1"), f"{model}, {TABLE_3_COLUMNS[variable]}, autocorrelation"
        if model in (printed := _printed_impacts(variable)):
            mark_printed(figure.axes[0], cost, printed[model], look["color"])
        if name in table:
            mark_printed(figure.axes[1], cost, table[name].value, look["color"])
    for name, (lumpy, _) in PAIRS.items() if variable == "investment" else ():
        value = paper("Figure 3")[f"investment's autocorrelation at zeta_bar 0.4, {name.lower()}"].value
        mark_printed(figure.axes[1], LARGEST_COST, value, LOOKS[lumpy]["color"])
    legend(figure)
    title = f"Figure {number}: conditional volatility and persistence of {NAMES[variable].lower()}"
    return Chart(figure, title, f"{SWEEP} The printed autocorrelations come from one simulation.")


def robustness_figure(number: int, sweeps: Mapping[str, pd.DataFrame], variable: str) -> Chart:
    """Figures 7 and 8."""
    title = f"Figure {number}: {NAMES[variable].lower()} in the robustness checks"
    figure = _sweep_panels(sweeps, variable)
    if variable != "investment":
        return Chart(figure, title, SWEEP)
    for axes, (case, sweep) in zip(figure.axes[::2], sweeps.items(), strict=True):
        own = sweep.loc[sweep["own"], "investment_impact"]
        for impact, (name, (lumpy, _)) in zip(own, PAIRS.items(), strict=True):
            printed = paper("Table 4")[f"{case}, {name.lower()}, %"].value
            mark_printed(axes, 0, impact * (1 + printed / 100), LOOKS[lumpy]["color"])
    legend(figure)
    return Chart(
        figure, title, f"{SWEEP} The diamonds are our impacts there, raised by Table 4's percentages."
    )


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
