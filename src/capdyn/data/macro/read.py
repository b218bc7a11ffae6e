"""Try each layout of time series on a file."""

from pathlib import Path

from capdyn.data.macro.bea import read_bea
from capdyn.data.macro.census import read_census_api, read_census_bulk
from capdyn.data.macro.dataset import Dataset
from capdyn.data.macro.dated import read_dated
from capdyn.data.macro.fred import read_fred, read_fred_panel, read_fred_reply
from capdyn.data.macro.m3 import read_m3
from capdyn.data.macro.research import read_fernald, read_ramey
from capdyn.data.tabular.container import open_file
from capdyn.data.tabular.sheets import read_sheets
from capdyn.errors import DataError, UnknownFormatError

# Particular layouts come first, since most of them would also pass as a plain dated table.
_READERS = (
    read_ramey,
    read_fernald,
    read_bea,
    read_m3,
    read_census_bulk,
    read_census_api,
    read_fred_panel,
    read_fred,
    read_dated,
)


def read_dataset(path: str | Path) -> Dataset:
    """Every series of a file. Raises UnknownFormatError for a foreign file, DataError for a damaged one."""
    file = open_file(path)
    if file.format == "json":
        dataset = read_fred_reply(file)
    else:
        sheets = read_sheets(file)
        dataset = next(filter(None, (reader(sheets) for reader in _READERS)), None)
    if dataset is None or (dataset.kind == "dated_series" and not dataset.series):
        raise UnknownFormatError(
            f"{path}: not in a layout that capdyn reads. A series of your own needs a header row, "
            "a `date` column and a column of numbers."
        )
    if not dataset.series:
        raise DataError(f"{path}: a {dataset.title} file without any values. Download it again.")
    return dataset
