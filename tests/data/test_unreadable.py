"""A damaged file is always named, and stops only what may need it."""

import pandas as pd
import pytest

from capdyn.data.catalog import scan
from capdyn.data.macro.writers import write_fred_csv
from capdyn.data.needs import Need, Option, select
from capdyn.data.unreadable import require_readable
from capdyn.errors import DataError
from capdyn.workflow.project import Project

PAGE = "<!doctype html><html>Access denied</html>"
NEEDS = [
    Need("gdp", (Option("GDPC1", "Q"),)),
    Need("orders", (Option("ANDENO", "M", ("m3_naics",)),)),
    Need("stocks", (Option("A373RX", "Q"),), optional=True),
    Need("firms", (Option(kinds=("compustat_annual",)),)),
]
GDP = pd.Series(1.0, pd.period_range("2000Q1", periods=8, freq="Q"))


def check(folder, pins=None, cache=None):
    catalog = scan(folder, cache)
    require_readable(NEEDS, select(NEEDS, catalog, pins), catalog, pins)
    return catalog


@pytest.mark.parametrize(
    ("file", "text", "need"),
    [
        ("macro/fred/GDPC1 (1).csv", PAGE, "gdp"),
        ("download.csv", "date,GDPC1\n2001Q1,1\n2001Q2,#REF!\n", "gdp"),
        ("alfred.csv", "date,GDPC1_20010101\n2001Q1,1\n2001Q1,2\n", "gdp"),
        ("macro/fred_qd/current.csv", "", "gdp"),
        ("naicsnop.xls", PAGE, "orders"),
        ("Section5All_xls.xlsx", "PK\x03\x04cut", "stocks"),
        ("wrds/x8kq.csv", "", "firms"),
        ("macro/fred/DGS10.csv", PAGE, None),
        ("macro/fred_md/current.csv", PAGE, None),
        ("empty.csv", "", None),
        ("mine.csv", "date,OTHER\n2001Q1,1\n2001Q2,#REF!\n", None),
    ],
)
def test_a_damaged_file_matters_only_if_it_may_meet_a_need(tmp_path, file, text, need):
    write_fred_csv(tmp_path / "older.csv", "GDPC1", GDP)
    (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / file).write_text(text)
    (message,) = scan(tmp_path).unrecognised
    assert message.startswith(str(tmp_path / file))
    if need:
        with pytest.raises(DataError, match=f"may hold the input '{need}'"):
            check(tmp_path)
    else:
        assert [entry.file for entry in check(tmp_path).entries] == ["older.csv"]


def test_a_file_is_remembered_by_what_it_held_and_a_pin_settles_the_doubt(tmp_path):
    folder, cache = tmp_path / "raw", tmp_path / "cache.json"
    for name in ("a.csv", "b.csv"):
        write_fred_csv(folder / name, "GDPC1", GDP)
    check(folder, cache=cache)
    (folder / "a.csv").write_text("")
    for _ in range(2):
        with pytest.raises(DataError, match=r"a\.csv: the file is empty"):
            check(folder, cache=cache)
    assert len(check(folder, {"gdp": "b.csv"}, cache).unreadable) == 1


def test_a_column_that_is_passed_over_is_listed(tmp_path):
    (tmp_path / "a.csv").write_text("date,A,B\n2001Q1,1,2bn\n2001Q2,1,3bn\n")
    assert "column B is not read" in scan(tmp_path).unrecognised[0]


def test_a_run_stops_before_any_job_unless_no_study_may_need_the_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "funda.csv").write_text(PAGE)
    with pytest.raises(DataError, match=r"funda\.csv.*may hold the input"):
        Project({"data_dir": str(tmp_path), "studies": ["lagged_investment"]}, None)
    assert Project({"data_dir": str(tmp_path), "studies": ["time_to_build"]}, None).catalog.unreadable
