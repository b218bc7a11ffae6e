"""Annual and quarterly Compustat fundamentals, reduced to one row for each firm and period.

Both readers return `gvkey` (a whole number, so leading zeros do not matter), `datadate`, its `month` (see
`periods`) and the items asked for under their Compustat names, sorted by firm and date. A merged
CRSP/Compustat query also yields `permno`, missing where the link is not a usable one.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from capdyn.data.wrds.attrition import Attrition
from capdyn.data.wrds.duplicates import best_rows, refuse_conflicts
from capdyn.data.wrds.extract import Extract
from capdyn.data.wrds.headings import is_bare_label
from capdyn.data.wrds.link import LINK_COLUMNS, linked_permno
from capdyn.data.wrds.periods import PanelCalendar, month_end, month_of
from capdyn.data.wrds.plausible import check_fiscal_years
from capdyn.data.wrds.queries import PRESENTATION
from capdyn.errors import DataError, caution

# What `book_equity` uses. Pass them as `optional`: each has a fallback.
ANNUAL_BOOK_ITEMS = ("seq", "ceq", "pstk", "at", "lt", "txditc", "txdb", "itcb", "pstkrv", "pstkl")
QUARTERLY_BOOK_ITEMS = ("seqq", "ceqq", "pstkq", "atq", "ltq", "txditcq", "txdbq", "pstkrq")


def read_annual(
    path: str | Path,
    items: Sequence[str],
    optional: Sequence[str] = (),
    *,
    attrition: Attrition | None = None,
) -> pd.DataFrame:
    """Read `funda`: one row for each `gvkey` and fiscal year `fyear`.

    The file must have the columns `items`; those of `optional` that it lacks come back empty. A change of
    fiscal year can put two reports in one year: the one with more of the items is kept, then the later.
    """
    log = attrition or Attrition()
    extract = Extract.open(path, "compustat_annual")
    frame, values = _read(extract, items, optional, ["fyear"], "curcd", log)
    # Compustat assigns a fiscal year that ends from January to May to the year before.
    frame["fyear"] = frame["fyear"].fillna((frame["month"] - 5) // 12).astype(np.int64)
    frame = _drop_copies(frame, ["gvkey", "datadate", "fyear"], values, extract, log)
    frame = log.keep(
        frame, best_rows(frame, ["gvkey", "month"], ["_filled", "fyear", "datadate"]), "one a date"
    )
    frame = log.keep(frame, best_rows(frame, ["gvkey", "fyear"], ["_filled", "month"]), "one a fiscal year")
    return _tidy(frame, ["gvkey", "fyear", "datadate", "month", *values])


def read_quarterly(
    path: str | Path,
    items: Sequence[str],
    optional: Sequence[str] = (),
    *,
    attrition: Attrition | None = None,
) -> pd.DataFrame:
    """Read `fundq`: one row for each `gvkey` and calendar `quarter`, that which holds `datadate`.

    `fyearq`, `fqtr` and `fyr` come too. Each year-to-date item gains a twin with the quarter's own flow:
    asking for `capxy` gives `capxq` as well. It is missing if the previous fiscal quarter is.

    A change of fiscal year can report a quarter twice. Flows are differenced within each fiscal calendar
    first. Then the row kept is the one with a `datacqtr`, then with more of the items, then with the later
    date, fiscal year, fiscal quarter and year-end month.
    """
    log = attrition or Attrition()
    extract = Extract.open(path, "compustat_quarterly")
    extract.require(["fyearq", "fqtr"])
    frame, values = _read(extract, items, optional, ["fyearq", "fqtr", "fyr", "datacqtr"], "curcdq", log)
    frame = log.keep(
        frame, frame["fyearq"].notna() & frame["fqtr"].isin([1, 2, 3, 4]), "fiscal quarter known"
    )
    frame["fyr"] = frame["fyr"].fillna((frame["month"] + 3 * (4 - frame["fqtr"])) % 12 + 1)
    frame = frame.astype(dict.fromkeys(["fyearq", "fqtr", "fyr"], np.int64))
    frame["quarter"], frame["_dated"] = frame["month"] // 3, frame["datacqtr"].notna()
    fiscal = ["gvkey", "fyearq", "fyr", "fqtr"]
    frame = _drop_copies(frame, [*fiscal, "datadate", "_dated"], values, extract, log)
    prefer = ["_dated", "_filled", "datadate"]
    frame = log.keep(frame, best_rows(frame, fiscal, prefer), "one a fiscal quarter")

    flows = {name: name[:-1] + "q" for name in values if name.endswith("y") and frame[name].dtype == float}
    if flows := {total: flow for total, flow in flows.items() if flow not in values}:
        calendar = PanelCalendar(frame, fiscal[:3], "fqtr")
        for total, flow in flows.items():
            frame[flow] = frame[total] - np.where(frame["fqtr"] == 1, 0.0, calendar.lag(total))
    chosen = best_rows(frame, ["gvkey", "quarter"], [*prefer, "fyearq", "fqtr", "fyr"])
    frame = log.keep(frame, chosen, "one a calendar quarter")
    _note_doubts(frame, extract, log)
    keys = ["gvkey", "quarter", "datadate", "month", "fyearq", "fqtr", "fyr"]
    return _tidy(frame, [*keys, *values, *flows.values()])


def book_equity(frame: pd.DataFrame) -> pd.Series:
    """Fama and French's book equity of annual or quarterly rows; missing unless it is positive.

    Stockholders' equity (`seq`, else `ceq + pstk`, else `at - lt`), plus deferred taxes (`txditc`, else
    `txdb + itcb`, else 0), less preferred stock (`pstkrv`, else `pstkl`, else `pstk`, else 0). Quarterly
    rows use the twins ending in q, and `pstkrq`, else `pstkq`, for preferred stock.
    """
    quarterly = "fqtr" in frame or any(name in frame for name in QUARTERLY_BOOK_ITEMS)
    empty = pd.Series(np.nan, index=frame.index)

    def item(name: str) -> pd.Series:
        return frame.get(name + "q" if quarterly else name, empty)

    equity = item("seq").fillna(item("ceq") + item("pstk")).fillna(item("at") - item("lt"))
    taxes = item("txditc").fillna(item("txdb").fillna(0.0) + item("itcb").fillna(0.0))
    redemption = item("pstkr") if quarterly else item("pstkrv").fillna(item("pstkl"))
    book = equity + taxes - redemption.fillna(item("pstk")).fillna(0.0)
    return book.where(book > 0).rename("book_equity")


def late_announcements(frame: pd.DataFrame, months: int = 3) -> int:
    """How many rows have `rdq` more than `months` after `datadate`, where a fixed delay looks ahead."""
    return int((frame["rdq"].to_numpy() > month_end(frame["month"] + months)).sum())


def early_announcements(frame: pd.DataFrame) -> int:
    """How many rows have `rdq` before `datadate`: one of the two dates is wrong."""
    return int((frame["rdq"] < frame["datadate"]).sum())


def _note_doubts(quarters: pd.DataFrame, extract: Extract, log: Attrition) -> None:
    if "rdq" in quarters and (early := early_announcements(quarters)):
        log.notices.append(
            caution(
                f"{extract.path}: of {len(quarters):,} reports, {early:,} have an rdq before the end of "
                f"their quarter, which cannot be right, and {late_announcements(quarters):,} over three "
                "months after it. All are kept."
            )
        )
    headings = dict(zip(extract.file.keys, extract.file.names, strict=True))
    if "ibcomq" in quarters and is_bare_label(headings.get("ibcomq", "")):
        log.notices.append(
            caution(
                f"{extract.path}: '{headings['ibcomq']}' is taken for ibcomq, but the year-to-date ibcomy "
                "has the same label. To be sure, head the column with its name."
            )
        )


def _read(
    extract: Extract,
    items: Sequence[str],
    optional: Sequence[str],
    fiscal: Sequence[str],
    currency: str,
    log: Attrition,
) -> tuple[pd.DataFrame, list[str]]:
    """The rows in the standard presentation, and the names of their value columns."""
    keys = ["gvkey", "datadate"]
    values = [name for name in dict.fromkeys([*items, *optional]) if name not in keys]
    wanted = {name: code for name, code in (PRESENTATION | {currency: "USD"}).items() if name in extract}
    links = [name for name in LINK_COLUMNS if name in extract] if "lpermno" in extract else []
    frame = extract.read([*keys, *items], [*optional, *fiscal, *wanted, *links])
    log.start(extract.layout.table, len(frame))
    log.notices += extract.file.notes
    if absent := [name for name in optional if name not in extract]:
        log.notices.append(f"{extract.path}: there is no column {', '.join(absent)}; taken as missing.")
    if currency not in extract:
        log.notices.append(
            f"{extract.path}: there is no column {currency}; all amounts are taken as dollars."
        )
    frame = log.keep(frame, frame[keys].notna().all(axis=1), "gvkey and datadate given")
    for name, code in wanted.items():
        frame = log.keep(frame, frame[name] == code, f"{name} is {code}")
        if frame.empty:
            raise DataError(f"{extract.path}: no row has {name} {code}. Request that value from WRDS.")
    check_fiscal_years(frame, fiscal[0], extract.path)
    frame["gvkey"] = frame["gvkey"].astype(np.int64)
    frame["month"] = month_of(frame["datadate"])
    frame["_filled"] = sum(frame[name].notna().astype(np.int16) for name in values)
    if links:
        frame["permno"] = linked_permno(frame)
    return frame.drop(columns=[name for name in [*wanted, *links] if name not in values]), values


def _drop_copies(
    frame: pd.DataFrame, keys: list[str], values: list[str], extract: Extract, log: Attrition
) -> pd.DataFrame:
    """Copies of one report, as overlapping downloads and a merged query's several links make them."""
    refuse_conflicts(frame, keys, values, extract.path)
    if "permno" in frame:
        frame["_link"] = -frame["permno"]
    prefer = [name for name in ["_link", "_filled", *values] if name in frame]
    return log.keep(frame, best_rows(frame, keys, prefer), "not a repeated row")


def _tidy(frame: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    columns = list(dict.fromkeys(columns + ["permno"] * ("permno" in frame)))
    return frame[columns].sort_values(["gvkey", "month"], ignore_index=True)
