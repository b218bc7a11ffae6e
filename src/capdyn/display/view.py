"""A result as HTML or as a figure, by the `view` and `figure` that its package's module registers."""

import io
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from functools import partial, singledispatch
from html import escape
from importlib import import_module
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from capdyn.config.section import nearest
from capdyn.errors import ConfigError
from capdyn.reporting.digits import format_number
from capdyn.reporting.figures import LINE_INCHES, set_symbols
from capdyn.reporting.style import BLUE, panels, zero_line
from capdyn.shown import Shown

MAIN_VARIABLES = ("output", "investment", "consumption", "hours", "capital", "inventories", "sales", "tfp")
PERIODS = 25


class View(NamedTuple):
    tables: Mapping[str, pd.DataFrame]  # by caption
    facts: Mapping[str, Any] = {}


@singledispatch
def view(result: Any) -> View:
    raise TypeError(f"A {type(result).__name__} has no table.")


@singledispatch
def figure(result: Any, names: Sequence[str]) -> Figure:
    raise ConfigError(f"A {type(result).__name__} has nothing to plot.")


def html(result: Any) -> str:
    _register(result)
    tables, facts = view(result)
    parts = [
        f"<p><strong>{escape(caption)}</strong></p>\n{table.astype(object).map(_cell).to_html(border=0)}"
        for caption, table in tables.items()
        if table.size
    ]
    if facts:
        parts.append(
            f"<p>{escape('; '.join(f'{name}: {_cell(value)}' for name, value in facts.items()))}</p>"
        )
    parts += [f"<p><em>{escape(note)}</em></p>" for note in getattr(result, "notes", ())]
    return "\n".join(["<div>", *parts, "</div>"])


def plot(result: Any, names: Sequence[str], **options: Any) -> Figure:
    _register(result)
    with mpl.rc_context():  # the house style must not outlast the figure in a user's session
        drawn = figure(result, names, **options)
        if notes := getattr(result, "notes", ()):  # figures travel alone
            text = textwrap.fill(" ".join(notes), width=int(drawn.get_figwidth() * 18))
            drawn.set_figheight(drawn.get_figheight() + LINE_INCHES * text.count("\n"))
            drawn.supxlabel(text, x=0.01, ha="left", fontsize=7, color="#555555", parse_math=False)
        set_symbols(drawn)
        drawn.draw_without_rendering()
    drawn._repr_png_ = partial(_png, drawn)  # type: ignore[attr-defined]  # or a notebook would need pyplot
    return drawn


def chosen(names: Sequence[str], known: Iterable[str], usual: Sequence[str] = (), most: int = 6) -> list[str]:
    """`names`, once checked; or else those of `usual` that are known; or else the first that are."""
    known = list(dict.fromkeys(known))
    for name in names:
        if name not in known:
            raise ConfigError(f"There is no '{name}' to plot. {nearest(name, known)}")
    if not known:
        raise ConfigError("This result has nothing to plot.")
    return list(names) or ([name for name in usual if name in known] or known)[:most]


def checked_periods(periods: Any) -> int:
    if not isinstance(periods, int | np.integer) or periods < 2:
        raise ConfigError(f"periods should be a whole number of at least 2, not {periods!r}.")
    return int(periods)


def by_period(paths: Mapping[Any, Any]) -> pd.DataFrame:
    """A row for each path, at a few dates."""
    frame = pd.DataFrame({name: pd.Series(np.asarray(path)) for name, path in paths.items()})
    return frame.loc[frame.index.intersection([0, 1, 2, 3, 4, 5, 8, 12, 20])].T


def with_errors(values: Mapping[str, float], errors: Mapping[str, float]) -> pd.DataFrame:
    frame = pd.DataFrame({"value": pd.Series(dict(values), dtype=float)})
    return frame.assign(std_error=pd.Series(dict(errors))) if any(errors.values()) else frame


def intervals(estimates: pd.Series, lower: pd.Series, upper: pd.Series, what: str) -> Figure:
    drawn, (axes,) = panels(height=0.9 + 0.25 * len(estimates))
    rows = np.arange(len(estimates))
    axes.hlines(rows, lower[estimates.index], upper[estimates.index], color=BLUE, linestyle="-")
    axes.plot(estimates.to_numpy(), rows, "o", color=BLUE, linestyle="")
    axes.axvline(0, color="0.4", linewidth=0.6, zorder=0)
    axes.set_yticks(rows, list(map(str, estimates.index)))
    axes.set(ylim=(len(rows) - 0.5, -0.5), xlabel=what)
    axes.margins(x=0.05)
    return drawn


def over_time(series: pd.DataFrame, unit: str, zero: bool = False) -> Figure:
    """A panel for each column."""
    drawn, axes_list = panels(series.shape[1], columns=1 if series.shape[1] < 4 else 2, height=1.7)
    dates = series.index.to_timestamp() if isinstance(series.index, pd.PeriodIndex) else series.index
    for axes, (name, values) in zip(axes_list, series.items(), strict=True):
        axes.plot(dates, values.to_numpy(), color=BLUE, linewidth=1)
        axes.set(title=str(name), ylabel=unit)
        if zero:
            zero_line(axes)
    return drawn


def _register(result: Any) -> None:
    base = next(kind for kind in type(result).__mro__ if Shown in kind.__bases__)
    import_module(f"capdyn.display.{base.__module__.split('.')[1]}")


def _cell(value: Any) -> str:
    return format_number(value, 4)


def _png(drawn: Figure) -> bytes:
    drawn.savefig(stream := io.BytesIO(), format="png", dpi=110)
    return stream.getvalue()
