"""Firms' investment rates, from Compustat or from a tidy panel."""

from pathlib import Path

import numpy as np
import pandas as pd

from capdyn.data.firm_panel import read_firm_panel
from capdyn.data.wrds.compustat import read_annual
from capdyn.data.wrds.periods import PanelCalendar
from capdyn.errors import DataError
from capdyn.studies.frictions.empirics.settings import FirmFacts


def read_rates(path: Path, kind: str, how: FirmFacts) -> pd.DataFrame:
    """A row for each firm and a column for each year, with NaN in gaps."""
    if kind == "compustat_annual":
        rows = read_annual(path, ["capx", "ppegt"]).rename(columns={"gvkey": "firm", "fyear": "year"})
        capital = PanelCalendar(rows, "firm", "year").lag("ppegt")
        rows["rate"] = rows["capx"] / np.where(
            (capital >= how.least_capital) & (capital > 0), capital, np.nan
        )
    else:
        columns = list(read_firm_panel(path).columns)
        if (name := next((name for name in how.columns if name in columns), None)) is None:
            raise DataError(
                f"{path}: no column of investment rates. Name it under frictions.fit.firms.columns; the file "
                f"has {', '.join(columns)}."
            )
        rows = read_firm_panel(path, [name]).rename(columns={name: "rate"})
    rows = rows[np.isfinite(rows["rate"])]
    if not 0 < (usual := rows["rate"].median()) < how.ceiling:
        raise DataError(
            f"{path}: the median investment rate is {usual:.3g}. It must be a positive fraction, below "
            f"frictions.fit.firms.ceiling ({how.ceiling:g})."
        )
    rates = rows.pivot(index="firm", columns="year", values="rate")
    return rates.reindex(columns=range(rates.columns.min(), rates.columns.max() + 1))


def describe(rates: pd.DataFrame, path: Path) -> str:
    count, years = rates.count().sum(), rates.columns
    return f"{path.name}, {count:,} rates of {len(rates):,} firms from {years[0]} to {years[-1]}"
