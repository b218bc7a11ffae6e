"""Save a table as WRDS would deliver it, in the format that the file's suffix names."""

import gzip
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv, parquet

from capdyn.errors import ConfigError
from capdyn.files import atomic_path

_PIECE_ROWS = 250_000
_TEXT = {".csv": ",", ".gz": ",", ".zip": ",", ".txt": "\t", ".tsv": "\t"}


@dataclass(frozen=True)
class Style:
    """Choices on the WRDS form, and the unneeded columns of a user who ticked too many boxes."""

    dates: str = "%Y%m%d"
    upper_case: bool = False
    extra_columns: int = 3


def export(
    path: str | Path,
    frame: pd.DataFrame,
    style: Style,
    letters: Mapping[str, Mapping[float, str]] | None = None,
) -> None:
    """Write csv, tab text (txt, tsv), csv in gz or zip, xlsx, dta or parquet.

    `letters` gives, by column, the letter that text shows for a numeric code; NaN means an empty cell.
    """
    path = Path(path)
    if path.suffix not in (*_TEXT, ".xlsx", ".dta", ".parquet"):
        raise ConfigError(
            f"{path}: cannot write this format. Use {', '.join(_TEXT)}, .xlsx, .dta or .parquet."
        )
    case = str.upper if style.upper_case else str.lower
    with atomic_path(path) as scratch:
        if path.suffix in _TEXT:
            delimiter = _TEXT[path.suffix]
            with _text_stream(scratch, path) as stream:
                stream.write((delimiter.join(map(case, _pad(frame[:0], style))) + "\n").encode())
                options = csv.WriteOptions(include_header=False, delimiter=delimiter, quoting_style="none")
                for start in range(0, len(frame), _PIECE_ROWS):
                    piece = _pad(frame[start : start + _PIECE_ROWS], style)
                    columns = {
                        name: _as_text(piece[name], style, (letters or {}).get(name, {})) for name in piece
                    }
                    csv.write_csv(pa.table(columns), stream, options)
            return
        frame = _pad(frame, style).rename(columns=case)
        if path.suffix == ".parquet":
            parquet.write_table(pa.Table.from_pandas(frame, preserve_index=False), scratch)
            return
        for name in frame.select_dtypes(exclude=["number", "datetime"]):
            frame[name] = frame[name].astype(object).fillna("")
        if path.suffix == ".xlsx":
            frame.to_excel(scratch, index=False)
        else:
            days = dict.fromkeys(frame.select_dtypes("datetime"), "td")
            frame.to_stata(scratch, write_index=False, version=118, convert_dates=days)


def _pad(frame: pd.DataFrame, style: Style) -> pd.DataFrame:
    base = np.arange(len(frame), dtype=np.int64) * 7919
    extra = {f"item{i + 1}": (base + 104_729 * i) % 999_983 / 1000 for i in range(style.extra_columns)}
    return pd.concat([frame.reset_index(drop=True), pd.DataFrame(extra, index=range(len(frame)))], axis=1)


def _as_text(column: pd.Series, style: Style, letters: Mapping[float, str]) -> pa.Array:
    if pd.api.types.is_datetime64_any_dtype(column):
        codes, dates = pd.factorize(column)
        text = pa.array(list(dates.strftime(style.dates).str.upper()), pa.string())
        text = text.take(pa.array(codes, mask=codes < 0))
    else:
        text = pa.array(column, from_pandas=True).cast(pa.string())
    for code, letter in letters.items():
        text = pc.if_else(pa.array(column.isna() if np.isnan(code) else column == code), letter, text)
    return text


@contextmanager
def _text_stream(scratch: Path, path: Path) -> Iterator[IO[bytes] | gzip.GzipFile]:
    """Archives get no time stamp, so that one seed gives one file."""
    with ExitStack() as stack:
        stream = stack.enter_context(scratch.open("wb"))
        if path.suffix == ".gz":
            yield stack.enter_context(gzip.GzipFile("", "wb", 1, stream, mtime=0))
        elif path.suffix == ".zip":
            member = zipfile.ZipInfo(path.stem.removesuffix(".csv") + ".csv")
            member.compress_type = zipfile.ZIP_DEFLATED
            archive = stack.enter_context(zipfile.ZipFile(stream, "w"))
            yield stack.enter_context(archive.open(member, "w", force_zip64=True))
        else:
            yield stream
