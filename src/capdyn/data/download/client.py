"""Get one file from the first of its addresses that gives it, and remember which hosts are down."""

import datetime as dt
import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

import requests

from capdyn.data.download.extracts import EXTRACTS
from capdyn.data.download.inputs import HOSTS, Download
from capdyn.data.download.outcome import Result
from capdyn.data.download.pins import Pin
from capdyn.data.download.store import install, put
from capdyn.data.download.transfer import Limits, TransferError, transfer
from capdyn.data.macro.read import read_dataset
from capdyn.data.macro.writers import write_fred_csv
from capdyn.data.tabular.container import DataFile, find_member, open_file
from capdyn.errors import DataError
from capdyn.files import file_hash, write_text

# The longest that a publisher usually takes to add a period, with a month or two to spare.
STALE_AFTER_MONTHS = {"M": 5, "Q": 7, "Y": 18}
_FAILURES_OF_A_SICK_HOST = 2  # addresses in a row on which every attempt failed


@contextmanager
def connect(
    folder: Path, hosts: Mapping[str, str] | None, limits: Limits | None, sleep: Callable[[float], None]
) -> Iterator["Client"]:
    if hosts is None:
        mirror = os.environ.get("CAPDYN_DOWNLOAD_MIRROR", "")
        hosts = dict.fromkeys(HOSTS, mirror) if mirror else HOSTS
    key = os.environ.get("FRED_API_KEY", "").strip()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with requests.Session() as session, TemporaryDirectory(prefix=".download-", dir=folder) as scratch:
            yield Client(folder, session, hosts, limits or Limits(), sleep, Path(scratch), key)
    except BrokenPipeError:  # of the progress lines
        raise
    except OSError as error:
        raise DataError(f"{folder}: cannot write there ({error.strerror}).") from None


@dataclass
class Client:
    folder: Path
    session: requests.Session
    hosts: Mapping[str, str]
    limits: Limits
    sleep: Callable[[float], None]
    scratch: Path
    key: str = field(repr=False)
    down: dict[str, str] = field(default_factory=dict)  # host: cause
    failures: Counter[str] = field(default_factory=Counter)

    def from_publisher(self, item: Download, today: dt.date) -> Result:
        result = self._first_reply(item, item.paths_on(today), today)
        undated = [path for path in item.paths if "{" not in path]
        if result.warning and undated and not result.address.endswith(tuple(undated)):
            other = self._first_reply(item, undated, today)  # the dated names may have been given up
            return other if other.status == "updated" else result
        return result

    def _first_reply(self, item: Download, paths: list[str], today: dt.date) -> Result:
        routes = [(item.host, path) for path in paths]
        address = self._address(*routes[0]) if not item.page else self._address(item.host, item.page)
        if self.key and item.host == "fred":
            query = f"/fred/series/observations?series_id={item.series}&file_type=json"
            routes.insert(0, ("fred_api", query))
        fresh = self.scratch / Path(item.file).name
        causes: list[str] = []
        for host, path in routes:
            try:
                self._get(host, path, fresh)
                file = _prepare(fresh, item, from_api=host == "fred_api")
                status, end = install(fresh, item, self.folder, file, self._address(host, path))
            except DataError as error:
                cause = self._cause(error, fresh)
                causes.append(f"with FRED_API_KEY: {cause}" if host == "fred_api" else cause)
                if item.host in self.down:
                    break
            else:
                # A key that FRED rejects is worth a note even though the other address worked.
                note = causes[0] if causes and item.host == "fred" else ""
                warning = _staleness(replace(item, file=file), end, today)
                return Result(file, status, self._address(host, path), note, warning)
        unpack = f"unpack, and save {item.member} as" if item.member else "save as"
        by_hand = f"{unpack} {self.folder / item.file}"
        return Result(item.file, "failed", address, "; ".join(dict.fromkeys(causes)), by_hand=by_hand)

    def from_pin(self, pin: Pin) -> Result:
        """Leaves `pin.file` with exactly the pinned contents, or else as it was."""
        target, original = self.folder / pin.file, self.folder / pin.original
        address, fresh = self._address(*pin.routes[0]), self.scratch / Path(pin.path).name
        if has_checksum(target, pin.kept_sha256):
            return Result(pin.file, put(target, self.folder, pin.file, address, same=True), address)
        if has_checksum(original, pin.sha256):
            return self._keep(pin, original, address)
        causes = []
        for host, path in pin.routes:
            try:
                self._get(host, path, fresh)
                if not has_checksum(fresh, pin.sha256):
                    raise DataError("the reply has the wrong checksum")
                return self._keep(pin, fresh, self._address(host, path))
            except DataError as error:
                causes.append(self._cause(error, fresh))
        by_hand = f"save as {original}, and download again; any copy with SHA-256 {pin.sha256} will do"
        return Result(pin.file, "failed", address, "; ".join(dict.fromkeys(causes)), by_hand=by_hand)

    def _keep(self, pin: Pin, original: Path, address: str) -> Result:
        kept = original
        if pin.extract:
            kept = self.scratch / "extract.csv"
            write_text(kept, EXTRACTS[pin.extract](original))
            if not has_checksum(kept, pin.extract_sha256):
                cause = f"{original.name} is right, but its extract has the wrong checksum"
                return Result(pin.file, "failed", address, cause, by_hand="report this as a fault of capdyn")
        return Result(pin.file, put(kept, self.folder, pin.file, address), address)

    def _cause(self, error: DataError, fresh: Path) -> str:
        cause = str(error).replace(str(fresh), "the reply").rstrip(".")
        return cause.replace(self.key, "...") if self.key else cause

    def _address(self, host: str, path: str) -> str:
        return self.hosts.get(host, "").rstrip("/") + path

    def _get(self, host: str, path: str, target: Path) -> None:
        if host not in self.hosts:
            raise DataError(f"no address was given for the host {host}")
        if host in self.down:
            raise DataError(f"not tried after an earlier failure ({self.down[host]})")
        secret = f"&api_key={quote(self.key, safe='')}" if host == "fred_api" else ""
        before = self.failures.pop(host, 0)
        try:
            transfer(self.session, self._address(host, path) + secret, target, self.limits, self.sleep)
        except TransferError as error:
            self.failures[host] = before + 1 if error.retry else 0
            if error.host_down or self.failures[host] >= _FAILURES_OF_A_SICK_HOST:
                self.down[host] = str(error)
            raise


def has_checksum(path: Path, sha256: str) -> bool:
    return path.is_file() and file_hash(path) == sha256


def _staleness(item: Download, end: str, today: dt.date) -> str:
    year, month = map(int, end.split("-"))
    age = 12 * (today.year - year) + today.month - month
    if item.closed or age <= STALE_AFTER_MONTHS[item.frequency]:
        return ""
    return f"{item.file} looks stale: {item.series} ends in {end}, {age} months ago."


def _prepare(fresh: Path, item: Download, from_api: bool) -> str:
    """Turn the reply into the file to be kept, and return that file's name in the data folder."""
    if from_api:
        # Stored as FRED's csv, so that there is one file for each series with or without a key.
        series = read_dataset(fresh).series[0]
        write_fred_csv(fresh, series.name, series.values)
    elif item.member:
        fresh.write_bytes(DataFile(fresh, "binary", "zip", find_member(fresh, item.member)).read_bytes())
    if item.extract:
        write_text(fresh, EXTRACTS[item.extract](fresh))
    return item.file.replace(".xlsx", ".xls") if open_file(fresh).format == "xls" else item.file
