"""What a study hands to the report: figures, tables, scored numbers and accuracy checks."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Chart:
    figure: "Figure"
    title: str
    caption: str


@dataclass(frozen=True)
class Table:
    """Shown with `digits` significant digits, or a fixed number of `decimals`; the CSV keeps them all.

    The index becomes the first column unless it is a plain row count.
    """

    frame: "pd.DataFrame"
    title: str
    caption: str
    digits: int = 3
    decimals: int | None = None


class Finding(NamedTuple):
    """Our value, in the printed units, for one row of `config/published/<study>.csv`."""

    exhibit: str
    quantity: str
    computed: float
    note: str = ""


class Check(NamedTuple):
    """An error measure, and the most that it should be."""

    check: str
    value: float
    limit: float
