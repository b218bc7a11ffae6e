"""Tables with a row for each series and date."""

from dataclasses import replace

import numpy as np
import pandas as pd

from capdyn.data.macro.calendar import MONTHS_IN, dated_rows, frequency_of, month_ordinals
from capdyn.data.macro.dataset import Series, make_series
from capdyn.data.tabular.table import Table, drop_duplicates
from capdyn.errors import DataError


def stacked_series(table: Table, label: str, date: str, value: str = "value") -> list[Series]:
    """One series for each name in the column `label`. A column `units` is optional."""
    table, dates, spans = dated_rows(table, date)
    names = table.text(label)
    if (names == "").any():
        raise DataError(f"{table.where}, row {(names == '').idxmax()}: the series has no name. Add it.")
    numbers, signs = table.amounts(value, names)
    units = (table.text("units") if "units" in table.cells else signs).to_numpy()
    values, months = numbers.to_numpy(), month_ordinals(dates)
    # Spellings such as 1947 and 1947Q1 keep a series' yearly and quarterly versions apart.
    keys = names.map({name: name.lower() for name in names.unique()})
    groups = names.groupby([keys.to_numpy(), spans.replace("D", "M").to_numpy()]).indices
    series = []
    for (_, span), rows in sorted(groups.items()):
        name = names.iloc[rows[0]]
        if len(stated := set(units[rows][~np.isnan(values[rows])]) - {""}) > 1:
            raise DataError(f"{table.where}: {name} comes in several units: {', '.join(sorted(stated))}.")
        frequency = frequency_of(dates.iloc[rows], span, f"{table.where}, series {name}")
        periods = months[rows] // MONTHS_IN[frequency]
        if len(np.unique(periods)) < len(periods):
            period = pd.PeriodIndex.from_ordinals(periods, freq=frequency)
            repeats = pd.DataFrame({"series": name, "period": period, "x": values[rows]}, names.index[rows])
            drop_duplicates(repeats, ["series", "period"], table.where)
        series += make_series(name, frequency, periods, values[rows], max(stated, default=""))
    return [replace(item, notes=table.notes) for item in series]
