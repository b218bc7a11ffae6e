"""The scenarios beside results from elsewhere."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from capdyn.config.section import nearest
from capdyn.errors import ConfigError
from capdyn.reporting.results import Check, Table
from capdyn.reporting.symbols import label, words
from capdyn.solvers.solution import Solution
from capdyn.studies.frictions.exhibits.names import FACTS
from capdyn.studies.frictions.experiments.settings import Source

COLUMNS = ["Scenario", "Source", "Quantity", "Theirs", "Ours", "Gap, %", "Limit, %"]


def quantity(solution: Solution, name: str, where: str) -> float:
    """A level or a moment, or the ratio `a/b` of two."""
    known, (top, slash, bottom) = {**solution.steady_state, **solution.moments}, name.partition("/")
    for part in (top, bottom) if slash else (top,):
        if part not in known:
            raise ConfigError(f"frictions.outside.{where}: '{part}' is no result. {nearest(part, known)}")
    return known[top] / (known[bottom] or math.nan) if slash else known[top]


def compare(solutions: Mapping[str, Solution], sources: Mapping[str, Sequence[Source]]) -> pd.DataFrame:
    rows = []
    for scenario, solution in solutions.items():
        for each in sources[scenario]:
            limit = math.nan if each.limit is None else 100 * each.limit
            for name, theirs in each.values.items():
                ours = quantity(solution, name, scenario)
                rows.append([scenario, each.source, name, theirs, ours, 100 * (ours / theirs - 1), limit])
    return pd.DataFrame(rows, columns=COLUMNS)


def outside_checks(compared: pd.DataFrame) -> list[Check]:
    return [
        Check(
            f"{label(scenario)}, {source}: relative gap in {_words(name)[:1].lower()}{_words(name)[1:]}",
            abs(gap) / 100,
            limit / 100,
        )
        for scenario, source, name, _, _, gap, limit in compared.itertuples(index=False)
        if not math.isnan(limit)
    ]


def _words(name: str) -> str:
    top, _, bottom = name.partition("/")
    if name in FACTS:
        return f"i/k: {FACTS[name].lower()}"
    return label(top).replace(" corr", " correlation") + f" over {words(bottom)}" * bool(bottom)


def outside_table(compared: pd.DataFrame) -> Table:
    caption = (
        "Linear solutions; standard deviations are of HP-filtered logs, in percent. The outside results hold "
        "for the scenarios' parameters as shipped. A row with a limit is in the accuracy table. A row "
        "without one is a fact about real plants, which the model need not match."
    )
    named = compared.assign(
        Scenario=compared["Scenario"].map(label), Quantity=compared["Quantity"].map(_words)
    )
    frame = named.set_index(COLUMNS[:3]).astype(float)
    for column, form in (("Gap, %", "z.2f"), ("Limit, %", "g")):
        frame[column] = ["" if math.isnan(value) else format(value, form) for value in frame[column]]
    return Table(frame, "Results from elsewhere", caption, digits=4)
