"""Mistakes that users of CRSP report, each with its right result. The figures are invented."""

import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_allclose

from capdyn.data.wrds.attrition import Attrition
from capdyn.data.wrds.crsp import compound_to_quarters, largest_classes, read_monthly
from capdyn.data.wrds.periods import month_number
from capdyn.errors import DataError

LEGACY = {"permno": 1, "date": 19950131, "permco": 9, "shrcd": 11, "exchcd": 1, "siccd": 3571}
LEGACY |= {"prc": 10, "shrout": 1000, "ret": 0.1, "dlret": "", "dlstcd": "", "divamt": ""}
KEPT = {"permno", "date", "permco", "prc", "shrout", "ret"}  # what `msf` itself holds
CIZ = {"permno": 1, "mthcaldt": "1995-01-31", "permco": 9, "sharetype": "NS", "securitytype": "EQTY"}
CIZ |= {"securitysubtype": "COM", "usincflg": "Y", "issuertype": "CORP", "primaryexch": "N"}
CIZ |= {"tradingstatusflg": "A", "conditionaltype": "RW", "mthcap": 10_000, "mthret": 0.1}
CIZ |= {"mthdelflg": "N", "delret": ""}


@pytest.fixture
def crsp(save):
    """A file whose rows are the usual one with some cells changed."""

    def write(usual, *changes, without=()):
        names = [name for name in usual if name not in without]
        rows = [names, *([str((usual | change)[name]) for name in names] for change in changes)]
        return save("\n".join(map(",".join, rows)))

    return write


def months(*changes):
    return [{"date": f"1995{month:02d}28"} | change for month, change in enumerate(changes, 1)]


@pytest.mark.parametrize("code", ["B", "C", ".E", -44, -55, -66, -77, "-88.0", -99, ""])
def test_a_missing_return_is_never_zero_and_spoils_its_quarter(crsp, code):
    stocks = read_monthly(crsp(LEGACY, *months({}, {"ret": code}, {}, {}, {}, {})))
    assert_allclose(stocks["ret"], [0.1, nan, 0.1, 0.1, 0.1, 0.1])
    assert_allclose(compound_to_quarters(stocks)["ret"], [nan, 0.331])


def test_industry_z_is_unknown(crsp):
    assert_allclose(
        read_monthly(crsp(LEGACY, *months({"siccd": "Z"}, {}, {"siccd": 0})))["sic"], [nan, 3571, nan]
    )


def test_a_negative_price_is_a_midpoint_and_zero_is_none(crsp):
    stocks = read_monthly(crsp(LEGACY, *months({"prc": -12.5, "shrout": 2000}, {"prc": 0})))
    assert_allclose(stocks[["price", "market_value", "company_value"]], [[12.5, 25, 25], [nan, nan, nan]])


def test_a_month_repeated_for_distributions_counts_once(crsp):
    rows = [*months({}, {"divamt": 0.1}, {}), {"date": 19950228, "divamt": 0.5}]
    assert_allclose(compound_to_quarters(read_monthly(crsp(LEGACY, *rows)))["ret"], [0.331])


@pytest.mark.parametrize("order", [1, -1])
def test_copies_of_a_month_are_merged_in_any_order(crsp, order):
    rows = [{"siccd": ""}, {"dlret": -0.5, "dlstcd": 552}][::order]
    assert_allclose(read_monthly(crsp(LEGACY, *rows))[["ret", "sic"]], [[-0.45, 3571]])


def test_conflicting_copies_are_refused(crsp):
    with pytest.raises(
        DataError, match=r"extract.csv.*permno 1, month 1995-01 conflict, with ret 0.1 and 0.2"
    ):
        read_monthly(crsp(LEGACY, {}, {"ret": 0.2}))


def test_a_delisting_return_is_compounded_once(crsp):
    legacy = read_monthly(crsp(LEGACY, {"ret": -0.6, "dlret": -0.7, "dlstcd": 552}))
    ciz = read_monthly(crsp(CIZ, {"mthret": -0.88, "delret": -0.7, "mthdelflg": "A"}))
    assert_allclose([legacy["ret"], ciz["ret"]], -0.88)


def test_unknown_delisting_returns(crsp):
    rows = [
        {"permno": 1, "dlret": "S", "dlstcd": 574},
        {"permno": 2, "dlret": -55, "dlstcd": 233},
        {"permno": 3, "dlret": "A", "dlstcd": 100},
        {"permno": 4, "dlret": -1, "dlstcd": 574, "ret": ""},
    ]
    path = crsp(LEGACY, *rows)
    assert_allclose(read_monthly(path)["ret"], [0.1, 0.1, 0.1, -1])
    stocks = read_monthly(path, missing_delisting_return=-0.3)
    assert_allclose(stocks["ret"], [-0.23, 0.1, 0.1, -1])
    assert stocks["delisted"].tolist() == [True, True, False, True]


@pytest.mark.parametrize("without", [(), ("mthdelflg",)])
def test_ciz_keeps_the_month_of_delisting(crsp, without):
    gone = {"mthcaldt": "1995-02-10", "mthret": -0.5, "mthdelflg": "A", "tradingstatusflg": "D"}
    stocks = read_monthly(crsp(CIZ, {}, gone | {"primaryexch": "X", "sharetype": "N/A"}, without=without))
    quarters = compound_to_quarters(stocks)
    assert_allclose(quarters[["ret", "company_value", "exchange"]], [[-0.45, nan, 1]])


def test_ciz_common_stock_takes_all_five_tests(crsp):
    others = [{"usincflg": "N"}, {"sharetype": "AD"}, {"issuertype": "REIT"}, {"securitytype": "FUND"}]
    others += [{"securitysubtype": "ETF"}, {"primaryexch": "R"}, {"tradingstatusflg": "H"}]
    rows = [
        {},
        {"permno": 2, "issuertype": "acor"},
        *({"permno": i} | row for i, row in enumerate(others, 3)),
    ]
    assert read_monthly(crsp(CIZ, *rows))["permno"].tolist() == [1, 2]


def test_ciz_by_yyyymm_with_price_and_shares(crsp):
    usual = CIZ | {"yyyymm": 199501, "mthprc": 12.5, "shrout": 2000}
    stocks = read_monthly(crsp(usual, {}, without=["mthcaldt", "mthcap"]))
    assert_allclose(stocks[["month", "market_value"]], [[month_number("1995-01"), 25]])


def test_exchanges(crsp):
    path = crsp(LEGACY, *({"permno": i, "exchcd": code} for i, code in enumerate([1, 32, 3, -2, 4], 1)))
    assert read_monthly(path)["exchange"].tolist() == [1, 2, 3]
    assert read_monthly(path, exchanges=[1])["permno"].tolist() == [1]


def test_market_to_book_uses_all_share_classes(crsp):
    stocks = read_monthly(crsp(LEGACY, {"prc": 20}, {"permno": 2, "prc": 80}, {"permno": 3, "permco": 8}))
    assert_allclose(stocks["company_value"] / 50, [2.0, 2.0, 0.2])
    assert largest_classes(stocks)["permno"].tolist() == [2, 3]


def test_data_that_stop_early_are_reported(crsp):
    path, log = crsp(LEGACY, {"date": 20241231}), Attrition()
    read_monthly(path, through="2024-12", attrition=log)
    assert not log.notices
    read_monthly(path, through="2025-06", attrition=log)
    assert "stop early, in 2024-12 rather than 2025-06" in str(log)
    assert "CIZ" in log.notices[0]


def test_a_quarter_with_an_absent_month_has_no_return(crsp):
    rows = np.delete(months(*[{}] * 11), [1, 5]).tolist()
    quarters = compound_to_quarters(read_monthly(crsp(LEGACY, *rows)))
    assert quarters["quarter"].tolist() == [4 * 1995 + i for i in range(4)]
    assert_allclose(quarters[["ret", "market_value"]], [[nan, 10], [nan, nan], [0.331, 10], [nan, nan]])


def test_names_and_delistings_from_their_own_tables(crsp, save):
    path = crsp(
        LEGACY, *months({}, {}, {}, {}), {"permno": 2, "date": 19950531}, without=LEGACY.keys() - KEPT
    )
    names = """
        permno,namedt,nameendt,shrcd,exchcd,siccd
        1,19950201,19950314,10,3,2000
        1,19900101,19950131,12,3,2000
        1,19950315,19950430,10,1,3000
        """
    events = "permno,dlstdt,dlstcd,dlret\n1,19950501,552,-0.4\n2,19950531,100,A\n"
    stocks = read_monthly(path, names=save(names, "names.csv"), delistings=save(events, "events.csv"))
    expected = [[0.1, 3, 2000], [0.1, 1, 3000], [0.1, 1, 3000], [-0.4, 1, 3000]]
    assert_allclose(stocks[["ret", "exchange", "sic"]], expected)
    assert stocks["permco"].tolist() == [9] * 4


def test_ciz_status_from_the_security_history(crsp, save):
    status = [name for name in CIZ if not name.startswith(("mth", "del", "permno"))]
    path = crsp(CIZ, {}, {"mthcaldt": "1995-02-28"}, {"mthcaldt": "1995-03-31"}, without=status)
    cells = ",".join(str(CIZ[name]) for name in status)
    history = f"permno,secinfostartdt,secinfoenddt,{','.join(status)}\n1,1995-02-01,1995-03-10,{cells}\n"
    stocks = read_monthly(path, names=save(history, "history.csv"))
    assert stocks["month"].tolist() == [month_number("1995-02"), month_number("1995-03")]


def test_a_missing_column_is_named(crsp):
    with pytest.raises(DataError, match=r"extract.csv: .* no column shrout, shrcd"):
        read_monthly(crsp(LEGACY, {}, without=["shrout", "shrcd"]))
    prices = crsp(LEGACY, {}, without=["ret", "siccd"])
    assert_allclose(read_monthly(prices, require=())[["ret", "company_value"]], [[nan, 10]])
    with pytest.raises(DataError, match="no column siccd"):
        read_monthly(prices, require=["sic"])
