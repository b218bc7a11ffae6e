"""BEA's series other than in its tables' layout: the flat files, the API and the `gdplev` workbook."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from capdyn.data.macro.bea import TITLE
from capdyn.data.macro.calendar import wide_series
from capdyn.data.macro.dataset import Dataset
from capdyn.data.macro.dated import MAX_TEXT_BYTES
from capdyn.data.macro.stacked import stacked_series
from capdyn.data.tabular.container import DataFile
from capdyn.data.tabular.frames import json_sheets
from capdyn.data.tabular.numbers import clean
from capdyn.data.tabular.sheets import Sheet
from capdyn.data.tabular.table import Table
from capdyn.errors import DataError, UnknownFormatError

_COLUMNS = (("%seriescode", "period", "value"), ("seriescode", "timeperiod", "datavalue"))
_MULTIPLES = {"3": "Thousands", "6": "Millions", "9": "Billions"}
_GDP = re.compile(r"gdp in (billions of (current|chained \d{4}) dollars)")
# The same figures under FRED's names, by which the studies ask for them.
_GDP_NAMES = {
    ("current", "Y"): "GDPA",
    ("current", "Q"): "GDP",
    ("chained", "Y"): "GDPCA",
    ("chained", "Q"): "GDPC1",
}


def read_bea_rows(sheets: list[Sheet]) -> Dataset | None:
    """A flat file such as `NipaDataM.txt`, or the API's records."""
    for sheet, columns in ((sheet, columns) for sheet in sheets for columns in _COLUMNS):
        if (header := sheet.find_header(set(columns).issubset)) is None:
            continue
        table = _as_published(sheet) or sheet.table(header, {*columns, "unit_mult", "metric_name"})
        if table.delimiter == ";" and table.text(columns[2]).str.contains(",").any():
            table = replace(table, delimiter="")  # BEA's 7,100 may have been left as it was
        if "unit_mult" in table.cells:
            units = table.text("unit_mult").map(_MULTIPLES).fillna("").astype(object)
            if "metric_name" in table.cells:
                units = (units + ", " + table.text("metric_name")).str.strip(", ")
            table = replace(table, cells=table.cells.assign(units=units))
        return Dataset("bea_nipa", TITLE, stacked_series(table, *columns))
    return None


def read_bea_reply(file: DataFile, reply: Any) -> Dataset:
    """`reply` is what the API's JSON holds under `BEAAPI`."""
    results = _part(reply, "Results")
    if error := _part(reply, "Error") or _part(results, "Error"):
        reason = _part(error, "APIErrorDescription") or "no message"
        raise DataError(f"{file.path}: this is an error of BEA's API, not data ({reason}). Request it again.")
    if dataset := read_bea_rows(json_sheets(file, _part(results, "Data"))):
        return dataset
    raise UnknownFormatError(
        f"{file.path}: a reply of BEA's API without national accounts. Request NIPA or NIUnderlyingDetail."
    )


def read_gdp_levels(sheets: list[Sheet]) -> Dataset | None:
    """`gdplev`: years on the left and quarters on the right, each under no name beside two measures."""
    for sheet in sheets:
        if (
            header := sheet.find_header(lambda keys: sum(bool(_GDP.fullmatch(k)) for k in keys) == 4)
        ) is None:
            continue
        keys = [clean(cell).lower() for cell in sheet.head[header]]
        series = []
        for first in [i for i, key in enumerate(keys) if _GDP.fullmatch(key)][::2]:
            part = sheet.part(columns=slice(max(first - 1, 0), first + 2))
            part.head[header][0] = "date"
            for item in wide_series(part.table(header), "date"):
                if match := _GDP.fullmatch(item.name.lower()):
                    name = _GDP_NAMES.get((match[2][:7], item.frequency), item.name)
                    series.append(replace(item, name=name, units=match[1], values=item.values.rename(name)))
        days = re.findall(r"\d{4}-\d\d-\d\d", " ".join(clean(c) for row in sheet.head[:header] for c in row))
        return Dataset("bea_nipa", "BEA's GDP in levels", series, max(days, default=""))
    return None


def _as_published(sheet: Sheet) -> Table | None:
    """The fast route for a flat file, which has a million rows; None if it needs a closer look."""
    if sheet.load or not re.match(r"%SeriesCode,Period,Value\r?\n", sheet.file.head):
        return None
    with sheet.file.open(MAX_TEXT_BYTES) as stream:
        try:
            cells = pd.read_csv(
                stream,
                dtype="string[pyarrow]",
                na_filter=False,
                skip_blank_lines=False,
                encoding=sheet.file.encoding,
            )
        except DataError:
            raise
        except ValueError:
            return None
    plain = cells["Value"].str.fullmatch(r"-?(\d{1,15}|[1-9]\d?\d?(,\d{3})+)(\.\d+)?")
    if not isinstance(cells.index, pd.RangeIndex) or not plain.all():
        return None
    cells = cells.assign(Value=cells["Value"].str.replace(",", "").astype(float))
    names = {name.lower(): name for name in cells}
    return Table(sheet.where, cells.set_axis(list(names), axis=1).set_axis(cells.index + 2), names, ",")


def _part(content: Any, name: str) -> Any:
    content = content[0] if isinstance(content, list) and len(content) == 1 else content
    return content.get(name) if isinstance(content, dict) else None
