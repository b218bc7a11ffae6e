"""Cut originals down to the csv files that the studies read. Each function returns the text."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from capdyn.data.download.r_frame import read_r_frame
from capdyn.errors import DataError

_FIRM_COLUMNS = ["firm", "year", "inva", "vala", "cfa", "debta", "netcap", "nyseamex", "ardsic"]
_INVENTORY_TABLES = ["5.7.6A", "5.7.6B", "5.8.6A", "5.8.6B"]
_INVENTORY_SERIES = ["A014RX1", "A015RX1", "A371RX1", "A373RX1"]


def hall_and_hall(path: Path) -> str:
    return _firms(read_r_frame(path))


def hall_and_hall_from_stata(path: Path) -> str:
    """Hansen's own file, which has no checksum to vouch for it."""
    try:
        return _firms(pd.read_stata(path))
    except Exception:  # pandas has no error of its own for a damaged file
        raise DataError("the archive does not hold Hall and Hall's panel as a Stata file") from None


def bea_inventories(path: Path) -> str:
    rows = read_r_frame(path)
    rows = rows[rows["tabnum"].isin(_INVENTORY_TABLES) & rows["vname"].isin(_INVENTORY_SERIES)]
    rows = rows.dropna(subset="value").drop_duplicates(["tabnum", "vname", "date"])  # totals are repeated
    rows = rows.assign(date=pd.to_datetime(rows["date"], unit="D"), vdesc=rows["vdesc"].str.strip())
    return _csv(rows[["tabnum", "line", "vname", "vdesc", "date", "value"]])


def gasoline_price(path: Path) -> str:
    return _csv(pd.read_csv(path, dtype=str)[["month", "npgas", "rvfactor"]])


def capital_goods(path: Path) -> str:
    """Under names that only the comparisons look for.

    Under Census's codes this later release would displace the one behind Meier's documented results.
    """
    rows = pd.read_csv(path, dtype=str).query("Seasonally_Adj == 'yes'").set_index(["Category", "Time"])
    columns = {
        f"{goods}_{item}": rows.loc[category, code]
        for goods, category in (("capital_goods", "NDE"), ("core_capital_goods", "NXA"))
        for item, code in (("shipments", "VS"), ("backlog", "UO"))
    }
    return _csv(pd.DataFrame(columns).sort_index().reset_index(names="date"))


EXTRACTS: dict[str, Callable[[Path], str]] = {
    extract.__name__: extract
    for extract in (hall_and_hall, hall_and_hall_from_stata, bea_inventories, gasoline_price, capital_goods)
}


def _firms(panel: pd.DataFrame) -> str:
    """Serial numbers take the place of CUSIPs."""
    panel = panel.sort_values(["cusip", "year"]).assign(
        firm=panel["cusip"].rank(method="dense"), nyseamex=panel["nyseamex"].isin(["Yes", 1])
    )
    return _csv(panel[_FIRM_COLUMNS].astype(float), float_format="%.10g")


def _csv(frame: pd.DataFrame, float_format: str | None = None) -> str:
    return frame.to_csv(index=False, lineterminator="\n", float_format=float_format)
