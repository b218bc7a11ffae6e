"""What a download did, in words."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Result:
    file: str  # relative to the data folder
    status: str  # "new", "updated", "unchanged", "failed", or "stand-in" if another source served
    address: str  # never holds a key
    note: str = ""  # why an address failed
    warning: str = ""  # that the data are stale
    by_hand: str = ""  # what to do with the file at `address`, if it failed

    def __str__(self) -> str:
        return f"{self.status:<9} {self.file}" + (f": {self.note}" if self.note else "")


@dataclass(frozen=True)
class Outcome:
    """`results` has one entry for each file asked for, and none for those that only stood in."""

    folder: Path
    results: tuple[Result, ...]
    notes: tuple[str, ...] = ()  # the warnings
    closing: str = ""

    @property
    def failed(self) -> tuple[Result, ...]:
        return tuple(result for result in self.results if result.status == "failed")

    def summary(self) -> str:
        """The count, then where to get each remaining file and where to put it."""
        replaced = [result.file for result in self.results if result.status == "stand-in"]
        stale = [result.file for result in self.results if result.warning]
        good = len(self.results) - len(self.failed) - len(replaced) - len(stale)
        lines = [f"{good} of {len(self.results)} files are up to date."]
        if replaced:
            lines += ["", "Other sources, which may be older, stand in for these. Try again later:"]
            lines += [f"  {file}" for file in replaced]
        if stale:
            lines += ["", "These look stale:", *(f"  {file}" for file in stale)]
        if self.failed:
            lines += ["", "These failed, and any copy you had is untouched. Save them from a browser:"]
            for result in self.failed:
                lines += [f"  {result.address}", f"    {result.by_hand}"]
        return "\n".join([*lines, *(["", self.closing] if self.closing else [])])
