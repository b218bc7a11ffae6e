"""One look for every figure: Okabe and Ito's colour-blind-safe palette, with line styles for print."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from capdyn.reporting.symbols import label as label
from capdyn.reporting.typeface import families

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLUE, RED, GREEN, PURPLE, ORANGE, SKY, BLACK = COLOURS
GREY = "#666666"
LINE_STYLES = ("-", "--", "-.", ":", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 2)))
WIDTH = 7.0  # inches: a journal's full text width
PRINTED = "Printed"
_LEGEND_CHARACTERS = 104

_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS) + cycler(linestyle=LINE_STYLES),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 9.5,
    "axes.titley": 1.0,  # spares a search for what a title might run into
    "axes.labelsize": 8.5,
    "axes.formatter.useoffset": False,
    "axes.xmargin": 0.01,
    "font.size": 8.5,
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "mathtext.fontset": "custom",
    "pdf.fonttype": 42,
    "text.parse_math": False,  # a dollar sign in a user's label is a dollar sign
}


@cache
def _fonts() -> dict[Any, Any]:
    faces = dict.fromkeys(["rm", "it", "bf", "bfit", "sf", "tt", "cal"], families()[0])
    return {"font.family": families(), **{f"mathtext.{face}": family for face, family in faces.items()}}


def panels(count: int = 1, columns: int = 3, height: float | None = None) -> tuple[Figure, list[Axes]]:
    """A figure of `count` panels in the house style; `height` is that of one row, in inches."""
    mpl.rcParams.update(_STYLE | _fonts())
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    height = height or (3.0 if count == 1 else 2.2)
    figure = Figure(figsize=(WIDTH, rows * height + 0.3), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, position + 1) for position in range(count)]


def legend(figure: Figure, columns: int = 4) -> None:
    """One legend above all the panels."""
    entries = {
        text: handle
        for axes in figure.axes
        for handle, text in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legends.clear()  # a second call takes in what was drawn since the first
    names = sorted(entries, key=lambda name: name == PRINTED)
    count = max(1, min(columns + (PRINTED in names), len(names)))
    while count > 1 and _legend_width(names, count) > _LEGEND_CHARACTERS:
        count -= 1
    count = math.ceil(len(names) / math.ceil(len(names) / count)) if names else 1  # rows of equal length
    figure.legend([entries[name] for name in names], names, loc="outside upper center", ncols=count)


def _legend_width(names: Sequence[str], columns: int) -> int:
    """In characters, with eight for each column's handle and gap."""
    return sum(8 + int(lengths.max()) for lengths in np.array_split([len(name) for name in names], columns))


def zero_line(axes: Axes) -> None:
    axes.axhline(0, color=GREY, linewidth=0.6, linestyle="-", zorder=0)


def mark_printed(axes: Axes, x: Any = None, y: Any = None, colour: str = BLACK) -> None:
    """The paper's values: diamonds at `x`, `y`, or a dotted line if only one is given. `legend` lists it."""
    look: dict[str, Any] = {"color": colour, "label": PRINTED, "zorder": 5}
    if x is not None and y is not None:
        axes.plot(x, y, "D", linestyle="", markersize=5, markerfacecolor="white", clip_on=False, **look)
    else:
        (axes.axhline if x is None else axes.axvline)(y if x is None else x, ls=":", linewidth=1, **look)


def band(axes: Axes, x: Any, lower: Any, upper: Any, name: str | None = None, colour: str = BLUE) -> None:
    axes.fill_between(x, lower, upper, color=colour, alpha=0.16, linewidth=0, label=name)


def years(index: pd.Index) -> np.ndarray:
    """Periods as decimal years, at the start of each."""
    start = pd.PeriodIndex(index).asfreq("M", how="start")
    return np.asarray(start.year + (start.month - 1) / 12)


def shade_recessions(axes: Axes, indicator: pd.Series | None) -> None:
    """Grey bands where a monthly or quarterly indicator is one, on an axis in `years`."""
    if indicator is None or indicator.empty:
        return
    limits = axes.get_xlim()
    edges = np.append(years(indicator.index), years(indicator.index[-1:] + 1))
    turns = np.flatnonzero(np.diff(np.r_[0, indicator.to_numpy() > 0.5, 0]))
    for start, end in edges[turns].reshape(-1, 2):
        axes.axvspan(start, end, color="0.88", linewidth=0, zorder=-1)
    axes.set_xlim(limits)


def response_panels(
    lines: Mapping[str, Mapping[str, Any]],
    variables: Sequence[str],
    periods: int,
    time_unit: str = "Quarters",
    units: Mapping[str, str] | None = None,
    columns: int = 3,
) -> Figure:
    """A panel for each variable and a line for each entry of `lines`; percent unless `units` says else."""
    figure, axes_list = panels(len(variables), columns)
    shades = mpl.colormaps["viridis"](np.linspace(0, 0.9, len(lines)))
    for axes, variable in zip(axes_list, variables, strict=True):
        for position, (name, responses) in enumerate(lines.items()):
            if variable in responses:
                look: dict[str, Any] = (
                    {"color": COLOURS[position], "linestyle": LINE_STYLES[position]}
                    if len(lines) <= len(COLOURS)
                    else {"color": shades[position], "linestyle": "-"}
                )
                axes.plot(np.asarray(responses[variable])[:periods], label=name, **look)
        zero_line(axes)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.set(title=label(variable), xlabel=f"{time_unit} after impact")
        axes.set_ylabel((units or {}).get(variable, "Percent"))
    if len(lines) > 1:
        legend(figure)
    return figure
