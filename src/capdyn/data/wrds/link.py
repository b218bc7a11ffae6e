"""The CRSP-Compustat link: which security stands for which firm on which date."""

from pathlib import Path

import numpy as np
import pandas as pd

from capdyn.data.wrds.attrition import Attrition
from capdyn.data.wrds.duplicates import best_rows
from capdyn.data.wrds.extract import Extract
from capdyn.errors import DataError

LINK_COLUMNS = ("lpermno", "linktype", "linkprim", "linkdt", "linkenddt")
LINK_TYPES = ("LC", "LU")  # researched, and matched by CUSIP
PRIMARY = ("P", "C")
OPEN_START = pd.Timestamp("1900-01-01").as_unit("s")
OPEN_END = pd.Timestamp("2199-12-31").as_unit("s")
_DAY = np.timedelta64(1, "D")


def read_links(path: str | Path, *, attrition: Attrition | None = None) -> pd.DataFrame:
    """The usable primary links: `gvkey, permno, start, end`, with `end` missing while a link is open.

    Spans of one pair that touch or overlap are joined.
    """
    log = attrition or Attrition()
    extract = Extract.open(path, "ccm_link", "compustat_annual", "compustat_quarterly")
    links = extract.read(["gvkey", *LINK_COLUMNS])
    log.start("CRSP-Compustat link", len(links))
    links = log.keep(links, links["linktype"].isin(LINK_TYPES), "linktype is LC or LU")
    links = log.keep(links, links["linkprim"].isin(PRIMARY), "linkprim is P or C")
    links = log.keep(links, links[["gvkey", "lpermno"]].notna().all(axis=1), "gvkey and lpermno given")
    if links.empty:
        raise DataError(f"{path}: no link has linktype LC or LU with linkprim P or C.")
    links = links.rename(columns={"lpermno": "permno", "linkdt": "start", "linkenddt": "end"})
    pair = ["gvkey", "permno"]
    links = links.astype(dict.fromkeys(pair, np.int64)).fillna({"start": OPEN_START, "end": OPEN_END})
    links = links.sort_values([*pair, "start"], ignore_index=True)
    links["reach"] = links.groupby(pair)["end"].cummax()
    continues = links["start"] <= links.groupby(pair)["reach"].shift() + _DAY
    spans = links.groupby((~continues).cumsum()).agg(
        {"gvkey": "first", "permno": "first", "start": "min", "end": "max"}
    )
    spans["end"] = spans["end"].where(spans["end"] < OPEN_END)
    log.record("consecutive spans joined", len(links), len(spans))
    return spans.reset_index(drop=True)


def linked_permno(merged: pd.DataFrame) -> pd.Series:
    """`lpermno` of a merged query's rows, where the link columns that it has allow the link."""
    usable = pd.Series(True, index=merged.index)
    for name, allowed in (("linktype", LINK_TYPES), ("linkprim", PRIMARY)):
        if name in merged:
            usable &= merged[name].isin(allowed)
    if "linkdt" in merged:
        usable &= ~(merged["datadate"] < merged["linkdt"])
    if "linkenddt" in merged:
        usable &= ~(merged["datadate"] > merged["linkenddt"])
    return merged["lpermno"].where(usable)


def attach_permno(
    firms: pd.DataFrame, links: pd.DataFrame | None = None, *, attrition: Attrition | None = None
) -> pd.DataFrame:
    """Give Compustat rows the `permno` linked on their `datadate`, and drop those with none.

    Without `links` the rows must come from a merged query. Where links overlap, the one that began later
    wins, then the lower identifier, so a firm has one security and a security one firm in any month.
    """
    log = attrition or Attrition()
    log.start("Linked firms", len(firms), "Compustat rows")
    if links is not None:
        firms = firms.drop(columns="permno", errors="ignore").reset_index(drop=True)
        pairs = firms[["gvkey", "datadate"]].reset_index(names="row").merge(links, on="gvkey")
        pairs = pairs[(pairs["start"] <= pairs["datadate"]) & ~(pairs["datadate"] > pairs["end"])]
        pairs = pairs[best_rows(pairs.assign(low=-pairs["permno"]), ["row"], ["start", "low"])].set_index(
            "row"
        )
        firms = firms.assign(permno=pairs["permno"], _start=pairs["start"])
    elif "permno" not in firms:
        raise DataError(
            "The Compustat extract has no column lpermno and there is no link table. "
            "Add ccmxpf_lnkhist to the data folder, or use the merged CRSP/Compustat query."
        )
    firms = log.keep(firms, firms["permno"].notna(), "linked to a CRSP security").astype({"permno": np.int64})
    prefer = ["_low"] if links is None else ["_start", "_low"]
    chosen = best_rows(firms.assign(_low=-firms["gvkey"]), ["permno", "month"], prefer)
    return log.keep(firms, chosen, "one firm a security").drop(columns="_start", errors="ignore")
