"""The names and looks of the models, and what stands in for an exhibit that cannot be made."""

import logging
import textwrap
from collections.abc import Mapping
from typing import Any

import pandas as pd

from capdyn.reporting.results import Chart, Table
from capdyn.reporting.style import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, panels

Exhibits = dict[str, Chart | Table]
LOGGER = logging.getLogger(__name__)

_SOURCES = {
    "large_firms": ("Data: large firms", BLACK, "-"),
    "all_firms": ("Data: all firms", GREY, "-"),
    "adjusted_tfp": ("Data: TFP adjusted for utilisation", BLACK, "-"),
    "measured_tfp": ("Data: measured TFP", GREY, ":"),
    "accounts": ("Data: GDP and final sales", BLACK, "-"),
    "finished_goods": ("Data: manufacturers", GREY, ":"),
    "time_to_build": ("Time to build", BLUE, "--"),
    "time_to_build_shared": ("Time to build, shared productivity", SKY, "-"),
    "lumpy_inventories": ("Lumpy inventories", RED, "-."),
    "lagged_investment": ("Lagged investment", GREEN, ":"),
    "permanent_sales": ("Permanent sales", PURPLE, "--"),
    "time_to_produce": ("Time to produce", ORANGE, (0, (5, 1))),
}


def name_of(source: str) -> str:
    return _SOURCES[source][0]


def look(source: str) -> dict[str, Any]:
    """Arguments of `plot`, so that a model looks the same in every figure."""
    return dict(zip(("label", "color", "linestyle"), _SOURCES[source], strict=True))


def nearest(values: pd.Series, target: float) -> str:
    """The model whose value comes closest to the data's, with that value."""
    gaps = (values - target).abs().dropna()
    if gaps.empty:
        return "no model gives it"
    return f"nearest: {name_of(gaps.idxmin()).lower()}, {values[gaps.idxmin()]:z.2f}"


def missing(figures: Mapping[str, str], tables: Mapping[str, str], reason: Exception) -> Exhibits:
    """Exhibits, by name and title, that give the reason alone. An extra must not cost a user the report."""
    LOGGER.warning("Left out: %s", reason)
    caption = f"Not computed. {reason}"
    exhibits: Exhibits = {
        name: Table(pd.DataFrame({"Not computed": [str(reason)]}), title, caption)
        for name, title in tables.items()
    }
    for name, title in figures.items():
        figure, (axes,) = panels(height=0.8)
        axes.text(0, 0.5, textwrap.fill(caption, 110), va="center")
        axes.set_axis_off()
        exhibits[name] = Chart(figure, title, caption)
    return exhibits
