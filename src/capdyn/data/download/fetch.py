"""Bring a data folder up to date, or fill it with the pinned files. One failure never stops the others."""

import datetime as dt
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from capdyn.data.download.client import Client, connect, has_checksum
from capdyn.data.download.inputs import DOWNLOADS, Download
from capdyn.data.download.outcome import Outcome, Result
from capdyn.data.download.pins import PINS, Pin
from capdyn.data.download.store import MANIFEST, last_month
from capdyn.data.download.transfer import Limits
from capdyn.errors import caution

Report = Callable[[Result], None]
_FIRMS = (
    "CRSP and Compustat are licensed: capdyn download --wrds pulls them (docs/wrds.md). Until then\n"
    "time_to_produce's firms are a sample, and Hall and Hall's stand in for lagged_investment's."
)
_THIRD_PARTIES = (
    "These are third parties' copies, checked by SHA-256; docs/data-sources.md gives their rights."
)


def download_all(
    folder: str | Path,
    *,
    items: Sequence[Download] = DOWNLOADS,
    hosts: Mapping[str, str] | None = None,
    limits: Limits | None = None,
    report: Report = lambda result: None,
    sleep: Callable[[float], None] = time.sleep,
    today: dt.date | None = None,
) -> Outcome:
    """Download `items` into `folder`, calling `report` after each file.

    `hosts` replaces the whole of `HOSTS`. Without it, the environment variable CAPDYN_DOWNLOAD_MIRROR,
    if set, stands for every host. With FRED_API_KEY set, FRED series come from the API first.
    """
    with connect(Path(folder), hosts, limits, sleep) as client:
        chain = _Chain(client, today or dt.date.today(), report)
        results = tuple(map(chain.update, items))
    notes = tuple(caution(result.warning) for result in chain.done.values() if result.warning)
    return Outcome(client.folder, results, notes, "" if (client.folder / "wrds").is_dir() else _FIRMS)


def download_reference(
    folder: str | Path,
    *,
    pins: Iterable[Pin] = PINS.values(),
    hosts: Mapping[str, str] | None = None,
    limits: Limits | None = None,
    report: Report = lambda result: None,
    sleep: Callable[[float], None] = time.sleep,
) -> Outcome:
    """Download the files behind the documented results. Those that are in place cost no request."""
    results, notes = [], []
    with connect(Path(folder), hosts, limits, sleep) as client:
        for pin in pins:
            results.append(client.from_pin(pin))
            report(results[-1])
    if others := _other_files(client.folder, {result.file for result in results}):
        message = (
            f"{folder} also holds {others[0]}{f' and {len(others) - 1} more' if others[1:] else ''}, which a "
            "run may prefer to the pinned files. For exactly the documented results, use an empty folder."
        )
        notes.append(caution(message))
    return Outcome(client.folder, tuple(results), tuple(notes), _THIRD_PARTIES)


def _other_files(folder: Path, pinned: set[str]) -> list[str]:
    files = [path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()]
    seen = [file for file in files if "/." not in f"/{file}" and not file.endswith((".md", ".pdf", MANIFEST))]
    return sorted(set(seen) - pinned)


@dataclass
class _Chain:
    """The publisher, then FRED's copies, then the pinned one. No file is asked for twice."""

    client: Client
    today: dt.date
    report: Report
    done: dict[Download, Result] = field(default_factory=dict)

    def update(self, item: Download) -> Result:
        if item not in self.done:
            self.done[item] = self._pin_first(item) if item.pin_first else self._publisher_first(item)
            self.report(self.done[item])
        return self.done[item]

    def _pin_first(self, item: Download) -> Result:
        assert item.pin
        if self._have(item):
            return Result(item.file, "unchanged", "")
        pinned = self.client.from_pin(item.pin)
        if pinned.status != "failed" or not item.paths:
            return pinned
        published = self.client.from_publisher(item, self.today)
        if published.status == "failed":
            return replace(pinned, note=f"{pinned.note}; the publisher: {published.note}")
        return replace(published, note=f"from the publisher, since the pinned copy failed ({pinned.note})")

    def _publisher_first(self, item: Download) -> Result:
        result = self.client.from_publisher(item, self.today)
        failed = result.status == "failed"
        if not failed and not result.warning:
            return result
        copies = [self.update(copy) for copy in item.copies]
        served = [
            f"what stands in for {copy.file}" if copy.status == "stand-in" else copy.file
            for copy in copies
            if copy.status != "failed"
        ]
        enough = item.copies_suffice and 0 < len(served) == len(copies)
        notes = [result.note] if failed else ["stale"]
        pin = item.pin
        # A pin never displaces data that reach as far, but one that is in place goes on serving.
        if pin and not enough and (self._have(item) < pin.ends or (failed and self._in_place(item, pin))):
            pinned = self.client.from_pin(pin)
            if enough := pinned.status != "failed":
                served.append(f"the pinned {pin.file}, which ends in {pin.ends}")
            else:
                notes.append(f"the pinned copy failed too ({pinned.note})")
        if served:
            notes.append(f"{'in its place' if failed else 'also fetched'}: {', '.join(served)}")
        status = result.status
        if failed and (enough or (item.closed and self._have(item))):
            status = "stand-in" if enough else "unchanged"
        return replace(result, status=status, note="; ".join(notes))

    def _in_place(self, item: Download, pin: Pin) -> bool:
        return pin.file in _spellings(item) and has_checksum(self.client.folder / pin.file, pin.kept_sha256)

    def _have(self, item: Download) -> str:
        """The last month of the copy in the folder, if there is one."""
        return max(last_month(self.client.folder / file, item) for file in _spellings(item))


def _spellings(item: Download) -> set[str]:
    """A workbook is kept under the suffix of its true format."""
    return {item.file, item.file.replace(".xlsx", ".xls")}
