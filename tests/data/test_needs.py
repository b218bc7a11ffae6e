import os

import pandas as pd
import pytest

from capdyn.data.catalog import scan
from capdyn.data.macro.writers import write_fred_csv
from capdyn.data.needs import Need, Option, select
from capdyn.errors import ConfigError

GDP = (Option("GDPC1", "Q"), Option("GDP", "Q", proxy=True))


def write(path, start, end, name="GDPC1", level=1.0):
    write_fred_csv(path, name, pd.Series(level, pd.period_range(start, end, freq="Q")))


@pytest.fixture
def catalog(tmp_path):
    write(tmp_path / "old.csv", "1950", "2015Q3")
    write(tmp_path / "new.csv", "1950", "2024Q1")
    write(tmp_path / "earlier/revised_since.csv", "1950", "2024Q1", level=2.0)
    write(tmp_path / "short.csv", "1990", "2025Q1")
    write(tmp_path / "nominal.csv", "1950", "2026Q1", "GDP")
    return scan(tmp_path)


@pytest.mark.parametrize(
    ("terms", "file"),
    [
        ({}, "short.csv"),
        ({"start": "1968-01"}, "new.csv"),
        ({"as_of": "2016-12"}, "old.csv"),
        ({"as_of": "2001-01"}, "old.csv"),
        ({"as_of": "2016-12", "start": "1968-01", "end": "2019-12"}, "new.csv"),
    ],
)
def test_the_newest_exact_vintage_that_covers_the_sample_wins(catalog, terms, file):
    assert select([Need("gdp", GDP, **terms)], catalog).sources["gdp"].file == file


def test_a_pin_wins_and_a_wrong_pin_lists_the_choices(catalog):
    assert select([Need("gdp", GDP)], catalog, {"gdp": "nominal.csv"}).sources["gdp"].proxy
    with pytest.raises(ConfigError, match=r"vintages\.gdp: .*Files that do: .*old\.csv"):
        select([Need("gdp", GDP)], catalog, {"gdp": "gone.csv"})


def test_only_required_needs_count_as_missing(catalog):
    needs = [Need("monthly", (Option("GDPC1", "M"),)), Need("extra", (Option("X"),), optional=True)]
    assert select(needs, catalog).missing == ("monthly (GDPC1)",)


def test_the_cache_sees_new_contents_of_the_same_size_and_date(tmp_path):
    file, cache = tmp_path / "data/a.csv", tmp_path / "cache.json"
    write(file, "1950", "1960")
    before, status = scan(file.parent, cache), file.stat()
    assert scan(file.parent, cache) == before
    file.write_text(file.read_text().replace("GDPC1", "GDPC2"))
    os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert scan(file.parent, cache).entries[0].description.series[0].name == "GDPC2"


def test_a_foreign_file_is_listed_and_a_damaged_one_is_set_apart(tmp_path):
    (tmp_path / "shopping.csv").write_text("fruit,colour\napple,red\n")
    assert "shopping.csv" in scan(tmp_path).unrecognised[0]
    (tmp_path / "GDPC1.csv").write_text("<!doctype html><html>Access denied</html>")
    (damaged,) = scan(tmp_path).unreadable
    assert "GDPC1.csv: this is a web page" in damaged.message
