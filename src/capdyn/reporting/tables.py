"""Write tables as CSV and LaTeX, so that text stays text in both."""

import math
import re
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from capdyn.data.provenance import Basis
from capdyn.files import write_text
from capdyn.reporting.digits import format_number as format_number
from capdyn.reporting.latex import table_float
from capdyn.reporting.results import Table
from capdyn.reporting.symbols import as_advice, label

_FORMULA = re.compile(r"\s*[=@]|[\t\r]|\s*[+-](?![\d\s.,()*%eE+-]*$)")
_ESTIMATE = re.compile(r"-?\d[\d,]*(\.\d+)?(?=\**( [(\[]|$))")  # the number in "0.52* (0.02)"
_NAME = re.compile(r"[a-z]{3,}(_[a-z]+)*")
_MOST_COLUMNS = 7
_LONGEST_NUMBER = 22  # characters, as in "-0.0139 (0.0049)***"


def flatten(table: Table) -> tuple[pd.DataFrame, int]:
    """The table with its index as leading columns, and how many columns label a row."""
    frame = table.frame.set_axis(
        [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in table.frame], axis=1
    )
    if isinstance(frame.index, pd.RangeIndex) and frame.index.name is None:
        return frame, 1
    names = [name or " " * level for level, name in enumerate(frame.index.names)]
    return frame.rename_axis(names).reset_index(allow_duplicates=True), len(names)


def cells(table: Table) -> list[list[str]]:
    """The header and the rows, as they are shown."""
    frame, _ = flatten(table)
    rows = frame.itertuples(index=False)
    return [
        list(frame),
        *([format_number(cell, table.digits, table.decimals) for cell in row] for row in rows),
    ]


def printed_cells(table: Table) -> list[list[str]]:
    """The paper's number for each cell below the header, or an empty text."""
    frame, _ = flatten(table)
    if table.printed is None:
        return [[""] * frame.shape[1] for _ in range(len(frame))]
    if table.printed.shape != table.frame.shape:
        raise ValueError(f"{table.title}: the printed values are not in the shape of the table.")
    labels = [""] * (frame.shape[1] - table.frame.shape[1])
    return [[*labels, *map(format_number, row)] for row in table.printed.itertuples(index=False)]


def shown(table: Table) -> dict[str, Any]:
    """What a page needs: the cells, the printed values, which columns are text, and how many label a row."""
    header, *rows = cells(table)
    labels = flatten(table)[1]
    text = [at < labels or any(_is_text(row[at]) for row in rows) for at in range(len(header))]
    for at in range(labels - 1):  # an outer label is given once for the rows that share it
        for row, above in reversed(list(zip(rows[1:], rows, strict=False))):
            row[at] = "" if row[at] == above[at] and not any(row[:at]) else row[at]
    header = [label(name) if _NAME.fullmatch(name) else name for name in header]
    return _beside(
        {"cells": [header, *rows], "printed": printed_cells(table), "text": text, "labels": labels}
    )


def _beside(shown: dict[str, Any]) -> dict[str, Any]:
    """Give the paper's values their own columns, marked in `paper`, if there is room."""
    (header, *rows), printed = shown["cells"], shown["printed"]
    columns = [
        (at, paper)
        for at in range(len(header))
        for paper in (False, True)
        if not paper or any(row[at] for row in printed)
    ]
    if len(columns) > _MOST_COLUMNS:
        return shown | {"paper": [False] * len(header)}
    pairs = [(header, ["paper"] * len(header)), *zip(rows, printed, strict=True)]
    return shown | {
        "cells": [[pair[paper][at] for at, paper in columns] for pair in pairs],
        "printed": [[""] * len(columns) for _ in rows],
        "text": [shown["text"][at] for at, _ in columns],
        "paper": [paper for _, paper in columns],
    }


def _is_text(cell: str) -> bool:
    return (cell[:1].isalpha() and cell not in ("yes", "no", "inf")) or len(cell) > _LONGEST_NUMBER


def numbers(table: Table) -> dict[str, float]:
    """Every number of the table under a name made of its row and column."""
    frame, labels = flatten(table)
    named: dict[str, float] = {}
    for position, row in enumerate(frame.itertuples(index=False), start=1):
        for column, cell in list(zip(frame, row, strict=True))[labels:]:
            if isinstance(cell, str) and (estimate := _ESTIMATE.match(cell)):
                cell = float(estimate[0].replace(",", ""))
            if isinstance(cell, Real) and math.isfinite(cell):
                name = ", ".join(map(str, [*row[:labels], column]))
                named[f"{name} (row {position})" if name in named else name] = float(cell)
    return named


def csv_text(frame: pd.DataFrame) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def defuse(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    safe = frame.apply(lambda column: column if column.dtype.kind in "biufM" else column.map(defuse))
    return safe.rename(columns=defuse).to_csv(index=False, lineterminator="\n")


def write_csv(path: str | Path, frame: pd.DataFrame) -> None:
    write_text(path, csv_text(frame))


def save_table(table: Table, stem: Path, basis: Basis) -> None:
    """Write `stem.csv` and `stem.tex`. Warnings fill a last column, which no CSV reader trips over."""
    frame, _ = flatten(table)
    frame.columns = [name if name.strip() else f"label_{position + 1}" for position, name in enumerate(frame)]
    for name, printed in zip(list(frame), zip(*printed_cells(table), strict=True), strict=False):
        if any(printed):
            frame.insert(frame.shape[1], f"{name}, printed", list(printed), allow_duplicates=True)
    write_csv(f"{stem}.csv", frame.assign(warning=" ".join(basis.warnings)) if basis.warnings else frame)
    name = re.sub(r"[^\w.:-]", "-", ":".join(["tab", *stem.parts[-4:-2], stem.name]), flags=re.ASCII)
    notes = f"{table.caption} {as_advice(basis.warnings)}"
    title = table.title + ", on sample data" * (basis.data == "sample")  # the notes may be pages later
    write_text(f"{stem}.tex", table_float(shown(table), title, notes, name))
