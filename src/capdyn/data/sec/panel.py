"""Panels of firms from any mixture of the SEC's files. Amounts are in $ million, as Compustat's are."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from capdyn.data.sec import companyfacts, periods, statements
from capdyn.data.sec.facts import BALANCES, FLOAT, FLOWS, Spool, Tally
from capdyn.data.sec.kinds import STATEMENTS, SUBMISSIONS
from capdyn.data.sec.recognise import sec_kind
from capdyn.data.wrds.attrition import Attrition
from capdyn.errors import ConfigError, DataError, caution

Paths = str | Path | Iterable[str | Path]


def read_annual(paths: Paths, *, restated: bool = True, attrition: Attrition | None = None) -> pd.DataFrame:
    """One row for each `firm` (its CIK) and fiscal `year`, sorted by both.

    The other columns are `end`, `month`, `name`, `sic`; the closing `assets`, `ppe` (net), `inventories` and
    `debt` (long-term); the year's `capex`, `cash_flow` (operating), `revenue` and `net_income`; and the
    `public_float` on the cover of that year's report.

    Parameters
    ----------
    paths : companyfacts (one firm's, or the bulk zip), Financial Statement Data Sets, and submissions.
        Only the last two give `sic`.
    restated : take each figure from the latest filing that gives it; if false, from the first.
    """
    return _read(paths, True, restated, attrition or Attrition())


def read_quarterly(
    paths: Paths, *, restated: bool = True, attrition: Attrition | None = None
) -> pd.DataFrame:
    """As `read_annual`, with a row for each `firm` and `end` of a fiscal quarter, and no year or float.

    Flows are the quarter's own. One that is given only for the year to date is missing if the previous
    quarter's is.
    """
    return _read(paths, False, restated, attrition or Attrition())


def read_sec_table(path: Path) -> pd.DataFrame:
    """What `capdyn inspect --csv` prints for one file."""
    return companyfacts.read_industries(path) if sec_kind(path) == SUBMISSIONS else read_annual(path)


def _read(paths: Paths, annual: bool, latest: bool, log: Attrition) -> pd.DataFrame:
    if not isinstance(latest, bool):
        raise ConfigError(f"restated must be True or False, not {latest!r}.")
    files = [Path(paths)] if isinstance(paths, str | Path) else list(map(Path, paths))
    kinds = {file: sec_kind(file) for file in sorted(files)}
    if foreign := [file for file, kind in kinds.items() if not kind]:
        raise DataError(f"{foreign[0]}: not SEC companyfacts, submissions or a Financial Statement Data Set.")
    facts, kept, parts = Tally(), Tally(), []
    names: dict[int, str] = {}
    with Spool() as spool:
        filers = []
        for file, kind in kinds.items():
            if kind == STATEMENTS:
                filings = statements.read_filings(file, log.notices)
                spool.add(statements.read_facts(file, filings, facts, log.notices))
                filers.append(filings[["firm", "name", "sic", "filed"]])
            elif kind != SUBMISSIONS:
                for batch in companyfacts.read_facts(file, facts, names, log.notices):
                    spool.add(batch)
        for group in map(periods.label, spool.groups()):
            figures = periods.settle(group, latest, facts)
            if annual:
                parts.append(periods.fiscal_years(group, figures, latest, kept))
            else:
                parts.append(periods.fiscal_quarters(figures, kept))
    facts.write(log, "SEC figures", "under the tags in use")
    kept.write(log, "SEC firm-years" if annual else "SEC firm-quarters", "reported")
    if not any(kind != SUBMISSIONS for kind in kinds.values()):
        raise DataError("No file of accounts was given; the SEC's submissions hold only industries.")
    if not sum(map(len, parts)):
        where = files[0] if len(files) == 1 else f"{len(files)} SEC files"
        log.notices.append(caution(f"{where}: no firm has a whole fiscal {'year' if annual else 'quarter'}."))
    rows = pd.concat(parts, ignore_index=True).sort_values(["firm", "month"], ignore_index=True)
    firms = set(rows["firm"].unique().tolist())
    today = [companyfacts.read_industries(file, firms) for file, kind in kinds.items() if kind == SUBMISSIONS]
    about = _latest_details(filers, names, today)
    amounts = [*BALANCES, *FLOWS, *([FLOAT] if annual else [])]
    rows[amounts] /= 1e6
    keys = ["firm", *(["year"] if annual else []), "end", "month"]
    return rows.join(about, on="firm")[[*keys, "name", "sic", *amounts]]


def _latest_details(
    filers: list[pd.DataFrame], names: dict[int, str], today: list[pd.DataFrame]
) -> pd.DataFrame:
    """Each firm's last known `name` and `sic`."""
    filed = [pd.concat(filers).sort_values(["filed", "sic", "name"])] if filers else []
    named = pd.DataFrame({"firm": list(names), "name": list(names.values())}).astype(
        {"firm": "int64", "name": str}
    )
    known = pd.concat([*filed, named, *today]).reindex(columns=["firm", "name", "sic"])
    known["sic"] = known["sic"].where(known["sic"] > 0)
    return known.groupby("firm").last()
