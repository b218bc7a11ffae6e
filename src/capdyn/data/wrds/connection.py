"""Log in to WRDS's PostgreSQL server.

The server's own messages quote the user's name, so none is passed on without being scrubbed.
"""

import getpass
import os
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

from capdyn.errors import ConfigError, DataError

SERVER, DATABASE = "wrds-pgdata.wharton.upenn.edu:9737", "wrds"
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_LOGIN_SECONDS = 120  # long enough to answer a two-factor request
# Without these, a connection that a firewall has dropped in silence would hang for hours.
_KEEPALIVE = {"keepalives": 1, "keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 6}


class LoginError(DataError):
    """The server refused the credentials. Trying again could lock the account."""


class ConnectionLostError(DataError):
    """The server cannot be reached, or has stopped answering."""


@dataclass
class Login:
    host: str
    port: int
    user: str = field(repr=False)
    password: str | None = field(default=None, repr=False)  # None leaves it to the password file

    @classmethod
    def find(cls, user: str | None = None) -> "Login":
        """The name is `user`, else the password file's for this server, else PGUSER, else asked for."""
        host, port = _server()
        user = user or _user_on_file(host, port) or os.environ.get("PGUSER")
        if not user:
            _require_terminal(host, port, "user name")
            user = _ask(input, "WRDS user name: ").strip()
        return cls(host, port, user)

    def connect(self) -> psycopg.Connection:
        try:
            return psycopg.connect(
                host=self.host,
                port=self.port,
                dbname=DATABASE,
                user=self.user,
                password=self.password,
                sslmode=self.sslmode,
                connect_timeout=_LOGIN_SECONDS,
                application_name="capdyn",
                autocommit=True,
                **_KEEPALIVE,  # type: ignore[arg-type]
            )
        except psycopg.Error as error:
            cause = self.scrub(error)
            # Tested on the whole text: a short user name could be a word of the message.
            text = str(error)
        if "no password supplied" in text and self.password is None:
            _require_terminal(self.host, self.port, "password")
            self.password = _ask(getpass.getpass, "WRDS password (not stored): ")
            return self.connect()
        if "authentication failed" in text or "not permitted to log in" in text:
            where = "" if self.password else f" in {password_file()} (or PGPASSWORD, if that is set)"
            raise LoginError(
                f"WRDS refused the user name or password{where}. Check them on the WRDS web site, and "
                "approve the two-factor request if one comes. Several failures can lock an account."
            )
        raise ConnectionLostError(
            f"No connection to {self.host}:{self.port} ({cause}). Check the network; some firewalls close "
            "that port, and then the web form is the way (capdyn download --wrds-sql)."
        )

    @property
    def sslmode(self) -> str:
        """A password never leaves this machine unencrypted."""
        chosen = os.environ.get("PGSSLMODE", "")
        if chosen in ("require", "verify-ca", "verify-full"):
            return chosen
        return "prefer" if self.host in _LOOPBACK else "require"

    def scrub(self, error: Exception) -> str:
        """The first line of an error, without the credentials."""
        text = (str(error).strip().splitlines() or [type(error).__name__])[0]
        for secret in filter(None, (self.password, self.user)):
            text = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "...", text)
        return text.rpartition("failed: ")[2].strip().rstrip(".")


def password_file() -> Path:
    """Where PostgreSQL's client library looks."""
    if named := os.environ.get("PGPASSFILE"):
        return Path(named)
    if sys.platform == "win32":
        return Path(os.environ.get("APPDATA", ""), "postgresql", "pgpass.conf")
    return Path.home() / ".pgpass"


def _server() -> tuple[str, int]:
    named = os.environ.get("CAPDYN_WRDS_SERVER", "").strip()
    if not named and os.environ.get("CAPDYN_DOWNLOAD_MIRROR"):
        # A web mirror speaks no SQL, and must not be offered the user's password.
        raise ConfigError(
            "CAPDYN_DOWNLOAD_MIRROR is set, so WRDS itself is not contacted. Unset it, or name a "
            "PostgreSQL server in CAPDYN_WRDS_SERVER as host:port."
        )
    try:
        address = urlsplit(f"//{named or SERVER}")
        if address.hostname and address.port and not address.username:
            return address.hostname, address.port
    except ValueError:
        pass
    raise ConfigError(f"CAPDYN_WRDS_SERVER must be a host and a port, as in {SERVER}.")


def _user_on_file(host: str, port: int) -> str | None:
    """From the first line for this server: `host:port:database:user:password`, where * stands for any."""
    try:
        lines = password_file().read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return None
    for line in lines:
        fields = [re.sub(r"\\(.)", r"\1", text) for text in re.findall(r"((?:\\.|[^:\\])*):", line)]
        fits = all(
            given in ("*", ours) for given, ours in zip(fields, (host, str(port), DATABASE), strict=False)
        )
        if len(fields) >= 4 and fits and fields[3] != "*":
            return fields[3]
    return None


def _require_terminal(host: str, port: int, what: str) -> None:
    if not (sys.stdin and sys.stdin.isatty()):
        raise LoginError(
            f"WRDS needs a {what}, and there is no terminal to ask on. Put the line "
            f"{host}:{port}:{DATABASE}:USER:PASSWORD in {password_file()}, which only you may be able to "
            "read (chmod 600)."
        )


def _ask(prompt: Callable[[str], str], question: str) -> str:
    try:
        if answer := prompt(question):
            return answer
    except EOFError:
        pass
    raise LoginError("Nothing was typed, so WRDS was not asked.")
