"""One small table, saved in many ways, must always give the same series or a message with the cause."""

import numpy as np
import pandas as pd
import pytest

from capdyn.data.identify import describe
from capdyn.data.series import read_series
from capdyn.errors import DataError, UnknownFormatError

HEADER = "observation_date,CPI"
ROWS = ["2025-08-01,999.5", "2025-09-01,1000.25", "2025-10-01,", "2025-11-01,1002"]
CLEAN = "\n".join([HEADER, *ROWS]) + "\n"


def dated(*dates):
    return "\n".join([HEADER, *(date + row[10:] for date, row in zip(dates, ROWS, strict=True))])


SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": ("Indice des prix à la consommation\n" + CLEAN).encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared delimiter": "sep=|\r\n" + CLEAN.replace(",", "|"),
    "thousands": CLEAN.replace("1000.25", '"1,000.25"').replace("1002", '"1,002"'),
    "titles and notes": "Prices, all items\nDate: today\n\n" + CLEAN + ",\n\nSource: BLS\n",
    "letter case": CLEAN.swapcase(),
    "unsorted, repeated": "\n".join([HEADER, *ROWS[::-1], HEADER, ROWS[0] + "0"]),
    "gap as a dot": CLEAN.replace(",\n", ",.\n"),
    "gap as no row": CLEAN.replace(ROWS[2] + "\n", ""),
    "remarks": CLEAN.replace("\n", ",note\n"),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "month first": dated("8/1/25", "9/1/25", "10/1/25", "11/1/25"),
    "day first": dated("01/08/2025", "01/09/2025", "01/10/2025", "01/11/2025"),
    "month ends": dated("31-Aug-2025", "30-Sep-2025", "31-Oct-2025", "30-Nov-2025"),
    "serials": dated("45870", "45901", "45931", "45962"),
    "unnamed dates": CLEAN.replace("observation_date", ""),
    "other name": CLEAN.replace("observation_date", "Monat"),
    "year and month": "year,month,CPI\n2025,8,999.5\n2025,9,1000.25\n2025,11,1002\n",
    "long": "series,date,value\n" + "".join(f"CPI,{row}\n" for row in ROWS),
    "named by the file": CLEAN.replace(HEADER, "DATE,VALUE"),
}


@pytest.fixture
def saved(tmp_path):
    def save(contents):
        path = tmp_path / "CPI (1).csv"
        path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        return path

    return save


@pytest.mark.parametrize("form", SAME)
def test_same_series(saved, form):
    (series,) = read_series(saved(SAME[form]))
    assert (series.name.upper(), series.frequency) == ("CPI", "M")
    assert series.values.index.equals(pd.period_range("2025-08", "2025-11", freq="M"))
    np.testing.assert_array_equal(series.values, [999.5, 1000.25, np.nan, 1002])


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (CLEAN + "2025-09-01,7\n", "rows 3 and 6: conflicting duplicates for observation_date 2025-09"),
        (CLEAN + "2025-09-30,7\n", "rows 3 and 6: conflicting duplicates"),
        (CLEAN + ",7\n", "row 6: values without a date"),
        (CLEAN + "2025-1", "row 6.*cut short"),
        (CLEAN + "Total,3001.75\n", "row 6.*'Total' is not a date"),
        (CLEAN.replace("1002", "1,002"), "row 5: 3 cells"),
        (CLEAN.replace("1002", "#DIV/0!"), "row 5, column CPI"),
        (dated("2/3/2025", "3/4/2025", "4/5/2025", "5/6/2025"), "row 2.*day or the month"),
        ("date;PAYEMS\n2025-01-01;159.053\n2025-02-01;159.155\n", "row 2.*decimals or thousands"),
        ("date,a,A\n2025-01,1,2\n", "two columns are named"),
        (HEADER + "\n", "no observations"),
        (f"{HEADER}\n{ROWS[0]}\n", "single date"),
    ],
)
def test_refused_with_place_and_cause(saved, contents, message):
    with pytest.raises(DataError, match=rf"CPI \(1\)\.csv.*{message}") as error:
        describe(saved(contents))
    assert not isinstance(error.value, UnknownFormatError)


def every(frequency):
    days = pd.date_range("2020-01-01", periods=60, freq=frequency)
    return HEADER + "".join(f"\n{day:%Y-%m-%d},{i}" for i, day in enumerate(days))


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (every("B"), "daily or weekly"),
        (every("W"), "daily or weekly"),
        ("date,x\n0,1\n31,2\n60,3\n91,4\n", "spreadsheet's number"),  # Stata's count from 1960
        ("state,date,x\n" + "".join(f"s{i},2020-0{i % 3 + 1},{i}\n" for i in range(30)), "several rows"),
        ("name,age\nAda,36\n", "not in a layout"),
        ("Some thoughts.\n", "not in a layout"),
        ('{"a": 1}', "not in a layout"),
        (bytes(range(256)), "not in a layout"),
    ],
    ids=["daily", "weekly", "day count", "panel", "table", "prose", "json", "binary"],
)
def test_foreign_files_are_passed_over(saved, contents, message):
    with pytest.raises(UnknownFormatError, match=message):
        describe(saved(contents))


def test_three_decimals_after_commas_in_a_semicolon_file(saved):
    (series,) = read_series(saved("date;CPI\n2025-01;319,086\n2025-02;319,775\n"))
    assert series.values.tolist() == [319.086, 319.775]


def test_long_file_keeps_frequencies_of_one_name_apart(saved):
    text = "series,date,value\nY,1947,1\nY,1948,2\nY,1947Q1,3\nY,1947Q2,4\nP,1947-01,5\n"
    found = {(item.name, item.frequency): item.values.tolist() for item in read_series(saved(text))}
    assert found == {("Y", "Y"): [1, 2], ("Y", "Q"): [3, 4], ("P", "M"): [5]}
