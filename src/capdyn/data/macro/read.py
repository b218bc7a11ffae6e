"""Try each layout of time series on a file."""

import datetime as dt
import re
from pathlib import Path

from capdyn.data.macro.bea import read_bea
from capdyn.data.macro.bea_service import read_bea_reply, read_bea_rows, read_gdp_levels
from capdyn.data.macro.census import read_census_api, read_census_bulk
from capdyn.data.macro.dataset import Dataset
from capdyn.data.macro.dated import check_length, read_dated
from capdyn.data.macro.fred import read_fred, read_fred_panel, read_fred_reply, read_fred_text
from capdyn.data.macro.m3 import read_m3
from capdyn.data.macro.research import read_fernald, read_ramey
from capdyn.data.tabular.container import DataFile, open_file
from capdyn.data.tabular.frames import json_sheets, parquet_sheets, read_json
from capdyn.data.tabular.sheets import Sheet, read_sheets
from capdyn.errors import DataError, UnknownFormatError, caution

# Particular layouts come first, since most of them would also pass as a plain dated table.
_PARTICULAR = (
    *(read_ramey, read_fernald, read_bea, read_bea_rows, read_gdp_levels),
    *(read_m3, read_census_bulk, read_census_api, read_fred_panel, read_fred_text),
)
_SAVED_BY_PROGRAMS = {".rds", ".rda", ".rdata", ".pkl", ".pickle", ".feather", ".dta", ".mat"}


def read_dataset(path: str | Path, vintage: str | dt.date | None = None) -> Dataset:
    """Every series of a file. Raises UnknownFormatError for a foreign file, DataError for a damaged one.

    Of several vintages, the one current on the day `vintage` is read; failing that, on a day in the file's
    name (`GDPC1@1990-03-01.csv`); failing that, the latest.
    """
    file = open_file(path)
    named = re.search(r"@(\d{4}-\d\d-\d\d)", file.path.name)
    asked = _day(vintage or (named[1] if named else ""), file)
    if file.format == "json":
        dataset = _from_json(file, asked)
    else:
        dataset = _from_sheets(parquet_sheets(file) if file.format == "parquet" else read_sheets(file), asked)
    if dataset is None or (dataset.kind == "dated_series" and not dataset.series):
        advice = "A series of your own needs a header row, a `date` column and a column of numbers."
        if file.path.suffix.lower() in _SAVED_BY_PROGRAMS:
            advice = "Save time series as csv or Parquet."
        raise UnknownFormatError(f"{path}: not in a layout that capdyn reads. {advice}")
    if not dataset.series:
        raise DataError(f"{path}: a {dataset.title} file without any values. Download it again.")
    if vintage and not "" < dataset.vintage <= asked:
        raise DataError(f"{path}: the file holds no vintage of {asked} or before. Get that from ALFRED.")
    for note in dataset.notes:
        caution(note)
    return dataset


def _from_sheets(sheets: list[Sheet], vintage: str) -> Dataset | None:
    particular = next(filter(None, (reader(sheets) for reader in _PARTICULAR)), None)
    return particular or read_fred(sheets, vintage) or read_dated(sheets, vintage)


def _from_json(file: DataFile, vintage: str) -> Dataset | None:
    check_length(file)
    content = read_json(file)
    if isinstance(content, dict) and {"observations", "error_code"} & set(content):
        return read_fred_reply(file, content, vintage)
    if isinstance(content, dict) and "BEAAPI" in content:
        return read_bea_reply(file, content["BEAAPI"])
    return _from_sheets(json_sheets(file, content), vintage)


def _day(vintage: str | dt.date, file: DataFile) -> str:
    try:
        return dt.datetime.fromisoformat(str(vintage)).date().isoformat() if vintage else ""
    except ValueError:
        raise DataError(f"{file.path}: the vintage {vintage!r} should be a day such as 1990-03-01.") from None
