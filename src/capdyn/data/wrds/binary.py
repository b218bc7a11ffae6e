"""Columns of Parquet, Stata and SAS files, read so that unneeded ones never fill the memory."""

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
        if kind != "stata":
            return tuple(_read_sas(kind, stream, metadataonly=True))
        with pd.read_stata(stream, iterator=True) as reader:
            return tuple(reader.variable_labels())


def read_binary(file: DataFile, names: Sequence[str]) -> pd.DataFrame:
    rows = max(_PIECE_CELLS // len(binary_names(file)), 1)
    with _opened(file) as (kind, stream):
        if kind == "parquet":
            table = parquet.ParquetFile(stream).read(list(names), use_threads=False)
            return table.to_pandas(ignore_metadata=True, date_as_object=False, strings_to_categorical=True)
        if kind != "stata":
            return _read_sas(kind, stream, usecols=list(names), disable_datetime_conversion=True)
        with pd.read_stata(stream, chunksize=rows, columns=list(names), convert_categoricals=False) as reader:
            pieces = [piece.copy() for piece in reader]
    return pd.concat(pieces, ignore_index=True) if pieces else pd.DataFrame(columns=list(names))


def _read_sas(kind: str, stream: IO[bytes], **options: Any) -> pd.DataFrame:
    # pandas' own readers can lose the last column names, and turn a transport file's zero into 5.4e-79.
    import pyreadstat

    read: Any = pyreadstat.read_xport if kind == "xport" else pyreadstat.read_sas7bdat
    try:
        return read(stream, encoding="ISO-8859-1", **options)[0]
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError) as error:
        raise ValueError(error) from None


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
