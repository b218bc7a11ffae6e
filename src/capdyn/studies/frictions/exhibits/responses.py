"""What each friction does to the responses of aggregates, in partial and in general equilibrium."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from capdyn.reporting.results import Chart, Table
from capdyn.reporting.style import (
    BLACK,
    BLUE,
    COLOURS,
    GREEN,
    GREY,
    LINE_STYLES,
    RED,
    label,
    legend,
    panels,
    zero_line,
)
from capdyn.studies.frictions.experiments.settings import FRICTIONLESS, GENERAL, PARTIAL, Experiments
from capdyn.studies.frictions.parameters import Parameters

YEARS = 12
LINEAR_WITHIN, WIDE = 2.0, 20.0  # an axis that reaches the second is logarithmic beyond the first
TICKS = {"x": (-100, -10, 0, 2, 10, 100, 1000), "y": (-300, -100, -30, -10, -2, 0, 2, 10, 30, 100, 300)}
PRICES = "In partial equilibrium the wage and the interest rate are held where they would otherwise be."
INVESTMENT_AND_OUTPUT = (("investment", PARTIAL), ("investment", GENERAL), ("output", GENERAL))
IMPACTS = {
    "productivity": "Productivity",
    "volatility": "Volatility",
    "permanent_subsidy": "Permanent subsidy",
}


def _paths(responses: pd.DataFrame, case: str, prices: str, variable: str) -> pd.DataFrame:
    """By period, with a column for each economy; that of a path that was not found is empty."""
    rows = responses[(responses[["case", "prices", "variable"]] == [case, prices, variable]).all(axis=1)]
    table = rows.pivot(index="period", columns="economy", values="value")
    return table.reindex(index=table.index.union([0]), columns=responses["economy"].unique())


def _first(responses: pd.DataFrame, case: str, prices: str, variable: str = "investment") -> pd.Series:
    return _paths(responses, case, prices, variable).iloc[0].rename(label).rename_axis("Economy")


def _compress(axes: Axes, direction: str, largest: float) -> str:
    """Free plants respond a hundred times as much as the slowest, and all should be seen."""
    if not largest > WIDE:
        return "Percent"
    axis = getattr(axes, f"{direction}axis")
    getattr(axes, f"set_{direction}scale")("symlog", linthresh=LINEAR_WITHIN, linscale=0.5)
    low, high = axis.get_view_interval()
    axis.set_ticks([tick for tick in TICKS[direction] if low <= tick <= high])
    axis.set_ticks([], minor=True)
    axis.set_major_formatter("{x:g}")
    return f"Percent, log beyond {LINEAR_WITHIN:g}"


def _figure(
    responses: pd.DataFrame, case: str, shown: Sequence[tuple[str, str]], p: Parameters, design: Experiments
) -> Figure:
    """A row for the frictions alone and one for their mixes, each with its own legend."""
    groups = [list(names) for names in (design.alone, design.together) if names] or [[]]
    figure, _ = panels(len(groups) * len(shown), len(shown), height=2.5)
    figure.clear()
    for row, names in zip(figure.subfigures(len(groups), squeeze=False)[:, 0], groups, strict=True):
        for axes, (variable, prices) in zip(row.subplots(1, len(shown)), shown, strict=True):
            paths = _paths(responses, case, prices, variable).reindex(columns=[FRICTIONLESS, *names])
            paths = paths[: YEARS * p.periods_per_year + 1]
            years = paths.index / p.periods_per_year
            axes.plot(
                years,
                paths[FRICTIONLESS],
                color=BLACK,
                linestyle="-",
                linewidth=0.9,
                label=label(FRICTIONLESS),
            )
            for name, colour, style in zip(names, cycle(COLOURS[:-1]), cycle(LINE_STYLES)):
                axes.plot(years, paths[name], color=colour, linestyle=style, label=label(name))
            zero_line(axes)
            axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
            axes.set(title=f"{label(variable)}, {prices}", xlabel="Years after impact")
            axes.set_ylabel(_compress(axes, "y", paths.abs().max(axis=None)))
        row.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=7, columnspacing=1.2)
    return figure


def productivity_figure(responses: pd.DataFrame, p: Parameters, design: Experiments) -> Chart:
    caption = f"Linear responses to one s.d., {100 * p.sigma_z:.2g}%. {PRICES}"
    figure = _figure(responses, "productivity", INVESTMENT_AND_OUTPUT, p, design)
    return Chart(figure, "A rise in productivity", caption)


def volatility_figure(responses: pd.DataFrame, p: Parameters, design: Experiments) -> Chart:
    caption = (
        f"Nonlinear responses. The s.d. of plants' next innovation rises by {design.volatility_rise:.0%}, "
        f"and the rise fades with persistence {design.volatility_persistence:g}. Log productivity keeps its "
        "mean, and output is convex in it, so a wider spread raises output even without frictions. "
        f"{PRICES}"
    )
    figure = _figure(responses, "volatility", INVESTMENT_AND_OUTPUT, p, design)
    return Chart(figure, "A rise in the volatility of plants' productivity", caption)


def permanent_figure(responses: pd.DataFrame, p: Parameters, design: Experiments) -> Chart:
    shown = (("capital", PARTIAL), ("capital", GENERAL), ("investment", GENERAL))
    caption = (
        "Nonlinear paths to the new steady state after a surprise subsidy of "
        f"{100 * design.permanent_subsidy:g}% of the price of capital, in percent of the old one. {PRICES}"
    )
    return Chart(_figure(responses, "permanent_subsidy", shown, p, design), "A permanent subsidy", caption)


def _temporary(design: Experiments) -> str:
    return (
        f"A surprise subsidy of {100 * design.temporary_subsidy:g}% for one period, a period after "
        f"productivity rose or fell by {design.boom:g} s.d. Its effect on that period's investment is in "
        "percent of the steady state. The boom and the slump are those of general equilibrium; in partial "
        "equilibrium the subsidy leaves their prices alone."
    )


def temporary_figure(responses: pd.DataFrame, design: Experiments) -> Chart:
    figure, (*levels, ratios) = panels(3, height=1.0 + 0.2 * responses["economy"].nunique())
    for axes, prices, marker, colour in zip(levels, (PARTIAL, GENERAL), "sD", (GREEN, BLACK), strict=True):
        boom, slump = (_first(responses, case, prices) for case in ("boom", "slump"))
        rows = np.arange(len(boom))
        axes.plot(boom, rows, "o", color=RED, linestyle="", markersize=4, label="In a boom")
        axes.plot(
            slump, rows, "o", color=BLUE, linestyle="", fillstyle="none", markersize=7, label="In a slump"
        )
        ratios.plot(boom / slump, rows, marker, color=colour, linestyle="", markersize=4, label=label(prices))
        axes.update_datalim([(0, 0)])
        axes.margins(x=0.08)
        if (largest := max(boom.max(), slump.max())) > WIDE:
            axes.set_xlim(min(0.0, 2 * slump.min(), 2 * boom.min()), 2 * largest)
        axes.set(title=f"Investment, {prices}", xlabel=_compress(axes, "x", largest))
    ratios.axvline(1, color=GREY, linewidth=0.6, linestyle="-", zorder=0)
    ratios.margins(x=0.08)
    ratios.set(title="Boom over slump", xlabel="Ratio")
    for place, axes in enumerate(figure.axes):
        axes.set_yticks(rows, [""] * len(rows) if place else boom.index)
        axes.set_ylim(len(rows) - 0.5, -0.5)
        axes.grid(axis="y", color="0.92")
    legend(figure)
    return Chart(figure, "A temporary subsidy in a boom and in a slump", _temporary(design))


def impact_table(responses: pd.DataFrame) -> Table:
    columns = {
        f"{title}, {prices}": _first(responses, case, prices)
        for case, title in IMPACTS.items()
        for prices in (PARTIAL, GENERAL)
    }
    for prices in (PARTIAL, GENERAL):
        columns[f"Long-run capital, {prices}"] = _first(responses, "long_run", prices, "capital")
    caption = "Percent, for the shocks of the figures. The last two columns are for the permanent subsidy."
    return Table(pd.DataFrame(columns), "Investment on impact", caption, decimals=2)


def temporary_table(responses: pd.DataFrame, design: Experiments) -> Table:
    columns: dict[str, pd.Series] = {}
    for prices in (PARTIAL, GENERAL):
        boom, slump = (_first(responses, case, prices) for case in ("boom", "slump"))
        columns |= {f"Boom, {prices}": boom, f"Slump, {prices}": slump, f"Ratio, {prices}": boom / slump}
    return Table(pd.DataFrame(columns), "The temporary subsidy's effect", _temporary(design), decimals=2)
