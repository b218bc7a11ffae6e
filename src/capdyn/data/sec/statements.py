"""A Financial Statement Data Set: one quarter's filings in `sub.txt`, and their figures in `num.txt`."""

import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from capdyn.data.sec.archive import members, opened
from capdyn.data.sec.facts import TAGS, Tally, filing_numbers, screen
from capdyn.errors import DataError, caution

_FILING = ("adsh", "cik", "name", "sic", "form", "period", "filed")
_FIGURE = ("adsh", "tag", "version", "ddate", "qtrs", "uom", "coreg", "value", "segments")
_LATE_COLUMNS = {"segments"}  # sets issued before December 2024 have no segments, and no column for them


def is_statement_set(archive: zipfile.ZipFile) -> bool:
    return len(members(archive, "/sub.txt")) == len(members(archive, "/num.txt")) == 1


def read_filings(path: Path, notices: list[str] | None = None) -> pd.DataFrame:
    """`firm, name, sic, form, period, filed` by accession number."""
    blocks = [
        block.to_pandas() for block in _blocks(path, "sub.txt", _FILING, [] if notices is None else notices)
    ]
    if not blocks:
        raise DataError(f"{path}: sub.txt lists no filing. Download the file again.")
    frame = pd.concat(blocks).drop_duplicates("adsh").set_index("adsh")
    firm = pd.to_numeric(frame.pop("cik"), errors="coerce")
    if firm.isna().any():
        raise DataError(
            f"{path}: in sub.txt, filing {firm.isna().idxmax()} has no cik. Download the file again."
        )
    return frame.assign(
        firm=firm.astype(np.int64),
        sic=pd.to_numeric(frame["sic"], errors="coerce").astype(float),
        period=_dates(frame["period"]),
        filed=_dates(frame["filed"]),
    )


def read_facts(path: Path, filings: pd.DataFrame, tally: Tally, notices: list[str]) -> np.ndarray:
    """Packed facts. The file is read in blocks, of which only the tags in use are kept."""
    tags = pa.array(TAGS)
    blocks = [
        block.filter(pc.is_in(block["tag"], tags)) for block in _blocks(path, "num.txt", _FIGURE, notices)
    ]
    table = pa.Table.from_batches(blocks, pa.schema(dict.fromkeys(_FIGURE, pa.string())))
    raw = table.to_pandas().fillna("")
    raw = raw[raw["version"] != raw["adsh"]]  # a firm's own tag may borrow a standard name
    raw = raw.join(filings[["firm", "form", "filed"]], on="adsh")
    raw = raw.assign(
        tag=pd.Index(TAGS).get_indexer(raw["tag"]),
        whole=(raw["segments"] == "") & (raw["coreg"] == ""),
        unit=raw["uom"],
        end=_dates(raw["ddate"]),
        quarters=pd.to_numeric(raw["qtrs"], errors="coerce"),
        filing=filing_numbers(raw["adsh"]),
        value=pd.to_numeric(raw["value"], errors="coerce").astype(float),
    )
    return screen(raw, tally, exact=False)


def _blocks(path: Path, name: str, columns: Sequence[str], notices: list[str]) -> Iterator[pa.RecordBatch]:
    ragged = 0

    def skip(row: csv.InvalidRow) -> str:
        nonlocal ragged
        ragged += 1
        return "skip"

    with opened(path) as archive:
        part = members(archive, f"/{name}")[0]
        with archive.open(part) as stream:
            header = stream.readline(2**16).decode("utf-8-sig", errors="replace").lower().split()
        if lacking := [column for column in columns if column not in {*header, *_LATE_COLUMNS}]:
            raise DataError(f"{path}: {name} has no column {', '.join(lacking)}. Download the file again.")
        # Quotation marks are ordinary characters here, and names are not always valid UTF-8.
        reading = csv.ReadOptions(column_names=header, skip_rows=1, block_size=2**21, use_threads=False)
        parsing = csv.ParseOptions(delimiter="\t", quote_char=False, invalid_row_handler=skip)
        reading.encoding = "latin-1" if name == "sub.txt" else "utf8"
        types = dict.fromkeys(columns, pa.string())
        converting = csv.ConvertOptions(
            column_types=types, include_columns=list(columns), include_missing_columns=True
        )
        try:
            with archive.open(part) as stream:
                yield from csv.open_csv(stream, reading, parsing, converting)
        except pa.ArrowInvalid as error:
            raise DataError(f"{path}: {name} is damaged ({error}). Download the file again.") from None
    if ragged:
        notices.append(
            caution(f"{path}: {ragged:,} rows of {name} have too many or too few cells; left out.")
        )


def _dates(text: pd.Series) -> pd.Series:
    return pd.to_datetime(text, format="%Y%m%d", errors="coerce")
