"""Solutions, comparisons of them, and simulated-moments estimates."""

from collections.abc import Mapping, Sequence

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
from capdyn.reporting.side_by_side import comparison_chart
from capdyn.reporting.style import BLUE, panels, response_panels
from capdyn.reporting.terminal import HEADINGS, RESPONSES
from capdyn.solvers.comparison import Comparison
from capdyn.solvers.smm.problem import Inference
from capdyn.solvers.solution import Solution


@view.register
def _(solution: Solution) -> View:
    tables = {
        heading: with_errors(getattr(solution, part), solution.moment_errors if part == "moments" else {})
        for part, heading in HEADINGS.items()
    }
    return View(tables | {RESPONSES: by_period(solution.irf)})


@view.register
def _(comparison: Comparison) -> View:
    cases = comparison.solutions
    tables = {
        heading: pd.concat(
            {name: pd.Series(dict(getattr(one, part)), dtype=float) for name, one in cases.items()}, axis=1
        )
        for part, heading in HEADINGS.items()
    }
    variables = dict.fromkeys(variable for one in cases.values() for variable in one.irf)
    paths = {(v, name): one.irf[v] for v in variables for name, one in cases.items() if v in one.irf}
    return View(tables | {RESPONSES: by_period(paths)})


@figure.register
def _(solution: Solution, names: Sequence[str], periods: int = PERIODS) -> Figure:
    return _responses_or_numbers({"": solution}, names, periods)


@figure.register
def _(comparison: Comparison, names: Sequence[str], periods: int = PERIODS) -> Figure:
    return _responses_or_numbers(comparison.solutions, names, periods)


def _responses_or_numbers(cases: Mapping[str, Solution], names: Sequence[str], periods: int) -> Figure:
    responses = [name for one in cases.values() for name in one.irf]
    numbers = [
        name for one in cases.values() for name in (*one.moments, *one.steady_state, *one.decision_rule)
    ]
    chosen(names, [*responses, *numbers])
    if responses and (not names or set(names) & set(responses)):
        lines = {name: one.irf for name, one in cases.items()}
        return response_panels(
            lines, chosen(names, responses, MAIN_VARIABLES), checked_periods(periods), "Periods"
        )
    if len(cases) == 1:
        (one,) = cases.values()
        values = pd.Series({**one.steady_state, **one.decision_rule, **one.moments})[chosen(names, numbers)]
        margin = 2 * pd.Series(dict(one.moment_errors), dtype=float).reindex(values.index)
        return intervals(values, values - margin, values + margin, "Value, with two standard errors")
    return comparison_chart(cases, chosen(names, numbers), "", "").figure


@view.register
def _(found: Inference) -> View:
    facts = {"J": found.j_statistic, "degrees of freedom": found.degrees, "p": found.pvalue}
    return View({"Estimates": found.parameters, "Moments": found.moments}, facts)


@figure.register
def _(found: Inference, names: Sequence[str]) -> Figure:
    gaps = found.moments["t"][chosen(names, found.moments.index, most=40)]
    drawn, (axes,) = panels(height=0.9 + 0.25 * len(gaps))
    axes.axvspan(-2, 2, color="0.92")
    axes.barh(list(gaps.index), gaps.to_numpy(), color=BLUE, height=0.5)
    axes.invert_yaxis()
    axes.set_xlabel("Gap between fitted moment and target, in standard errors")
    return drawn
