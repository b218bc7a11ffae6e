"""Write clean simulated frames in the WRDS layouts, with the warts of real extracts.

Every wart is one that the readers undo, so reading a file gives back the clean frame: exactly for what is
copied, and to floating-point rounding for what is computed (quarterly flows, market values, delisting
returns). `warts` is the share of rows that each kind of wart touches; above zero, each kind occurs at least
once. Identifiers must stay below `DECOY`, and the suffix of `path` sets the format (see `export`).
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from capdyn.data.wrds.compustat import PRESENTATION
from capdyn.data.wrds.export import Style, export
from capdyn.data.wrds.listing import CIZ_COMMON, CIZ_EXCHANGES, CIZ_TRADING
from capdyn.data.wrds.periods import month_end, quarter_label
from capdyn.errors import ConfigError, DataError

DECOY = 500_000  # added to identifiers of securities that the clean frames do not have
DEFAULT_STYLE = Style()
_DAY = np.timedelta64(1, "D")
_LINK_LETTERS = {"linkenddt": {np.nan: "E"}}
_RETURN_LETTERS = {"ret": {-66.0: "C", -77.0: "B"}, "dlret": {-55.0: "S"}, "siccd": {np.nan: "Z"}}
_OUTSIDERS = (  # the legacy code and the CIZ code of each kind of security that the filters drop
    ({"shrcd": 12}, {"usincflg": "N"}),
    ({"shrcd": 31}, {"sharetype": "AD"}),
    ({"shrcd": 18}, {"issuertype": "REIT"}),
    ({"shrcd": 73}, {"securitytype": "FUND", "securitysubtype": "ETF"}),
    ({"exchcd": 4}, {"primaryexch": "R"}),
    ({"exchcd": -2}, {"tradingstatusflg": "H"}),
)


class _Warts:
    def __init__(self, seed: int, share: float) -> None:
        self.rng, self.share = np.random.default_rng(seed), share

    def mask(self, count: int) -> np.ndarray:
        chosen = self.rng.random(count) < self.share
        if count and self.share:
            chosen[self.rng.integers(count)] = True
        return chosen

    def rows(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame[self.mask(len(frame))]

    def firms(self, identifiers: pd.Series) -> pd.Series:
        """Marks all the rows of some firms."""
        distinct = np.sort(identifiers.unique())
        return identifiers.isin(distinct[self.mask(len(distinct))])


def write_annual(
    path: str | Path,
    firms: pd.DataFrame,
    *,
    seed: int,
    links: pd.DataFrame | None = None,
    warts: float = 0.02,
    style: Style = DEFAULT_STYLE,
) -> None:
    """Write `funda` from `gvkey`, `fyear` and items, with `month` unless fiscal years end in December.

    With `links` (as for `write_links`) the file is a merged query.
    """
    dirt = _Warts(seed, warts)
    frame = firms if "month" in firms else firms.assign(month=12 * firms["fyear"] + 11)
    items = [name for name in frame if name not in ("gvkey", "fyear", "month", "datadate")]
    # The last report under an old fiscal calendar: earlier in the same fiscal year, with other figures.
    stubs = _spoil(dirt.rows(frame), items)
    if links is not None and "end" in links:  # a merged query could hold the stub without the full year
        stubs = stubs[~stubs["gvkey"].isin(links["gvkey"][links["end"].notna()])]
    frame = pd.concat([frame, stubs.assign(month=stubs["month"] - 3)], ignore_index=True)
    _write_compustat(path, frame.assign(fyr=frame["month"] % 12 + 1), items, "curcd", links, dirt, style)


def write_quarterly(
    path: str | Path,
    firms: pd.DataFrame,
    *,
    seed: int,
    year_to_date: Sequence[str] = ("capxq",),
    links: pd.DataFrame | None = None,
    warts: float = 0.02,
    style: Style = DEFAULT_STYLE,
) -> None:
    """Write `fundq` from `gvkey`, `month` (or calendar `quarter`) and items, with `fyr` unless it is 12.

    The flows of `year_to_date` are summed over the fiscal year, `capxq` becoming `capxy`. As in real data,
    a flow cannot be read back if the same fiscal year's previous quarter is absent or lacks it.
    """
    dirt = _Warts(seed, warts)
    frame = firms if "month" in firms else firms.assign(month=3 * firms["quarter"] + 2)
    frame = frame.drop(columns="quarter", errors="ignore").sort_values(["gvkey", "month"], ignore_index=True)
    frame = _fiscal_quarters(frame, frame.get("fyr", 12))
    for flow in frame.columns.intersection(year_to_date):
        frame[flow[:-1] + "y"] = frame.groupby(["gvkey", "fyearq", "fyr"])[flow].cumsum()
        del frame[flow]
    items = [name for name in frame if name not in ("gvkey", "month", "datadate", "fyearq", "fqtr", "fyr")]
    frame["datacqtr"] = _quarter_labels((frame["month"] - 1) // 3)
    # A change of fiscal year reports a quarter again, under the other calendar and with no datacqtr.
    twins = _spoil(dirt.rows(frame), items)
    twins = _fiscal_quarters(twins, (twins["fyr"] + 5) % 12 + 1)
    taken = pd.MultiIndex.from_frame(frame[["gvkey", "fyr"]].drop_duplicates())
    twins = twins[~pd.MultiIndex.from_frame(twins[["gvkey", "fyr"]]).isin(taken)]
    frame = pd.concat([frame, twins.drop(columns="datacqtr")], ignore_index=True)
    frame["datafqtr"] = _quarter_labels(4 * frame["fyearq"] + frame["fqtr"] - 1)
    _write_compustat(path, frame, items, "curcdq", links, dirt, style)


def write_links(
    path: str | Path, links: pd.DataFrame, *, seed: int, warts: float = 0.02, style: Style = DEFAULT_STYLE
) -> None:
    """Write `ccmxpf_lnkhist` from `gvkey, permno` and, if links begin or end, the dates `start, end`.

    Its gvkeys have lost their leading zeros, unlike those of the Compustat files.
    """
    export(path, _link_rows(links, _Warts(seed, warts)), style, _LINK_LETTERS)


def write_monthly(
    path: str | Path,
    stocks: pd.DataFrame,
    *,
    seed: int,
    layout: str = "legacy",
    warts: float = 0.02,
    style: Style = DEFAULT_STYLE,
) -> None:
    """Write CRSP's monthly file, `legacy` or `ciz`, from one row for each company and month.

    `stocks` has `permno, month, ret, company_value` ($ million) and may have `permco, price, sic, exchange`
    and `delisted`. Some companies gain a second, smaller share class; `largest_classes` drops it again.
    The legacy layout cannot hold a value without a price.
    """
    if layout not in ("legacy", "ciz"):
        raise ConfigError(f"The CRSP layout must be legacy or ciz, not {layout!r}.")
    _check_identifiers(stocks["permno"])
    dirt = _Warts(seed, warts)
    defaults = {"permco": stocks["permno"], "price": 20.0, "sic": np.nan, "exchange": 1, "delisted": False}
    frame = stocks.assign(**{name: value for name, value in defaults.items() if name not in stocks})
    frame = frame[["permno", "month", "ret", "company_value", *defaults]].rename(
        columns={"company_value": "value"}
    )
    split = dirt.firms(frame["permco"])
    second = frame[split].assign(permno=lambda f: f["permno"] + DECOY, value=lambda f: f["value"] / 4)
    frame["value"] = frame["value"].mask(split, frame["value"] * 0.75)
    parts = [frame.assign(outsider=-1), second.assign(outsider=-1)]
    for kind in range(len(_OUTSIDERS)):
        rows = frame[dirt.firms(frame["permno"])]
        shift = (kind + 2) * DECOY
        parts.append(rows.assign(permno=rows["permno"] + shift, outsider=kind, delisted=False))
    frame = pd.concat(parts, ignore_index=True).sort_values(["permno", "month"], ignore_index=True)
    dates = np.busday_offset(month_end(frame["month"]).astype("datetime64[D]"), 0, roll="backward")
    table = (_legacy_rows if layout == "legacy" else _ciz_rows)(frame, dates.astype("datetime64[s]"), dirt)
    for kind, codes in enumerate(_OUTSIDERS):
        for name, code in codes[layout == "ciz"].items():
            if isinstance(code, str):
                table[name] = table[name].cat.add_categories(code)
            table.loc[frame["outsider"] == kind, name] = code
    # The query repeats a month for each distribution in it.
    table = table.take(np.repeat(table.index, 1 + dirt.mask(len(table))))
    table["divamt" if layout == "legacy" else "disdivamt"] = np.where(table.index.duplicated(), 0.25, np.nan)
    export(path, table, style, _RETURN_LETTERS if layout == "legacy" else None)


def _legacy_rows(frame: pd.DataFrame, dates: np.ndarray, dirt: _Warts) -> pd.DataFrame:
    count, ret = len(frame), frame["ret"]
    final = pd.Series(dirt.rng.uniform(-0.6, 0.1, count).round(6)).where(frame["delisted"] & ret.notna())
    before = ret.mask(final.notna(), (1 + ret) / (1 + final) - 1)
    price = frame["price"].where(frame["value"].notna())
    columns = {
        "permno": frame["permno"],
        "date": dates,
        "shrcd": 10 + frame["permno"] % 2,
        "exchcd": frame["exchange"] + 30 * dirt.mask(count),
        "siccd": frame["sic"],
        "permco": frame["permco"],
        "dlstcd": np.where(frame["delisted"], np.where(final > -0.1, 233, 552), np.nan),
        "dlret": final.mask(frame["delisted"] & final.isna(), -55.0),
        "prc": frame["price"].mask(dirt.mask(count), -frame["price"]).fillna(0.0),
        "ret": before.fillna(pd.Series(dirt.rng.choice([-66.0, -77.0, -88.0, -99.0], count))),
        "shrout": 1000 * frame["value"] / price,
    }
    return pd.DataFrame(columns)


def _ciz_rows(frame: pd.DataFrame, dates: np.ndarray, dirt: _Warts) -> pd.DataFrame:
    count = len(frame)
    # The status that CRSP shows at the end of a delisting month is no longer an active one.
    unchanged = (frame[["permno", "month", "exchange"]].diff() == [0, 1, 0]).all(axis=1)
    inactive = (frame["delisted"] & unchanged).to_numpy(dtype=np.int8)
    status = {name: _constant(codes[-1], count) for name, codes in (CIZ_COMMON | CIZ_TRADING).items()}
    columns = {
        "permno": frame["permno"],
        "permco": frame["permco"],
        "yyyymm": frame["month"] // 12 * 100 + frame["month"] % 12 + 1,
        "mthcaldt": dates,
        **status,
        "tradingstatusflg": pd.Categorical.from_codes(inactive, ["A", "D"]),
        "primaryexch": pd.Categorical.from_codes(
            np.where(inactive, 3, frame["exchange"] - 1), [*CIZ_EXCHANGES, "X"]
        ),
        "siccd": frame["sic"].fillna(0),
        "mthprc": frame["price"],
        "mthprcflg": pd.Categorical.from_codes(dirt.mask(count).astype(np.int8), ["TR", "BA"]),
        "mthcap": 1000 * frame["value"],
        "mthret": frame["ret"],
        "mthdelflg": pd.Categorical.from_codes(frame["delisted"].to_numpy(dtype=np.int8), ["N", "A"]),
        "shrout": (1000 * frame["value"] / frame["price"]).round(),
    }
    return pd.DataFrame(columns)


def _write_compustat(
    path: str | Path,
    frame: pd.DataFrame,
    items: list[str],
    currency: str,
    links: pd.DataFrame | None,
    dirt: _Warts,
    style: Style,
) -> None:
    rivals = {"indfmt": "FS", "datafmt": "SUMM_STD", "consol": "P", "popsrc": "I", currency: "CAD"}
    parts = [frame, dirt.rows(frame), *(_spoil(dirt.rows(frame), items) for _ in rivals)]
    part = np.repeat(np.arange(len(parts)), [len(rows) for rows in parts])
    frame = pd.concat(parts, ignore_index=True)
    for i, (name, code) in enumerate((PRESENTATION | {currency: "USD"}).items()):
        frame[name] = pd.Categorical.from_codes((part == i + 2).astype(np.int8), [code, rivals[name]])
    frame["costat"] = pd.Categorical.from_codes(
        dirt.firms(frame["gvkey"]).to_numpy(dtype=np.int8), ["A", "I"]
    )
    frame["datadate"] = month_end(frame.pop("month"))
    frame = frame[["gvkey", "datadate", *frame.columns.drop(["gvkey", "datadate", *items]), *items]]
    if links is not None:
        frame = frame.merge(_link_rows(links, dirt), on="gvkey")
        frame = frame[(frame["linkdt"] <= frame["datadate"]) & ~(frame["datadate"] > frame["linkenddt"])]
    frame = frame.take(np.lexsort([dirt.rng.random(len(frame)), frame["datadate"], frame["gvkey"]]))
    codes, gvkeys = pd.factorize(frame["gvkey"])
    frame["gvkey"] = pd.Categorical.from_codes(codes, [f"{gvkey:06d}" for gvkey in gvkeys])
    frame["conm"] = pd.Categorical.from_codes(codes, [f"SAMPLE FIRM {gvkey} INC" for gvkey in gvkeys])
    export(path, frame, style, _LINK_LETTERS)


def _link_rows(links: pd.DataFrame, dirt: _Warts) -> pd.DataFrame:
    _check_identifiers(links["permno"])
    table = pd.DataFrame(
        {
            "gvkey": links["gvkey"],
            "linkprim": "P",
            "liid": "01",
            "linktype": "LC",
            "lpermno": links["permno"],
            "linkdt": links.get("start", pd.Timestamp("1950-01-01")),
            "linkenddt": links.get("end", pd.NaT),
        }
    ).reset_index(drop=True)
    table = table.astype(dict.fromkeys(["linkdt", "linkenddt"], "datetime64[s]"))
    wrong = [{"linkprim": "J", "liid": "02"}, {"linkprim": "N"}, {"linktype": "LD"}, {"linktype": "LX"}]
    parts = [dirt.rows(table).assign(**codes, lpermno=lambda f: f["lpermno"] + DECOY) for codes in wrong]
    parts.append(dirt.rows(table).assign(linktype="NR", linkprim="C", lpermno=np.nan))
    # A link that was researched again part of the way through takes two rows.
    days = (table["linkenddt"] - table["linkdt"]).dt.days.fillna(60 * 365)
    change = table["linkdt"] + (days * dirt.rng.random(len(table))).to_numpy(dtype=np.int64) * _DAY
    split = dirt.mask(len(table)) & (days > 0)
    parts.append(table.assign(linkenddt=change, linktype="LU", linkprim="C")[split])
    table["linkdt"] = table["linkdt"].mask(split, change + _DAY)
    return pd.concat([table, *parts]).sort_values(["gvkey", "linkdt"], ignore_index=True)


def _fiscal_quarters(frame: pd.DataFrame, year_end: pd.Series | int) -> pd.DataFrame:
    to_go = (year_end - 1 - frame["month"]) % 12
    if (to_go % 3 != 0).any():
        raise DataError("Each quarter must end a multiple of three months before the fiscal year does (fyr).")
    return frame.assign(fyearq=(frame["month"] + to_go - 5) // 12, fqtr=4 - to_go // 3, fyr=year_end)


def _spoil(rows: pd.DataFrame, items: Sequence[str]) -> pd.DataFrame:
    """The same rows with other figures, so that keeping one by mistake shows."""
    return rows.assign(**{name: 2 * rows[name] + 1 for name in rows[list(items)].select_dtypes("number")})


def _quarter_labels(quarters: pd.Series) -> pd.Categorical:
    codes, distinct = pd.factorize(quarters)
    return pd.Categorical.from_codes(codes, [quarter_label(quarter) for quarter in distinct])


def _constant(code: str, count: int) -> pd.Categorical:
    return pd.Categorical.from_codes(np.zeros(count, dtype=np.int8), [code])


def _check_identifiers(permnos: pd.Series) -> None:
    if (permnos >= DECOY).any():
        raise DataError(f"Simulated permnos must be below {DECOY:,}; the largest is {permnos.max():,}.")
