"""Tables saved as JSON or Parquet, as sheets, so that they are read like any other."""

import json
from typing import Any

import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from capdyn.data.tabular.container import DataFile
from capdyn.data.tabular.sheets import Row, Sheet
from capdyn.errors import DataError

MAX_PARQUET_CELLS = 5_000_000  # anything larger is no table of macroeconomic series
_DAY_MS = 86_400_000


def read_json(file: DataFile) -> Any:
    try:
        return json.loads(file.read_text(), parse_int=float)
    except (ValueError, RecursionError) as error:
        if isinstance(error, DataError):
            raise
        raise DataError(
            f"{file.path}: the JSON is damaged or cut short ({error}). Download it again."
        ) from None


def json_sheets(file: DataFile, content: Any) -> list[Sheet]:
    """Rows under a row of names, records, or any other orientation that pandas writes."""
    rows = _json_rows(content)
    if len(rows) < 2 or any(isinstance(cell, list | dict) for row in rows for cell in row):
        return []
    for column in range(min(map(len, rows))):
        if str(rows[0][column]).lower() in ("", "index") or "date" in str(rows[0][column]).lower():
            for row, day in zip(rows[1:], _from_epoch([row[column] for row in rows[1:]]), strict=True):
                row[column] = day
    return [Sheet(file, delimiter=",", load=lambda: rows)]


def parquet_sheets(file: DataFile) -> list[Sheet]:
    with file.open() as stream:
        try:
            stored = parquet.ParquetFile(stream)
            if stored.metadata.num_rows * stored.metadata.num_columns > MAX_PARQUET_CELLS:
                return []
            if any(pa.types.is_nested(column.type) for column in stored.schema_arrow):
                return []
            frame = stored.read(use_threads=False).to_pandas()
        except (ValueError, TypeError, LookupError, pa.ArrowException) as error:
            raise DataError(f"{file.path}: this Parquet file is damaged or cut short ({error}).") from None
    names = [name or "" for name in frame.index.names]
    body = zip(frame.index, frame.to_numpy(dtype=object), strict=True)
    rows = [
        [*names, *map(str, frame.columns)],
        *([*(key if len(names) > 1 else [key]), *cells] for key, cells in body),
    ]
    return [Sheet(file, delimiter=",", load=lambda: rows)]


def _json_rows(content: Any) -> list[Row]:
    if isinstance(content, list) and _all(content, dict):
        names = list(dict.fromkeys(name for record in content for name in record))
        return [names, *([record.get(name) for name in names] for record in content)]
    if isinstance(content, list) and _all(content, list):
        # Census's API repeats a column that is both asked for and filtered on.
        kept = [i for i, name in enumerate(content[0]) if name not in content[0][:i]]
        regular = all(len(row) == len(content[0]) for row in content)
        return [[row[i] for i in kept] for row in content] if regular else content
    if not isinstance(content, dict):
        return []
    if "schema" in content:
        return _json_rows(content.get("data"))
    if _all([content.get("index"), content.get("data")], list):
        names = (
            content["columns"] if isinstance(content.get("columns"), list) else [content.get("name") or "0"]
        )
        body = zip(content["index"], content["data"], strict=False)
        return [["", *names], *([label, *(row if isinstance(row, list) else [row])] for label, row in body)]
    columns = content if _all(list(content.values()), dict) else {"0": content}
    labels = dict.fromkeys(label for column in columns.values() for label in column)
    return [["", *columns], *([label, *(c.get(label) for c in columns.values())] for label in labels)]


def _all(items: list[Any], kind: type) -> bool:
    return bool(items) and all(isinstance(item, kind) for item in items)


def _from_epoch(cells: list[Any]) -> list[Any]:
    """pandas writes dates as milliseconds from 1970, unless told otherwise."""
    days = pd.to_numeric(pd.Series(cells, dtype=object), errors="coerce") / _DAY_MS
    if not ((days % 1 == 0) & (days.abs() < 1e5)).all():
        return cells
    return list(pd.to_datetime(days, unit="D"))
