"""However a table is rearranged, it gives the same series or a refusal; no input gives a traceback."""

import datetime as dt
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from capdyn.data.identify import describe
from capdyn.data.series import read_series, to_quarterly
from capdyn.data.tabular.centuries import full_years
from capdyn.data.tabular.dates import parse_dates
from capdyn.data.tabular.numbers import parse_numbers
from capdyn.errors import DataError

THIS_YEAR = dt.date.today().year
SPELLINGS = {
    "M": ["%Y-%m-%d", "%m/%d/%Y", "%d.%m.%Y", "%Y:%m", "%Y%m", "%YM%m", "%b-%y", "%m/%d/%y"],
    "Q": ["%Y-%m-%d", "%m/%d/%y", "%YQ%q", "%Y:%q", "%Y:0%q", "%Y.%q", "%Y-%q", "%Y0%q", "%q/%Y", "Q%q %y"],
}
LAYOUTS = {
    "date,X": "{},{}",
    "sasdate,X": "{},{}",
    "series,date,value": "X,{},{}",
    "%SeriesCode,Period,Value": "X,{},{}",
}


@pytest.mark.slow
@settings(max_examples=150)
@given(st.data(), st.sampled_from("MQ"), st.integers(1940, 2015), st.sampled_from(list(LAYOUTS)))
def test_shuffled_dropped_relabelled_and_rescaled(tmp_path, data, frequency, year, header):
    periods = pd.period_range(str(year), periods=24, freq=frequency)
    truth = pd.Series(np.arange(1, 25) * data.draw(st.sampled_from([0.125, 1, 1000, -1e6])), periods)
    order = data.draw(st.permutations(range(24)))
    kept = truth.iloc[order[: data.draw(st.integers(18, 24))]]
    labels = kept.index.strftime(data.draw(st.sampled_from(SPELLINGS[frequency])))
    cell = data.draw(st.sampled_from(["{}", '"{:,.3f}"', "{}%", '"${:,.3f}"']))
    rows = [LAYOUTS[header].format(label, cell.format(x)) for label, x in zip(labels, kept, strict=True)]
    (tmp_path / "a").write_text("\n".join([header, *rows]))
    try:
        (series,) = read_series(tmp_path / "a")
    except DataError:
        assert not labels[0][:4].isdigit() or len(labels[0]) < 8  # ISO dates are never refused
    else:
        assert series.values.dropna().to_dict() == kept.to_dict()


@given(st.integers(1900, THIS_YEAR), st.integers(THIS_YEAR - 60, THIS_YEAR + 30), st.sampled_from([1, 1, 5]))
def test_a_run_of_two_digit_years_gets_its_century_or_none(first, last, step):
    years = range(first, last + 1, step)
    if len(years) > 2 and last - first < 100:
        assert full_years([year % 100 for year in years]) in (None, {year % 100: year for year in years})


def test_centuries():
    def span(years, written_out=()):
        found = full_years([year % 100 for year in years], written_out)
        return found and (min(found.values()), max(found.values()))

    assert span(range(1949, THIS_YEAR + 11)) == (1949, THIS_YEAR + 10)
    assert span(range(THIS_YEAR - 5, THIS_YEAR + 11)) is None  # or a hundred years before
    assert span(range(1900, 1921), range(1890, 1900)) == (1900, 1920)


CELLS = st.one_of(
    st.text("0123456789-/.:, qmeTZ%$()+Jan", max_size=12),
    st.text(max_size=8),
    st.from_regex(r"\d{1,4}[-/.:q]\d{1,2}([-/.]\d{1,4})?", fullmatch=True),
    st.floats(),
    st.integers(),
    st.none(),
    st.booleans(),
    st.datetimes(),
    st.times(),
)


@pytest.mark.slow
@settings(max_examples=400)
@given(st.lists(CELLS, max_size=4))
def test_any_cells_give_values_or_a_refusal(cells):
    column = pd.Series(cells, dtype=object, name="x")
    with suppress(DataError):
        assert not np.isinf(parse_numbers(column, "f")).any()
    with suppress(DataError):
        assert len(parse_dates(column, "f")) == len(cells)


WORDS = [
    *(
        "date",
        "year",
        "month",
        "qtr",
        "period",
        "series",
        "value",
        "Line",
        "sasdate",
        "X_20010101",
        "cell_value",
    ),
    *(
        "realtime_start",
        "2001",
        "2002-01-01",
        "2002-04-01",
        "2001Q2",
        "1",
        "3",
        "5%",
        "",
        "",
        "ANDEVS",
        "A191RX",
    ),
]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::capdyn.errors.CapdynWarning")
@settings(max_examples=200)
@given(
    st.lists(st.lists(st.sampled_from(WORDS), min_size=1, max_size=5), min_size=1, max_size=5),
    st.sampled_from(", "),
)
def test_any_table_gives_series_or_a_refusal(tmp_path, rows, delimiter):
    (tmp_path / "a").write_text("\n".join(delimiter.join(row) for row in rows))
    with suppress(DataError):
        assert describe(tmp_path / "a").series


@pytest.mark.parametrize("label", [pd.Period.to_timestamp, str, lambda month: month.end_time.date()])
def test_quarters_from_any_dates_in_any_order(label):
    months = pd.period_range("2020-01", periods=9, freq="M")
    series = pd.Series(np.arange(9.0), list(map(label, months))).iloc[[8, 0, 2, 1, 7, 6, 4, 3]]
    np.testing.assert_array_equal(to_quarterly(series), [1, np.nan, 7])
    for wrong in (series.reset_index(drop=True), pd.concat([series, series]), list(series)):
        with pytest.raises(DataError):
            to_quarterly(wrong)
