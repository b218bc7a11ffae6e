import datetime as dt
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from capdyn.data.catalog import scan
from capdyn.data.identify import describe
from capdyn.data.macro import writers
from capdyn.data.needs import Need, Option, select
from capdyn.data.series import load_series, load_sources, read_series, to_quarterly
from capdyn.errors import DataError


def sample(names, frequency, start="1988-02", periods=30):
    index = pd.period_range(start, periods=periods, freq=frequency)
    frame = pd.DataFrame(np.random.default_rng(0).normal(50, 90, (periods, len(names))), index, names)
    frame.iloc[5, 0] = np.nan
    return frame


def save_xls(path, **sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                style = "YYYY-MM-DD" if isinstance(cell, dt.date) else "General"
                sheet.write(i, j, cell, xlwt.easyxf(num_format_str=style))
    book.save(path)
    return path


def write_fred(path, frame):
    writers.write_fred_csv(path, frame.columns[0], frame.iloc[:, 0])


@pytest.mark.parametrize(
    ("write", "kind", "frame"),
    [
        (write_fred, "fred", sample(["PAYEMS"], "M")),
        (write_fred, "fred", sample(["GDPC1"], "Q")),
        (write_fred, "fred", sample(["GDPA"], "Y")),
        (writers.write_fred_md, "fred_md", sample(["RPI", "S&P 500"], "M")),
        (writers.write_fred_qd, "fred_qd", sample(["GDPC1", "PNFIx"], "Q")),
        (writers.write_m3, "m3_sic", sample(["ANDENO", "ANDEVS"], "M")),
        (writers.write_m3, "m3_naics", sample(["ANDEUO", "ANDEUS"], "M", "2010-02", 8)),
        *((writers.write_bea_nipa, "bea_nipa", sample(["A191RX", "DNDGRA"], f)) for f in "MQY"),
        *((writers.write_dated_series, "dated_series", sample(["a", "b, c"], f)) for f in "MQY"),
        (writers.write_fernald, "fernald", sample(["dtfp", "dtfp_util"], "Q")),
        (writers.write_ramey, "ramey", sample(["RRSHOCK"], "M")),
        (lambda path, frame: writers.write_ramey(path, frame, "homtaxdat"), "ramey", sample(["TAXU"], "Q")),
    ],
)
def test_round_trip(tmp_path, write, kind, frame):
    write(tmp_path / "a", frame)
    write(tmp_path / "b", frame)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert describe(tmp_path / "a").kind == kind
    read = pd.DataFrame({item.name: item.values for item in read_series(tmp_path / "a")})
    pd.testing.assert_frame_equal(read, frame, rtol=1e-14)


def test_workbooks_do_not_record_the_time(tmp_path):
    writers.write_m3(tmp_path / "a", sample(["ANDENO"], "M"))
    with zipfile.ZipFile(tmp_path / "a") as book:
        assert {part.date_time[0] for part in book.infolist()} == {1980}
        assert f">{dt.date.today().year}-" not in book.read("docProps/core.xml").decode()


def test_m3_unfilled_orders_as_census_publishes_them(tmp_path):
    rows = [["ANDEUO", 2024, *range(101, 113)], ["ANDEUO", 2025, 113, 114], ["UNDEUO", 2025, 7, "(NA)", 9]]
    path = save_xls(tmp_path / "naicsuop.xls", m3=rows)
    adjusted, unadjusted = read_series(path)
    assert describe(path).title == "Census M3 unfilled orders, NAICS basis"
    assert (adjusted.units, adjusted.values.tolist()) == ("millions of dollars", list(range(101, 115)))
    np.testing.assert_array_equal(unadjusted.values, [7, np.nan, 9])


def test_m3_basis_in_the_years_that_both_cover(tmp_path):
    for code, kind in [("A35MVS", "m3_sic"), ("A33SVS", "m3_naics")]:
        writers.write_m3(tmp_path / "a", sample([code, "ANDEVS"], "M", "1994-01"))
        assert describe(tmp_path / "a").kind == kind
    for start, periods, message in [("1994-01", 30, "both the SIC and"), ("1990-01", 200, "mix the SIC")]:
        writers.write_m3(tmp_path / "a", sample(["ANDEVS"], "M", start, periods))
        with pytest.raises(DataError, match=message):
            describe(tmp_path / "a")


def test_m3_saved_as_text(tmp_path):
    row = "andevs;2020.0;" + ";".join(f"{i}.000,0" for i in range(1, 13))
    (tmp_path / "a").write_text(f"Shipments\n{row}\n")
    assert read_series(tmp_path / "a")[0].values.tolist() == list(range(1000, 13000, 1000))
    (tmp_path / "a").write_text(f"{row}\nandevs;2021;5;6")
    with pytest.raises(DataError, match=r"row 2.*cut short"):
        describe(tmp_path / "a")


def test_bea_joins_versions_of_a_code_only_where_they_agree(tmp_path):
    def table(dates, *lines):
        return [["Table"], ["[Billions]"], ["Data published May 29, 2025"], ["Line", "", "", *dates], *lines]

    path = save_xls(
        tmp_path / "a.xls",
        A=table(
            ["1996Q3", "1996Q4", "1997Q1"], [1, "", "A371RX", 1, 2, 3], [2, "", "A373RX", ".....", 5, "....."]
        ),
        B=table(
            ["1997Q1", "1997Q2"], [1, "", "A371RX", 3, 4], [2, "", "A373RX", 8, 9], [3, "", "ZZZZZZ", 0, 0]
        ),
    )
    assert {item.name: item.values.tolist() for item in read_series(path)} == {
        "A371RX": [1, 2, 3, 4],
        "A373RX": [8, 9],
    }
    assert (describe(path).vintage, describe(path).series[0].units) == ("2025-05-29", "Billions")


def test_old_fred_workbook(tmp_path):
    about = [["FRED Graph Observations"], ["CPI", "Prices, All Items, Index 1982=100, Monthly, Adjusted"], []]
    rows = [["observation_date", "CPI"], [dt.date(1947, 1, 1), 21.48], [dt.date(1947, 2, 1), 21.62]]
    found = describe(save_xls(tmp_path / "a.xls", graph=about + rows))
    assert (found.kind, found.series) == ("fred", (("CPI", "M", "1947-01", "1947-02", "Index 1982=100"),))


def test_fred_file_of_two_frequencies(tmp_path):
    rows = [f"2020-{month:02d}-01,{month},{month if month % 3 == 1 else '.'}" for month in range(1, 13)]
    (tmp_path / "a").write_text("\n".join(["DATE,UNRATE,GDP", *rows]))
    assert [item[:4] for item in describe(tmp_path / "a").series] == [
        ("UNRATE", "M", "2020-01", "2020-12"),
        ("GDP", "Q", "2020-01", "2020-12"),
    ]


def reply(**changes):
    rows = [
        ("2020-01-01", "1", "2020-04-29", "2020-05-27"),
        ("2020-01-01", "2", "2020-05-28", "9999-12-31"),
        ("2020-04-01", ".", "2020-07-30", "9999-12-31"),
        ("2020-07-01", "3", "2020-10-29", "9999-12-31"),
    ]
    keys = ("date", "value", "realtime_start", "realtime_end")
    return json.dumps(
        {"count": 4, "observations": [dict(zip(keys, row, strict=True)) for row in rows]} | changes
    )


def test_api_reply_keeps_the_latest_vintage_and_names_a_transformation(tmp_path):
    path = tmp_path / "GDP_api.json"
    path.write_text(reply())
    (series,) = read_series(path)
    assert (series.name, describe(path).vintage) == ("GDP", "2020-10-29")
    np.testing.assert_array_equal(series.values, [2, np.nan, 3])
    path.write_text(reply(units="pch"))
    assert read_series(path)[0].name == "GDP_PCH"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (reply()[:90], "cut short"),
        (reply(count=9), "4 of 9 observations"),
        (reply(observations=[]), "no observations"),
        (reply(observations=[{"date": "2020-01-01", "GDP_20200429": "1"}]), "output_type"),
        ('{"error_code":400,"error_message":"The series does not exist."}', "error 400.*does not exist"),
    ],
)
def test_bad_api_replies(tmp_path, text, message):
    (tmp_path / "GDP.json").write_text(text)
    with pytest.raises(DataError, match=message):
        describe(tmp_path / "GDP.json")


def test_sources_load_with_their_units_and_unscaled(tmp_path):
    frame = pd.DataFrame(
        {"NONBORRES": 18338.0, "TOTRESNS": 18.9}, pd.period_range("1959-01", "1959-06", freq="M")
    )
    writers.write_fred_md(tmp_path / "md.csv", frame)
    needs = [Need(name.lower(), (Option(name.lower()),)) for name in frame]
    sources = select(needs, scan(tmp_path)).sources
    loaded, values = load_series(tmp_path, sources), load_sources(tmp_path, sources)
    assert [(values[need].iloc[0], series.units) for need, series in loaded.items()] == [
        (18338, "millions of dollars"),
        (18.9, "billions of dollars"),
    ]
    writers.write_fred_md(tmp_path / "md.csv", frame[["TOTRESNS"]])
    with pytest.raises(DataError, match="no series NONBORRES"):
        load_sources(tmp_path, sources)


@pytest.mark.parametrize(("how", "value"), [("mean", 3), ("last", 4), ("sum", 9)])
def test_only_whole_quarters_have_a_value(how, value):
    monthly = pd.Series([0, 1, 2, 3, 4, np.nan, 6, 7, 8], pd.period_range("2025-02", periods=9, freq="M"))
    quarterly = to_quarterly(monthly, how)
    assert quarterly.index.equals(pd.period_range("2025Q1", "2025Q4", freq="Q"))
    np.testing.assert_array_equal(quarterly, [np.nan, value, np.nan, np.nan])
    assert to_quarterly(quarterly, how) is quarterly


def test_yearly_data_cannot_become_quarterly():
    with pytest.raises(DataError, match="monthly or quarterly"):
        to_quarterly(sample(["a"], "Y")["a"])


@given(
    st.lists(st.floats(-1e12, 1e12), min_size=2, max_size=30), st.integers(1850, 2030), st.sampled_from("MQY")
)
def test_any_values_come_back_exactly(tmp_path, values, year, frequency):
    series = pd.Series(values, pd.period_range(str(year), periods=len(values), freq=frequency))
    writers.write_fred_csv(tmp_path / "a.csv", "X", series)
    assert read_series(tmp_path / "a.csv")[0].values.equals(series)
