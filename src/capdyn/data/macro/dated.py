"""Plain tables of dated values: one column per series, or long with `series,date,value`."""

from dataclasses import replace

from capdyn.data.macro.calendar import wide_series
from capdyn.data.macro.dataset import Dataset, Series, name_from_stem
from capdyn.data.macro.stacked import stacked_series
from capdyn.data.tabular.container import TooLargeError
from capdyn.data.tabular.dates import looks_like_date
from capdyn.data.tabular.numbers import clean, looks_like_number
from capdyn.data.tabular.sheets import Sheet
from capdyn.data.tabular.table import Table, column_key
from capdyn.errors import DataError, UnknownFormatError

MAX_TEXT_BYTES = 2**28  # FRED-MD, the largest text file of series, has about 2**20
_DATE_NAMES = (
    *("observation_date", "observation date", "date", "dates", "sasdate", "time_period", "period"),
    *("yyyymm", "mdate", "qdate", "month", "quarter", "time", "year"),
)
_SERIES_NAMES = ("series", "series_id", "seriescode", "vname", "variable", "code", "name")


def read_dated(sheets: list[Sheet]) -> Dataset | None:
    series = read_all_sheets(sheets)
    return None if series is None else Dataset("dated_series", "Dated series", series)


def read_all_sheets(sheets: list[Sheet]) -> list[Series] | None:
    """The series of every sheet with a date column, or None if no sheet has one."""
    found: dict[tuple[str, str], Series] = {}
    passed_over, any_table = None, False
    for sheet in sheets:
        try:
            series = _read_sheet(sheet)
        except UnknownFormatError as error:  # daily data, say, on one sheet of several
            passed_over = error
            continue
        any_table |= series is not None
        for item in series or ():
            earlier = found.setdefault((item.name.lower(), item.frequency), item)
            if not earlier.values.equals(item.values):
                raise DataError(
                    f"{sheet.where}: {item.name} differs from an earlier sheet. Keep one of them."
                )
    if passed_over and not found:
        raise passed_over
    return list(found.values()) if any_table else None


def find_dated_header(sheet: Sheet) -> tuple[int, str] | None:
    """The header's position and the key of its date column."""
    rows = [(i, row) for i, row in enumerate(sheet.head) if any(map(clean, row))]
    for place, (header, row) in enumerate(rows):
        keys = [column_key(cell) for cell in row]
        below = [later for _, later in rows[place + 1 : place + 4]]
        named = [name for name in _DATE_NAMES if name in keys]
        if named and sum(map(bool, keys)) > 1:
            cells = [later[keys.index(name)] for name in named for later in below if len(later) >= len(keys)]
            cells = [cell for cell in cells if clean(cell)]  # a banner may stand beside the first rows
            if not cells or any(map(looks_like_date, cells)):
                return header, named[0]
        # Under any other name, or none, the first column must spell out its dates.
        if len(below) > 1 and any(keys[1:]) and all(_spells_date(later[0]) for later in below):
            if not any(map(looks_like_date, row)) and not any(map(looks_like_number, row)):
                return header, keys[0]
            if looks_like_date(row[0]):
                return None
    return None


def _spells_date(cell: object) -> bool:
    return looks_like_date(cell) and not looks_like_number(cell)


def _read_sheet(sheet: Sheet) -> list[Series] | None:
    if not (found := find_dated_header(sheet)):
        return None
    header, date = found
    if not date:
        sheet.head[header][0] = date = "date"
    if sheet.file.format == "text":
        _check_length(sheet)
    table = sheet.table(header)
    if date in ("month", "quarter") and "year" in table.cells:
        table = _join_year(table, date)
    label = next((name for name in _SERIES_NAMES if name in table.cells), None)
    if label and "value" in table.cells:
        return stacked_series(table, label, date)
    if len(table.cells.drop_duplicates()) >= max(2 * table.cells[date].nunique(), 12):
        raise UnknownFormatError(f"{sheet.where}: several rows for each date, in no known layout of a panel.")
    if "value" in table.cells:
        table = replace(table, names=table.names | {"value": _stated_name(sheet, header)})
    calendar = [key for key in ("year", "quarter", "month") if key in table.cells and key != date]
    return wide_series(replace(table, cells=table.cells.drop(columns=calendar)), date)


def _check_length(sheet: Sheet) -> None:
    try:
        with sheet.file.open(MAX_TEXT_BYTES) as stream:
            while sheet.file.wrapper and stream.read(2**20):
                pass
    except TooLargeError as error:
        raise UnknownFormatError(f"{error} That is the limit for a file of time series.") from None


def _join_year(table: Table, column: str) -> Table:
    """Dates from a column of years beside one of months (7, Jul) or quarters (3, Q3)."""
    part = table.text(column).str.lower()
    if (part.str.len() > 3).any() and part.str.contains(r"\d{4}").any():
        return table  # whole dates already
    joined = table.text("year") + ("q" + part.str.lstrip("q") if column == "quarter" else "-" + part)
    return replace(table, cells=table.cells.assign(**{column: joined}))


def _stated_name(sheet: Sheet, header: int) -> str:
    stated = (row[1] for row in sheet.head[:header] if len(row) > 1 and column_key(row[0]) == "series id:")
    return clean(next(stated, "")) or name_from_stem(sheet.file.stem)
