"""Columns of Parquet, Stata and SAS files, taken in pieces so that unneeded ones never fill the memory."""

import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from capdyn.data.tabular.container import DataFile
from capdyn.errors import DataError

_PIECE_CELLS = 5_000_000
_TITLES = {"parquet": "Parquet", "stata": "Stata", "sas": "SAS", "xport": "SAS transport"}


def binary_format(file: DataFile) -> str:
    """One of parquet, stata, sas and xport, or "" for any other file."""
    if file.format in _TITLES:
        return file.format
    with file.open() as stream:
        return "xport" if stream.read(23) == b"HEADER RECORD*******LIB" else ""


def binary_names(file: DataFile) -> tuple[str, ...]:
    with _opened(file) as (kind, stream):
        if kind == "parquet":
            return tuple(parquet.ParquetFile(stream).schema_arrow.names)
        with _reader(kind, stream, 1) as reader:
            if kind == "stata":
                return tuple(reader.variable_labels())
            return tuple(reader.columns if kind == "xport" else reader.column_names)


def read_binary(file: DataFile, names: Sequence[str]) -> pd.DataFrame:
    rows = max(_PIECE_CELLS // len(binary_names(file)), 1)
    with _opened(file) as (kind, stream):
        if kind == "parquet":
            table = parquet.ParquetFile(stream).read(list(names), use_threads=False)
            return table.to_pandas(ignore_metadata=True, date_as_object=False, strings_to_categorical=True)
        with _reader(kind, stream, rows, names) as reader:
            pieces = [piece[list(names)].copy() for piece in reader]
    frame = pd.concat(pieces, ignore_index=True) if pieces else pd.DataFrame(columns=list(names))
    if kind == "xport":  # pandas turns the format's zero into 5.4e-79
        for name in frame.select_dtypes("number"):
            frame[name] = frame[name].mask(frame[name].abs() < 1e-78, 0.0)
    return frame


def _reader(kind: str, stream: IO[bytes], rows: int, names: Sequence[str] | None = None) -> Any:
    if kind == "stata":
        return pd.read_stata(stream, chunksize=rows, columns=names, convert_categoricals=False)
    layout = "xport" if kind == "xport" else "sas7bdat"
    return pd.read_sas(stream, format=layout, chunksize=rows, encoding="latin-1")


@contextmanager
def _opened(file: DataFile) -> Iterator[tuple[str, IO[bytes]]]:
    kind = binary_format(file)
    with file.open() as stream:
        try:
            yield kind, stream
        except DataError:
            raise
        except (ValueError, LookupError, TypeError, struct.error, pa.ArrowException) as error:
            raise DataError(
                f"{file.path}: this {_TITLES[kind]} file is damaged, cut short or of a version that cannot "
                f"be read ({error}). Download it again, as csv if this persists."
            ) from None
