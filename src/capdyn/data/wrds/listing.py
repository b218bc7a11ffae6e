"""What kind of security a CRSP row is, and where it trades."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from capdyn.data.wrds.extract import Extract
from capdyn.data.wrds.periods import month_end

# Together these equal legacy share codes 10 and 11. Any one alone lets in foreign firms, ADRs or REITs.
CIZ_COMMON = {
    "sharetype": ("NS",),
    "securitytype": ("EQTY",),
    "securitysubtype": ("COM",),
    "usincflg": ("Y",),
    "issuertype": ("ACOR", "CORP"),
}
CIZ_TRADING = {"tradingstatusflg": ("A",), "conditionaltype": ("RW",)}
CIZ_EXCHANGES = ("N", "A", "Q")  # legacy 1, 2, 3
CIZ_STATUS = (*CIZ_COMMON, *CIZ_TRADING, "primaryexch")
LEGACY_STATUS = ("shrcd", "exchcd")


def classify(frame: pd.DataFrame, legacy: bool) -> pd.DataFrame:
    """Replace the status columns of rows sorted by security and month with `common`, `exchange` and `sic`.

    A stock has no active status at the end of the month in which it is delisted, so that month takes the
    status of the month before. Otherwise the filters would throw away the delisting return.
    """
    if legacy:
        common = frame["shrcd"].isin([10, 11]).to_numpy()
        code = frame["exchcd"]
        exchange = np.select([code.isin([n, 30 + n]) for n in (1, 2, 3)], [1, 2, 3], 0)
        ended = code.isna().to_numpy()
    else:
        common = np.all([frame[name].isin(codes) for name, codes in CIZ_COMMON.items()], axis=0)
        trading = np.all([frame[name].isin(codes) for name, codes in CIZ_TRADING.items()], axis=0)
        exchange = np.select([frame["primaryexch"] == name for name in CIZ_EXCHANGES], [1, 2, 3], 0) * trading
        ended = (frame["tradingstatusflg"].isna() | (frame["tradingstatusflg"] == "D")).to_numpy()
    permno, month = frame["permno"].to_numpy(), frame["month"].to_numpy()
    follows = (np.diff(permno, prepend=-1) == 0) & (np.diff(month, prepend=-1) == 1)
    final = np.diff(permno, append=-1) != 0
    delisted = frame["delisted"].to_numpy() | (ended & final & follows)
    rows = np.arange(len(frame)) - (delisted & follows & (exchange == 0))
    sic = frame["siccd"].where(frame["siccd"] > 0).to_numpy()
    return frame.drop(columns=[*(LEGACY_STATUS if legacy else CIZ_STATUS), "siccd"]).assign(
        common=common[rows],
        exchange=exchange[rows],
        sic=np.where(np.isnan(sic), sic[rows], sic),
        permco=frame["permco"].to_numpy()[rows],
        delisted=delisted,
    )


def status_from_names(frame: pd.DataFrame, path: str | Path, columns: Sequence[str]) -> pd.DataFrame:
    """Add `columns` from a history of names: those of the last record in force during each month."""
    extract = Extract.open(path, "crsp_names")
    start, end = extract.layout.dates
    industry = ["siccd"] if "siccd" in extract and frame["siccd"].isna().all() else []
    columns = list(dict.fromkeys([*columns, *industry]))
    names = extract.read(["permno", start, end, *columns]).dropna(subset=["permno", start])
    names = names.astype({"permno": np.int64}).sort_values(
        ["permno", start, end, *columns], ignore_index=True
    )

    def key(permno: pd.Series, dates: np.ndarray) -> np.ndarray:
        return permno.to_numpy() * 2**20 + dates.astype("datetime64[D]").astype(np.int64)

    wanted = key(frame["permno"], month_end(frame["month"]))
    rows = np.searchsorted(key(names["permno"], names[start].to_numpy()), wanted, side="right") - 1
    found = names.reindex(rows).reset_index(drop=True)
    valid = (found["permno"] == frame["permno"]) & ~(found[end] <= month_end(frame["month"] - 1))
    return frame.assign(**{name: found[name].where(valid) for name in columns})
