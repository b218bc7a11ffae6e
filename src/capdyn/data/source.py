"""The file chosen for one input."""

from typing import NamedTuple


class Source(NamedTuple):
    file: str  # relative to the data folder
    sha256: str
    kind: str
    series: str  # empty where the whole file is meant
    frequency: str
    start: str
    end: str
    proxy: bool
