"""A claim's number under every combination of the choices that a paper leaves open."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from capdyn.reporting.results import Chart
from capdyn.reporting.style import BLACK, BLUE, GREY, RED, label, legend, panels
from capdyn.reporting.tables import format_number

ROW_INCHES, CURVE_INCHES = 0.16, 2.0


def specification_chart(
    frame: pd.DataFrame,
    choices: Sequence[str],
    title: str,
    unit: str,
    printed: float | None = None,
    default: Mapping[str, Any] | None = None,
    caption: str = "",
) -> Chart:
    """`frame` has a row for each combination: `choices`, `value`, and perhaps `lower` and `upper`.

    The values are sorted above a grid that shows the choices behind each. `default` is the one we score.
    """
    shown = frame[np.isfinite(frame["value"])].sort_values("value", kind="stable")
    options = [(choice, option) for choice in choices for option in frame[choice].unique()]
    grid_inches = ROW_INCHES * (len(options) + 1)
    figure, (top, grid) = panels(2, columns=1, height=(CURVE_INCHES + grid_inches) / 2 + 0.15)
    top.get_gridspec().set_height_ratios([CURVE_INCHES, grid_inches])  # type: ignore[union-attr]
    x, size = np.arange(len(shown)), float(np.clip(230 / max(len(shown), 1), 1.5, 5))
    ours = np.full(len(shown), bool(default))
    for choice, option in (default or {}).items():
        ours &= (shown[choice] == option).to_numpy()
    if "lower" in shown:
        top.vlines(x, shown["lower"], shown["upper"], BLUE, alpha=0.3, linewidth=size / 2)
    top.plot(x, shown["value"], "o", color=BLUE, markersize=size, linestyle="", label="A combination")
    if ours.any():
        top.plot(x[ours], shown["value"][ours], "o", color=RED, markersize=6, linestyle="", label="Scored")
    if printed is not None:
        top.axhline(printed, color=BLACK, linewidth=0.9, linestyle="--", label="Printed")
    for row, (choice, option) in enumerate(options):
        chosen = (shown[choice] == option).to_numpy()
        colours = np.where(ours[chosen], RED, GREY)
        grid.scatter(x[chosen], np.full(chosen.sum(), row), size**2, colours, marker="s", linewidths=0)
        if list(choices).index(choice) % 2 == 0:
            grid.axhspan(row - 0.5, row + 0.5, color="0.95", linewidth=0, zorder=0)
    names = [f"{label(choice)}: {format_number(option).replace('_', ' ')}" for choice, option in options]
    grid.set_yticks(range(len(options)), names)
    grid.set_ylim(max(len(options), 1) - 0.5, -0.5)
    grid.tick_params(length=0)
    grid.spines[:].set_visible(False)
    top.set_ylabel(textwrap.fill(unit, 26))
    for axes in (top, grid):
        axes.set(xticks=[], xlim=(-0.7, max(len(shown), 1) - 0.3))
    legend(figure)
    return Chart(figure, title, f"{caption} {_range(shown['value'], len(frame), printed)}".strip(), scored=())


def _range(values: pd.Series, count: int, printed: float | None) -> str:
    if values.empty:
        return f"None of the {count} combinations gives a number."
    text = f"The {len(values)} combinations give {values.min():.3g} to {values.max():.3g}"
    if printed is not None:
        inside = values.min() <= printed <= values.max()
        text += f"; the printed {printed:g} lies {'inside' if inside else 'outside'} that range"
    return text + (f". Another {count - len(values)} give no number." if count > len(values) else ".")
