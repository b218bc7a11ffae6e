"""What the choices that the paper leaves open do to a number: in a note, a chart and a table."""

from collections.abc import Mapping

import pandas as pd

from capdyn.reporting.published import Paper
from capdyn.reporting.results import Chart, Finding, Table
from capdyn.reporting.specifications import specification_chart
from capdyn.reporting.symbols import label
from capdyn.studies.time_to_build.claims import JOINED, STUDY
from capdyn.studies.time_to_build.empirics.readings import scored

CHOICES = ["parameters", "shock", "method", "macro_data", "join", "first_backlog", "timing", "quarter"]
EXPLAINED = (
    "The paper does not say how it joins the SIC and NAICS bases or turns months into quarters. The backlog "
    "of 1968 is assumed where Census's file is absent, and a month's is taken at its opening or its close."
)


def finding(exhibit: str, quantity: str, grid: pd.DataFrame, note: str = "") -> Finding:
    """The configured reading's number. Its note says whether another reading could explain a miss."""
    printed, values, own = Paper(STUDY, exhibit)[quantity], grid[quantity], scored(grid)[quantity]
    if pd.isna(own):
        return Finding(exhibit, quantity, own).needs_data("The sample does not cover it.")
    if printed.grade(own)[0] != "match":
        matching = sum(printed.grade(value)[0] == "match" for value in values)
        note += (
            f" The {len(grid)} readings of the data give {values.min():.3g} to {values.max():.3g}, and "
            f"{matching or 'none'} of them match{'es' * (matching == 1)}."
        )
        for _, row in grid[grid["judged"] & ~grid["configured"]].iterrows():
            note += f" If {JOINED[row['join']]}: {row[quantity]:.3g}."
    return Finding(exhibit, quantity, own, note.strip())


def chart(
    grid: pd.DataFrame, quantity: str, title: str, unit: str, printed: float | None, caption: str = EXPLAINED
) -> Chart:
    choices = [name for name in CHOICES if name in grid and grid[name].nunique() > 1]
    ends = {end: grid[name] for end in ("lower", "upper") if (name := f"{quantity}, {end}") in grid}
    frame = grid[choices].assign(value=grid.reindex(columns=[quantity])[quantity], **ends)
    caption += " Vertical lines are bootstrap bands." * bool(ends)
    return specification_chart(frame, choices, title, unit, printed, scored(grid)[choices].to_dict(), caption)


def table(grid: pd.DataFrame, columns: Mapping[str, str], title: str, caption: str) -> Table:
    choices = [name for name in CHOICES if name in grid and grid[name].nunique() > 1]
    frame = grid.reindex(columns=[*choices, *columns]).rename(
        columns=lambda name: columns.get(name) or label(name)
    )
    return Table(frame.reset_index(drop=True), title, caption, scored=())
