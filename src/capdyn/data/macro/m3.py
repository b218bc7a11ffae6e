"""Census M3 workbooks: no header, and in each row a code, a year and twelve months.

A code is A (seasonally adjusted) or U, three characters for the industry and two for the item. The
SIC and NAICS files share their aggregate codes but not their coverage, so each basis is its own kind.
"""

import re

import numpy as np
import pandas as pd

from capdyn.data.macro.blocks import number_block
from capdyn.data.macro.dataset import Dataset, Series, make_series
from capdyn.data.macro.units import M3_CODE
from capdyn.data.tabular.numbers import clean, looks_like_number
from capdyn.data.tabular.sheets import Row, Sheet
from capdyn.data.tabular.table import drop_duplicates
from capdyn.errors import DataError

NAICS_START, SIC_END = pd.Period("1992-01", "M"), pd.Period("2001-03", "M")
ITEMS = {
    "VS": "shipments",
    "NO": "new orders",
    "UO": "unfilled orders",
    **dict.fromkeys(("TI", "MI", "WI", "FI"), "inventories"),
    "IS": "inventories to shipments",
    "US": "unfilled orders to shipments",
}
_NAICS_INDUSTRY = re.compile(r"\d\dS|1\d[A-Z]|ANM|BTP|CDG|CNG|COG|CRP|DAP|MVP|NAP|ODG")
_SIC_INDUSTRY = re.compile(r"(2\d|3[024-8])M|20[A-Z]|38[A-Z]|AUE|BUS|COS|HDG|MAE|OMP|[MS]X\d")


def read_m3(sheets: list[Sheet]) -> Dataset | None:
    sheets = list(filter(None, map(_from_first_code, sheets)))
    if not sheets:
        return None
    where = str(sheets[0].file.path)
    rows = drop_duplicates(pd.concat(map(_read_rows, sheets)), ["code", "year"], where)
    codes, years, values = rows["code"].to_numpy(), rows["year"].to_numpy(), rows.iloc[:, 2:].to_numpy()
    series = []
    for code, places in pd.Series(codes).groupby(codes).indices.items():
        months = 12 * (years[places, None] - 1970) + np.arange(12)
        units = "ratio" if code.endswith(("IS", "US")) else ""
        series += make_series(code, "M", months.ravel(), values[places].ravel(), units)
    if not series:
        raise DataError(f"{where}: every month is empty. Download the file again.")
    basis = _basis(series, where)
    return Dataset(f"m3_{basis.lower()}", m3_title(series, basis), series)


def m3_title(series: list[Series], basis: str) -> str:
    items = ", ".join(dict.fromkeys(ITEMS[item.name[4:]] for item in series))
    return f"Census M3 {items}, {basis} basis"


def _from_first_code(sheet: Sheet) -> Sheet | None:
    """The sheet without any columns to the left of its codes, or None if it is no M3 table."""
    for first in range(8):
        if any(_starts_like_data(row[first : first + 3]) for row in sheet.head):
            # A long table with a code, a year and a value has the same three cells.
            if first and max(map(len, sheet.head)) < first + 14:
                return None
            return sheet.part(columns=slice(first, None)) if first else sheet
    return None


def _starts_like_data(row: Row) -> bool:
    return _has_code(row) and _has_year(row)


def _has_year(row: Row) -> bool:
    return len(row) > 2 and bool(re.fullmatch(r"(19|20)\d\d([.,]0+)?", clean(row[1])))


def _has_code(row: Row) -> bool:
    return bool(row and M3_CODE.fullmatch(clean(row[0]).upper()))


def _read_rows(sheet: Sheet) -> pd.DataFrame:
    rows = {}
    for number, row in enumerate(sheet.rows, 1):
        whole = len(row) >= 14 or not sheet.delimiter  # a worksheet ends at its last filled column
        if _starts_like_data(row) and whole and not any(map(clean, row[14:])):
            rows[number] = row
        elif _has_code(row) or (_has_year(row) and any(map(looks_like_number, row[2:]))):
            raise DataError(
                f"{sheet.where}, row {number}: expected an M3 code, a year and twelve months. "
                "The file may be cut short or edited."
            )
    values = number_block(sheet, {number: row[2:] for number, row in rows.items()}, 12, "January to December")
    keys = {
        "code": [clean(row[0]).upper() for row in rows.values()],
        "year": [int(clean(row[1])[:4]) for row in rows.values()],
    }
    return pd.DataFrame(keys | {f"month {i + 1}": values[:, i] for i in range(12)}, index=list(rows))


def _basis(series: list[Series], where: str) -> str:
    early = min(item.values.index[0] for item in series) < NAICS_START
    late = max(item.values.index[-1] for item in series) > SIC_END
    if early and late:
        raise DataError(
            f"{where}: the data start before {NAICS_START} and end after {SIC_END}, so they mix the SIC and "
            "NAICS bases. Keep each basis in its own file, as Census does."
        )
    if early or late:
        return "SIC" if early else "NAICS"
    industries = {item.name[1:4] for item in series}
    sic, naics = (any(map(pattern.fullmatch, industries)) for pattern in (_SIC_INDUSTRY, _NAICS_INDUSTRY))
    if sic == naics:
        raise DataError(
            f"{where}: these years and codes exist on both the SIC and the NAICS basis. "
            "Use the whole file as Census publishes it."
        )
    return "SIC" if sic else "NAICS"
