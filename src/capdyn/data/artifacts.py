"""Parquet files that carry their own provenance, as JSON under the schema key `capdyn`."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import ArrayLike

from capdyn.errors import DataError
from capdyn.files import atomic_path

FORMAT_VERSION = 1
_KEY = b"capdyn"


def write_frame(path: str | Path, frame: pd.DataFrame, metadata: Mapping[str, Any] | None = None) -> None:
    """Write atomically. A period index becomes a plain `date` column, which R and Stata can read."""
    metadata = dict(metadata or {})
    if isinstance(frame.index, pd.PeriodIndex):
        metadata["period_frequency"] = frame.index.freqstr
        frame = frame.to_timestamp().rename_axis("date").reset_index()
    _write(path, pa.Table.from_pandas(frame), metadata)


def read_frame(path: str | Path) -> pd.DataFrame:
    frequency = read_metadata(path).get("period_frequency")
    frame = _read(path).to_pandas()
    return frame.set_index("date").to_period(frequency) if frequency else frame


def write_arrays(
    path: str | Path, arrays: Mapping[str, ArrayLike], metadata: Mapping[str, Any] | None = None
) -> None:
    """Store numeric arrays of any shape, one a row: `name, dtype, shape, values` (row-major)."""
    values = [np.asarray(array) for array in arrays.values()]
    table = pa.table(
        {
            "name": list(arrays),
            "dtype": [array.dtype.name for array in values],
            "shape": pa.array([array.shape for array in values], pa.list_(pa.int64())),
            "values": pa.array(
                [array.astype(float).ravel() for array in values], pa.large_list(pa.float64())
            ),
        }
    )
    _write(path, table, metadata or {})


def read_arrays(path: str | Path) -> dict[str, Any]:
    """The inverse of `write_arrays`; what was stored as a scalar comes back as a Python number."""
    read_metadata(path)
    table = _read(path)
    arrays = {}
    for name, dtype, shape, values in zip(*table.columns, strict=True):
        array = values.values.to_numpy(zero_copy_only=False).astype(dtype.as_py()).reshape(shape.as_py())
        arrays[name.as_py()] = array if array.ndim else array.item()
    return arrays


def is_artifact(path: str | Path) -> bool:
    try:
        return _KEY in (pq.read_schema(path).metadata or {})
    except (OSError, pa.ArrowException):
        return False


def read_metadata(path: str | Path) -> dict[str, Any]:
    try:
        stored = (pq.read_schema(path).metadata or {}).get(_KEY)
    except (OSError, pa.ArrowException) as error:
        raise _unreadable(path, error) from None
    if stored is None:
        raise DataError(f"{path}: not a capdyn artifact.")
    metadata = json.loads(stored)
    if metadata["format_version"] > FORMAT_VERSION:
        raise DataError(f"{path}: written in format {metadata['format_version']} by a newer capdyn; upgrade.")
    return metadata


def _read(path: str | Path) -> pa.Table:
    try:
        with pq.ParquetFile(path) as file:
            return file.read(use_threads=False)
    except (OSError, pa.ArrowException) as error:
        raise _unreadable(path, error) from None


def _unreadable(path: str | Path, error: Exception) -> DataError:
    return DataError(f"{path}: cannot be read ({error}). Delete it and run the workflow again.")


def _write(path: str | Path, table: pa.Table, metadata: Mapping[str, Any]) -> None:
    stored = json.dumps({**metadata, "format_version": FORMAT_VERSION}, sort_keys=True).encode()
    table = table.replace_schema_metadata({**(table.schema.metadata or {}), _KEY: stored})
    with atomic_path(path) as scratch:
        pq.write_table(table, scratch, compression="zstd")
