"""The years of the sample, its balanced panel, and the largest of those firms."""

from dataclasses import dataclass, field
from math import ceil
from typing import NamedTuple

import pandas as pd

from capdyn.data.wrds.attrition import Attrition
from capdyn.errors import DataError
from capdyn.studies.lagged_investment.settings import PAPER_YEARS, RATIOS, PanelChoice

SHORTEST_PART, FEWEST_FIRMS = 4, 10


class Window(NamedTuple):
    start: int
    split: int  # the last year of the first subsample
    end: int

    @property
    def parts(self) -> dict[str, tuple[int, int]]:
        """By the suffix of their moments: the early years stand for the low regime, the late for the high."""
        return {
            "": (self.start, self.end),
            "_low": (self.start, self.split),
            "_high": (self.split + 1, self.end),
        }

    @property
    def is_the_papers(self) -> bool:
        return (self.start, self.end) == PAPER_YEARS

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame([self])

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> "Window":
        return cls(*(int(frame[name].iloc[0]) for name in cls._fields))


@dataclass
class FirmData:
    """`rows` has firm, year, the three ratios, capital, and the flags `balanced` and `large`."""

    rows: pd.DataFrame
    window: Window
    log: Attrition
    caveats: list[str] = field(default_factory=list)


def choose_window(years: pd.Series, choice: PanelChoice) -> Window:
    first, last, length = int(years.min()), int(years.max()), PAPER_YEARS[1] - PAPER_YEARS[0]
    covered = first <= PAPER_YEARS[0] and last >= PAPER_YEARS[1]
    if choice.start is None and choice.end is None and covered:
        start, end = PAPER_YEARS
    else:
        end = choice.end or (min(last, choice.start + length) if choice.start else last)
        start = choice.start or max(first, end - length)
    if start < first or end > last:
        raise DataError(
            f"The firms' data cover {first}-{last}, not {start}-{end}. Change panel.start or panel.end."
        )
    split = (start + end) // 2 if choice.split is None else choice.split
    if min(split - start + 1, end - split) < SHORTEST_PART:
        raise DataError(
            f"Splitting {start}-{end} after {split} leaves under {SHORTEST_PART} years in a subsample. "
            "Change panel.split, or use more years."
        )
    return Window(start, split, end)


def within_window(rows: pd.DataFrame, window: Window, log: Attrition) -> pd.DataFrame:
    """Cut to the years, and note each firm's presence and first size before any filter makes holes."""
    rows = log.keep(rows, rows["year"].between(window.start, window.end), f"in {window.start}-{window.end}")
    relative = rows["capital"] / rows.groupby("year")["capital"].transform("median")
    return rows.assign(
        present=rows.groupby("firm")["year"].transform("size") == window.end - window.start + 1,
        size=relative.groupby(rows["firm"]).transform("first"),
    )


def flag_firms(rows: pd.DataFrame, choice: PanelChoice, log: Attrition) -> pd.DataFrame:
    """Mark the balanced panel and its largest firms. The others stay, for regressions on all firms.

    The paper's balanced panel has 776 firms but only some 14,000 of their 17,848 rows. So by default a firm
    need only have a record in every year, and the filters may leave holes.
    """
    balanced, rule = rows["present"], "firm has a record in every year"
    if choice.balance == "complete":
        usable = rows[list(RATIOS)].notna().all(axis=1)
        years = rows["year"][usable].nunique()
        balanced &= usable.groupby(rows["firm"]).transform("sum") == years
        rule = "firm has all three ratios in every year"
    elif choice.balance == "none":
        balanced, rule = pd.Series(True, rows.index), "any firm (no balancing)"
    log.record(rule, len(rows), int(balanced.sum()))
    sizes = rows[balanced].groupby("firm")["size"].first()
    largest = sizes.index
    if sizes.notna().any():
        count = ceil(round(choice.largest_share * len(sizes), 9))
        largest = sizes.sort_values(ascending=False, kind="stable").index[:count]
    large = rows["firm"].isin(largest)
    log.record(f"the {len(largest):,} largest of {len(sizes):,} firms", int(balanced.sum()), int(large.sum()))
    if len(largest) < FEWEST_FIRMS:
        raise DataError(
            f"Only {len(largest)} firms are left, and at least {FEWEST_FIRMS} are needed. Raise "
            f"panel.largest_share, set panel.balance to none, or change the years.\n{log}"
        )
    return rows[["firm", "year", *RATIOS, "capital"]].assign(balanced=balanced, large=large)


def window_caveats(window: Window) -> list[str]:
    if window.is_the_papers:
        return []
    return [f"The years are {window.start}-{window.end}, not the paper's {PAPER_YEARS[0]}-{PAPER_YEARS[1]}."]
