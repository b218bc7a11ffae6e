"""Time to build and the VAR up to the latest data, and the model's account of the pandemic's delays."""

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from capdyn.comparisons.delays import BRIDGED, LEVEL, MEASURED, YARDSTICK, bridged_ratio, year_before
from capdyn.comparisons.exhibits.common import Exhibits
from capdyn.comparisons.pandemic import PAPER, WITH, WITHOUT, during, span
from capdyn.comparisons.settings import Pandemic
from capdyn.reporting.results import Chart, Table
from capdyn.reporting.style import (
    BLUE,
    GREY,
    RED,
    band,
    label,
    legend,
    panels,
    response_panels,
    shade_recessions,
    years,
    zero_line,
)
from capdyn.studies.time_to_build.empirics.svar import SHOWN

FIGURES = {"pandemic_delays": "What the model makes of time to build since the pandemic"}
TABLES = {"pandemic_delays_values": "The model's account of the delays, by year"}
_DURABLES = "Time to build is the backlog of all durable goods over their shipments."
_PATHS = {"months": "Extra wait", "output": "Output", "investment": "Investment", "tfp": "TFP"}
_MONTHS_BEFORE, _MONTHS_AFTER = 24, 48


def data_exhibits(
    book: pd.DataFrame,
    processes: pd.DataFrame,
    responses: pd.DataFrame,
    pandemic: Pandemic,
    coverage: float,
    recessions: pd.Series | None,
) -> Exhibits:
    return {
        "time_to_build": ratio_figure(book, pandemic, recessions),
        "matching_process": process_table(processes, pandemic),
        "var": var_figure(responses, pandemic, coverage),
        "var_values": var_table(responses, coverage),
    }


def ratio_figure(book: pd.DataFrame, pandemic: Pandemic, recessions: pd.Series | None) -> Chart:
    figure, (whole, parts) = panels(2, columns=1)
    ratio, inside = book["ratio"], during(book.index, pandemic)
    whole.plot(years(book.index), ratio, "-", color=BLUE, linewidth=1, label=MEASURED)
    whole.set(title="Time to build", ylabel="Months")
    caption = f"{_DURABLES} It is {ratio.iloc[-1]:.1f} months in {ratio.index[-1]}."
    usual = year_before(book, pandemic)
    if ratio[inside].notna().any() and usual.notna().all():
        bridged = bridged_ratio(book, pandemic).where(inside)
        whole.plot(years(book.index), bridged, "-", color=RED, linewidth=1, label=BRIDGED)
        first, peak = pd.Period(pandemic.start, "M"), ratio[inside].idxmax()
        near = 100 * book.loc[first - _MONTHS_BEFORE : first + _MONTHS_AFTER, usual.index] / usual
        parts.plot(years(near.index), near["backlog"], "--", color="black", label="Backlog")
        parts.plot(years(near.index), near["shipments"], "-", color=GREY, label="Shipments")
        start = first.asfreq("Q").asfreq("M", "start")
        base = start.year - 1 if start.month == 1 else f"{start - 12} to {start - 1}"
        parts.set(title="Its parts round the pandemic, in dollars", ylabel=f"{base} = 100")
        parts.xaxis.set_major_locator(MaxNLocator(integer=True))
        change = book.loc[peak, usual.index].astype(float) / usual - 1
        caption += (
            f" It goes from {usual['ratio']:.1f} in the year before the pandemic to {ratio[peak]:.1f} in "
            f"{peak}, when shipments have changed by {change['shipments']:+.0%} and the backlog by "
            f"{change['backlog']:+.0%}. The bridged ratio lets shipments grow steadily from before "
            f"{pandemic.start} to after {pandemic.end}."
        )
    else:
        parts.remove()
    for axes in figure.axes:
        shade_recessions(axes, recessions)
    legend(figure)
    return Chart(figure, f"Time to build, {span(ratio)}", caption)


def process_table(processes: pd.DataFrame, pandemic: Pandemic) -> Table:
    names = {"span": "Months", "mean_months": "Mean wait, months"}
    names |= {"rho_m": "Persistence, rho_m", "sigma_m": "Innovation s.d., sigma_m"}
    kept, dropped = processes.loc[WITH], processes.loc[WITHOUT]
    caption = (
        "The persistence and innovation s.d. of the filtered log ratio, by quarter. Leaving out "
        f"{pandemic.start} to {pandemic.end} takes them from {kept['rho_m']:.3f} and {kept['sigma_m']:.3f} "
        f"to {dropped['rho_m']:.3f} and {dropped['sigma_m']:.3f}. {_DURABLES}"
    )
    frame = processes.rename(columns=names).rename_axis("Sample")
    return Table(frame, "The matching process on longer samples", caption, decimals=3)


def var_figure(responses: pd.DataFrame, pandemic: Pandemic, coverage: float) -> Chart:
    wide = {
        name: responses[responses["sample"] == name].pivot(index="period", columns="variable")
        for name in (WITHOUT, WITH, PAPER)
    }
    lines = {name: paths["response"] for name, paths in wide.items()}
    figure = response_panels(lines, SHOWN, len(wide[PAPER]), columns=2)
    for axes, variable in zip(figure.axes, SHOWN, strict=True):
        band(axes, wide[WITHOUT].index, wide[WITHOUT]["lower", variable], wide[WITHOUT]["upper", variable])
    lowest = {name: paths["gdp"].min() for name, paths in lines.items()}
    caption = (
        f"Responses to one more month to build, ordered last. GDP's lowest point is {lowest[PAPER]:z.1f}% "
        f"on the paper's sample. On {wide[WITH]['span'].iloc[0, 0]} it is {lowest[WITH]:z.1f}%, and "
        f"{lowest[WITHOUT]:z.1f}% without the quarters that have any of {pandemic.start} to {pandemic.end} "
        f"in them or in their lags. The band is a {coverage:.0%} bootstrap interval round the solid line. "
        f"{_DURABLES}"
    )
    return Chart(figure, "Meier's VAR up to the latest data", caption)


def var_table(responses: pd.DataFrame, coverage: float) -> Table:
    rows = responses[responses["variable"].isin(SHOWN[:-1])]
    lowest = rows.loc[rows.groupby(["variable", "sample"], sort=False)["response"].idxmin()]
    lowest = lowest.sort_values("variable", key=lambda names: names.map(SHOWN.index), kind="stable")
    names = {"variable": "Variable", "sample": "Sample", "span": "Quarters", "quarters": "Used"}
    names |= {"response": "Lowest, %", "lower": "From", "upper": "To", "period": "In quarter"}
    names |= {"share": "Variance share, %"}
    frame = lowest.assign(variable=lowest["variable"].map(label))[list(names)].rename(columns=names)
    caption = (
        f"The lowest response to one more month, with its {coverage:.0%} band, which lies below zero in "
        f"{(lowest['upper'] < 0).sum()} of {len(lowest)} rows; and the shock's share of the variance at "
        "three years. All rows use durable goods and the newest vintage, so the first differs from the "
        "study's Figure 5."
    )
    return Table(frame.set_index(["Variable", "Sample"]), "The VAR, sample by sample", caption, decimals=1)


def model_exhibits(paths: pd.DataFrame, gdp: pd.Series) -> Exhibits:
    """`gdp` is 100 times its log."""
    return {
        "pandemic_delays": attribution_figure(paths, gdp),
        "pandemic_delays_values": attribution_table(paths),
    }


def attribution_figure(paths: pd.DataFrame, gdp: pd.Series) -> Chart:
    figure, axes_list = panels(len(_PATHS), columns=2)
    lines = dict(list(paths[paths["benchmark"] == LEVEL].set_index("quarter").groupby("ratio", sort=False)))
    for axes, (column, title) in zip(axes_list, _PATHS.items(), strict=True):
        for name, line in lines.items():
            axes.plot(years(line.index), line[column], label=name)
        zero_line(axes)
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
        axes.set(title=title, ylabel="Months" if column == "months" else "Percent")
    legend(figure)
    measured, bridged, assumed = lines[MEASURED], lines[BRIDGED], lines[YARDSTICK[0]]
    worst, before = measured["output"].idxmin(), measured.index[0] - 1
    caption = (
        "Any change in time to build from the year before is read as a matching shock. The model's output "
        f"is lowest in {worst}, at {measured.at[worst, 'output']:z.2f}%, when actual GDP had changed by "
        f"{gdp.get(worst, np.nan) - gdp.get(before, np.nan):z.1f}% since {before}; with shipments bridged "
        f"it is {bridged.at[worst, 'output']:z.2f}%. From {span(measured)} the wait averages "
        f"{measured['months'].mean():+z.2f} months and output {measured['output'].mean():+z.2f}%. For "
        f"scale, one more month throughout would move output by {assumed['output'].mean():z.2f}%. The ratio "
        "measures how long the order book would take to ship, in dollars, and may miss delays in "
        "deliveries to producers."
    )
    return Chart(figure, FIGURES["pandemic_delays"], caption)


def attribution_table(paths: pd.DataFrame) -> Table:
    keys = [paths["ratio"], paths["benchmark"], paths["quarter"].dt.year]
    means = paths.groupby(keys, sort=False)[list(_PATHS)].mean().rename_axis(["Ratio", "Against", "Year"])
    units = {name: f"{title}, {'months' if name == 'months' else '%'}" for name, title in _PATHS.items()}
    caption = (
        "Means of each year's quarters. A delay is measured against the year before the pandemic or, as in "
        "the study's Figure 4, against the HP trend, less what was left of earlier shocks. The model is "
        "linear."
    )
    return Table(means.rename(columns=units), TABLES["pandemic_delays_values"], caption, decimals=2)
