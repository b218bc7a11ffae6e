"""One vintage of a table that holds several: ALFRED's files, and FRED's API over a real-time range."""

import re
from dataclasses import replace

import pandas as pd

from capdyn.data.macro.date_columns import filled
from capdyn.data.tabular.table import Table
from capdyn.errors import DataError

_VINTAGE_COLUMN = re.compile(r"(.+)[_ ]((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)")


def one_vintage(table: Table, date: str, label: str = "", asked: str = "") -> tuple[Table, str]:
    """The values as they stood on the ISO day `asked`, or the latest, and the day they were published.

    `label` is the column that names the series, if there is one. Any other table comes back as it is.
    """
    for key in table.cells:
        if re.fullmatch(r"realtime[_ ]start([_ ]date)?", key) and len(table.cells):
            return _rows_valid(table, date, label, key, asked)
    return _columns_valid(table, asked)


def _rows_valid(table: Table, date: str, label: str, start: str, asked: str) -> tuple[Table, str]:
    """Each value has a row, with the first and last day on which it was current."""
    end = start.replace("start", "end")
    rows = pd.DataFrame({"date": table.text(date), "series": table.text(label) if label else ""})
    dated = rows["date"].str.contains(r"\d")  # the others are notes
    table, rows = replace(table, cells=table.cells[dated]), rows[dated]
    if rows.empty:
        return table, ""
    rows["start"] = table.dates(start)
    rows["end"] = table.dates(end, ("9999-12-31", "12/31/9999", "2958465")) if end in table.cells else pd.NaT
    if rows["start"].isna().any():
        raise DataError(f"{table.where}, row {rows['start'].isna().idxmax()}: {start} is empty.")
    if asked:
        _require_published(table, asked, f"{rows['start'].min():%Y-%m-%d}")
        rows = rows[rows["start"] <= asked]
    day = rows.groupby("series")["start"].transform("max")
    newest = rows["start"] == rows.groupby(["series", "date"])["start"].transform("max")
    valid = newest & ~(rows["end"] < day)
    _require_whole(table, int(valid.sum()), int(newest.sum()))
    cells = table.cells.loc[rows.index[valid]].drop(columns=[start, end], errors="ignore")
    return replace(table, cells=cells), f"{day.max():%Y-%m-%d}"


def _columns_valid(table: Table, asked: str) -> tuple[Table, str]:
    """Each vintage has a column, named like GDPC1_19900701."""
    columns: dict[str, dict[str, str]] = {}
    for key in table.cells:
        if match := _VINTAGE_COLUMN.fullmatch(key):
            columns.setdefault(match[1], {})["-".join(match.groups()[1:])] = key
    cells, names, days = table.cells, dict(table.names), [""]
    for name, by_day in columns.items():
        _require_published(table, asked, min(by_day))
        published = sorted(day for day in by_day if not asked or day <= asked)
        chosen = by_day[published[-1]]
        _require_whole(table, len(filled(cells[chosen])), len(filled(cells[by_day[published[0]]])))
        cells = cells.drop(columns=[key for key in by_day.values() if key != chosen])
        if name not in table.cells:
            names[chosen] = names[chosen][: len(name)]
        days.append(published[-1])
    return replace(table, cells=cells, names=names), max(days)


def _require_published(table: Table, asked: str, first: str) -> None:
    if asked and asked < first:
        raise DataError(f"{table.where}: no vintage as early as {asked}; the first is of {first}.")


def _require_whole(table: Table, kept: int, known: int) -> None:
    if 2 * kept < known:
        raise DataError(
            f"{table.where}: the vintage has {kept} of {known} dates, as if only first releases or revisions "
            "were kept. Download all observations, by vintage date or by real-time period."
        )
