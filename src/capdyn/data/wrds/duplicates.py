"""Reduce repeated keys to one row, with a result that does not depend on the order of the rows."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from capdyn.data.wrds.periods import month_label
from capdyn.errors import DataError


def best_rows(frame: pd.DataFrame, keys: Sequence[str], prefer: Sequence[str]) -> NDArray[np.bool_]:
    """Mark one row for each key: that with the largest `prefer` columns, compared in turn, missing last."""
    repeated = frame.duplicated(list(keys), keep=False).to_numpy()
    twins = frame.loc[repeated, list(dict.fromkeys([*keys, *prefer]))].set_axis(np.flatnonzero(repeated))
    chosen = ~repeated
    chosen[twins.sort_values(list(prefer), ascending=False).drop_duplicates(list(keys)).index] = True
    return chosen


def refuse_conflicts(frame: pd.DataFrame, keys: Sequence[str], values: Sequence[str], file: object) -> None:
    """Raise if rows with the same `keys` give different figures for one of `values`."""
    twins = frame[frame.duplicated(list(keys), keep=False)]
    groups = twins.groupby(list(keys), dropna=False, observed=True)
    for name in values:
        if (clash := groups[name].transform("nunique") > 1).any():
            rows = twins[clash].sort_values(list(keys))
            rows = rows[groups.ngroup()[rows.index] == groups.ngroup()[rows.index[0]]]
            shown = [key for key in keys if not key.startswith("_")]
            where = ", ".join(f"{key} {_show(key, rows[key].iloc[0])}" for key in shown)
            figures = " and ".join(sorted(_show(name, value) for value in rows[name].dropna().unique()))
            raise DataError(
                f"{file}: the rows for {where} conflict, with {name} {figures}. "
                "Delete the wrong one, or download the extract again in one piece."
            )


def _show(name: str, value: object) -> str:
    if name == "month" and isinstance(value, int | np.integer):
        return month_label(int(value))
    if isinstance(value, pd.Timestamp):
        return value.strftime("%Y-%m-%d")
    return f"{value:.15g}" if isinstance(value, float) else str(value)
