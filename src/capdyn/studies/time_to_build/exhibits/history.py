"""Figure 4 and Table V."""

import pandas as pd

from capdyn.reporting.results import Chart, Table
from capdyn.reporting.style import BLUE, GREY, label, legend, panels, shade_recessions, years, zero_line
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
    legend(figure)
    caption = (
        "The matching shocks reproduce filtered time to build. All series are HP-filtered; hours are "
        "employment in the data. Grey bands are recessions."
    )
    return Chart(figure, "Figure 4: time to build in past business cycles", caption)


def table_5(moments: pd.DataFrame) -> Table:
    def row_name(name: str) -> str:
        return label(name).replace("s.d.", "s.d., %").replace("output corr", "correlation with output")

    caption = "HP-filtered logs. The model's are population moments under matching shocks alone."
    return Table(
        moments.rename(index=row_name, columns=label), "Table V: business cycles", caption, decimals=2
    )
