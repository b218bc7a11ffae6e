"""Read the sample's files as a user's would be read, and compare with the ratios that were planted."""

from pathlib import Path

import pandas as pd

from capdyn.data.catalog import scan
from capdyn.data.needs import select
from capdyn.studies.lagged_investment.empirics.extract import read_extract
from capdyn.studies.lagged_investment.empirics.selection import FirmData
from capdyn.studies.lagged_investment.inputs import NEEDS
from capdyn.studies.lagged_investment.sample import READINGS
from capdyn.studies.lagged_investment.settings import RATIOS, PanelChoice, Wrds


def read_sample(folder: Path, years: tuple[int, int], readings: Wrds = READINGS) -> FirmData:
    choice = PanelChoice(
        start=years[0],
        end=years[1],
        split=None,
        balance="present",
        largest_share=0.25,
        draws=50,
        max_instrument_lag=None,
    )
    return read_extract(folder, select(NEEDS, scan(folder)).sources, readings, choice)


def compare(planted: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    """A row for each ratio. A firm-year that is in only one of the two counts under `rows_astray`."""
    both = planted.merge(found, on=["firm", "year"], how="outer", suffixes=("", "_found"), indicator=True)
    shared = both[both["_merge"] == "both"]
    rows = {
        name: {
            "rows": len(shared),
            "rows_astray": len(both) - len(shared),
            "planted_mean": planted[name].mean(),
            "recovered_mean": found[name].mean(),
            "largest_error": (shared[name] - shared[f"{name}_found"]).abs().max(skipna=False),
        }
        for name in RATIOS
    }
    return pd.DataFrame.from_dict(rows, orient="index")
