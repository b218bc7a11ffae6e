"""What the writers write, warts and all, the readers give back clean."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from capdyn.data.firm_tables import describe_firm_table, read_firm_table
from capdyn.data.wrds import column_file
from capdyn.data.wrds.attrition import Attrition
from capdyn.data.wrds.compustat import read_annual, read_quarterly
from capdyn.data.wrds.crsp import largest_classes, read_monthly
from capdyn.data.wrds.export import Style
from capdyn.data.wrds.link import attach_permno, read_links
from capdyn.data.wrds.periods import month_end
from capdyn.data.wrds.writers import write_annual, write_links, write_monthly, write_quarterly

FORMATS = ["csv", "txt", "csv.gz", "zip", "xlsx", "dta", "parquet"]
DATES = ["%Y%m%d", "%Y/%m/%d", "%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%d%b%Y"]


def grid(**levels):
    return pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(index=False)


def holes(rng, values):
    return np.where(rng.random(len(values)) < 0.1, np.nan, values)


def annual(seed):
    rng = np.random.default_rng(seed)
    firms = grid(gvkey=[7, 1234, 170_001], fyear=range(1990, 1996))
    firms["month"] = 12 * firms["fyear"] + firms["gvkey"].map({7: 11, 1234: 5, 170_001: 14})
    firms["capxv"], firms["at"] = (holes(rng, rng.lognormal(3, 2, len(firms))) for _ in range(2))
    return firms[rng.random(len(firms)) < 0.9].reset_index(drop=True)


def quarterly(seed):
    rng = np.random.default_rng(seed)
    firms = grid(gvkey=[7, 1234, 170_001], month=range(8)).assign(fyr=np.repeat([12, 6, 1], 8))
    firms["month"] = 12 * 1990 + firms["fyr"] + 2 + 3 * firms["month"]
    firms["capxq"], firms["atq"] = rng.lognormal(size=24), holes(rng, rng.lognormal(5, 1, 24))
    firms["rdq"] = month_end(firms["month"]) + rng.integers(10, 120, 24).astype("timedelta64[D]")
    return firms


def monthly(seed):
    rng = np.random.default_rng(seed)
    stocks = grid(permno=[10_001, 10_002, 93_436], month=range(12 * 1995, 12 * 1995 + 8))
    count = len(stocks)
    stocks["permco"], stocks["ret"] = stocks["permno"] - 5000, holes(rng, rng.normal(0, 0.2, count))
    stocks["price"] = holes(rng, rng.uniform(1, 90, count))
    stocks["company_value"] = stocks["price"] * rng.uniform(1, 50, count)
    stocks["sic"], stocks["exchange"] = np.repeat([3571, np.nan, 2834], 8), np.repeat([1, 2, 3], 8)
    return stocks.assign(delisted=stocks.index.isin([7, 15]))


def links():
    dates = {
        "start": ["1980-01-15", "1980-01-01", "1993-01-01", "1991-07-01"],
        "end": [None, "1992-12-31", None, None],
    }
    pairs = pd.DataFrame(
        {"gvkey": [7, 1234, 1234, 170_001], "permno": [10_001, 10_002, 10_003, 93_436], **dates}
    )
    return pairs.astype({"start": "datetime64[s]", "end": "datetime64[s]"})


def same(read, clean):
    assert_frame_equal(read[clean.columns], clean, rtol=1e-12, atol=1e-14)


def check_all(folder, suffix, seed, **options):
    path = folder / f"extract.{suffix}"
    write_annual(path, annual(seed), seed=seed, **options)
    read = read_annual(path, ["capxv", "at"])
    assert_frame_equal(read[annual(seed).columns], annual(seed), check_exact=suffix != "xlsx")
    write_quarterly(path, quarterly(seed), seed=seed, **options)
    same(read_quarterly(path, ["capxy", "atq", "rdq"]), quarterly(seed))
    write_links(path, links(), seed=seed, **options)
    same(read_links(path), links())
    for layout in ("legacy", "ciz"):
        write_monthly(path, monthly(seed), seed=seed, layout=layout, **options)
        same(largest_classes(read_monthly(path)), monthly(seed))


@pytest.mark.slow
@pytest.mark.parametrize("suffix", FORMATS)
def test_every_format(tmp_path, suffix):
    check_all(tmp_path, suffix, seed=1)


@pytest.mark.slow
@settings(max_examples=10)
@given(st.integers(0, 2**31), st.floats(0, 1), st.sampled_from(DATES), st.booleans())
def test_any_seed_share_of_warts_and_style(tmp_path, seed, warts, dates, upper_case):
    check_all(tmp_path, "csv", seed, warts=warts, style=Style(dates, upper_case))


def test_regular_text_is_streamed_in_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(column_file, "BLOCK_BYTES", 700)
    monkeypatch.delattr(column_file.Sheet, "chunks")
    check_all(tmp_path, "csv.gz", seed=2)


def test_a_merged_query_equals_the_link_table(tmp_path):
    write_annual(tmp_path / "merged.csv", annual(3), seed=3, links=links(), warts=0.5)
    write_annual(tmp_path / "funda.csv", annual(3), seed=4)
    write_links(tmp_path / "link.csv", links(), seed=5, warts=0.5)
    merged = attach_permno(read_annual(tmp_path / "merged.csv", ["capxv", "at"]))
    joined = attach_permno(
        read_annual(tmp_path / "funda.csv", ["capxv", "at"]), read_links(tmp_path / "link.csv")
    )
    assert_frame_equal(merged, joined)
    assert set(merged["permno"]) == {10_001, 10_002, 10_003, 93_436}
    assert "merged" in describe_firm_table(tmp_path / "merged.csv").title


def test_the_warts_are_there_and_counted(tmp_path):
    log = Attrition()
    write_quarterly(tmp_path / "q.csv", quarterly(0), seed=0)
    write_monthly(tmp_path / "m.csv", monthly(0), seed=0)
    read_quarterly(tmp_path / "q.csv", ["atq"], attrition=log)
    stocks = read_monthly(tmp_path / "m.csv", attrition=log)
    lost = log.to_frame().set_index("step")["lost"]
    steps = ["indfmt is INDL", "curcdq is USD", "not a repeated row", "one a calendar quarter", "one a month"]
    assert (lost[[*steps, "US common stock", "on the chosen exchanges"]] > 0).all()
    assert (stocks["company_value"] > stocks["market_value"]).any()
    assert (read_firm_table(tmp_path / "m.csv")["prc"] < 0).any()
    assert "\n000007," in (tmp_path / "q.csv").read_text()


@pytest.mark.parametrize("suffix", ["csv.gz", "zip"])
def test_one_seed_gives_one_file(tmp_path, suffix):
    path, contents = tmp_path / f"crsp.{suffix}", []
    for seed in (1, 1, 2):
        write_monthly(path, monthly(0), seed=seed)
        contents.append(path.read_bytes())
    assert contents[0] == contents[1] != contents[2]
