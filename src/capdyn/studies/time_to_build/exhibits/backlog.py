"""Figures 1, 6 and 7, the matching process and the cyclical correlations."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from capdyn.reporting.results import Chart, Finding, Table
from capdyn.reporting.style import BLUE, GREEN, RED, label, legend, panels, shade_recessions, years
from capdyn.studies.time_to_build.settings import Cycle

_SHADING = "Grey bands are recessions, where a recession indicator was supplied."


def _ratios(lines: Mapping[str, pd.Series], recessions: pd.Series | None) -> Figure:
    figure, (axes,) = panels()
    for name, ratio in lines.items():
        axes.plot(years(ratio.index), ratio, label=name, linewidth=1.1)
    axes.set_ylabel("Months")
    shade_recessions(axes, recessions)
    if len(lines) > 1:
        legend(figure)
    return figure


def figure_1(book: pd.DataFrame, recessions: pd.Series | None) -> Chart:
    goods = (
        "durable goods" if (book["basis"] == "durables").all() else "nondefense capital goods with aircraft"
    )
    caption = f"Unfilled orders over the month's shipments of {goods}. {_SHADING}"
    return Chart(_ratios({"Backlog ratio": book["ratio"]}, recessions), "Figure 1: time to build", caption)


def figure_6(book: pd.DataFrame, recessions: pd.Series | None) -> Chart:
    figure = _ratios({"Backlog ratio": book["ratio"], "Ex post": book["ex_post"]}, recessions)
    caption = (
        f"The ex-post measure counts the months that actual shipments took to clear the backlog. {_SHADING}"
    )
    return Chart(figure, "Figure 6: the ex-post measure", caption)


def figure_7(book: pd.DataFrame, recessions: pd.Series | None) -> Chart:
    def draw(axes: Axes, name: str, colour: str, width: float) -> None:
        for _, part in book.groupby("basis"):
            look: dict[str, Any] = {"color": colour, "linestyle": "-", "linewidth": width}
            axes.plot(years(part.index), part[name] / 1000, label=label(name), **look)

    figure, (stock, flows) = panels(2, height=2.6)
    draw(stock, "backlog", GREEN, 1.3)
    draw(flows, "orders", RED, 0.5)
    draw(flows, "shipments", BLUE, 1.3)
    stock.set(title="Backlog", ylabel="$ billion")
    flows.set(title="New orders and shipments", ylabel="$ billion a month")
    for axes in (stock, flows):
        shade_recessions(axes, recessions)
    legend(figure)
    caption = f"Nominal values. A break in the lines is the change from SIC to NAICS coverage. {_SHADING}"
    return Chart(figure, "Figure 7: backlog, orders and shipments", caption)


def durables_figure(book: pd.DataFrame, recessions: pd.Series | None) -> Chart:
    caption = (
        f"Not in the paper. From FRED-MD, to {book.index[-1]}; it needs no assumed backlog. "
        f"Set backlog.measure: durables to use it throughout. {_SHADING}"
    )
    return Chart(
        _ratios({"Durables": book["ratio"]}, recessions), "Time to build for all durable goods", caption
    )


def matching_table(samples: pd.DataFrame) -> Table:
    names = {"mu_m": "Mean, mu_m", "rho_m": "Persistence, rho_m", "sigma_m": "Innovation s.d., sigma_m"}
    caption = (
        "An AR(1) in the quarterly means of the filtered log ratio. The first row is scored against Table I; "
        "the last, on all the data at hand, feeds the scenario 'estimated'."
    )
    return Table(samples.set_index("sample").rename(columns=names), "The matching process", caption)


def correlation_table(correlations: pd.DataFrame, settings: Cycle) -> Table:
    frame = correlations.rename(index={"hours_cycle": "employment_cycle"}).rename(index=label, columns=label)
    caption = (
        f"Correlations of log time to build, {settings.start} to {settings.end}. Cycles are HP-filtered."
    )
    return Table(frame, "Time to build over the cycle", caption, decimals=2)


def backlog_findings(book: pd.DataFrame, samples: pd.DataFrame, settings: Cycle) -> list[Finding]:
    ratio = book.loc[settings.start : settings.end, "ratio"]
    process = samples.iloc[0]
    return [
        Finding("Section 2", "shortest time to build, months", ratio.min()),
        Finding("Section 2", "longest time to build, months", ratio.max()),
        Finding("Section 5", "mean time to build in the data, months", ratio.mean()),
        *(Finding("Table I", name, process[name]) for name in ("mu_m", "rho_m", "sigma_m")),
    ]


def correlation_findings(correlations: pd.DataFrame) -> list[Finding]:
    return [
        Finding("Section 2", f"correlation of GDP growth with {name} time to build", value)
        for name, value in correlations.loc["gdp_growth"].items()
    ]
