"""Figure 4 and Table V."""

import re

import pandas as pd

from capdyn.reporting.published import Paper
from capdyn.reporting.results import Chart, Finding, Table
from capdyn.reporting.style import (
    BLUE,
    GREY,
    label,
    legend,
    mark_printed,
    panels,
    shade_recessions,
    years,
    zero_line,
)
from capdyn.studies.time_to_build.claims import STUDY
from capdyn.studies.time_to_build.exhibits import readings
from capdyn.studies.time_to_build.experiments.history import EPISODES
from capdyn.studies.time_to_build.model.dynamics import CYCLE_VARIABLES


def figure_4(cycles: pd.DataFrame, recessions: pd.Series | None) -> Chart:
    figure, axes_list = panels(len(CYCLE_VARIABLES), columns=2)
    for axes, name in zip(axes_list, CYCLE_VARIABLES, strict=True):
        time = years(cycles.index)
        axes.plot(time, cycles[f"data_{name}"], "-", color=GREY, linewidth=0.8, label="Data")
        axes.plot(time, cycles[f"model_{name}"], "-", color=BLUE, label="Model, matching shocks alone")
        zero_line(axes)
        shade_recessions(axes, recessions)
        axes.set(title=label(name), ylabel="Percent from trend")
    paper = Paper(STUDY, "Figure 4")
    for episode, (first, last) in EPISODES.items():
        for source in ("data", "model"):
            if (path := cycles.loc[first:last, f"{source}_investment"]).count():
                depth = paper[f"{episode}: investment below trend in the {source}, %"].value
                mark_printed(
                    axes_list[CYCLE_VARIABLES.index("investment")], years(pd.Index([path.idxmin()])), [-depth]
                )
    legend(figure)
    caption = (
        "The matching shocks reproduce filtered time to build. All series are HP-filtered; hours are "
        "employment in the data. Grey bands are recessions. Diamonds mark the printed falls in investment, "
        "in the data and at the least in the model."
    )
    return Chart(figure, "Figure 4: time to build in past business cycles", caption)


def history_findings(grid: pd.DataFrame) -> list[Finding]:
    return [readings.finding("Figure 4", name, grid) for name in Paper(STUDY, "Figure 4").rows]


def readings_chart(grid: pd.DataFrame) -> Chart:
    names = [f"{episode}: the model's share of the fall in output" for episode in EPISODES]
    return readings.chart(
        grid.assign(smaller=grid[names].min(axis=1, skipna=False)),
        "smaller",
        "Figure 4: the model's share of the fall in output, under every reading",
        "The smaller of two shares",
        Paper(STUDY, "Figure 4")[names[0]].value,
        f"The paper finds more than a third in both recessions. {readings.EXPLAINED}",
    )


def row_name(name: str) -> str:
    words = label(name).replace("output corr", "correlation with output")
    words = re.sub(r"(?i)\btfp\b", "TFP", words)
    return words + ", %" * name.endswith("_sd")


def table_5(moments: pd.DataFrame) -> Table:
    printed = Paper(STUDY, "Table V").like(moments, "{column}: {row}")
    frame, printed = (
        each.rename(index=row_name, columns=label).rename_axis("Moment") for each in (moments, printed)
    )
    caption = "HP-filtered logs. The model's are population moments under matching shocks alone."
    return Table(frame, "Table V: business cycles", caption, decimals=2, printed=printed)
