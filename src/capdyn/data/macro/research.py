"""The workbooks of Ramey (2016) and of Fernald's quarterly TFP series."""

from dataclasses import replace

from capdyn.data.macro.bea import stated_date
from capdyn.data.macro.calendar import wide_series
from capdyn.data.macro.dataset import Dataset
from capdyn.data.tabular.dates import looks_like_date
from capdyn.data.tabular.sheets import Sheet
from capdyn.data.tabular.table import column_key

# The data sheet of each workbook: its date column, frequency and subject. The other sheets are workings.
RAMEY_SHEETS = {
    "Monthly": ("DATES", "M", "monetary"),
    "techdat": ("quarter", "Q", "technology"),
    "govdat": ("quarter", "Q", "government spending"),
    "homtaxdat": ("quarter", "Q", "tax"),
}
# Columns that identify a sheet that was renamed or saved as text.
_RAMEY_COLUMNS = {
    "Monthly": {"rrshock", "ff4_tc"},
    "techdat": {"ltfp_util", "ford_tfp"},
    "govdat": {"rameynews", "top3xsret"},
    "homtaxdat": {"taxu", "exogenrratio"},
}
_FERNALD_SHARES = ("alpha", "invshare")


def read_ramey(sheets: list[Sheet]) -> Dataset | None:
    for name, (date, frequency, subject) in RAMEY_SHEETS.items():
        named = [sheet for sheet in sheets if sheet.name.lower() == name.lower()]
        needed = {date.lower()} if named else {date.lower()} | _RAMEY_COLUMNS[name]
        for sheet in named or sheets[:1]:
            if (header := sheet.find_header(needed.issubset)) is not None:
                series = wide_series(sheet.table(header), date.lower(), frequency=frequency)
                return Dataset("ramey", f"Ramey (2016) {subject} data", series)
    return None


def read_fernald(sheets: list[Sheet]) -> Dataset | None:
    named = [sheet for sheet in sheets if sheet.name.lower() == "quarterly"]
    for sheet in named or sheets[:1]:
        header = sheet.find_header(lambda keys: "date" in keys and bool({"dtfp", "dtfp_util"} & set(keys)))
        if header is None:
            continue
        table = sheet.table(header)
        # Means over spans of years stand under the last quarter.
        dated = [number for number, cell in table.cells["date"].items() if looks_like_date(cell)]
        table = replace(table, cells=table.cells.loc[: max(dated, default=0)])
        units = {
            key: "share" if key in _FERNALD_SHARES else "percent at an annual rate" for key in table.cells
        }
        notes = " ".join(column_key(cell) for row in sheet.head[:header] for cell in row)
        series = wide_series(table, "date", units=units)
        return Dataset("fernald", "Fernald's TFP", series, stated_date(notes, "produced on"))
    return None
