"""The backlog of capital goods through the pandemic, beside the index of pressure on supply chains."""

import pandas as pd
from matplotlib.ticker import MaxNLocator

from capdyn.comparisons.capital_goods import ALL, CORE, Books
from capdyn.comparisons.delays import BRIDGED, LEVEL, MEASURED, bridged_ratio, year_before
from capdyn.comparisons.pandemic import WITH, during
from capdyn.comparisons.settings import Pandemic
from capdyn.reporting.results import Chart, Table
from capdyn.reporting.style import BLACK, BLUE, GREY, RED, legend, panels, years, zero_line

FIGURES = {"capital_goods": "The backlog of capital goods, and pressure on supply chains"}
TABLES = {"capital_goods_values": "Capital goods through the pandemic, by year"}
CORRELATIONS = {"supply_pressure": "The backlog ratio against pressure on supply chains"}
_MEASURE = "Time to build is Census's published backlog of nondefense capital goods over their shipments."
_INDEX = "the New York Fed's Global Supply Chain Pressure Index"
_MONTHS_BEFORE, _MONTHS_AFTER = 26, 46
_COLUMNS = {
    "months": "Months",
    "bridged": "Months, bridged",
    "backlog": "Backlog",
    "shipments": "Shipments",
    "pressure": "Pressure, s.d.",
    "output": "Output, %",
    "bridged_output": "Output, bridged, %",
}


def ratio_figure(books: Books, pressure: pd.Series | None, pandemic: Pandemic) -> Chart:
    """Each kind of goods has a column, with the index on the same dates below it."""
    first = pd.Period(pandemic.start, "M")
    shown = pd.period_range(first - _MONTHS_BEFORE, first + _MONTHS_AFTER)
    index = pd.Series(dtype=float) if pressure is None else pressure.reindex(shown)
    figure, axes_list = panels(4 if index.count() else 2, columns=2)
    sentences = []
    for axes, (name, book) in zip(axes_list, books.items(), strict=False):
        ratio, usual = book["ratio"].reindex(shown), year_before(book, pandemic)["ratio"]
        bridged = bridged_ratio(book, pandemic).reindex(shown).where(during(shown, pandemic))
        axes.plot(years(shown), ratio, "-", color=BLUE, label=MEASURED)
        axes.plot(years(shown), bridged, "--", color=RED, label=BRIDGED)
        axes.axhline(usual, color=GREY, linestyle=":", linewidth=1, label=LEVEL)
        axes.set(title=f"Time to build, {name.lower()}", ylabel="Months")
        peak = ratio.loc[first:].idxmax()
        sentences.append(f"{name} it goes from {usual:.1f} months to a peak of {ratio[peak]:.1f} in {peak}.")
    if not index.count():
        sentences.append(f"The data folder lacks {_INDEX} for these years; `capdyn download` fetches it.")
    else:
        for axes in axes_list[2:]:
            axes.plot(years(shown), index, "-", color=BLACK)
            zero_line(axes)
            axes.set(title="Pressure on supply chains", ylabel="S.d. from the mean")
        peak = index.idxmax()
        then = [book["ratio"].get(peak, float("nan")) for book in books.values()]
        sentences.append(
            f"Below each is {_INDEX}. It peaks in {peak}, when the two ratios are "
            f"{then[0]:.1f} and {then[1]:.1f}."
        )
    for axes in axes_list:
        axes.set_xlim(*years(shown[[0, -1]]))
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    legend(figure)
    return Chart(figure, FIGURES["capital_goods"], " ".join([_MEASURE, *sentences]))


def year_table(means: pd.DataFrame) -> Table:
    caption = (
        f"{_MEASURE} Backlog and shipments are in dollars, with the year before at 100. The bridged ratio "
        "lets shipments grow steadily through the pandemic's months. Output is that of Meier's model, if any "
        "change in the ratio from the year before is a matching shock."
    )
    frame = means.rename(columns=_COLUMNS).rename_axis(["Capital goods", "Year"])
    return Table(frame, TABLES["capital_goods_values"], caption, decimals=2)


def correlation_table(correlations: pd.DataFrame) -> Table:
    whole = correlations["correlation"].xs(WITH, level="sample")
    caption = (
        f"The correlation of {_INDEX} with the HP cycle of the log ratio, by month. On the whole sample it "
        f"is {whole[ALL]:+z.2f} with aircraft and {whole[CORE]:+z.2f} without. Both series are persistent, "
        "so the months are worth far fewer independent observations. The index is global, and covers all "
        "goods."
    )
    names = {"span": "Months", "months": "Used", "correlation": "Correlation"}
    frame = correlations.rename(columns=names).rename_axis(["Capital goods", "Sample"])
    return Table(frame, CORRELATIONS["supply_pressure"], caption, decimals=2)
