"""BEA's tables, time across: section workbooks, with codes in column 3, and the interactive downloads."""

import datetime as dt
import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from capdyn.data.macro.blocks import number_block
from capdyn.data.macro.calendar import MONTHS_IN, frequency_of, month_ordinals
from capdyn.data.macro.dataset import Dataset, Series, make_series
from capdyn.data.tabular.dates import looks_like_date, parse_dates_and_spans
from capdyn.data.tabular.numbers import clean, looks_like_number
from capdyn.data.tabular.sheets import Row, Sheet
from capdyn.data.tabular.table import column_key
from capdyn.errors import DataError

TITLE = "BEA national accounts"
_ROMAN = {"i": "q1", "ii": "q2", "iii": "q3", "iv": "q4"}
_CODE = re.compile(r"(?!Z+$)[A-Z][A-Z0-9]{2,}")  # ZZZZZZ marks a heading


class _Line(NamedTuple):
    periods: np.ndarray
    values: np.ndarray  # none missing
    units: str


def read_bea(sheets: list[Sheet]) -> Dataset | None:
    """Series by BEA code or, since the interactive tables have none, by their line's label."""
    sheets = [_from_line_numbers(sheet) for sheet in sheets]
    tables = [(sheet, at) for sheet in sheets if (at := sheet.find_header(_is_header)) is not None]
    versions = defaultdict(list)
    for sheet, header in tables:
        first = 2 if looks_like_date(sheet.head[header][2]) else 3
        frequency, periods = _periods(sheet, header, first)
        rows = _numbered_rows(sheet, header, first, len(periods))
        block = number_block(sheet, {n: row[first:] for n, row in rows.items()}, len(periods), "of values")
        stated = re.search(r"^\[(.+?)\]", _titles(sheet, header), re.MULTILINE)
        names = (
            [clean(row[2]).upper() for row in rows.values()] if first == 3 else _labels(list(rows.values()))
        )
        for name, values, present in zip(names, block, ~np.isnan(block), strict=True):
            if first == 2 and len(tables) > 1:
                name = f"{sheet.name}: {name}"
            versions[name, frequency].append(
                _Line(periods[present], values[present], stated[1] if stated else "")
            )
    if not versions:
        return None
    series: list[Series] = []
    for (code, frequency), lines in versions.items():
        series += make_series(code, frequency, *_most_complete(lines))
    return Dataset("bea_nipa", TITLE, series, stated_date(_titles(*tables[0]), "(?:published|revised on:)"))


def _most_complete(lines: list[_Line]) -> _Line:
    """The longest version of a code, extended by any other that overlaps it with the same values.

    BEA splits a table in two where its classification changes, as with inventories (5.8.6A and B) in 1997.
    """
    best, *others = sorted(lines, key=lambda line: -len(line.periods))
    for line in others:
        _, mine, theirs = np.intersect1d(best.periods, line.periods, assume_unique=True, return_indices=True)
        if len(mine) and np.array_equal(best.values[mine], line.values[theirs]):
            best = best._replace(
                periods=np.append(best.periods, np.delete(line.periods, theirs)),
                values=np.append(best.values, np.delete(line.values, theirs)),
            )
    return best


def _from_line_numbers(sheet: Sheet) -> Sheet:
    """The sheet without empty columns to the left of its table."""
    for row in sheet.head:
        keys = [column_key(cell) for cell in row[:12]]
        if "line" in keys[1:] and _is_header(keys[(first := keys.index("line")) :]):
            return sheet.part(columns=slice(first, None))
    return sheet


def _numbered_rows(sheet: Sheet, header: int, first: int, periods: int) -> dict[int, Row]:
    rows = {
        number: row
        for number, row in enumerate(sheet.rows[header + 1 :], header + 2)
        if len(row) > 2
        and clean(row[0])[:1].isdigit()
        and (_CODE.fullmatch(clean(row[2]).upper()) if first == 3 else clean(row[0]).isdigit())
    }
    if short := [number for number, row in rows.items() if len(row) < first + periods]:
        raise DataError(f"{sheet.where}, row {short[0]}: fewer cells than dates. The file may be cut short.")
    if long := [
        number for number, row in rows.items() if any(map(looks_like_number, row[first + periods :]))
    ]:
        raise DataError(f"{sheet.where}, row {long[0]}: more numbers than dates, so they may have shifted.")
    return rows


def _labels(rows: list[Row]) -> list[str]:
    """Without footnote marks. A label that recurs, such as Goods, takes its line number."""
    labels = [re.sub(r"\\\d+\\", "", clean(row[1])).strip() for row in rows]
    return [
        label if label and labels.count(label) == 1 else f"{label} (line {clean(row[0])})".lstrip()
        for label, row in zip(labels, rows, strict=True)
    ]


def stated_date(text: str, lead: str) -> str:
    """The ISO form of a date such as `August 29, 2024` after the words `lead`, or ""."""
    match = re.search(rf"{lead} ([a-z]+ \d\d?, \d{{4}})", text, re.IGNORECASE)
    try:
        return dt.datetime.strptime(match[1], "%B %d, %Y").date().isoformat() if match else ""
    except ValueError:
        return ""


def _is_header(keys: list[str]) -> bool:
    return len(keys) > 2 and keys[0] == "line" and any(map(looks_like_date, keys[2:4]))


def _titles(sheet: Sheet, header: int) -> str:
    return "\n".join(clean(row[0]) for row in sheet.head[:header] if row)


def _periods(sheet: Sheet, header: int, first: int) -> tuple[str, np.ndarray]:
    labels = [clean(cell) for cell in sheet.head[header][first:]]
    below = [column_key(cell) for row in sheet.head[header + 1 : header + 2] for cell in row]
    if any(below[first:]) and below[0] in ("", "line") and not any(below[1:first]):
        # Years, perhaps in merged cells, over quarters (Q1, I, 1) or months (JAN, 1).
        years = pd.Series(labels + [""] * len(below)).replace("", None).ffill()
        parts = [_ROMAN.get(part, part) for part in below[first:]]
        labels = [
            part and f"{year}{':' if part.isdigit() else ' '}{part}"
            for year, part in zip(years, parts, strict=False)
        ]
    while not labels[-1]:
        labels.pop()
    dates, spans = parse_dates_and_spans(
        pd.Series(labels, [header + 1] * len(labels), name="of dates"), sheet.where
    )
    if dates.isna().any() or dates.duplicated().any():
        raise DataError(
            f"{sheet.where}, row {header + 1}: each column needs a date of its own, such as 1947Q1."
        )
    frequency = frequency_of(dates, spans.min(), sheet.where)
    return frequency, month_ordinals(dates) // MONTHS_IN[frequency]
