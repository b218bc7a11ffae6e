"""Mistakes that users of Compustat and its link to CRSP report. The figures are invented."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import nan
from numpy.testing import assert_allclose

from capdyn.data.wrds.attrition import Attrition
from capdyn.data.wrds.compustat import book_equity, late_announcements, read_annual, read_quarterly
from capdyn.data.wrds.link import attach_permno, read_links
from capdyn.data.wrds.periods import PanelCalendar, month_label, month_number
from capdyn.errors import DataError

LINKS = """
    gvkey,lpermno,linktype,linkprim,linkdt,linkenddt
    1234,10001,LC,P,19800101,19951229
    5678,10001,LU,C,19960101,{open}
    5678,10002,LC,J,19970101,{open}
    1234,10003,LD,P,19800101,{open}
    1234,,NR,C,19951230,{open}
    """
FUNDA = """
    GVKEY,DATADATE,FYEAR,AT
    001234,19950630,1995,1
    001234,19960630,1996,2
    005678,19950630,1995,3
    005678,20200630,2020,4
    """


@pytest.mark.parametrize("open_end", ["E", ".E", "", "99999999"])
def test_links_hold_between_their_dates_whatever_the_leading_zeros(save, open_end):
    links = read_links(save(LINKS.format(open=open_end), "links.csv"))
    firms = attach_permno(read_annual(save(FUNDA), ["at"]), links)
    assert firms[["gvkey", "permno", "at"]].to_numpy().tolist() == [[1234, 10001, 1], [5678, 10001, 4]]


def test_of_overlapping_links_the_later_wins(save):
    overlapping = LINKS.format(open="E").replace("LU,C,19960101", "LU,C,19950101")
    firms = attach_permno(read_annual(save(FUNDA), ["at"]), read_links(save(overlapping, "links.csv")))
    assert firms["at"].tolist() == [3, 4]


def test_without_any_link_the_message_says_what_to_add(save):
    with pytest.raises(DataError, match="ccmxpf_lnkhist"):
        attach_permno(read_annual(save(FUNDA), ["at"]))


def test_twin_quarters_resolve_alike_in_any_order(save):
    header = "gvkey,datadate,fyearq,fqtr,fyr,datacqtr,atq,invtq"
    rows = ["1,19950630,1995,2,12,1995Q2,10,", "1,19950630,1995,4,6,,20,2", "1,19950630,1995,1,3,,30,"]
    for order in permutations(rows):
        assert read_quarterly(save("\n".join([header, *order])), ["atq", "invtq"])["atq"].tolist() == [10]
    for order in permutations(rows[1:]):
        assert read_quarterly(save("\n".join([header, *order])), ["atq", "invtq"])["atq"].tolist() == [20]


def test_conflicting_copies_of_one_report_are_refused(save):
    with pytest.raises(
        DataError, match="gvkey 1234, datadate 1995-06-30, fyear 1995 conflict, with at 1 and 7"
    ):
        read_annual(save(FUNDA + "1234,19950630,1995,7\n"), ["at"])


def test_year_to_date_flows_go_by_the_fiscal_calendar(save):
    path = save("""
        gvkey,datadate,fyearq,fqtr,capxy
        1,19950930,1996,1,10
        1,19951231,1996,2,25
        1,19960630,1996,4,70
        1,19960930,1997,1,8
        2,19961231,1997,2,30
        """)
    firms = read_quarterly(path, ["capxy"])
    assert_allclose(firms["capxq"], [10, 15, nan, 8, nan])
    assert (firms["fyr"] == 6).all()
    assert_allclose(PanelCalendar(firms, "gvkey", "quarter").lag("capxy"), [nan, 10, nan, 70, nan])


def test_a_change_of_fiscal_year_differences_within_each_calendar(save):
    path = save("""
        gvkey,datadate,fyearq,fqtr,fyr,datacqtr,capxy
        1,19941231,1995,2,6,1994Q4,20
        1,19950331,1995,3,6,1995Q1,31
        1,19950331,1995,1,12,,11
        1,19950630,1995,2,12,1995Q2,23
        """)
    assert_allclose(read_quarterly(path, ["capxy"])["capxq"], [nan, 11, 12])


def test_late_announcements_are_counted_and_kept(save):
    path = save("""
        gvkey,datadate,fyearq,fqtr,rdq
        1,19950930,1995,3,19951231
        1,19951231,1995,4,19960401
        1,19960331,1996,1,
        """)
    firms = read_quarterly(path, ["rdq"])
    assert (len(firms), late_announcements(firms), late_announcements(firms, months=2)) == (3, 1, 2)
    assert (
        late_announcements(read_quarterly(save("gvkey,datadate,fyearq,fqtr\n1,19950930,1995,3"), [], ["rdq"]))
        == 0
    )


def test_only_the_standard_presentation_is_kept(save):
    path = save("""
        gvkey,datadate,indfmt,datafmt,consol,popsrc,curcd,costat,at
        1,19950531,FS,STD,C,D,USD,A,1
        1,19950531,INDL,SUMM_STD,C,D,USD,A,2
        1,19950531,INDL,STD,C,D,USD,A,3
        2,19950630,indl,STD,C,D,USD,I,4
        3,19950630,INDL,STD,C,D,CAD,A,5
        """)
    log = Attrition()
    firms = read_annual(path, ["at"], ["capxv", "sale_fn"], attrition=log)
    assert_allclose(firms[["fyear", "at", "capxv"]], [[1994, 3, nan], [1995, 4, nan]])
    assert firms["sale_fn"].isna().all()
    assert log.keep(firms, firms["at"] > 3, "large")["gvkey"].tolist() == [2]
    steps = log.to_frame()
    assert steps["left"].iloc[0] - steps["lost"].sum() == steps["left"].iloc[-1] == 1
    assert str(log).splitlines()[-2].split() == ["Compustat", "annual:", "large", "1", "1"]
    assert "no column capxv, sale_fn" in log.notices[0]


def test_book_equity_falls_back_item_by_item():
    rows = [
        {"seq": 100, "ceq": 1, "txditc": 10, "txdb": 1, "pstkrv": 5, "pstkl": 6, "pstk": 7},
        {"ceq": 90, "pstk": 7, "txdb": 3, "itcb": 1, "pstkl": 6},
        {"ceq": 90, "at": 200, "lt": 120, "txdb": 3},
        {"seq": 7, "pstk": 7},
        {"txditc": 10},
    ]
    assert_allclose(book_equity(pd.DataFrame(rows)), [105, 95, 83, nan, nan])
    quarters = [{"seqq": 100, "txditcq": 10, "pstkrq": 4, "pstkq": 7}, {"ceqq": 90, "pstkq": 7, "txdbq": 2}]
    assert_allclose(book_equity(pd.DataFrame(quarters)), [106, 92])


def test_a_missing_column_or_another_table_is_named(save):
    with pytest.raises(DataError, match=r"extract.csv: .* no column capxv"):
        read_annual(save(FUNDA), ["at", "capxv"])
    with pytest.raises(DataError, match=r"extract.csv: .* no column datadate"):
        read_annual(save("gvkey,fyear,at\n1,1995,3\n"), ["at"])
    with pytest.raises(DataError, match="this is a table of Compustat annual"):
        read_quarterly(save(FUNDA), ["atq"])


@given(st.lists(st.tuples(st.sampled_from("abc"), st.integers(-3, 6)), unique=True), st.integers(-4, 4))
def test_leads_agree_with_a_dictionary(keys, offset):
    frame = pd.DataFrame(keys, columns=["firm", "year"]).assign(x=np.arange(len(keys)))
    position = {key: i for i, key in enumerate(keys)}
    expected = [position.get((firm, year + offset), nan) for firm, year in keys]
    assert_allclose(PanelCalendar(frame, "firm", "year").lead("x", offset), expected)


def test_a_calendar_refuses_repeated_periods():
    with pytest.raises(DataError, match="firm 1, year 1990"):
        PanelCalendar(pd.DataFrame({"firm": [1, 1], "year": [1990, 1990]}), "firm", "year")
    assert month_label(month_number("1984-12") + 1) == "1985-01"
