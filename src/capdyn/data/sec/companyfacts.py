"""The SEC's JSON: a firm's `companyfacts` or `submissions`, alone or with all others in a zip archive."""

import json
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from capdyn.data.sec.archive import is_archive, members, opened
from capdyn.data.sec.facts import FLOAT_TAG, TAGS, Tally, filing_numbers, screen
from capdyn.data.tabular.container import open_file
from capdyn.data.tabular.encoding import detect_encoding
from capdyn.errors import DataError, caution
from capdyn.progress import progress

LARGEST_BYTES = 2**27  # of one firm's file, which is parsed whole; NVIDIA's has 4 MB
_BATCH = 200_000
_FIELDS = ("start", "end", "val", "accn", "form", "filed")
_QUARTER_DAYS = 365.25 / 4
_DAYS_OFF, _DAYS_OFF_A_YEAR = 25, 15  # some firms' quarters have 12 or 16 weeks, and some years 53


def read_facts(path: Path, tally: Tally, names: dict[int, str], notices: list[str]) -> Iterator[np.ndarray]:
    """Packed facts in batches. Fills in `names`. In an archive, a damaged firm is left out with a notice."""
    rows: list[tuple[Any, ...]] = []
    damaged, firms, without = [], 0, 0
    for name, text in _texts(path):
        try:
            document = _parse(text)
            found = _rows(document, name)
        except ValueError as error:
            if not is_archive(path):
                raise _damaged(path, error) from None
            damaged.append(name)
            continue
        firms, without = firms + 1, without + (not found)
        if found:
            names[found[0][0]] = str(document.get("entityName") or "")
        rows += found
        if len(rows) >= _BATCH:
            yield _pack(rows, tally)
            rows = []
    if rows:
        yield _pack(rows, tally)
    if without:
        notices.append(
            f"{path}: {without:,} of {firms:,} filers use none of the tags, as funds and IFRS do not."
        )
    if damaged:
        notices.append(
            caution(f"{path}: {len(damaged):,} damaged files were left out, such as {damaged[0]}.")
        )


def read_industries(path: Path, firms: Collection[int] | None = None) -> pd.DataFrame:
    """`firm, name, sic` from submissions: today's industry. An archive is read only for `firms`."""
    rows = []
    for name, text in _texts(path, firms):
        try:
            document = _parse(text)
            if "sic" in document:  # a long history of filings continues in files without it
                rows.append((_cik(document, name), str(document.get("name") or ""), document["sic"]))
        except ValueError as error:
            raise _damaged(path, error) from None
    frame = pd.DataFrame(rows, columns=["firm", "name", "sic"]).astype({"firm": np.int64})
    return frame.assign(sic=pd.to_numeric(frame["sic"], errors="coerce").astype(float))


def _texts(path: Path, firms: Collection[int] | None = None) -> Iterator[tuple[str, str | None]]:
    """Each firm's file by name; None if it is too large to be one."""
    if not is_archive(path):
        with open_file(path).open(LARGEST_BYTES) as stream:
            yield path.name, _decode(stream.read())
        return
    with opened(path) as archive:
        parts = members(archive, ".json")
        if firms is not None:
            parts = [part for part in parts if (firm := _cik_in_name(part.filename)) is None or firm in firms]
        for part in progress(parts, path.name):
            yield part.filename, _decode(archive.read(part)) if part.file_size <= LARGEST_BYTES else None


def _decode(data: bytes) -> str:
    return data.decode(detect_encoding(data[:4096]) or "utf-8", errors="replace").lstrip("\ufeff")


def _parse(text: str | None) -> dict[str, Any]:
    try:
        document = json.loads(text or "")
    except RecursionError:
        document = None
    if not isinstance(document, dict):
        raise ValueError("it is not a JSON object")
    return document


def _rows(document: dict[str, Any], name: str) -> list[tuple[Any, ...]]:
    """`fy` and `fp` are left behind: they describe the filing, not the figure's period."""
    rows = []
    try:
        taxonomies = document.get("facts") or {}
        for position, tag in enumerate(TAGS):
            about = (taxonomies.get("dei" if tag == FLOAT_TAG else "us-gaap") or {}).get(tag)
            for unit, facts in about["units"].items() if about else ():
                firm = _cik(document, name)
                rows += [(firm, position, unit, *map(fact.get, _FIELDS)) for fact in facts]
    except (AttributeError, KeyError, TypeError):
        raise ValueError("its facts are not laid out as the SEC's are") from None
    return rows


def _cik(document: dict[str, Any], name: str) -> int:
    stated = str(document.get("cik") or "").removesuffix(".0")
    if firm := int(stated) if re.fullmatch("[0-9]{1,10}", stated) else _cik_in_name(name):
        return firm
    raise ValueError("it gives no cik")


def _cik_in_name(name: str) -> int | None:
    found = re.search("CIK([0-9]{10})", name, re.IGNORECASE)
    return int(found[1]) if found else None


def _pack(rows: list[tuple[Any, ...]], tally: Tally) -> np.ndarray:
    raw = pd.DataFrame(rows, columns=["firm", "tag", "unit", *_FIELDS], dtype=object)
    raw = raw.astype({"firm": np.int64, "tag": np.int64} | dict.fromkeys(["accn", "form"], str))
    start, end, filed = (
        pd.to_datetime(raw[name].astype(str), format="%Y-%m-%d", errors="coerce")
        for name in ("start", "end", "filed")
    )
    days = (end - start).dt.days + 1
    quarters = (days / _QUARTER_DAYS).round()
    near = (days - quarters * _QUARTER_DAYS).abs() <= np.where(quarters == 4, _DAYS_OFF_A_YEAR, _DAYS_OFF)
    raw = raw.assign(
        whole=True,  # companyfacts leaves out segments
        end=end,
        filed=filed,
        quarters=quarters.where(near & (quarters > 0)).mask(raw["start"].isna(), 0),
        filing=filing_numbers(raw["accn"]),
        value=pd.to_numeric(raw["val"], errors="coerce").astype(float),
    )
    return screen(raw, tally, exact=True)


def _damaged(path: Path, error: ValueError) -> DataError:
    return DataError(f"{path}: this SEC file is damaged or cut short ({error}). Download it again.")
