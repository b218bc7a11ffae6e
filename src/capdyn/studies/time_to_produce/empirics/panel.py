"""Section B.2: from monthly CRSP and quarterly Compustat to one row for each firm and quarter t.

A row holds the return from the end of t to the end of t + 1 and the regressors of (B.32). Accounts are dated
by when they are taken to be public, `reporting_lag` quarters after their own quarter. Leads and lags go by
the calendar and are taken before any filter on industry, so a gap or a reclassification shifts nothing.
"""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from capdyn.config.dates import last_month
from capdyn.data.wrds.attrition import Attrition
from capdyn.data.wrds.compustat import QUARTERLY_BOOK_ITEMS, book_equity, late_announcements, read_quarterly
from capdyn.data.wrds.crsp import compound_to_quarters, read_monthly
from capdyn.data.wrds.link import attach_permno, read_links
from capdyn.data.wrds.periods import PanelCalendar, month_label, month_number
from capdyn.errors import DataError
from capdyn.studies.time_to_produce.empirics.terms import INVENTORY, INVESTMENT_RATE, LEADS, SIZE, term
from capdyn.studies.time_to_produce.settings import Panel

FINANCE, UTILITIES, MANUFACTURING = (6000, 6999), (4900, 4999), (1000, 3999)
_ITEMS = ("invtq", "capxy", "ibcomq", "atq")


def read_panel(files: Mapping[str, Path], settings: Panel, log: Attrition) -> pd.DataFrame:
    """`files` has `stocks` and `accounts`, and perhaps `links`, `names` and `delistings`."""
    stocks = _read_stocks(files, settings, log)
    return regression_panel(stocks, _read_accounts(files, settings, log), settings.reporting_lag, log)


def regression_panel(stocks: pd.DataFrame, accounts: pd.DataFrame, lag: int, log: Attrition) -> pd.DataFrame:
    """`gvkey, quarter, manufacturing, ret` and the regressors, which may be missing.

    Parameters
    ----------
    stocks : `permno, quarter, ret, company_value, sic`, where `ret` is earned during the quarter.
    accounts : `gvkey, permno, quarter, book_equity, invtq, capxq, ibcomq, atq`.
    """
    stocks = stocks.assign(ret=PanelCalendar(stocks, "permno", "quarter").lead("ret"))
    known = accounts.assign(quarter=accounts["quarter"] + lag)
    firms = known.merge(stocks, on=["permno", "quarter"], how="left", validate="many_to_one")
    firms["mb"] = firms["company_value"] / firms["book_equity"]

    log.start("Firm-quarters", len(firms), "with accounts")
    wanted = np.ones(len(firms), dtype=bool)
    for step, holds in {
        "with a market value": firms["company_value"] > 0,
        "with next quarter's return": firms["ret"].notna(),
        "with positive book equity": firms["book_equity"] > 0,
        "not financial": ~firms["sic"].between(*FINANCE),
        "not a utility": ~firms["sic"].between(*UTILITIES),
    }.items():
        before, wanted = int(wanted.sum()), wanted & holds.to_numpy()
        log.record(step, before, int(wanted.sum()))
    if not wanted.any():
        raise DataError(f"No firm-quarter has both prices and accounts. Rows were lost thus:\n{log}")

    kept = firms[wanted]
    size = kept["company_value"].to_numpy()
    columns = {
        "gvkey": kept["gvkey"],
        "quarter": kept["quarter"],
        "manufacturing": kept["sic"].between(*MANUFACTURING),
        "ret": kept["ret"],
        SIZE: np.log(size),
        INVENTORY: kept["invtq"] / size,
        INVESTMENT_RATE: kept["capxq"] / kept["atq"].where(kept["atq"] > 0),
    }
    calendar = PanelCalendar(firms, "gvkey", "quarter")
    for name, item, scale in (("mb", "mb", 1), ("net_income", "ibcomq", size), ("investment", "capxq", size)):
        columns |= {term(name, lead): calendar.lead(item, lead)[wanted] / scale for lead in LEADS[name]}
    return pd.DataFrame({name: np.asarray(values) for name, values in columns.items()}, copy=False)


def _read_stocks(files: Mapping[str, Path], settings: Panel, log: Attrition) -> pd.DataFrame:
    months = read_monthly(
        files["stocks"],
        require=("ret", "sic"),
        names=files.get("names"),
        delistings=files.get("delistings"),
        missing_delisting_return=settings.missing_delisting_return,
        through=last_month(settings.end),
        attrition=log,
    )[["permno", "month", "ret", "company_value", "sic", "delisted"]]
    quarters = compound_to_quarters(_within(months, settings, files["stocks"], log))
    log.record("compounded to quarters", log.steps[-1].left, len(quarters))
    return quarters[["permno", "quarter", "ret", "company_value", "sic"]]


def _read_accounts(files: Mapping[str, Path], settings: Panel, log: Attrition) -> pd.DataFrame:
    path = files["accounts"]
    firms = read_quarterly(path, _ITEMS, [*QUARTERLY_BOOK_ITEMS, "rdq"], attrition=log)
    firms = _within(firms, settings, path, log)
    firms = log.keep(firms, firms["month"] % 3 == 2, "quarter ends in March, June, September or December")
    if (last := firms["month"].max()) < month_number(last_month(settings.end)):
        log.notices.append(f"{path}: the data stop early, in {month_label(last)}.")
    if late := late_announcements(firms, 3 * settings.reporting_lag):
        log.notices.append(
            f"{late:,} of {len(firms):,} reports came out later than the assumed "
            f"{3 * settings.reporting_lag} months; as in the paper, they are used all the same."
        )
    firms["book_equity"] = book_equity(firms)
    if firms["book_equity"].isna().all():
        raise DataError(f"{path}: no row gives book equity. Add seqq, txditcq and pstkq to the WRDS query.")
    needed = ["gvkey", "permno", "quarter", "book_equity", "invtq", "capxq", "ibcomq", "atq"]
    firms = firms[firms.columns.intersection([*needed, "datadate", "month"])]
    links = read_links(files["links"], attrition=log) if "links" in files else None
    return attach_permno(firms, links, attrition=log)[needed]


def _within(frame: pd.DataFrame, settings: Panel, path: Path, log: Attrition) -> pd.DataFrame:
    first, last = (month_number(last_month(quarter)) for quarter in (settings.start, settings.end))
    frame = log.keep(
        frame, frame["month"].between(first - 2, last), f"from {settings.start} to {settings.end}"
    )
    if frame.empty:
        raise DataError(
            f"{path}: no row lies from {settings.start} to {settings.end}. Change time_to_produce.panel."
        )
    return frame
