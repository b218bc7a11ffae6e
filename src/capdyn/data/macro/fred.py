"""FRED's downloads (csv, xls, xlsx), replies of its API, and the FRED-MD and FRED-QD panels."""

import json
import re
from dataclasses import replace
from typing import Any

import pandas as pd

from capdyn.data.macro.calendar import dated_rows, frequency_of, wide_series
from capdyn.data.macro.dataset import Dataset, name_from_stem
from capdyn.data.macro.dated import find_dated_header, read_all_sheets
from capdyn.data.tabular.container import DataFile
from capdyn.data.tabular.numbers import clean
from capdyn.data.tabular.sheets import Sheet
from capdyn.data.tabular.table import Table, column_key
from capdyn.errors import DataError

# FRED describes a series as "Title, Units, Frequency, Seasonal adjustment"; titles hold commas too.
_UNITS = re.compile(r", ([^,]+), (?:Monthly|Quarterly|Annual)\b")


def read_fred(sheets: list[Sheet]) -> Dataset | None:
    if not any(map(_has_fred_header, sheets)):
        return None
    series = read_all_sheets(sheets) or []
    rows = [[clean(cell) for cell in row] for row in sheets[0].head if len(row) > 1]
    units = {row[0].lower(): match[1] for row in rows if (match := _UNITS.search(row[1]))}
    series = [replace(item, units=units.get(item.name.lower(), item.units)) for item in series]
    updated = re.findall(r"Data Updated: (\d{4}-\d\d-\d\d)", str(rows))
    return Dataset("fred", "FRED", series, max(updated, default=""))


def _has_fred_header(sheet: Sheet) -> bool:
    if not (found := find_dated_header(sheet)):
        return False
    row = [clean(cell) for cell in sheet.head[found[0]]]
    return found[1].startswith("observation") or (row[0] == "DATE" and "SERIES" not in row)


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


def read_fred_reply(file: DataFile) -> Dataset | None:
    """A reply of `series/observations`. Of a real-time range, the latest vintage is kept."""
    if not re.search(r'"(observations|error_code)"\s*:', file.head):
        return None
    try:
        reply = json.loads(file.read_text())
    except (ValueError, RecursionError) as error:
        raise DataError(
            f"{file.path}: the JSON is damaged or cut short ({error}). Download it again."
        ) from None
    if not isinstance(reply, dict) or not {"observations", "error_code"} & set(reply):
        return None
    if "error_code" in reply:
        raise DataError(
            f"{file.path}: this is FRED's error {reply['error_code']}, not data "
            f"({reply.get('error_message', 'no message')}). Download it again."
        )
    rows = _observations(reply, file)
    if "realtime_end" in rows:
        rows = rows[rows["realtime_end"].astype(str) == rows["realtime_end"].astype(str).max()]
    name = name_from_stem(file.stem)
    transformation = clean(reply.get("units")).upper() or "LIN"
    if transformation != "LIN" and not name.upper().endswith(f"_{transformation}"):
        name += f"_{transformation}"
    table = Table(str(file.path), rows[["date", "value"]], {"value": name}, ",")
    stated = [*rows.get("realtime_start", ()), reply.get("realtime_start")]
    vintage = max((day for day in stated if isinstance(day, str)), default="")
    return Dataset("fred", "FRED API reply", wide_series(table, "date"), vintage)


def _observations(reply: dict[str, Any], file: DataFile) -> pd.DataFrame:
    rows = reply["observations"]
    if not isinstance(rows, list) or not all(_is_observation(row) for row in rows):
        raise DataError(f"{file.path}: observations lack a date or a value. Request them with output_type=1.")
    if not rows:
        raise DataError(f"{file.path}: the reply holds no observations. Check the dates requested.")
    if isinstance(reply.get("count"), int) and reply["count"] > len(rows):
        raise DataError(
            f"{file.path}: one page of a reply, with {len(rows)} of {reply['count']} observations. "
            "Request it without `limit` and `offset`."
        )
    return pd.DataFrame(rows, index=range(1, len(rows) + 1), dtype=object)


def _is_observation(row: Any) -> bool:
    return isinstance(row, dict) and all(
        key in row and not isinstance(row[key], list | dict) for key in ("date", "value")
    )
