"""What a raw file is and what it covers, without its values."""

from dataclasses import dataclass
from typing import NamedTuple


class Coverage(NamedTuple):
    """One series of a file. `start` and `end` are the months (`1968-01`) of its first and last values.

    A quarter or a year counts from its first month to its last.
    """

    name: str
    frequency: str  # "M", "Q" or "Y"
    start: str
    end: str
    units: str = ""


@dataclass(frozen=True)
class Description:
    """A file of time series lists its `series`; a table of firms lists its `columns` and `rows`."""

    kind: str
    title: str
    start: str = ""
    end: str = ""
    vintage: str = ""  # ISO date, if the file states one
    series: tuple[Coverage, ...] = ()
    columns: tuple[str, ...] = ()
    rows: int | None = None
