"""Copy tables from WRDS to Parquet a year at a time, so that an interrupted pull goes on where it stopped.

The years wait in a hidden folder, which no study reads. A table appears under its name only when it is whole.
"""

import datetime as dt
import hashlib
import io
import shutil
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import psycopg
import pyarrow as pa
from psycopg import errors
from pyarrow import csv, parquet
from tqdm import tqdm

from capdyn.data.wrds.connection import ConnectionLostError, Login
from capdyn.data.wrds.layouts import column_type
from capdyn.data.wrds.queries import Part, Query
from capdyn.errors import DataError
from capdyn.files import atomic_path, file_hash

FRESH_SECONDS = 7 * 86_400  # older pieces are pulled again, so that one file does not mix distant vintages
WAITS = (2, 15)  # seconds before each new connection
_STAMP = b"wrds_query"
_TYPES = {"number": pa.float64(), "date": pa.date32()}
_NO_ACCESS = (errors.InsufficientPrivilege, errors.UndefinedTable, errors.InvalidSchemaName)

Value = TypeVar("Value")


@dataclass
class Puller:
    """Connects when there is something to ask, and again if the connection is cut."""

    login: Login
    folder: Path
    report: Callable[[str], None] = print
    _connection: psycopg.Connection | None = None

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None

    def pull(self, query: Query, years: range, refresh: bool = False) -> None:
        """Write `query.file`. After an error, an earlier file is untouched and finished years are kept."""
        target, partial = self.folder / query.file, self.folder / ".partial" / query.name
        stamp = self._digest(query.sql(years))
        if not refresh and _is_fresh(target) and _stamp_of(target) == stamp:
            self.report(f"{'kept':<9} {target}: pulled less than a week ago (--wrds-refresh pulls it again)")
            return
        absent = [name for part in query.parts for name in self._absent(query, part)]
        if refresh:
            shutil.rmtree(partial, ignore_errors=True)
        statements = {year: query.sql(range(year, year + 1), absent) for year in years}
        pieces = {year: partial / f"{year}.{self._digest(sql)}.parquet" for year, sql in statements.items()}
        to_do = [
            year for year in years if not (_is_fresh(pieces[year]) and _stamp_of(pieces[year]) is not None)
        ]
        if done := len(years) - len(to_do):
            self.report(f"{query.table}: going on after {done} of {len(years)} years")
        schema = _schema(query.columns(absent))
        for year in tqdm(
            to_do, query.table, len(years), initial=done, unit="year", leave=False, mininterval=1
        ):
            rows = _parse(self._ask(query, _copy, statements[year]), schema, query)
            with atomic_path(pieces[year]) as scratch:
                parquet.write_table(rows, scratch)
        # A file that lacks columns gets no stamp, so that the next run asks for them again.
        status, count = _assemble(list(pieces.values()), target, schema, "" if absent else stamp, query)
        shutil.rmtree(partial, ignore_errors=True)
        self.report(f"{status:<9} {target}: {count:,} rows")

    def _digest(self, sql: str) -> str:
        return hashlib.sha256(f"{self.login.host}\n{sql}".encode()).hexdigest()[:16]

    def _absent(self, query: Query, part: Part) -> list[str]:
        """The optional columns that this account cannot have. Asking also tests the subscription."""
        offered = self._ask(query, _column_names, part.table)
        if offered is None and part.required:
            raise DataError(
                f"your account may not read {part.table}, or WRDS has no such table. It needs a "
                f"subscription to {query.product}; ask your institution's WRDS representative."
            )
        if offered is None or not set(part.keys) <= set(offered):
            offered = []
        if lacking := [name for name in part.required.split() if name not in offered]:
            raise DataError(
                f"{part.table} has no column {', '.join(lacking)}. See docs/wrds.md for the web form."
            )
        if lacking := [name for name in part.columns if name not in offered]:
            self.report(
                f"{query.table}: going without {', '.join(lacking)}, which {part.table} did not offer"
            )
        return [f"{part.alias}.{name}" for name in lacking]

    def _ask(self, query: Query, action: Callable[[psycopg.Connection, str], Value], text: str) -> Value:
        cause = ""
        for wait in (0, *WAITS):
            if cause:
                self.report(f"{query.table}: the connection was cut ({cause}); trying again in {wait:g} s")
                time.sleep(wait)
            try:
                self._connection = self._connection or self.login.connect()
                return action(self._connection, text)
            except ConnectionLostError:
                if not cause:  # there never was a connection, so waiting is unlikely to help
                    raise
            except psycopg.OperationalError as error:
                cause = self.login.scrub(error)
                self.close()
            except psycopg.Error as error:
                raise DataError(f"WRDS rejected the query ({self.login.scrub(error)}).") from None
        raise ConnectionLostError(
            f"The connection to WRDS was cut during {query.table} ({cause}). The finished years are saved: "
            "run the same command again to go on."
        )


def _column_names(connection: psycopg.Connection, table: str) -> list[str] | None:
    try:
        return [
            column.name for column in connection.execute(f"SELECT * FROM {table} LIMIT 0").description or ()
        ]
    except _NO_ACCESS:
        return None


def _copy(connection: psycopg.Connection, sql: str) -> bytes:
    """COPY is several times as fast as fetching rows, and raises unless the server confirms its end."""
    received = io.BytesIO()
    connection.execute("SET DateStyle TO ISO")
    with connection.cursor() as cursor, cursor.copy(f"COPY ({sql}) TO STDOUT (FORMAT csv, HEADER)") as stream:
        for block in stream:
            received.write(block)
    return received.getvalue()


def _schema(columns: list[str]) -> pa.Schema:
    """Fixed here, since a year in which a column is empty would not show its type."""
    names = [name.partition(".")[2] for name in columns]
    kinds = {name: "text" if name == "gvkey" else column_type(name) for name in names}
    return pa.schema({name: _TYPES.get(kind, pa.string()) for name, kind in kinds.items()})


def _parse(text: bytes, schema: pa.Schema, query: Query) -> pa.Table:
    """Sorted, so that the same data give the same file and rerun nothing."""
    options = csv.ConvertOptions(column_types=schema, null_values=[""], strings_can_be_null=True)
    try:
        rows = csv.read_csv(pa.BufferReader(text), convert_options=options)
    except pa.ArrowInvalid as error:
        raise DataError(f"{query.table} holds a value of an unexpected type ({error}).") from None
    return rows.sort_by([(name, "ascending") for name in schema.names])


def _assemble(
    pieces: list[Path], target: Path, schema: pa.Schema, stamp: str, query: Query
) -> tuple[str, int]:
    count = sum(parquet.read_metadata(piece).num_rows for piece in pieces)
    if not count:
        shutil.rmtree(pieces[0].parent)
        raise DataError(f"{query.table} has no rows for these years.")
    with atomic_path(target) as scratch:
        with parquet.ParquetWriter(
            scratch, schema.with_metadata({_STAMP: stamp}), compression="zstd"
        ) as writer:
            for piece in pieces:
                if (rows := parquet.read_table(piece)).num_rows:
                    writer.write_table(rows)
        if not target.exists():
            return "new", count
        if (digest := file_hash(target)) == file_hash(scratch):
            return "unchanged", count
        # Compustat revises its history and keeps no vintages, so the old file could not be had again.
        day = dt.date.fromtimestamp(target.stat().st_mtime)
        with atomic_path(target.parent / ".earlier" / f"{target.stem}.{day}.{digest[:8]}.parquet") as kept:
            shutil.copyfile(target, kept)
    return "updated", count


def _is_fresh(path: Path) -> bool:
    return path.exists() and time.time() - path.stat().st_mtime < FRESH_SECONDS


def _stamp_of(path: Path) -> str | None:
    """None if the file is damaged."""
    try:
        return (parquet.read_schema(path).metadata or {}).get(_STAMP, b"").decode()
    except (OSError, pa.ArrowException):
        return None
