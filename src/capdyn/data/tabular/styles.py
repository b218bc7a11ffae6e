"""Cells that a workbook shows otherwise than it stores them."""

import io
import re
import warnings
import zipfile

from capdyn.data.tabular.numbers import clean
from capdyn.data.tabular.sheets import HEAD_ROWS, Sheet

_PERCENT_STYLE = re.compile(rb'numFmtId="(9|10)"|formatCode="[^"]*%')


def percent_columns(sheet: Sheet, header: int) -> list[str]:
    """The names of the columns in which an xlsx workbook shows 0.05 as 5%."""
    if sheet.file.format != "xlsx":
        return []
    data = io.BytesIO(sheet.file.read_bytes())
    with zipfile.ZipFile(data) as archive:
        styled = {"xl/styles.xml", "xl/workbook.xml"} <= set(archive.namelist())
        if not styled or not _PERCENT_STYLE.search(archive.read("xl/styles.xml")):
            return []
    from openpyxl import load_workbook  # slow to import, and the values' reader does not see formats

    with warnings.catch_warnings(action="ignore", category=UserWarning):
        book = load_workbook(data, read_only=True, data_only=True)
        shown = {
            cell.column - 1
            for row in book[sheet.name].iter_rows(min_row=header + 2, max_row=header + HEAD_ROWS)
            for cell in row
            if isinstance(cell.value, int | float) and re.search(r'(?<!["\\])%', cell.number_format or "")
        }
    return [clean(name) for i, name in enumerate(sheet.head[header]) if i in shown and clean(name)]
