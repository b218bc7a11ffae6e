"""Tell the SEC's files by their contents. The bulk archive is described from its table of contents alone."""

import datetime as dt
import re
from pathlib import Path

import numpy as np

from capdyn.data.description import Description
from capdyn.data.sec import companyfacts, statements
from capdyn.data.sec.archive import is_archive, members, opened
from capdyn.data.sec.facts import ITEM_OF_TAG, ITEMS, Tally
from capdyn.data.sec.kinds import BULK_FACTS, FACTS, STATEMENTS, SUBMISSIONS
from capdyn.data.tabular.container import open_file
from capdyn.errors import UnknownFormatError

_LOOSE_TABLE = re.compile(r"(adsh\t(cik|tag|report)|tag\tversion\tcustom)\t")
_SNIFFED = 200  # files of an archive, since those of some filers are empty


def sec_kind(path: str | Path) -> str:
    """One of `kinds`, or "" for a file that is not the SEC's."""
    path = Path(path)
    if is_archive(path):
        with opened(path) as archive:
            if statements.is_statement_set(archive):
                return STATEMENTS
            for part in members(archive, ".json")[:_SNIFFED]:
                with archive.open(part) as stream:
                    if kind := _json_kind(stream.read(4096).decode(errors="replace")):
                        return BULK_FACTS if kind == FACTS else kind
        return ""
    file = open_file(path)
    if _LOOSE_TABLE.match(file.head):
        raise UnknownFormatError(
            f"{path}: one table of an SEC Financial Statement Data Set. Keep the set as its zip archive."
        )
    return _json_kind(file.head) if file.format == "json" else ""


def describe_sec(path: str | Path) -> Description | None:
    """None if the file is not the SEC's. `vintage` is the day of the latest filing, or of the archive."""
    path = Path(path)
    if not (kind := sec_kind(path)):
        return None
    if kind == STATEMENTS:
        filings = statements.read_filings(path)
        months = filings["period"].dropna().dt.strftime("%Y-%m")
        title = f"SEC Financial Statement Data Set, {len(filings):,} filings"
        filed = filings["filed"].dropna().dt.strftime("%Y-%m-%d")
        return Description(
            kind, title, min(months, default=""), max(months, default=""), max(filed, default="")
        )
    if is_archive(path):
        with opened(path) as archive:
            parts = members(archive, ".json")
        what = "submissions" if kind == SUBMISSIONS else "companyfacts"
        day = "{:04d}-{:02d}-{:02d}".format(*max(part.date_time for part in parts))
        return Description(kind, f"SEC {what}, {len(parts):,} filers", vintage=day, rows=len(parts))
    if kind == SUBMISSIONS:
        firms = companyfacts.read_industries(path)
        about = [f"{row.name}, CIK {row.firm}, industry {row.sic:.0f}" for row in firms.itertuples()]
        return Description(
            kind, f"SEC submissions of {''.join(about).replace('industry nan', 'no industry')}"
        )
    return _describe_firm(path)


def _describe_firm(path: Path) -> Description:
    names: dict[int, str] = {}
    batches = list(companyfacts.read_facts(path, Tally(), names, []))
    if not sum(map(len, batches)):
        raise UnknownFormatError(
            f"{path}: SEC companyfacts with no annual or quarterly accounts in US GAAP and dollars."
        )
    facts, [(firm, name)] = np.concatenate(batches), names.items()
    first, last, filed = (
        (dt.date(1970, 1, 1) + dt.timedelta(int(day))).isoformat()
        for day in (facts["day"].min(), facts["day"].max(), facts["filed"].max())
    )
    items = tuple(list(ITEMS)[item] for item in np.unique(ITEM_OF_TAG[facts["tag"]]))
    title = f"SEC companyfacts of {name}, CIK {firm}"
    return Description(FACTS, title, first[:7], last[:7], filed, columns=items, rows=len(facts))


def _json_kind(head: str) -> str:
    if re.search(r'"facts"\s*:\s*\{', head) and re.search(r'"(cik|entityName|us-gaap|dei)"\s*:', head):
        return FACTS
    return (
        SUBMISSIONS if all(re.search(rf'"{key}"\s*:', head) for key in ("cik", "sic", "entityType")) else ""
    )
