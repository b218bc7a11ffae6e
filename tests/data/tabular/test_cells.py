import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capdyn.data.tabular.dates import SAS_ORIGIN, parse_dates
from capdyn.data.tabular.numbers import parse_numbers
from capdyn.errors import DataError


def column(*cells):
    return pd.Series(cells, index=range(2, 2 + len(cells)), name="x", dtype=object)


def days(*cells, **options):
    return parse_dates(column(*cells), "f.csv", **options).dt.strftime("%Y-%m-%d").tolist()


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234.5", "1,000"], [1234.5, 1000]),
        (["1.234,5", "1.000"], [1234.5, 1000]),
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1\xa0234,5", "1'234"], [1234.5, 1234]),
        (["\u22121.5", "(2.5)", " 1E3 ", '="4"'], [-1.5, -2.5, 1000, 4]),
        ([1.5, "", ".", "#N/A", "NA", None, "....."], [1.5] + [np.nan] * 6),
    ],
)
def test_numbers(cells, expected):
    np.testing.assert_array_equal(parse_numbers(column(*cells), "f.csv"), expected)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["1.5", "abc"], "f.csv, row 3, column x: 'abc' is not a number"),
        (["1.5", "inf"], "not a number"),
        (["1.5", "1_0"], "not a number"),
        (["1.5", "1e999"], "too large"),
        (["1.5", "2,5"], "row 3.*decimal mark"),
        (["7", "1,234"], "row 3.*ambiguous"),
    ],
)
def test_refused_numbers(cells, message):
    with pytest.raises(DataError, match=message):
        parse_numbers(column(*cells), "f.csv")


@given(st.lists(st.integers(-(10**11), 10**11), min_size=1), st.sampled_from([".,", ",.", ", ", ".'"]))
def test_numbers_survive_any_locale(cents, marks):
    values = [cent / 100 for cent in cents]
    cells = [f"{value:,.2f}".translate(str.maketrans(".,", marks)) for value in values]
    assert parse_numbers(column(*cells), "f.csv").tolist() == values


@pytest.mark.parametrize(
    ("expected", "spellings"),
    [
        ("1984-07-25", ["1984-07-25", "1984/7/25", "19840725", 19840725.0, "25JUL1984", "25-Jul-84", 30888]),
        ("1984-07-25", ["7/25/1984", "25.07.1984", "July 25, 1984", "1984-07-25T00:00:00Z"]),
        ("1984-07-25", ["7/25/84 12:00 AM", dt.date(1984, 7, 25), dt.datetime(1984, 7, 25, 9)]),
        ("1947-04-01", ["1947Q2", "1947:Q2", "1947-q2", "Q2 1947", 1947.25, "1947,25", "1.94725e+03"]),
        ("1969-03-01", ["1969m3", "1969M03", "1969-03", "196903", "Mar-69", "3/1969", 1969.16666666]),
        ("1970-01-01", [1969.99999999, "1970"]),
    ],
)
def test_date_spellings(expected, spellings):
    assert [days(cell)[0] for cell in spellings] == [expected] * len(spellings)


def test_order_is_settled_by_the_whole_column():
    assert days("03/04/2020", "25/04/2020") == ["2020-04-03", "2020-04-25"]
    assert days("03/04/2020", "04/25/2020") == ["2020-03-04", "2020-04-25"]


def test_months_dated_on_the_first_are_not_ambiguous():
    assert days("1/1/1959", "2/1/1959") == days("1/1/1959", "1/2/1959") == ["1959-01-01", "1959-02-01"]


def test_two_digit_years_keep_a_run_together():
    years = range(dt.date.today().year - 102, dt.date.today().year - 5)
    assert days(*(f"Jan-{year % 100:02d}" for year in years)) == [f"{year}-01-01" for year in years]


def test_other_origin_and_markers():
    assert days(8972, "E", origin=SAS_ORIGIN, missing=["e"]) == ["1984-07-25", np.nan]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["03/04/2020", "05/06/2020"], "f.csv, row 2, column x: '03/04/2020' is ambiguous"),
        (["25/04/2020", "26/04/2020", "04/27/2020"], "row 4.*swaps"),
        (["2020-01-31", "2020-02-30"], "row 3.*not a date"),
        (["1959.01", "1959.02"], "not a date"),
        ([f"1/1/{year:02d}" for year in range(100)], "century"),
    ],
)
def test_refused_dates(cells, message):
    with pytest.raises(DataError, match=message):
        days(*cells)


@given(
    st.lists(st.dates(dt.date(1910, 1, 1), dt.date(2090, 1, 1))),
    st.sampled_from(["%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%Y%m%d", "%d%b%Y", "%B %d, %Y"]),
)
def test_dates_survive_any_spelling(dates, spelling):
    dates = [*dates, dt.date(1984, 7, 25)]
    assert days(*(date.strftime(spelling) for date in dates)) == [date.isoformat() for date in dates]
