"""One HTTP download, with time-outs and bounded retries.

A FRED key travels in the address, so no message here quotes an address or another exception. Of a reply
only the server's stated reason is quoted, less the key.
"""

import datetime as dt
import json
import logging
import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from pathlib import Path
from urllib.parse import unquote

import requests

from capdyn.errors import DataError

_LONGEST_REASON = 200
_WORTH_RETRYING = {408, 423, 429, 500, 502, 503, 504}
_MEANINGS = {
    400: "the request was rejected",
    403: "the site turns scripts away",
    404: "the file has moved",
    429: "too many requests",
}


@dataclass(frozen=True)
class Limits:
    """Times are in seconds."""

    silence: float = 30  # to connect, and between any two pieces of a reply
    duration: float = 600  # of one attempt
    attempts: int = 3
    first_wait: float = 2  # doubles with each attempt, unless the server names a wait
    longest_wait: float = 120  # a server that asks for more is left alone
    size: int = 2**29  # bytes


class TransferError(DataError):
    """`host_down` means that other requests to this host would fare no better just now."""

    def __init__(
        self, cause: str, *, retry: bool = False, wait: float | None = None, host_down: bool = False
    ):
        super().__init__(cause)
        self.retry, self.wait, self.host_down = retry, wait, host_down


def transfer(
    session: requests.Session, address: str, target: Path, limits: Limits, sleep: Callable[[float], None]
) -> None:
    """Save the reply at `target`, or raise TransferError."""
    for attempt in range(1, limits.attempts + 1):
        try:
            _attempt(session, address, target, limits)
            return
        except TransferError as error:
            wait = limits.first_wait * 2 ** (attempt - 1) if error.wait is None else error.wait
            if error.retry and wait > limits.longest_wait:
                raise TransferError(f"{error}; try again in {wait:.0f} s", host_down=True) from None
            if not error.retry or attempt == limits.attempts:
                raise
        sleep(wait)


def _attempt(session: requests.Session, address: str, target: Path, limits: Limits) -> None:
    deadline, size, answered = time.monotonic() + limits.duration, 0, False
    try:
        with session.get(address, stream=True, timeout=limits.silence) as reply, target.open("wb") as stream:
            answered, status = True, reply.status_code
            if status != 200:
                meaning = _MEANINGS.get(status, "the server did not send the file")
                raise TransferError(
                    f"HTTP {status}, {meaning}{_stated_reason(reply, address)}",
                    retry=status in _WORTH_RETRYING,
                    wait=_seconds(reply.headers.get("Retry-After", "")),
                    host_down=status == 429,
                )
            for piece in reply.iter_content(2**13):
                size += stream.write(piece)
                if size > limits.size:
                    raise TransferError(f"the reply exceeds the limit of {limits.size / 2**20:g} MiB")
                if time.monotonic() > deadline:
                    raise TransferError(f"the reply took more than {limits.duration:g} s")
    except requests.exceptions.SSLError:
        raise TransferError(
            "no secure connection (check the certificates or proxy)", host_down=True
        ) from None
    except requests.Timeout:
        raise TransferError(f"no answer in {limits.silence:g} s", retry=True, host_down=True) from None
    except requests.RequestException as error:
        if answered:
            raise TransferError("the reply was cut off or stalled", retry=True) from None
        unreachable = isinstance(error, requests.ConnectionError)
        cause = "no connection" if unreachable else f"the request failed ({type(error).__name__})"
        raise TransferError(cause, retry=unreachable, host_down=unreachable) from None


def _stated_reason(reply: requests.Response, address: str) -> str:
    """What FRED's API says in its JSON, which tells a bad key from a bad series."""
    try:
        reason = str(json.loads(next(reply.iter_content(2**13), b""))["error_message"])
    except (requests.RequestException, ValueError, LookupError, TypeError, RecursionError):
        return ""
    for key in re.findall(r"api_key=([^&]+)", address):
        reason = re.sub(f"{re.escape(key)}|{re.escape(unquote(key))}", "...", reason, flags=re.IGNORECASE)
    words = "".join(letter if letter.isprintable() else " " for letter in reason).split()
    return f" ({' '.join(words)[:_LONGEST_REASON].rstrip('.')})" if words else ""


def _seconds(retry_after: str) -> float | None:
    """Retry-After gives either seconds or a date."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    try:
        return max((parsedate_to_datetime(retry_after) - dt.datetime.now(dt.UTC)).total_seconds(), 0.0)
    except (TypeError, ValueError):
        return None


def _hide_key(record: logging.LogRecord) -> bool:
    record.msg, record.args = re.sub(r"api_key=[^&\s]+", "api_key=...", record.getMessage()), ()
    return True


# urllib3 logs the addresses it requests.
for _logger in ("urllib3.connectionpool", "urllib3.connection"):
    logging.getLogger(_logger).addFilter(_hide_key)
