"""FRED's and ALFRED's downloads, replies of its API, and the FRED-MD and FRED-QD panels."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from capdyn.data.macro.calendar import dated_rows, frequency_of, wide_series
from capdyn.data.macro.dataset import Dataset, name_from_stem
from capdyn.data.macro.dated import read_dated
from capdyn.data.macro.headers import find_dated_header
from capdyn.data.macro.vintages import one_vintage
from capdyn.data.tabular.container import DataFile
from capdyn.data.tabular.numbers import clean
from capdyn.data.tabular.sheets import Sheet
from capdyn.data.tabular.table import Table, column_key
from capdyn.errors import DataError

# FRED describes a series as "Title, Units, Frequency, Seasonal adjustment"; titles hold commas too.
_UNITS = re.compile(r", ([^,]+), (?:Monthly|Quarterly|Annual)\b")
_ABOUT = re.compile(r"^([A-Z][A-Za-z ]+): +(.*)", re.MULTILINE)


def read_fred(sheets: list[Sheet], vintage: str = "") -> Dataset | None:
    if not any(map(_has_fred_header, sheets)) or not (plain := read_dated(sheets, vintage)):
        return None
    rows = [[clean(cell) for cell in row] for row in sheets[0].head if len(row) > 1]
    units = {row[0].lower(): match[1] for row in rows if (match := _UNITS.search(row[1]))}
    series = [replace(item, units=units.get(item.name.lower(), item.units)) for item in plain.series]
    updated = re.findall(r"Data Updated: (\d{4}-\d\d-\d\d)", str(rows))
    return Dataset("fred", "FRED", series, plain.vintage or max(updated, default=""))


def _has_fred_header(sheet: Sheet) -> bool:
    if not (found := find_dated_header(sheet)):
        return False
    row = [clean(cell) for cell in sheet.head[found[0]]]
    return found[1].startswith(("observation", "period_start")) or (row[0] == "DATE" and "SERIES" not in row)


def read_fred_panel(sheets: list[Sheet]) -> Dataset | None:
    """FRED-MD or FRED-QD, untransformed."""
    for sheet in sheets:
        header = sheet.find_header(lambda keys: "sasdate" in keys)
        if header is None:
            continue
        table = sheet.table(header)
        codes = table.cells["sasdate"].map(
            lambda cell: column_key(cell).rstrip(":") in ("transform", "factors")
        )
        table = replace(table, cells=table.cells[~codes.astype(bool)])
        _, dates, spans = dated_rows(table, "sasdate")
        if frequency_of(dates, spans.min(), table.where) == "Q":
            return Dataset("fred_qd", "FRED-QD", wide_series(table, "sasdate", frequency="Q"))
        return Dataset("fred_md", "FRED-MD", wide_series(table, "sasdate", frequency="M"))
    return None


def read_fred_text(sheets: list[Sheet]) -> Dataset | None:
    """`GDPC1.txt`: lines such as `Series ID: GDPC1`, then DATE and VALUE lined up with spaces."""
    if len(sheets) != 1 or not re.search(r"^DATE +VALUE[ \r]*$", sheets[0].file.head, re.MULTILINE):
        return None
    file = sheets[0].file
    about = {key.lower(): text.strip() for key, text in _ABOUT.findall(file.head)}
    lines = file.read_text().splitlines()
    header = next(i for i, line in enumerate(lines) if line.split() == ["DATE", "VALUE"])
    rows = [line.split() if re.match(r"\s*(\d|DATE )", line) else [] for line in lines[header:]]
    table = Sheet(file, delimiter=" ", load=lambda: rows, skipped=header).table(0)
    table = replace(table, names={"value": about.get("series id") or name_from_stem(file.stem)})
    series = wide_series(table, "date", units={"value": about.get("units", "")})
    if (last := about.get("date range", "")[-10:]) and last[:7] > f"{table.dates('date').max():%Y-%m}":
        raise DataError(f"{file.path}: the data stop before {last}, where their heading says they end.")
    updated = re.match(r"\d{4}-\d\d-\d\d", about.get("last updated", ""))
    return Dataset("fred", "FRED", series, updated[0] if updated else "")


def read_fred_reply(file: DataFile, reply: dict[str, Any], asked: str = "") -> Dataset:
    """A reply of `series/observations`."""
    if "error_code" in reply:
        raise DataError(
            f"{file.path}: this is FRED's error {str(reply['error_code']).removesuffix('.0')}, not data "
            f"({reply.get('error_message', 'no message')}). Download it again."
        )
    rows = _observations(reply, file)
    name = name_from_stem(file.stem)
    transformation = clean(reply.get("units")).upper() or "LIN"
    if transformation != "LIN" and not name.upper().endswith(f"_{transformation}"):
        name += f"_{transformation}"
    table, vintage = one_vintage(Table(str(file.path), rows, {"value": name}, ","), "date", asked=asked)
    if not vintage and isinstance(reply.get("realtime_start"), str):
        vintage = reply["realtime_start"]
    table = replace(table, cells=table.cells[["date", "value"]])
    return Dataset("fred", "FRED API reply", wide_series(table, "date"), vintage)


def _observations(reply: dict[str, Any], file: DataFile) -> pd.DataFrame:
    rows = reply["observations"]
    if not isinstance(rows, list) or not all(_is_observation(row) for row in rows):
        raise DataError(f"{file.path}: observations lack a date or a value. Request them with output_type=1.")
    if not rows:
        raise DataError(f"{file.path}: the reply holds no observations. Check the dates requested.")
    if isinstance(reply.get("count"), float) and reply["count"] > len(rows):
        raise DataError(
            f"{file.path}: one page of a reply, with {len(rows)} of {reply['count']:.0f} observations. "
            "Request it without `limit` and `offset`."
        )
    return pd.DataFrame(rows, index=range(1, len(rows) + 1), dtype=object)


def _is_observation(row: Any) -> bool:
    return (
        isinstance(row, dict)
        and {"date", "value"} <= set(row)
        and not any(isinstance(cell, list | dict) for cell in row.values())
    )
