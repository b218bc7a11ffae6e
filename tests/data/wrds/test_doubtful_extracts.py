"""The web form's headings, and extracts that parse but cannot mean what they seem to."""

import numpy as np
import pandas as pd
import pytest

from capdyn.data.firm_panel import read_firm_panel
from capdyn.data.identify import describe
from capdyn.data.wrds.attrition import Attrition
from capdyn.data.wrds.compustat import early_announcements, late_announcements, read_annual, read_quarterly
from capdyn.data.wrds.crsp import read_monthly
from capdyn.data.wrds.link import read_links
from capdyn.data.wrds.listing import CIZ_STATUS
from capdyn.errors import CapdynWarning, DataError

DAY = pd.Timestamp
FIRM = {"gvkey": ("Global Company Key", "004321"), "datadate": ("Data Date", DAY("1995-06-30"))}
ANNUAL = FIRM | {
    "fyear": ("Data Year - Fiscal", 1995),
    "consol": ("Level of Consolidation - Company Annual Descriptor", "C"),
    "curcd": ("ISO Currency Code", "USD"),
    "capx": ("Capital Expenditures", 7.5),
    "dp": ("Depreciation and Amortization", 3.0),
    "dpc": ("Depreciation and Amortization (Cash Flow)", 4.0),
    "ppeveb": ("Property, Plant, and Equipment - Ending Balance (Schedule V)", 60.0),
}
QUARTERLY = FIRM | {
    "fyearq": ("Fiscal Year", 1995),
    "fqtr": ("Fiscal Quarter", 1),
    "curcdq": ("ISO Currency Code", "USD"),
    "capxy": ("Capital Expenditures", 2.5),
    "atq": ("Assets - Total", 90.0),
}
STOCKS = {
    "permno": ("PERMNO", 12),
    "date": ("Names Date", DAY("1995-06-30")),
    "permco": ("CRSP Permanent Company Number", 5),
    "shrcd": ("Share Code", 11),
    "exchcd": ("Exchange Code", 1),
    "prc": ("Price or Bid/Ask Average", -12.5),
    "ret": ("Returns", 0.25),
    "retx": ("Returns without Dividends", 0.2),
    "shrout": ("Shares Outstanding", 2000),
}
LINKS = {
    "gvkey": FIRM["gvkey"],
    "linkprim": ("Primary Link Marker", "P"),
    "linktype": ("Link Type Code", "LC"),
    "lpermno": ("Historical CRSP PERMNO Link to COMPUSTAT Record", 12),
    "linkdt": ("First Effective Date of Link", DAY("1980-01-31")),
    "linkenddt": ("Last Effective Date of Link", "E"),
}
TABLES = {
    "compustat_annual": (ANNUAL, lambda path: read_annual(path, ["capx", "dp", "dpc", "ppeveb"])),
    "compustat_quarterly": (QUARTERLY, lambda path: read_quarterly(path, ["capxy", "atq"])),
    "crsp_monthly": (STOCKS, read_monthly),
    "ccm_link": (LINKS, read_links),
}


def write(path, columns, heading="{name}"):
    frame = pd.DataFrame(
        {heading.format(name=name, label=label): [cell] for name, (label, cell) in columns.items()}
    )
    getattr(frame, {".xlsx": "to_excel", ".csv": "to_csv", ".parquet": "to_parquet"}[path.suffix])(
        path, index=False
    )
    return path


@pytest.mark.slow
@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("heading", ["({name}) {label}", "{label}", "{label} ({name})", "{name} -- {label}"])
def test_the_web_form_s_headings_read_as_the_names_do(kind, heading, tmp_path):
    columns, read = TABLES[kind]
    for suffix in ("xlsx", "csv", "parquet"):
        path = write(tmp_path / f"web.{suffix}", columns, heading)
        assert (describe(path).kind, describe(path).columns) == (kind, tuple(columns))
        pd.testing.assert_frame_equal(read(path), read(write(tmp_path / "plain.csv", columns)))


def test_a_label_that_two_items_share_is_not_taken_in_silence(tmp_path):
    label = "Income Before Extraordinary Items - Available for Common"
    path = write(tmp_path / "web.xlsx", QUARTERLY | {"ibcomq": (label, 1.0)}, "{label}")
    with pytest.warns(CapdynWarning, match="ibcomy has the same label"):
        read_quarterly(path, ["ibcomq"])
    path = write(
        tmp_path / "both.csv", QUARTERLY | {"ibcomq": (label, 1.0), "ibcomy": (label + " ", 2.0)}, "{label}"
    )
    with pytest.raises(DataError, match="two columns are named ibcomq"):
        read_quarterly(path, ["ibcomq"])


def test_the_headings_of_other_tables_are_left_alone(save):
    panel = read_firm_panel(save("firm,Fiscal Year,Capital Expenditures\n1,1990,2\n"))
    assert list(panel) == ["firm", "year", "capital_expenditures"]


def test_announcements_before_the_quarter_s_end_are_counted_beside_the_late_ones(save):
    path = save("""
        gvkey,datadate,fyearq,fqtr,curcdq,rdq
        5,2001-03-31,2001,1,USD,2001-09-15
        5,2001-06-30,2001,2,USD,2001-06-01
        5,2001-09-30,2001,3,USD,2001-09-30
        5,2001-12-31,2001,4,USD,
    """.rstrip())  # fmt: skip
    with pytest.warns(
        CapdynWarning, match="of 4 reports, 1 have an rdq before .* 1 over three months"
    ) as caught:
        firms = read_quarterly(path, ["rdq"], attrition=(log := Attrition()))
    assert (len(firms), early_announcements(firms), late_announcements(firms)) == (4, 1, 1)
    assert log.notices == [str(caught[0].message)]


@pytest.mark.parametrize(
    ("dates", "years", "cause"),
    [
        (["1984Q1", "1984Q2", "1984Q3"], [1984] * 3, "years or quarters"),
        (["1984-1", "1984-2", "1984-3", "1984-4", "1985-1"], [1984] * 5, "years or quarters"),
        (["198401", "198402", "198403"], [1984] * 3, "years or quarters"),
        (["1984", "1985"], [1984, 1985], "years or quarters"),
        (["1984-12-31", "2085-12-31"], [1984, 1985], "fyear 1985 beside a datadate read as 2085-12-31"),
        (["1884-12-31"], [1984], "fyear 1984 beside"),
        (["1984-12-31"], [84], "fyear 84 beside"),
        (["1984-12-31", "1985-12-31"], [1984, 1995], "fyear 1995 beside"),
    ],
)
def test_dates_that_cannot_be_compustat_s_are_refused(save, dates, years, cause):
    rows = "".join(f"5,{date},{year},1\n" for date, year in zip(dates, years, strict=True))
    with pytest.raises(DataError, match=cause):
        read_annual(save("gvkey,datadate,fyear,at\n" + rows), ["at"])


def test_a_column_without_a_name_is_noted_or_refused(save):
    with pytest.warns(CapdynWarning, match="column 3 holds numbers but has no name"):
        read_annual(save("gvkey,datadate,,at\n5,19841231,1,2\n"), ["at"], attrition=(log := Attrition()))
    assert "no name" in log.notices[0]
    with pytest.raises(DataError, match="names may have shifted"):
        read_annual(save("gvkey,datadate,at,\n5,19841231,1,2\n"), ["at"])
    assert read_annual(save(",gvkey,datadate,at\n0,5,19841231,2\n"), ["at"])["at"].tolist() == [2]


def test_two_digit_years_keep_their_century_over_all_of_crsp_s_history(save):
    days = pd.date_range("1930-12-31", "2020-12-31", freq="YE")
    read = read_monthly(stocks(save, [0.1] * len(days), list(days.strftime("%m/%d/%y"))))
    assert (read["month"] // 12).tolist() == list(days.year)


def stocks(save, cells, dates=None):
    dates = dates or pd.date_range("1990-01-31", periods=len(cells), freq="ME").date
    rows = "".join(f"1,1,{date},{cell},10,10,10,1\n" for date, cell in zip(dates, cells, strict=True))
    return save("permno,permco,date,ret,prc,shrout,shrcd,exchcd\n" + rows)


def test_returns_in_percent_are_never_taken_for_decimals(save):
    planted = np.random.default_rng(0).normal(0.01, 0.08, 60).round(4)
    np.testing.assert_array_equal(read_monthly(stocks(save, planted))["ret"], planted)
    with pytest.raises(DataError, match="seem to be percentages"):
        read_monthly(stocks(save, 100 * planted))
    with pytest.warns(CapdynWarning, match="1 returns are below -1"):
        assert read_monthly(stocks(save, [2.5, -3.1, -66]))["ret"].isna().tolist() == [False, True, True]
    for cell in ("2.5%", "$2.50"):
        with pytest.raises(DataError, match="row 3, column ret"):
            read_monthly(stocks(save, [0.1, cell]))


def test_months_alone_date_stocks_but_quarters_do_not(save):
    assert len(read_monthly(stocks(save, [0.1] * 3, ["199001", "199002", "199003"]))) == 3
    with pytest.raises(DataError, match="years or quarters"):
        read_monthly(stocks(save, [0.1] * 5, ["199001", "199002", "199003", "199004", "199101"]))


def test_stocks_in_the_wrong_century_are_counted(save):
    read_monthly(stocks(save, [0.1] * 2, ["1990-01-31", "2128-12-31"]), attrition=(log := Attrition()))
    assert "1 rows are dated before CRSP began or after today" in log.notices[0]


def test_two_date_columns_must_agree(save):
    status = ",".join(CIZ_STATUS)
    row = "1,1,199006,1984-06-29,0.1,50,NS,EQTY,COM,Y,CORP,A,RW,N"
    with pytest.raises(DataError, match="mthcaldt in 1984-06 but yyyymm 1990-06"):
        read_monthly(save(f"permno,permco,yyyymm,mthcaldt,mthret,mthcap,{status}\n{row}\n"))
