"""Plain tables of dated values: one column per series, or long with `series,date,value`."""

import calendar
from dataclasses import replace

import pandas as pd

from capdyn.data.macro.calendar import wide_series
from capdyn.data.macro.dataset import Dataset, Series, name_from_stem
from capdyn.data.macro.date_columns import holds_dates
from capdyn.data.macro.headers import find_dated_header, side_by_side, with_whole_header
from capdyn.data.macro.stacked import stacked_series
from capdyn.data.macro.vintages import one_vintage
from capdyn.data.tabular.container import DataFile, TooLargeError
from capdyn.data.tabular.numbers import clean
from capdyn.data.tabular.sheets import Sheet
from capdyn.data.tabular.styles import percent_columns
from capdyn.data.tabular.table import Table, column_key
from capdyn.errors import DataError, UnknownFormatError

MAX_TEXT_BYTES = 2**28  # BEA's flat files, the largest text files of series, are well within this
_SERIES_NAMES = ("series", "series_id", "seriescode", "vname", "variable", "code", "name", "symbol", "id")
_PARTS = {"month": "-", "quarter": "q", "qtr": "q", "q": "q", "period": ":"}  # what joins each to its year
_MONTHS = [name.lower() for name in calendar.month_abbr[1:]]


def read_dated(sheets: list[Sheet], vintage: str = "") -> Dataset | None:
    """The series of every sheet with a date column, or None if no sheet has one."""
    found: dict[tuple[str, str], Series] = {}
    passed_over, tables = [], []
    for sheet in sheets:
        try:
            parts = _read_sheet(sheet, vintage)
        except UnknownFormatError as error:  # daily data, say, on one sheet of several
            passed_over.append(error)
            continue
        tables += parts
        for item in (item for part in parts for item in part.series):
            earlier = found.setdefault((item.name.lower(), item.frequency), item)
            if not earlier.values.equals(item.values):
                raise DataError(
                    f"{sheet.where}: {item.name} differs from an earlier sheet or column. Keep one of them."
                )
    if passed_over and not found:
        raise passed_over[-1]
    if not tables:
        return None
    series = [replace(item, notes=(*item.notes, *map(str, passed_over))) for item in found.values()]
    return Dataset("dated_series", "Dated series", series, max(table.vintage for table in tables))


def check_length(file: DataFile) -> None:
    try:
        with file.open(MAX_TEXT_BYTES) as stream:
            while file.wrapper and stream.read(2**20):
                pass
    except TooLargeError as error:
        raise UnknownFormatError(f"{error} That is the limit for a file of time series.") from None


def _read_sheet(sheet: Sheet, vintage: str) -> list[Dataset]:
    whole = with_whole_header(sheet)
    if (whole is not sheet or find_dated_header(sheet)) and sheet.file.format == "text":
        check_length(sheet.file)
    if not (found := find_dated_header(whole)):
        return []
    percents = percent_columns(sheet, found[0])
    tables = [_read_table(part, vintage) for part in side_by_side(whole, found[0])]
    return [
        replace(table, series=[_as_shown(item, percents, sheet) for item in table.series]) for table in tables
    ]


def _read_table(sheet: Sheet, asked: str) -> Dataset:
    if not (found := find_dated_header(sheet)):
        raise DataError(f"{sheet.where}: a second column of dates has no header. Give each table a sheet.")
    header, date = found
    unnamed = ("value", "0", *(("x", "v1") if date in ("", "index") else ()))  # FRED, pandas, R
    if not date:
        sheet.head[header][0] = date = "date"
    table, date = _with_whole_dates(sheet.table(header), date)
    label = next((name for name in _SERIES_NAMES if name in table.cells), "")
    table, vintage = one_vintage(table, date, label, asked)
    value = "price" if label == "symbol" and "price" in table.cells else "value"  # as tidyquant names it
    if label and value in table.cells:
        return Dataset("", "", stacked_series(table, label, date, value), vintage)
    if len(table.cells.drop_duplicates()) >= max(2 * table.cells[date].nunique(), 12):
        raise UnknownFormatError(f"{sheet.where}: several rows for each date, in no known layout of a panel.")
    for key in set(unnamed) & set(table.cells):
        if key == "value" or table.cells.shape[1] == 2:
            table = replace(table, names=table.names | {key: _stated_name(sheet, header)})
    return Dataset("", "", wide_series(table, date), vintage)


def _with_whole_dates(table: Table, date: str) -> tuple[Table, str]:
    """Join a column of years to one of months (7, Jul, M07) or quarters (3, Q3), or to twelve of months."""
    cells = table.cells
    if date == "year" and set(_MONTHS) <= set(cells):
        months = [
            pd.DataFrame({date: table.labels(date) + f"-{key}", "value": cells[key]}) for key in _MONTHS
        ]
        stacked = pd.concat(months)[lambda rows: rows[date].str[:1].str.isdigit()]
        return replace(table, cells=stacked), date
    part = next((key for key in _PARTS if key in cells and date in (key, "year")), "")
    if part and "year" in cells and not holds_dates(part, cells[part]):
        texts = table.labels(part)
        quarters = texts.isin(["1", "2", "3", "4", "q1", "q2", "q3", "q4", ""]).all()
        if part != "q" or (quarters and cells["year"].duplicated().any()):  # Tobin's Q goes by that name too
            texts = texts.str.replace(r"^([mq])0?(?=\d)", r"\1", regex=True)
            joint = texts.str.match(r"[mq]\d").map({True: "", False: _PARTS[part]})
            years = table.labels("year")
            cells, date = cells.assign(**{part: years.where(texts == "", years + joint + texts)}), part
    spare = [
        key
        for key in ("year", "quarter", "qtr", "month", "day")
        if key in cells
        and key != date
        and (not holds_dates(key, cells[key]) or (date in _PARTS and key == "year"))
    ]
    return replace(table, cells=cells.drop(columns=spare)), date


def _stated_name(sheet: Sheet, header: int) -> str:
    stated = (row[1] for row in sheet.head[:header] if len(row) > 1 and column_key(row[0]) == "series id:")
    return clean(next(stated, "")) or name_from_stem(sheet.file.stem)


def _as_shown(item: Series, percents: list[str], sheet: Sheet) -> Series:
    if not {item.name, "value", "VALUE"} & set(percents):
        return item
    note = (
        f"{sheet.where}: the percent format of {item.name} is not applied, so 5% is read as 0.05. "
        "The studies take rates in percent: for them, store 5."
    )
    return replace(item, units="fraction", notes=(*item.notes, note))
