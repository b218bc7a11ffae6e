"""Figures 1, 6 and 7, the matching process and the cyclical correlations."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from capdyn.reporting.published import Paper
from capdyn.reporting.results import Chart, Finding, Table
from capdyn.reporting.style import (
    BLUE,
    GREEN,
    RED,
    label,
    legend,
    mark_printed,
    panels,
    shade_recessions,
    years,
)
from capdyn.studies.time_to_build.claims import STUDY
from capdyn.studies.time_to_build.exhibits import readings
from capdyn.studies.time_to_build.settings import Cycle

_MODERATION, _CLOSELY = 1985, 0.9  # our readings of "the mid-1980s" and of "closely resembles"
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
    caption = f"Unfilled orders over the month's shipments of {goods}. {_SHADING} "
    caption += "Dotted lines are the range that the paper gives."
    figure = _ratios({"Backlog ratio": book["ratio"]}, recessions)
    for end in ("shortest", "longest"):
        mark_printed(figure.axes[0], y=Paper(STUDY, "Section 2")[f"{end} time to build, months"].value)
    legend(figure)
    return Chart(figure, "Figure 1: time to build", caption, ["Section 2: shortest", "Section 2: longest"])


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
    frame = samples.set_index("sample").rename_axis("Sample")
    printed = Paper(STUDY, "Table I").like(frame, "{column}")
    printed.iloc[1:] = ""
    frame, printed = frame.rename(columns=names), printed.rename(columns=names)
    return Table(frame, "Table I: the matching process", caption, printed=printed)


def correlation_table(correlations: pd.DataFrame, settings: Cycle) -> Table:
    printed = Paper(STUDY, "Section 2").like(
        correlations,
        lambda row, name: f"correlation of GDP growth with {name} time to build" * (row == "gdp_growth"),
    )
    frame, printed = (
        each.rename(index={"hours_cycle": "employment_cycle"})
        .rename(index=label, columns=label)
        .rename_axis("With")
        for each in (correlations, printed)
    )
    caption = (
        f"Correlations of log time to build, {settings.start} to {settings.end}. Cycles are HP-filtered."
    )
    title = "Section 2: time to build over the cycle"
    return Table(frame, title, caption, decimals=2, printed=printed, scored=["Section 2: correlation"])


def backlog_findings(book: pd.DataFrame, grid: pd.DataFrame, settings: Cycle) -> list[Finding]:
    book = book.loc[settings.start : settings.end]
    ratio, resemblance = book["ratio"], book["ratio"].corr(book["ex_post"])
    before, after = (
        np.log(part).std() for part in (ratio[: str(_MODERATION - 1)], ratio[str(_MODERATION) :])
    )
    calmer = Finding(
        "Section 8",
        "time to build is more volatile since the mid-1980s",
        after > before,
        f"The s.d. of its log is {before:.2f} before {_MODERATION} and {after:.2f} from then on.",
    )
    return [
        readings.finding("Section 2", "shortest time to build, months", grid),
        readings.finding("Section 2", "longest time to build, months", grid, f"Ours is in {ratio.idxmax()}."),
        readings.finding("Section 5", "mean time to build in the data, months", grid),
        *(readings.finding("Table I", name, grid) for name in ("mu_m", "rho_m", "sigma_m")),
        readings.finding("Section 6", "one month in standard deviations of filtered time to build", grid),
        calmer
        if before > 0 and after > 0
        else Finding(*calmer[:2], np.nan).needs_data(f"The sample does not span {_MODERATION}."),
        Finding(
            "Figure 6",
            "the ex-post measure closely resembles the ratio",
            resemblance > _CLOSELY,
            f"Their correlation is {resemblance:.3f}; we ask for {_CLOSELY}.",
        ),
    ]
