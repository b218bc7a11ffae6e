"""Say what a raw file is, from its contents."""

from pathlib import Path

from capdyn.data.description import Coverage, Description
from capdyn.data.firm_tables import describe_firm_table
from capdyn.data.macro.dataset import Series
from capdyn.data.macro.read import read_dataset
from capdyn.data.sec.recognise import describe_sec


def describe(path: str | Path) -> Description:
    """Raises UnknownFormatError for a foreign file, and DataError for an empty or damaged one."""
    # Tables of firms come first: they can be far too large to read whole.
    if firms := describe_sec(path) or describe_firm_table(path):
        return firms
    dataset = read_dataset(path)
    series = tuple(map(_coverage, dataset.series))
    start, end = min(item.start for item in series), max(item.end for item in series)
    return Description(dataset.kind, dataset.title, start, end, dataset.vintage, series)


def _coverage(series: Series) -> Coverage:
    periods = series.values.index
    start, end = periods[0].asfreq("M", "start"), periods[-1].asfreq("M", "end")
    return Coverage(series.name, series.frequency, str(start), str(end), series.units)
