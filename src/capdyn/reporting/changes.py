"""Which results moved since the previous run."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

KEY = ["study", "exhibit", "quantity"]
RELATIVE_NOISE, ABSOLUTE_NOISE = 1e-6, 1e-10  # what another processor's rounding can explain


def snapshot(scorecard: pd.DataFrame, cards: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """Every scored number and every number in a table."""
    rows = list(scorecard[[*KEY, "computed"]].itertuples(index=False, name=None))
    for card in cards:
        exhibit = f"{card['title']} [{card['folder']}]"
        rows += [(card["study"], exhibit, name, value) for name, value in card.get("numbers", {}).items()]
    return pd.DataFrame(rows, columns=[*KEY, "value"]).astype({"value": float}).drop_duplicates(KEY)


def moved(before: pd.DataFrame, now: pd.DataFrame) -> pd.DataFrame:
    """Rows of both snapshots whose value changed, the largest relative change first."""
    both = before.rename(columns={"value": "before"}).merge(now.rename(columns={"value": "now"}), on=KEY)
    same = np.isclose(both["before"], both["now"], RELATIVE_NOISE, ABSOLUTE_NOISE, equal_nan=True)
    changed = both[~same]
    size = (changed["now"] - changed["before"]).abs() / changed[["before", "now"]].abs().max(axis=1)
    return changed.loc[size.fillna(np.inf).sort_values(ascending=False, kind="stable").index]
