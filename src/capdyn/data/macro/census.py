"""Census M3 from the time-series service: its API, tables made from that, and its bulk file.

Series get the codes of the workbooks: adjusted unfilled orders (UO) of category NDE are ANDEUO.
The service holds the NAICS basis only.
"""

import re
from dataclasses import replace

import pandas as pd

from capdyn.data.macro.dataset import Dataset
from capdyn.data.macro.m3 import ITEMS, m3_title
from capdyn.data.macro.stacked import stacked_series
from capdyn.data.macro.units import M3_CODE
from capdyn.data.tabular.dates import parse_dates
from capdyn.data.tabular.sheets import Sheet
from capdyn.data.tabular.table import Table, column_key
from capdyn.errors import DataError, UnknownFormatError

_ADJUSTED = {"yes": "A", "1": "A", "true": "A", "no": "U", "0": "U", "false": "U"}
_ITEMS = {item.lower() for item in ITEMS}
_ROLES = {
    "category_code": ("category_code", "category"),
    "seasonally_adj": ("seasonally_adj",),
    "time": ("time", "time_slot_date", "date"),
}
# The bulk file's look-up blocks: the index that its data use, and what that stands for.
_LOOK_UPS = {"per_idx": "per_name", "cat_idx": "cat_code", "dt_idx": "dt_code"}


def read_census_api(sheets: list[Sheet]) -> Dataset | None:
    """A row for each value, as the API replies, or a column for each item (VS, NO, UO and so on)."""
    for sheet in sheets:
        if (header := sheet.find_header(_is_api_header)) is None:
            continue
        table = sheet.table(header)
        category, adjusted, time = (_column(table, role) for role in _ROLES)
        if "cell_value" in table.cells:
            parts = [(table.text(_column(table, "data_type_code")), table.cells["cell_value"])]
        else:
            parts = [(key, table.cells[key]) for key in table.cells if key in _ITEMS]
        rows = [
            pd.DataFrame(
                {"code": _codes(table, adjusted, table.text(category), item), "time": table.cells[time]}
            ).assign(value=values)
            for item, values in parts
        ]
        return _dataset(replace(table, cells=pd.concat(rows)))
    return None


def read_census_bulk(sheets: list[Sheet]) -> Dataset | None:
    """`M3-mf.csv` and `M3ADV-mf.csv`: look-up blocks, then the data under their indexes."""
    sheet = next((s for s in sheets if s.find_header({"cat_idx", "cat_code"}.issubset) is not None), None)
    if sheet is None:
        return None
    data = _block(sheet, "val", {"is_adj", *_LOOK_UPS})
    if "et_idx" in data.cells:  # sampling errors stand among the estimates, under no data type
        data = replace(data, cells=data.cells[data.labels("dt_idx") != "0"])
    meaning = {}
    for index, name in _LOOK_UPS.items():
        block = _block(sheet, name, {index})
        meaning[name] = data.labels(index).map(dict(zip(block.labels(index), block.text(name), strict=True)))
        if (unknown := meaning[name].isna()).any():
            raise DataError(
                f"{sheet.where}, row {unknown.idxmax()}: this {index} is not listed above. Download it again."
            )
    codes = _codes(data, "is_adj", meaning["cat_code"], meaning["dt_code"])
    rows = pd.DataFrame({"code": codes, "time": meaning["per_name"], "value": data.cells["val"]})
    return replace(_dataset(replace(data, cells=rows)), vintage=_updated(sheet))


def _is_api_header(keys: list[str]) -> bool:
    pivoted = bool(_ITEMS & set(keys)) and "seasonally_adj" in keys
    return pivoted or ("cell_value" in keys and len(keys) > 1)


def _column(table: Table, role: str) -> str:
    for name in _ROLES.get(role, (role,)):
        if name in table.cells:
            return name
    raise DataError(f"{table.where}: this Census table has no column {role}. Add it to the request.")


def _codes(table: Table, adjusted: str, category: pd.Series, item: pd.Series | str) -> pd.Series:
    letter = table.labels(adjusted).map(_ADJUSTED)
    if letter.isna().any():
        raise DataError(
            f"{table.where}, row {letter.isna().idxmax()}: {adjusted} should say yes or no (1 or 0)."
        )
    items = pd.Series(item, category.index).str.upper()
    if (odd := items.isin(ITEMS) & ~category.str.fullmatch("[0-9A-Za-z]+")).any():
        raise DataError(
            f"{table.where}, row {odd.idxmax()}: {category[odd].iloc[0]!r} is no category's code."
        )
    return (letter.astype(object) + category.astype(object) + items.astype(object)).str.upper()


def _dataset(table: Table) -> Dataset:
    if table.cells.empty:
        raise DataError(f"{table.where}: there are no observations under the header. Download it again.")
    levels = [code for code in table.cells["code"].unique() if M3_CODE.fullmatch(code)]
    if not levels:
        raise UnknownFormatError(
            f"{table.where}: a Census table without levels from the M3 survey, the only one that is read."
        )
    series = stacked_series(
        replace(table, cells=table.cells[table.cells["code"].isin(levels)]), "code", "time"
    )
    series = [replace(item, units="ratio") if item.name.endswith(("IS", "US")) else item for item in series]
    return Dataset("m3_naics", m3_title(series, "NAICS"), series)


def _block(sheet: Sheet, name: str, others: set[str]) -> Table:
    """The block with the column `name`. It ends at the next title, which has no index before it."""
    starts = [i for i, row in enumerate(sheet.rows) if row and column_key(row[0])[:1].isalpha()]
    for start, end in zip(starts, [*starts[1:], len(sheet.rows)], strict=True):
        if {name, *others} <= set(map(column_key, sheet.rows[start])):
            return sheet.part(rows=slice(start, end)).table(0)
    raise DataError(f"{sheet.where}: Census's bulk file lacks its block with {name}. It may be cut short.")


def _updated(sheet: Sheet) -> str:
    for title, row in zip(sheet.rows, sheet.rows[1:], strict=False):
        stated = title and column_key(title[0]) == "data updated on"
        if stated and (day := re.search(r"\d\d?-[A-Za-z]{3}-\d{2,4}", str(row))):
            return f"{parse_dates(pd.Series([day[0]], name='date'), sheet.where).iloc[0]:%Y-%m-%d}"
    return ""
