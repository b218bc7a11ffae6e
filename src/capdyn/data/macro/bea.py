"""BEA's NIPA workbooks: a sheet for each table and frequency, a series code in column 3, time across."""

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
from capdyn.data.tabular.numbers import clean
from capdyn.data.tabular.sheets import Row, Sheet
from capdyn.errors import DataError

_CODE = re.compile(r"(?!Z+$)[A-Z][A-Z0-9]{2,}")  # ZZZZZZ marks a heading


class _Line(NamedTuple):
    periods: np.ndarray
    values: np.ndarray  # none missing
    units: str


def read_bea(sheets: list[Sheet]) -> Dataset | None:
    """Series by BEA code."""
    tables = [(sheet, at) for sheet in sheets if (at := sheet.find_header(_is_header)) is not None]
    versions = defaultdict(list)
    for sheet, header in tables:
        frequency, periods = _periods(sheet, header)
        rows = _coded_rows(sheet, header, 3 + len(periods))
        block = number_block(sheet, {n: row[3:] for n, row in rows.items()}, len(periods), "4 or later")
        stated = re.search(r"^\[(.+?)\]", _titles(sheet, header), re.MULTILINE)
        for row, values, present in zip(rows.values(), block, ~np.isnan(block), strict=True):
            line = _Line(periods[present], values[present], stated[1] if stated else "")
            versions[clean(row[2]).upper(), frequency].append(line)
    if not versions:
        return None
    series: list[Series] = []
    for (code, frequency), lines in versions.items():
        series += make_series(code, frequency, *_most_complete(lines))
    return Dataset("bea_nipa", "BEA national accounts", series, stated_date(_titles(*tables[0]), "published"))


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


def _coded_rows(sheet: Sheet, header: int, width: int) -> dict[int, Row]:
    rows = {
        number: row
        for number, row in enumerate(sheet.rows[header + 1 :], header + 2)
        if len(row) > 2 and _CODE.fullmatch(clean(row[2]).upper()) and clean(row[0])[:1].isdigit()
    }
    if short := [number for number, row in rows.items() if len(row) < width]:
        raise DataError(f"{sheet.where}, row {short[0]}: fewer cells than dates. The file may be cut short.")
    return rows


def stated_date(text: str, lead: str) -> str:
    """The ISO form of a date such as `August 29, 2024` after the words `lead`, or ""."""
    match = re.search(rf"{lead} ([a-z]+ \d\d?, \d{{4}})", text, re.IGNORECASE)
    try:
        return dt.datetime.strptime(match[1], "%B %d, %Y").date().isoformat() if match else ""
    except ValueError:
        return ""


def _is_header(keys: list[str]) -> bool:
    return len(keys) > 3 and keys[0] == "line" and not looks_like_date(keys[2]) and looks_like_date(keys[3])


def _titles(sheet: Sheet, header: int) -> str:
    return "\n".join(clean(row[0]) for row in sheet.head[:header] if row)


def _periods(sheet: Sheet, header: int) -> tuple[str, np.ndarray]:
    labels = [clean(cell) for cell in sheet.head[header][3:]]
    while not labels[-1]:
        labels.pop()
    dates, spans = parse_dates_and_spans(
        pd.Series(labels, [header + 1] * len(labels), name="4 or later"), sheet.where
    )
    if dates.isna().any() or dates.duplicated().any():
        raise DataError(
            f"{sheet.where}, row {header + 1}: each column needs a date of its own, such as 1947Q1."
        )
    frequency = frequency_of(dates, spans.min(), sheet.where)
    return frequency, month_ordinals(dates) // MONTHS_IN[frequency]
