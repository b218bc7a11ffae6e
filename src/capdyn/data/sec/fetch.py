"""Download from the SEC within its rules: say who is asking, ask slowly, and stop when turned away."""

import os
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import requests
from requests.adapters import HTTPAdapter
from tqdm import tqdm

from capdyn.data.description import Description
from capdyn.data.download.transfer import Limits, TransferError, transfer
from capdyn.data.sec import kinds, recognise
from capdyn.errors import DataError

WWW, DATA = "https://www.sec.gov", "https://data.sec.gov"
GAP_SECONDS = 0.2  # between requests: half of the ten a second that the SEC allows
FRESH_SECONDS = 86_400  # it rebuilds the bulk file each night
LIMITS = Limits(silence=60, duration=6 * 3600, size=2**33)  # the bulk file has over 1 GB


class Item(NamedTuple):
    host: str
    path: str
    file: str  # in the folder `sec`
    kind: str


class TurnedAwayError(DataError):
    """Further requests would be of no use, and could prolong a block."""


class NotPublishedError(DataError):
    """The SEC has no such file."""


def all_firms() -> Item:
    return Item(
        WWW, "/Archives/edgar/daily-index/xbrl/companyfacts.zip", "companyfacts.zip", kinds.BULK_FACTS
    )


def one_firm(cik: int) -> list[Item]:
    name = f"CIK{cik:010d}.json"
    return [
        Item(DATA, f"/api/xbrl/companyfacts/{name}", f"companyfacts/{name}", kinds.FACTS),
        Item(DATA, f"/submissions/{name}", f"submissions/{name}", kinds.SUBMISSIONS),
    ]


def statement_set(quarter: int) -> Item:
    """`quarter` counts from the year 0."""
    name = f"{quarter // 4}q{quarter % 4 + 1}.zip"
    return Item(
        WWW,
        f"/files/dera/data/financial-statement-data-sets/{name}",
        f"statements/{name}",
        kinds.STATEMENTS,
    )


class Paced(HTTPAdapter):
    """Spaces out every request, retries and redirections included."""

    def __init__(
        self, clock: Callable[[], float] = time.monotonic, sleep: Callable[[float], None] = time.sleep
    ):
        super().__init__()
        self._clock, self._sleep, self._next = clock, sleep, 0.0

    def send(self, *arguments: Any, **options: Any) -> requests.Response:
        self._sleep(max(self._next - self._clock(), 0.0))
        self._next = self._clock() + GAP_SECONDS
        return super().send(*arguments, **options)


def _show_progress(reply: requests.Response, **options: Any) -> None:
    """A bar for any reply that takes over two seconds to read."""
    read, length = reply.iter_content, reply.headers.get("Content-Length", "")
    total = int(length) if length.isdecimal() else None

    def counted(*arguments: Any, **keywords: Any) -> Iterator[bytes]:
        with tqdm(total=total, unit="B", unit_scale=True, delay=2, mininterval=2, leave=False) as bar:
            for piece in read(*arguments, **keywords):
                bar.update(len(piece))
                yield piece

    reply.iter_content = counted  # type: ignore[method-assign]


def polite_session(contact: str) -> requests.Session:
    session, adapter = requests.Session(), Paced()
    session.headers["User-Agent"] = contact
    session.hooks["response"].append(_show_progress)
    for scheme in ("http://", "https://"):
        session.mount(scheme, adapter)
    return session


@dataclass
class Fetcher:
    session: requests.Session
    folder: Path

    def address(self, item: Item) -> str:
        return (os.environ.get("CAPDYN_DOWNLOAD_MIRROR") or item.host).rstrip("/") + item.path

    def update(self, item: Item, refresh: bool = False) -> str:
        """Returns "kept", "new" or "updated". After a DataError any earlier file is as it was."""
        target = self.folder / item.file
        old = _described(target, item.kind)
        # A quarter's set is final, but for the rare reissue.
        if old and not refresh and (item.kind == kinds.STATEMENTS or _age(target) < FRESH_SECONDS):
            return "kept"
        target.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".download-", dir=self.folder) as scratch:
            fresh = Path(scratch, target.name)
            self._get(item, fresh)
            try:
                new = recognise.describe_sec(fresh)
            except DataError as error:
                raise DataError(str(error).replace(str(fresh), "the reply").rstrip(".")) from None
            if new is None or new.kind != item.kind:
                raise DataError("the reply is not the file that was asked for")
            # The SEC's files hold all history, so an earlier one is of no use unless this one has less.
            if old and (new.vintage < old.vintage or (new.rows or 0) < 0.9 * (old.rows or 0)):
                raise DataError("the reply is older or much smaller than the file that you have")
            fresh.replace(target)
        return "updated" if old else "new"

    def _get(self, item: Item, fresh: Path) -> None:
        try:
            transfer(self.session, self.address(item), fresh, LIMITS, time.sleep)
        except TransferError as error:
            if str(error).startswith(("HTTP 403", "HTTP 429")):
                raise TurnedAwayError(
                    f"the SEC turned the request away ({str(error)[:8]}). It wants your real name and e-mail "
                    "address in --sec-contact, and blocks for ten minutes a network that asks too fast"
                ) from None
            if error.host_down:
                raise TurnedAwayError(str(error)) from None
            if str(error).startswith("HTTP 404"):
                raise NotPublishedError("the SEC has no such file (HTTP 404)") from None
            raise


def _described(path: Path, kind: str) -> Description | None:
    try:
        about = recognise.describe_sec(path) if path.exists() else None
    except DataError:
        return None
    return about if about and about.kind == kind else None


def _age(path: Path) -> float:
    return time.time() - path.stat().st_mtime
