"""What each friction does to plants' investment rates, and to the steady state."""

import numpy as np
import pandas as pd

from capdyn.reporting.results import Chart, Table
from capdyn.reporting.style import BLUE, GREY, label, panels
from capdyn.studies.frictions.empirics.settings import PlantFacts
from capdyn.studies.frictions.exhibits.names import FACTS
from capdyn.studies.frictions.experiments.settings import FRICTIONLESS, Experiments

MOMENTS = dict(list(FACTS.items())[:8])


def economies_table(design: Experiments) -> Table:
    texts = {FRICTIONLESS: "No friction"}
    for name, changes in design.alone.items():
        texts[name] = ", ".join(f"{key} = {value}" for key, value in changes.items())
    texts |= {name: ", ".join(map(label, parts)) for name, parts in design.together.items()}
    frame = pd.Series(texts, name="Frictions").rename(label).rename_axis("Economy").to_frame()
    caption = (
        "Each is the baseline with its own frictions off and these on; nothing is recalibrated. The config "
        "gives the source of each size. The sizes come from different papers, so the exhibits compare those "
        "estimates, not frictions of equal strength."
    )
    return Table(frame, "The economies compared", caption)


def _part(rates: pd.DataFrame, part: str) -> pd.DataFrame:
    rows = rates[rates["part"] == part]
    table = rows.pivot(index="economy", columns="name", values="value")
    return table.loc[rows["economy"].unique(), rows["name"].unique()].rename_axis("Economy")


def rates_figure(rates: pd.DataFrame) -> Chart:
    shares = 100 * _part(rates, "histogram")
    edges = 100 * shares.columns.to_numpy(float)
    edges = np.append(edges, 2 * edges[-1] - edges[-2])
    figure, axes_list = panels(len(shares), columns=5, height=1.7)
    for place, (axes, (name, row)) in enumerate(zip(axes_list, shares.iterrows(), strict=True)):
        axes.stairs(row, edges, fill=True, color=BLUE)
        axes.stairs(shares.loc[FRICTIONLESS], edges, color=GREY, linewidth=0.7, linestyle="-")
        axes.set_yscale("function", functions=(lambda y: np.sqrt(np.abs(y)), np.square))
        axes.set(
            title=label(str(name)), ylim=(0, 100), yticks=[0, 4, 16, 36, 64, 100], xticks=[-40, 0, 40, 80]
        )
        axes.set_xlabel("i / k, percent" if place >= len(shares) - 5 else "")
        axes.set_ylabel("Percent of plants" if place % 5 == 0 else "")
        axes.tick_params(labelleft=place % 5 == 0)
    caption = (
        f"A simulated panel in the steady state, in bins of {edges[1] - edges[0]:.0f} points on a "
        "square-root scale; the end bins hold the tails. The grey outline is the economy without frictions."
    )
    return Chart(figure, "Plants' annual investment rates", caption)


def rates_table(rates: pd.DataFrame, data: PlantFacts) -> Table:
    frame = _part(rates, "moments")[list(MOMENTS)].rename(label)
    frame.loc["Data"] = pd.Series({name: value for name, (value, _) in data.facts.items()})
    frame = frame.rename(columns=MOMENTS)
    caption = (
        "Inaction is a rate within 1% of zero, and negative one below -1%. The last two columns are from a "
        "simulated panel, as is every column where there is a wait or a change cost. Plants at the edge "
        f"of a free band wider than 1% count as active. Data: {data.source}."
    )
    return Table(frame, "Moments of plants' investment rates", caption, decimals=3)


def levels_table(rates: pd.DataFrame) -> Table:
    levels = _part(rates, "steady_state")
    shown = levels[["output", "consumption", "capital", "hours", "tfp"]]
    frame = (100 * (shown / shown.loc[FRICTIONLESS] - 1)).rename(columns=label)
    frame["Costs in goods, % of output"] = 100 * levels["adjustment_cost"] / levels["output"]
    caption = (
        "In general equilibrium. TFP falls as capital is less well allocated. With a change cost, the grid "
        "of last period's rate overstates the costs and the losses; more rate_nodes show by how much."
    )
    title = "Steady states, in percent from that without frictions"
    return Table(frame.rename(label), title, caption, decimals=2)
