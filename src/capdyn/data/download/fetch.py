"""Bring a data folder up to date. One failure never stops the other downloads."""

import os
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

import requests

from capdyn.data.download.inputs import BY_HAND, DOWNLOADS, HOSTS, Download
from capdyn.data.download.store import install
from capdyn.data.download.transfer import Limits, TransferError, transfer
from capdyn.data.macro.read import read_dataset
from capdyn.data.macro.writers import write_fred_csv
from capdyn.data.tabular.container import DataFile, find_member, open_file
from capdyn.errors import DataError


@dataclass(frozen=True)
class Result:
    file: str  # relative to the data folder
    status: str  # "new", "updated", "unchanged" or "failed"
    address: str  # never holds a key
    note: str = ""  # why an address failed

    def __str__(self) -> str:
        return f"{self.status:<9} {self.file}" + (f": {self.note}" if self.note else "")


@dataclass(frozen=True)
class Outcome:
    folder: Path
    results: tuple[Result, ...]

    @property
    def failed(self) -> tuple[Result, ...]:
        return tuple(result for result in self.results if result.status == "failed")

    def summary(self) -> str:
        """The count, then where to get each remaining file and where to put it."""
        lines = [f"{len(self.results) - len(self.failed)} of {len(self.results)} files are up to date."]
        if self.failed:
            lines += ["", "These failed, and any copy you had is untouched. Save them from a browser:"]
            for result in self.failed:
                unpack = "unpack, and save the workbook as" if result.address.endswith(".zip") else "save as"
                lines += [f"  {result.address}", f"    {unpack} {self.folder / result.file}"]
        lines += ["", "These have no stable address (see docs/data-sources.md):"]
        for item in BY_HAND:
            lines += [f"  {item.what}", f"    from {item.where}", f"    into {self.folder / item.folder}"]
        return "\n".join(lines)


def download_all(
    folder: str | Path,
    *,
    items: Sequence[Download] = DOWNLOADS,
    hosts: Mapping[str, str] | None = None,
    limits: Limits | None = None,
    report: Callable[[Result], None] = lambda result: None,
    sleep: Callable[[float], None] = time.sleep,
) -> Outcome:
    """Download `items` into `folder`, calling `report` after each.

    `hosts` replaces the whole of `HOSTS`. Without it, the environment variable CAPDYN_DOWNLOAD_MIRROR,
    if set, stands for every host. With FRED_API_KEY set, FRED series come from the API first.
    """
    folder = Path(folder)
    if hosts is None:
        mirror = os.environ.get("CAPDYN_DOWNLOAD_MIRROR", "")
        hosts = dict.fromkeys(HOSTS, mirror) if mirror else HOSTS
    key = os.environ.get("FRED_API_KEY", "").strip()
    results = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with requests.Session() as session, TemporaryDirectory(prefix=".download-", dir=folder) as scratch:
            client = _Client(session, hosts, limits or Limits(), sleep, Path(scratch), key)
            for item in items:
                results.append(client.update(item, folder))
                report(results[-1])
    except OSError as error:
        raise DataError(f"{folder}: cannot write there ({error.strerror}).") from None
    return Outcome(folder, tuple(results))


@dataclass
class _Client:
    session: requests.Session
    hosts: Mapping[str, str]
    limits: Limits
    sleep: Callable[[float], None]
    scratch: Path
    key: str = field(repr=False)
    down: dict[str, str] = field(default_factory=dict)  # host: cause

    def update(self, item: Download, folder: Path) -> Result:
        routes = [(item.host, path) for path in item.paths]
        if self.key and item.host == "fred":
            routes.insert(
                0, ("fred_api", f"/fred/series/observations?series_id={item.series}&file_type=json")
            )
        fresh = self.scratch / Path(item.file).name
        causes: list[str] = []
        for host, path in routes:
            try:
                self._get(host, path, fresh)
                file = _prepare(fresh, item, from_api=host == "fred_api")
                status = install(fresh, item, folder, file, self._address(host, path))
                # A key that FRED rejects is worth a note even though the other address worked.
                note = causes[0] if causes and item.host == "fred" else ""
                return Result(file, status, self._address(host, path), note)
            except DataError as error:
                cause = str(error).replace(str(fresh), "the reply").rstrip(".")
                cause = cause.replace(self.key, "...") if self.key else cause
                causes.append(f"with FRED_API_KEY: {cause}" if host == "fred_api" else cause)
        return Result(
            item.file, "failed", self._address(item.host, item.paths[0]), "; ".join(dict.fromkeys(causes))
        )

    def _address(self, host: str, path: str) -> str:
        return self.hosts[host].rstrip("/") + path

    def _get(self, host: str, path: str, target: Path) -> None:
        if host in self.down:
            raise DataError(f"not tried after an earlier failure ({self.down[host]})")
        secret = f"&api_key={quote(self.key, safe='')}" if host == "fred_api" else ""
        try:
            transfer(self.session, self._address(host, path) + secret, target, self.limits, self.sleep)
        except TransferError as error:
            if error.host_down:
                self.down[host] = str(error)
            raise


def _prepare(fresh: Path, item: Download, from_api: bool) -> str:
    """Turn the reply into the file to be kept, and return that file's name in the data folder."""
    if from_api:
        # Stored as FRED's csv, so that there is one file for each series with or without a key.
        series = read_dataset(fresh).series[0]
        write_fred_csv(fresh, series.name, series.values)
    elif item.member:
        fresh.write_bytes(DataFile(fresh, "binary", "zip", find_member(fresh, item.member)).read_bytes())
    return item.file.replace(".xlsx", ".xls") if open_file(fresh).format == "xls" else item.file
