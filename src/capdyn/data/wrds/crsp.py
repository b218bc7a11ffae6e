"""Monthly CRSP stock files, legacy (SIZ) or version 2 (CIZ), as one frame."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from capdyn.data.wrds.attrition import Attrition
from capdyn.data.wrds.duplicates import best_rows, refuse_conflicts
from capdyn.data.wrds.extract import Extract
from capdyn.data.wrds.listing import CIZ_STATUS, LEGACY_STATUS, classify, status_from_names
from capdyn.data.wrds.periods import PanelCalendar, month_label, month_number, month_of
from capdyn.data.wrds.plausible import check_same_month, note_far_months, returns
from capdyn.errors import DataError

KEYS = ["permno", "month"]
COLUMNS = ["permno", "permco", "month", "ret", "price", "market_value", "company_value"]
COLUMNS += ["sic", "exchange", "delisted"]
# Delistings for poor performance, whose return is often unknown and seldom zero (Shumway 1997).
PERFORMANCE_CODES = (500, 520, *range(551, 575), 580, 584)


def read_monthly(
    path: str | Path,
    *,
    require: Sequence[str] = ("ret",),
    names: str | Path | None = None,
    delistings: str | Path | None = None,
    missing_delisting_return: float | None = None,
    exchanges: Sequence[int] = (1, 2, 3),
    through: str = "",
    attrition: Attrition | None = None,
) -> pd.DataFrame:
    """US common stocks, one row for each `permno` and `month` (see `periods`), sorted by both.

    Parameters
    ----------
    require
        Which of `ret` and `sic` the file must supply. One that is absent and not required comes back empty.
    names, delistings
        Tables (`msenames` or `stksecurityinfohist`; `msedelist`) used if the file lacks their columns.
    missing_delisting_return
        Stands in for the unknown return of a delisting for poor performance; -0.3 is common. Legacy only.
    exchanges
        1 NYSE, 2 AMEX, 3 Nasdaq.
    through
        The sample's last month, as `2012-12`. If the data stop earlier, `attrition.notices` says so.

    Returns
    -------
    `permno, permco, month`; `ret`, a decimal that includes any delisting return; `price`; `market_value` of
    the share class and `company_value` of all the company's classes, in $ million; `sic`; `exchange`; and
    `delisted`, true in the month of a delisting.
    """
    log = attrition or Attrition()
    extract = Extract.open(path, "crsp_monthly")
    legacy = not extract.layout.ciz
    status = ["permco", *(LEGACY_STATUS if legacy else CIZ_STATUS), *(["siccd"] if "sic" in require else [])]
    from_names = [name for name in status if names and name not in extract]
    own = [name for name in status if name not in from_names]
    frame = (_read_legacy if legacy else _read_ciz)(extract, own, require, log)
    log.start(extract.layout.table, len(frame))
    frame = log.keep(frame, frame[["permno", "date"]].notna().all(axis=1), "permno and date given")
    frame["permno"], frame["month"] = frame["permno"].astype(np.int64), month_of(frame.pop("date"))
    if frame.empty:
        raise DataError(f"{path}: the file has no rows.")
    log.notices += extract.file.notes
    note_far_months(frame["month"], path, log.notices)
    last = int(frame["month"].max())
    if through and last < month_number(through):
        advice = " CRSP's legacy files end in 2024-12; later months need version 2 (CIZ)." if legacy else ""
        log.notices.append(
            f"{path}: the data stop early, in {month_label(last)} rather than {through}.{advice}"
        )

    frame = _one_a_month(frame, extract, log)
    if names and from_names:
        frame = status_from_names(frame, names, from_names)
    if legacy:
        if "dlret" not in extract and delistings:
            frame = _join_delistings(frame, delistings, log)
        elif "dlret" not in extract and "ret" in require:
            log.notices.append(f"{path}: there is no column dlret, so returns leave out delistings.")
        frame = _add_delisting_returns(frame, missing_delisting_return)
    frame = classify(frame, legacy)
    frame = log.keep(frame, frame.pop("common"), "US common stock")
    frame = log.keep(frame, frame["exchange"].isin(exchanges), "on the chosen exchanges")
    frame = log.keep(frame, frame["permco"].notna(), "permco given").astype({"permco": np.int64})
    if frame.empty:
        raise DataError(f"{path}: no row is a US common stock on the chosen exchanges.\n{log}")
    total = frame.groupby(["permco", "month"], sort=False)["market_value"].transform("sum")
    return frame.assign(company_value=total.where(total > 0))[COLUMNS]


def largest_classes(stocks: pd.DataFrame) -> pd.DataFrame:
    """One row a company and month: its most valuable share class, or of equals the lower `permno`."""
    chosen = best_rows(stocks.assign(low=-stocks["permno"]), ["permco", "month"], ["market_value", "low"])
    return stocks[chosen].reset_index(drop=True)


def compound_to_quarters(stocks: pd.DataFrame) -> pd.DataFrame:
    """One row for each `permno` and calendar `quarter`, from the monthly frame.

    `ret` compounds the three months and is missing if one of them is; a delisting ends the quarter early.
    The other columns are those of the quarter's last row, but prices and values are missing unless that
    row is the quarter's third month.
    """
    calendar = PanelCalendar(stocks, "permno", "month")
    place = stocks["month"].to_numpy() % 3
    growth = 1 + stocks["ret"].to_numpy()
    last = np.ones(len(stocks), dtype=np.bool_)
    for step in (1, 2):
        growth = growth * np.where(place >= step, 1 + calendar.lag("ret", step), 1.0)
        last &= (place + step > 2) | (calendar.rows(step) < 0)
    complete = (place == 2) | stocks["delisted"].to_numpy()
    quarters = stocks.assign(ret=np.where(complete, growth - 1, np.nan))[last].reset_index(drop=True)
    values = [name for name in ("price", "market_value", "company_value") if name in quarters]
    quarters.loc[place[last] != 2, values] = np.nan
    quarters.insert(1, "quarter", quarters["month"] // 3)
    return quarters


def _read_legacy(extract: Extract, status: list[str], require: Sequence[str], log: Attrition) -> pd.DataFrame:
    required = ["permno", "date", "prc", "shrout", *status, *(["ret"] if "ret" in require else [])]
    frame = extract.read(required, ["ret", "siccd", "dlret", "dlstcd"])
    price = frame.pop("prc").abs()  # a negative price is a bid-ask midpoint
    value = price * frame.pop("shrout") / 1000
    frame["price"], frame["market_value"] = price.where(price > 0), value.where(value > 0)
    for name in ("ret", "dlret"):
        frame[name] = returns(frame[name], extract.path, log.notices)
    return frame


def _read_ciz(extract: Extract, status: list[str], require: Sequence[str], log: Attrition) -> pd.DataFrame:
    date = "yyyymm" if "yyyymm" in extract and "mthcaldt" not in extract else "mthcaldt"
    second = ["yyyymm"] if "yyyymm" in extract and date != "yyyymm" else []
    size = ["mthprc", "shrout"] if "shrout" in extract and "mthcap" not in extract else ["mthcap"]
    required = ["permno", date, *size, *status, *(["mthret"] if "ret" in require else [])]
    frame = extract.read(required, ["mthret", "mthprc", "siccd", "mthdelflg", *second])
    frame["date"] = frame.pop(date)
    for name in second:
        check_same_month(frame["date"], frame.pop(name), date, extract.path)
    price = frame.pop("mthprc").abs()
    value = (frame.pop("mthcap") if "mthcap" in frame else price * frame.pop("shrout")) / 1000
    frame["price"], frame["market_value"] = price.where(price > 0), value.where(value > 0)
    frame["ret"] = returns(frame.pop("mthret"), extract.path, log.notices)  # with any delisting return
    flag = frame.pop("mthdelflg")
    frame["delisted"] = flag.notna() & (flag != "N")
    return frame


def _one_a_month(frame: pd.DataFrame, extract: Extract, log: Attrition) -> pd.DataFrame:
    """Web queries repeat a month for each distribution. Copies are merged, and the rows sorted."""
    key = frame["permno"].to_numpy() * 2**20 + frame["month"].to_numpy()
    order = np.argsort(key, kind="stable")
    repeats = np.diff(key[order], prepend=-1) == 0
    twins = frame.take(order[repeats | np.roll(repeats, -1)])
    values = [name for name in frame if name not in KEYS]
    refuse_conflicts(twins, KEYS, values, f"{extract.path} (which must be monthly)")
    frame = frame.take(order[~repeats]).reset_index(drop=True)
    log.record("one a month", len(key), len(frame))
    merged = twins.groupby(KEYS)[values].first()  # the first value that is not missing
    rows = np.flatnonzero(np.roll(repeats, -1)[~repeats])
    for name in values:
        if frame[name].iloc[rows].isna().any():
            frame.loc[rows, name] = merged[name].to_numpy()
    return frame


def _join_delistings(frame: pd.DataFrame, path: str | Path, log: Attrition) -> pd.DataFrame:
    events = Extract.open(path, "crsp_delistings").read(["permno", "dlstdt", "dlret"], ["dlstcd"])
    events = events[events["dlstcd"] != 100].dropna(subset=["permno", "dlstdt"]).astype({"permno": np.int64})
    events["month"] = month_of(events.pop("dlstdt"))
    events["dlret"] = returns(events["dlret"], path, log.notices)
    refuse_conflicts(events, KEYS, ["dlret", "dlstcd"], path)
    events = events.groupby(KEYS, as_index=False).first()
    # A stock that stops trading during a month may have no row for it.
    final = events["permno"].map(frame.groupby("permno")["month"].max())
    events = events[
        (events["month"] <= final + 1) & events["month"].between(*frame["month"].agg(["min", "max"]))
    ]
    joined = frame.drop(columns=["dlret", "dlstcd"]).merge(events, on=KEYS, how="outer", sort=True)
    log.record("months of delisting added", len(frame), len(joined))
    return joined


def _add_delisting_returns(frame: pd.DataFrame, stand_in: float | None) -> pd.DataFrame:
    code, final = frame.pop("dlstcd"), frame.pop("dlret")
    frame["delisted"] = (code >= 200) | (final.notna() & code.isna())
    if stand_in is not None:
        final = final.mask(final.isna() & code.isin(PERFORMANCE_CODES), stand_in)
    compounded = (frame["ret"] + final + frame["ret"] * final).fillna(final)
    frame["ret"] = frame["ret"].mask(frame["delisted"] & final.notna(), compounded)
    return frame
