"""The headline numbers under every method, and every reading of what the paper leaves open."""

import pandas as pd

from capdyn.reporting.results import Chart
from capdyn.reporting.specifications import specification_chart
from capdyn.reporting.style import BLUE, GREEN, RED, legend, mark_printed, panels
from capdyn.studies.lumpy_inventories.exhibits.tables import DAMPENING, TARGETS, paper
from capdyn.studies.lumpy_inventories.experiments.measures import (
    BASELINE,
    GENERAL,
    INSIDE,
    PAIRS,
    dampening,
    impacts,
    inventory_ratios,
)
from capdyn.studies.lumpy_inventories.experiments.responses import STEP
from capdyn.studies.lumpy_inventories.parameters import Parameters

METHODS = {
    "linear": ("Linear", "s", GREEN),
    STEP: ("Nonlinear transition", "o", BLUE),
    "paper, A.3": ("Paper's forecast rule", "^", RED),
}


def main_chart(responses: pd.DataFrame, stocks: str) -> Chart:
    """`stocks` is a key of `PAIRS`."""
    frame = pd.DataFrame(GENERAL.values(), list(GENERAL), ["method", "shock"])
    frame["value"] = dampening(impacts(responses))[stocks]
    choices, having = ["method", "shock"], "with" if stocks == INSIDE else "without"
    return specification_chart(
        frame,
        choices,
        f"Figure 1: the dampening {having} inventories under every reading",
        "Dampening, %",
        paper("Table 4")[f"{BASELINE}, {stocks.lower()}, %"].value,
        dict(zip(choices, GENERAL[STEP], strict=True)),
        f"{stocks}: {DAMPENING}. The size of the shock does not matter to the linear solution.",
    )


def table_4_chart(cases: pd.DataFrame) -> Chart:
    rows = list(cases.index.droplevel("method").unique())
    figure, axes_list = panels(2, columns=2, height=0.8 + 0.24 * len(rows))
    for axes, stocks in zip(axes_list, PAIRS, strict=True):
        for method, values in cases[stocks].groupby("method", sort=False):
            name, marker, colour = METHODS[method]
            places = [rows.index(key[:2]) for key in values.index]
            axes.plot(values, places, marker, color=colour, linestyle="", markersize=4, label=name, zorder=6)
        printed = [paper("Table 4")[f"{case}, {stocks.lower()}, %"].value for case, _ in rows]
        mark_printed(axes, printed, range(len(rows)))
        names = [f"{case}: {reading}" * (stocks == INSIDE) for case, reading in rows]
        axes.set_yticks(range(len(rows)), names)
        axes.set(title=stocks, xlabel="Dampening, %", ylim=(len(rows) - 0.5, -0.5), xmargin=0.06)
        axes.grid(axis="y", color="0.9", linestyle="-")
    legend(figure)
    caption = (
        "The printed parameters miss the paper's targets a little, so each case is also recalibrated. With "
        "less curvature the configured costs are Table 7's, swapped. The paper gives no width for the chain "
        "of firms' own shocks: ours is two s.d. and the wider one three. Its forecast rule is run on the "
        "baseline and on `cases_with_risk`."
    )
    return Chart(figure, "Table 4 under every reading", caption, scored=())


def ratio_chart(steady: pd.Series, given: Parameters) -> Chart:
    frame = inventory_ratios(steady, given)
    choices = list(frame.columns.drop("value"))
    return specification_chart(
        frame,
        choices,
        "Section 3: the inventory-to-sales ratio under every definition",
        "Quarters of sales",
        paper("Section 3")[TARGETS["inventory_sales_ratio"]].value,
        frame.iloc[0][choices].to_dict(),
        "Model I1. The paper gives the target but does not define it.",
    )
