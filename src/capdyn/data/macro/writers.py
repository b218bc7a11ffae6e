"""Write series in the publishers' layouts, so that simulated samples take the same route as real data.

Frames have a PeriodIndex and a column for each series; NaN is written as the publisher marks it. The
same frame always gives the same bytes.
"""

import csv
import datetime as dt
import io
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.writer.excel import ExcelWriter

from capdyn.data.macro.calendar import MONTHS_IN
from capdyn.data.macro.research import RAMEY_SHEETS
from capdyn.data.macro.units import M3_CODE
from capdyn.files import atomic_path, write_text

Rows = Iterable[list[Any]]
_DOLLARS = "Millions of chained ({}) dollars"
# Total manufacturing in BEA's underlying detail: each code's table, title and units.
BEA_MANUFACTURING = {
    "KHPM": ("U002AU", "Table 2AU. Real Sales, SIC", _DOLLARS.format(1996)),
    "PSM": ("U002AUI", "Table 2AUI. Implicit Price Deflators for Sales, SIC", "Index numbers, 1996=100"),
    "STMF": ("U004A3", "Table 4AU3. Real Finished Goods, SIC", _DOLLARS.format(2017)),
    "KP30": ("U002BU", "Table 2BU. Real Sales, NAICS", _DOLLARS.format(2017)),
    "PK30": ("U002BUI", "Table 2BUI. Implicit Price Deflators for Sales, NAICS", "Index numbers, 2017=100"),
    "KS30F": ("U004B3", "Table 4BU3. Real Finished Goods, NAICS", _DOLLARS.format(2017)),
}


def write_fred_csv(path: str | Path, name: str, series: pd.Series) -> None:
    rows = _dated(series.to_frame(), series.index.asfreq("D", "start").astype(str))
    _write_csv(path, [["observation_date", name], *rows])


def write_fred_md(path: str | Path, frame: pd.DataFrame) -> None:
    _require(frame, "M")
    _write_panel(path, frame, ["Transform:"])


def write_fred_qd(path: str | Path, frame: pd.DataFrame) -> None:
    _require(frame, "Q")
    _write_panel(path, frame, ["factors", "transform"])


def write_dated_series(path: str | Path, frame: pd.DataFrame) -> None:
    _write_csv(path, [["date", *frame.columns], *_dated(frame, frame.index.astype(str))])


def write_m3(path: str | Path, frame: pd.DataFrame) -> None:
    """Columns are M3 codes. The dates tell the basis: SIC starts before 1992, NAICS ends after March 2001."""
    _require(frame, "M")
    if wrong := [code for code in frame.columns if not M3_CODE.fullmatch(code)]:
        raise ValueError(f"Not M3 codes: {wrong}")
    years = range(frame.index.min().year, frame.index.max().year + 1)
    whole = frame.reindex(pd.period_range(f"{years[0]}-01", f"{years[-1]}-12", freq="M"))
    rows = [
        [code, year, *_cells(months)]
        for code in frame.columns
        for year, months in zip(years, whole[code].to_numpy().reshape(-1, 12), strict=True)
    ]
    _write_workbook(path, {"m3": rows})


def write_bea_nipa(path: str | Path, frame: pd.DataFrame, units: str = "Simulated") -> None:
    """Columns are BEA series codes."""
    frequency = _frequency(frame)
    dates = frame.index.strftime({"Y": "%Y", "Q": "%YQ%q", "M": "%YM%m"}[frequency])
    rows: list[list[Any]] = [["Table 1.1.6. Sample"], [f"[{units}]"], [], ["Line", None, None, *dates]]
    rows += [[str(i), code, code, *_cells(frame[code], ".....")] for i, code in enumerate(frame.columns, 1)]
    _write_workbook(path, {f"T10106-{frequency.replace('Y', 'A')}": rows})


def write_bea_underlying(path: str | Path, frame: pd.DataFrame) -> None:
    """The monthly tables of `Section0All_xls.xlsx`. Columns are codes in `BEA_MANUFACTURING`."""
    _require(frame, "M")
    sheets: dict[str, Rows] = {"Contents": [["Section 0 - Real Inventories and Sales"]]}
    for code in frame.columns:
        table, title, units = BEA_MANUFACTURING[code]
        values = frame[code].loc[frame[code].first_valid_index() : frame[code].last_valid_index()]
        dates = values.index.strftime("%YM%m")
        sheets[f"{table}-M"] = [
            [title],
            [f"[{units}]"],
            [f"Monthly data from {dates[0]} to {dates[-1]}"],
            ["Simulated"],
            [],
            ["Line", None, None, *dates],
            ["1", "Manufacturing", code, *_cells(values, ".....")],
        ]
    _write_workbook(path, sheets)


def write_fernald(path: str | Path, frame: pd.DataFrame) -> None:
    """The columns must include `dtfp` or `dtfp_util`, by which the layout is known."""
    _require(frame, "Q")
    rows = [["Note:  All variables are percent change at an annual rate"], ["date", *frame.columns]]
    rows += [*_dated(frame, frame.index.strftime("%Y:Q%q")), [], ["Full sample mean", *_cells(frame.mean())]]
    _write_workbook(path, {"quarterly": rows})


def write_ramey(path: str | Path, frame: pd.DataFrame, sheet: str = "") -> None:
    """`sheet` is Monthly, techdat, govdat or homtaxdat; by default Monthly or techdat."""
    sheet = sheet or ("Monthly" if _frequency(frame) == "M" else "techdat")
    date, frequency, _ = RAMEY_SHEETS[sheet]
    _require(frame, frequency)
    years = 1970 + frame.index.asi8 * MONTHS_IN[frequency] / 12
    _write_workbook(path, {sheet: [[date, *frame.columns], *_dated(frame, years.tolist())]})


def _frequency(frame: pd.DataFrame) -> str:
    return frame.index.freqstr[0]


def _require(frame: pd.DataFrame, frequency: str) -> None:
    if _frequency(frame) != frequency:
        raise ValueError(f"This layout holds {frequency} data, not {_frequency(frame)}")


def _cells(values: Iterable[float], missing: str = "") -> list[Any]:
    return [missing if pd.isna(value) else float(value) for value in values]


def _dated(frame: pd.DataFrame, dates: Iterable[Any]) -> Rows:
    return [[date, *_cells(row)] for date, row in zip(dates, frame.to_numpy(), strict=True)]


def _write_panel(path: str | Path, frame: pd.DataFrame, code_rows: list[str]) -> None:
    dates = [f"{month.month}/1/{month.year}" for month in frame.index.asfreq("M", "end")]
    codes = [[label] + [1] * frame.shape[1] for label in code_rows]
    _write_csv(path, [["sasdate", *frame.columns], *codes, *_dated(frame, dates)])


def _write_csv(path: str | Path, rows: Rows) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    write_text(path, text.getvalue())


def _write_workbook(path: str | Path, sheets: Mapping[str, Rows]) -> None:
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    # Workbook.save and zipfile would both record the time of writing.
    book.properties.created = book.properties.modified = dt.datetime(2000, 1, 1)
    packed = io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(packed, "w")).save()
    with (
        zipfile.ZipFile(packed) as parts,
        atomic_path(path) as scratch,
        zipfile.ZipFile(scratch, "w") as archive,
    ):
        for name in parts.namelist():
            archive.writestr(zipfile.ZipInfo(name), parts.read(name), zipfile.ZIP_DEFLATED)
