"""What `capdyn.firms` returns: steady states, paths, panels and solutions with aggregate risk."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from capdyn.display.view import (
    MAIN_VARIABLES,
    PERIODS,
    View,
    by_period,
    checked_periods,
    chosen,
    figure,
    intervals,
    view,
    with_errors,
)
from capdyn.firms.aggregate_risk import Risky
from capdyn.firms.equilibrium import Equilibrium
from capdyn.firms.moments import Moments
from capdyn.firms.panel import Panel
from capdyn.firms.paths import Paths
from capdyn.reporting.style import BLUE, label, panels, response_panels

_MOMENTS = "Moments of the firms, pooled over years"


@view.register
def _(economy: Equilibrium) -> View:
    return View({"Steady state": with_errors(economy.steady, {})})


@figure.register
def _(economy: Equilibrium, names: Sequence[str], firms: str | None = None) -> Figure:
    """Where the firms are, and what those at each level of capital do on average."""
    cells = economy.cells(firms)
    shown = chosen(names, ["mass", "adjusting", "investment"])
    totals = cells[["adjusting", "investment"]].mul(cells["mass"], axis=0).assign(mass=cells["mass"])
    totals = totals.groupby(cells["k"]).sum()
    totals = totals[totals["mass"] > 1e-4 * totals["mass"].max()]
    lines = totals.div(totals["mass"], axis=0).assign(mass=totals["mass"].cumsum() / totals["mass"].sum())
    titles = {
        "mass": "Share of firms below",
        "adjusting": "Share that adjusts",
        "investment": "Mean investment",
    }
    drawn, axes_list = panels(len(shown))
    for axes, name in zip(axes_list, shown, strict=True):
        axes.plot(lines.index, lines[name], color=BLUE)
        axes.set(title=titles[name], xlabel="Stock, k")
    return drawn


@view.register
def _(paths: Paths) -> View:
    percent = paths.percent
    others = {name: change for name, change in paths.changes.items() if name not in percent}
    return View(
        {
            "Percent from the steady state, by date": by_period(percent),
            "Levels of what is zero in the steady state": by_period(others).astype(float).round(10),
        }
    )


@figure.register
def _(paths: Paths, names: Sequence[str], periods: int | None = None) -> Figure:
    percent = paths.percent
    shown = chosen(names, [*percent, *paths], MAIN_VARIABLES)
    units = {name: "Change" for name in shown if name not in percent}
    length = len(paths[shown[0]]) if periods is None else checked_periods(periods)
    return response_panels({"": {**paths.changes, **percent}}, shown, length, "Periods", units)


@view.register
def _(moments: Moments) -> View:
    return View({_MOMENTS: with_errors(moments.estimates, moments.errors)})


@figure.register
def _(moments: Moments, names: Sequence[str]) -> Figure:
    values = pd.Series(dict(moments))[chosen(names, moments, most=40)]
    margin = 2 * pd.Series(dict(moments.errors), dtype=float).reindex(values.index)
    return intervals(values, values - margin, values + margin, "Value, with two standard errors")


@view.register
def _(panel: Panel) -> View:
    return View(view(panel.moments).tables, dict(zip(("firms", "years"), panel.capital.shape, strict=True)))


@figure.register
def _(panel: Panel, names: Sequence[str]) -> Figure:
    frame = panel.to_frame().drop(columns=["firm", "year"])
    shown = chosen(names, frame, ("investment_rate", "capital", "productivity"))
    drawn, axes_list = panels(len(shown))
    for axes, name in zip(axes_list, shown, strict=True):
        values = frame[name].dropna().to_numpy()
        weights = np.full(len(values), 100 / len(values))
        axes.hist(values, 40, range=tuple(np.quantile(values, [0.001, 0.999])), weights=weights, color=BLUE)
        axes.set(title=label(name), ylabel="Percent of firm-years")
    return drawn


@view.register
def _(risky: Risky) -> View:
    solution = risky.solution
    table = pd.DataFrame({"r_squared": {name: f"{value:.7f}" for name, value in solution.r_squared.items()}})
    return View(
        {"Forecast rules": table}, {"iterations": solution.iterations, "last change": solution.change}
    )


@figure.register
def _(risky: Risky, names: Sequence[str], shock: str | None = None, periods: int = PERIODS) -> Figure:
    (shock,) = chosen([shock] if shock else [], risky.processes, most=1)
    drawn = figure(risky.response(shock, periods=checked_periods(periods)), names)
    drawn.suptitle(f"After a shock to {shock}")
    return drawn
