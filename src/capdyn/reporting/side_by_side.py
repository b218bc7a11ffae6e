"""Compare the solutions of several scenarios of any study."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from capdyn.reporting.results import Chart, Table
from capdyn.reporting.style import BLUE, label, panels, response_panels
from capdyn.reporting.symbols import spelled
from capdyn.solvers.solution import Solution

_PARTS = {"steady_state": "Steady state", "moments": "Moment", "decision_rule": "Decision rule"}
PERIODS_SHOWN = 25


def _solved(solutions: Mapping[str, Solution]) -> Mapping[str, Solution]:
    solved = {
        name: one for name, one in solutions.items() if one.irf or any(getattr(one, part) for part in _PARTS)
    }
    return solved or solutions


def _with_absences(caption: str, solutions: Mapping[str, Solution]) -> str:
    absent = [name for name in solutions if name not in _solved(solutions)]
    return f"{caption} Left out, having no solution: {', '.join(absent)}." if absent else caption


def comparison_table(solutions: Mapping[str, Solution], title: str, caption: str) -> Table:
    columns = {}
    for name, solution in _solved(solutions).items():
        values = {
            (heading, spelled(key)): value
            for part, heading in _PARTS.items()
            for key, value in getattr(solution, part).items()
        }
        columns[name] = values | {
            ("On impact, %", spelled(key)): path[0] for key, path in solution.irf.items()
        }
    rows = list(dict.fromkeys(row for values in columns.values() for row in values))
    frame = pd.DataFrame([[*row, *(values.get(row, np.nan) for values in columns.values())] for row in rows])
    frame = frame.reindex(columns=range(2 + len(columns))).set_axis(["Part", "Quantity", *columns], axis=1)
    shared = set.intersection(*(set(solution.notes) for solution in solutions.values()))
    notes = [
        note if note in shared else f"{name}: {note}"
        for name, solution in solutions.items()
        for note in solution.notes
    ]
    return Table(
        frame.set_index(["Part", "Quantity"]),
        title,
        " ".join([_with_absences(caption, solutions), *dict.fromkeys(notes)]),
    )


def comparison_chart(
    solutions: Mapping[str, Solution], headline: Sequence[str], title: str, caption: str
) -> Chart:
    """Responses where `headline` names some; else the numbers it names, a dot for each scenario."""
    caption, solutions = _with_absences(caption, solutions), _solved(solutions)
    responses = {name: solution.irf for name, solution in solutions.items()}
    shown = [name for name in headline if any(name in irf for irf in responses.values())]
    figure = (
        response_panels(responses, shown, PERIODS_SHOWN, "Periods") if shown else _dots(solutions, headline)
    )
    return Chart(figure, title, caption)


def _dots(solutions: Mapping[str, Solution], quantities: Sequence[str]) -> Figure:
    figure, axes_list = panels(len(quantities), height=0.9 + 0.22 * len(solutions))
    numbers = [{**one.steady_state, **one.moments, **one.decision_rule} for one in solutions.values()]
    rows = range(len(solutions))
    for position, (axes, quantity) in enumerate(zip(axes_list, quantities, strict=True)):
        axes.plot([values.get(quantity, np.nan) for values in numbers], rows, "o", color=BLUE, linestyle="")
        axes.set_yticks(rows, list(solutions) if position % 3 == 0 else [""] * len(rows))
        axes.set(title=label(quantity), ylim=(len(solutions) - 0.5, -0.5))
        axes.locator_params(axis="x", nbins=4)
        axes.margins(x=0.15)
        axes.grid(axis="y", color="0.92")
    return figure
