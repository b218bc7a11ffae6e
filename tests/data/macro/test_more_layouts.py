"""The layouts of publishers' other services and of people's own programs."""

import json
import zipfile
from functools import cache

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

from capdyn.data.identify import describe
from capdyn.data.series import read_series
from capdyn.errors import CapdynWarning, DataError, UnknownFormatError

pytestmark = pytest.mark.filterwarnings("error::capdyn.errors.CapdynWarning")

DAYS = pd.date_range("2001-01-01", periods=5, freq="QS")
GDP = pd.Series([7000.5, 7001, 7002.25, 7003, 7004], DAYS)


def lines(header, row):
    rows = [
        row.format(i=i, d=f"{day:%Y-%m-%d}", y=day.year, q=day.quarter, x=x)
        for i, (day, x) in enumerate(GDP.items(), 1)
    ]
    return "\n".join([*([header] if header else []), *rows]) + "\n"


def workbook(path, rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


def values(path, **options):
    return {item.name: item.values.tolist() for item in read_series(path, **options)}


NAMED = GDP.rename("GDPC1").rename_axis("date")
RECORDS = [
    {"SeriesCode": "GDPC1", "TimePeriod": str(d.to_period("Q")), "DataValue": f"{x:,}"}
    for d, x in GDP.items()
]
SAME = {
    "FRED text": lines('Title:  A "real, whole\nSeries ID:   GDPC1\n\nDATE        VALUE', "{d}    {x}"),
    "BEA flat": lines("%SeriesCode,Period,Value", 'GDPC1,{y}Q{q},"{x:,}"'),
    "BEA API": json.dumps({"BEAAPI": {"Results": {"Data": RECORDS}}}),
    "BEA interactive": '"Line","","2001","","","","2002"\n"","","I","II","III","IV","I"\n"1"," GDPC1",'
    + ",".join(map(str, GDP)),
    "pandas Series": GDP.to_csv(),
    "pandas Series without header": GDP.to_csv(header=False),
    "pandas periods": GDP.to_period("Q").to_csv(),
    "pandas row numbers": NAMED.reset_index().to_csv(),
    "pandas reset twice": GDP.rename("GDPC1").reset_index().to_csv(),
    "pandas time zone": NAMED.tz_localize("UTC").to_csv(),
    "pandas JSON Series": GDP.to_json(date_format="iso"),
    "pandas JSON in milliseconds": json.dumps({"GDPC1": {d.value // 10**6: x for d, x in GDP.items()}}),
    **{
        f"pandas JSON {o}": NAMED.to_frame().to_json(orient=o, date_format="iso")
        for o in ("columns", "split", "table")
    },
    "pandas JSON records": NAMED.reset_index().to_json(orient="records", date_format="iso"),
    "Parquet": NAMED.to_frame().to_parquet(),
    "Parquet periods": GDP.to_period("Q").to_frame("GDPC1").to_parquet(),
    "R zoo": lines('"Index" "GDPC1"', "{d} {x}"),
    "R write.csv": lines('"","date","GDPC1"', '"{i}",{d},{x}'),
    "R vector": lines('"","x"', '"{d}",{x}'),
    "R write.table": lines('"date" "GDPC1"', '"{i}" {d} {x}'),
    "R dated row names": lines('"GDPC1"', '"{d}" {x}'),
    "R yearqtr": lines('"Index","GDPC1"', "{y} Q{q},{x}"),
    "fredr": lines("date,series_id,value,realtime_start,realtime_end", "{d},GDPC1,{x},2020-01-02,2020-01-02"),
    "tidyquant": lines("symbol,date,price", "GDPC1,{d},{x}"),
    "year and qtr": lines("year,qtr,GDPC1", "{y},{q},{x}"),
    "year and qtr as floats": lines("year,qtr,GDPC1", "{y}.0,{q}.0,{x}"),
    "year and period": lines("year,period,GDPC1", "{y},Q0{q},{x}"),
    "year and numbered period": lines("year,period,GDPC1", "{y},{q},{x}"),
    "colon": lines("date,GDPC1", "{y}:0{q},{x}"),
    "point": lines("date,GDPC1", "{y}.{q},{x}"),
    "two date columns that agree": lines("date,quarter,year,GDPC1", "{d},{y}Q{q},{y},{x}"),
    "dollars": lines("date,GDPC1", '{d},"${x:,}"'),
}


@pytest.mark.parametrize("form", SAME)
def test_same_series(tmp_path, form):
    path = tmp_path / "GDPC1.data"
    path.write_bytes(SAME[form] if isinstance(SAME[form], bytes) else SAME[form].encode())
    (series,) = read_series(path)
    assert series.name == describe(path).series[0].name == "GDPC1"
    assert series.values.to_dict() == GDP.to_period("Q").to_dict()


def test_freds_zip_of_several_frequencies(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("README.txt", "Notes")
        archive.writestr("quarterly.csv", lines("observation_date,GDPC1", "{d},{x}"))
        archive.writestr("monthly.csv", "observation_date,UNRATE\n2020-01-01,3\n2020-02-01,4\n")
        archive.writestr("daily,_7-day.csv", "observation_date,DFF\n2020-01-01,1\n2020-01-02,1\n")
    with pytest.warns(CapdynWarning, match="daily"):
        assert values(tmp_path / "a.zip") == {"GDPC1": GDP.tolist(), "UNRATE": [3, 4]}


VINTAGES = {
    "columns": "observation_date,X_20010901,X_20010501\n2001-01-01,2,1\n2001-04-01,5,4\n2001-07-01,7,.\n",
    "rows": "period_start_date\tX\trealtime_start_date\trealtime_end_date\n"
    "2001-01-01\t2\t2001-09-01\t.\n2001-01-01\t1\t2001-05-01\t2001-08-31\n"
    "2001-04-01\t4\t2001-05-01\t2001-08-31\n"
    "2001-04-01\t5\t2001-09-01\t9999-12-31\n2001-07-01\t7\t2001-09-01\t\n",
}


@pytest.mark.parametrize("form", VINTAGES)
def test_alfred_gives_the_latest_vintage_or_the_one_asked_for(tmp_path, form):
    for name in ("a.csv", "a@2001-08-31.csv"):
        (tmp_path / name).write_text(VINTAGES[form])
    path = tmp_path / "a.csv"
    assert values(path) == values(path, vintage="2001-09-01") == {"X": [2, 5, 7]}
    assert values(path, vintage="2001-08-31") == values(tmp_path / name) == {"X": [1, 4]}
    assert (describe(path).vintage, describe(tmp_path / name).vintage) == ("2001-09-01", "2001-05-01")
    for day, message in [("2001-04-30", "the first is of 2001-05-01"), ("last May", "should be a day")]:
        with pytest.raises(DataError, match=message):
            read_series(path, day)


def test_a_file_of_one_unstated_vintage_cannot_give_another(tmp_path):
    (tmp_path / "a").write_text(SAME["dollars"])
    with pytest.raises(DataError, match="no vintage of 2002-01-01"):
        read_series(tmp_path / "a", "2002-01-01")


CENSUS_BULK = (
    'CATEGORIES\ncat_idx,cat_code,cat_desc\n1,NDE,"Goods"\n\nDATA TYPES\ndt_idx,dt_code\n1,UO\n2,MPCUO\n\n'
    "TIME PERIODS\nper_idx,per_name\n1,Jan-2020\n2,Feb-2020\n\n"
    "DATA\nper_idx,cat_idx,dt_idx,geo_idx,is_adj,val\n"
    "1,1,1,1,1,50\n2,1,1,1,1,51\n2,1,2,1,1,2.0\n1,1,1,1,0,40\n2,1,1,1,0,(S)\n"
)
CENSUS_API = [
    ["cell_value", "data_type_code", "category_code", "seasonally_adj", "time", "category_code"],
    ["51", "UO", "NDE", "yes", "2020-02", "NDE"],
    ["50", "UO", "NDE", "yes", "2020-01", "NDE"],
    ["2.0", "MPCUO", "NDE", "yes", "2020-02", "NDE"],
    ["40", "UO", "NDE", "no", "2020-01", "NDE"],
]
CENSUS_PIVOT = """,Time,Category,Seasonally_Adj,UO,MPCUO
0,2020-01,NDE,yes,50,
1,2020-01,NDE,no,40,
2,2020-02,NDE,yes,51,2
"""


@pytest.mark.parametrize(
    "text", [CENSUS_BULK, json.dumps(CENSUS_API), CENSUS_PIVOT], ids=["bulk", "api", "pivot"]
)
def test_census_series_get_the_workbooks_codes(tmp_path, text):
    (tmp_path / "a").write_text(text)
    assert values(tmp_path / "a") == {"ANDEUO": [50, 51], "UNDEUO": [40]}
    assert describe(tmp_path / "a").kind == "m3_naics"


def test_tables_that_do_not_start_in_the_first_column(tmp_path):
    assert values(workbook(tmp_path / "a.xlsx", [[None, "ANDEVS", 2005, *range(12)]])) == {
        "ANDEVS": [*range(12)]
    }
    rows = [[None, "Line", None, None, "2001", "2002"], [None, "1", "Output", "A191RX", 3, 4]]
    assert values(workbook(tmp_path / "a.xlsx", rows)) == {"A191RX": [3, 4]}


def test_years_down_and_months_across(tmp_path):
    months = ",".join(pd.date_range("2001", periods=12, freq="MS").strftime("%b"))
    rows = [",".join(map(str, [2001 + i, *range(12 * i, 12 * i + 12), 99])) for i in range(2)]
    (tmp_path / "CPI.csv").write_text("\n".join([f"Year,{months},Annual", *rows]))
    assert values(tmp_path / "CPI.csv") == {"CPI": [*range(24)]}


@pytest.mark.parametrize("header", ["date,A,,month,B", "DATE,A,,DATE,B", "month,A,note,date,B", "date,A,,,B"])
def test_tables_side_by_side_keep_their_own_dates(tmp_path, header):
    (tmp_path / "a").write_text(lines(header, "{d},{x},,1990-0{i}-01,{i}") + ",,,1990-06-01,6\n")
    first, second = read_series(tmp_path / "a")
    assert first.values.to_dict() == GDP.to_period("Q").to_dict()
    assert second.values.to_dict() == {pd.Period(f"1990-0{i}"): i for i in range(1, 7)}


def test_signs_become_units(tmp_path):
    (tmp_path / "a").write_text("date;r;y\n2001-01;5,25 %;-1.200,5 €\n2001-02;(0,5%);3 €\n")
    found = [(item.units, item.values.tolist()) for item in read_series(tmp_path / "a")]
    assert found == [("percent", [5.25, -0.5]), ("euros", [-1200.5, 3])]


def test_a_workbooks_percent_format_is_pointed_out(tmp_path):
    book = Workbook()
    for row in [["date", "FEDFUNDS", "X"], ["2001-01", 0.05, 1], ["2001-02", 0.06, 2]]:
        book.active.append(row)
    book.active["B2"].number_format = book.active["B3"].number_format = "0.00%"
    book.save(tmp_path / "a.xlsx")
    with pytest.warns(CapdynWarning, match="FEDFUNDS.*5% is read as 0.05"):
        assert [item.units for item in read_series(tmp_path / "a.xlsx")] == ["fraction", ""]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (lines("date,A,,B", "{d},{x},1,2"), "column 3 holds numbers but has no name"),
        (lines("date,A,B", "{d},{x},{i}bn"), "column B is not read.*'1bn'"),
        (lines("date,released,A", "{d},2010-0{i}-15,{x}"), "column released holds other dates"),
    ],
)
def test_doubts_are_warned_of_and_kept(tmp_path, text, note):
    (tmp_path / "a").write_text(text)
    with pytest.warns(CapdynWarning, match=note) as caught:
        series = read_series(tmp_path / "a")[0]
    assert series.values.tolist() == GDP.tolist() and series.notes == (str(caught[0].message),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *(
            (lines("date,A", f"{form},{{x}}"), "January to April")
            for form in ("{y}-{q}", "{y}0{q}", "{q}/1/{y}")
        ),
        (lines("year,month,A", "{y},{q},{x}"), "January to April"),
        (lines("series,date,value", "A,{y}-0{q},{x}"), "January to April"),
        ("date,A\n2001:1,1\n2001:2,2\n2001:3,3\n", "a quarter .* or a month"),
        (lines("date,month,A", "{d},1990-0{i},{x}"), "second column of dates"),
        (lines("sasdate,A,date,B", "{d},{x},1990-0{i},{x}"), "second column of dates"),
        (lines("sasdate,A,B,", "{d},{x},1,2"), "names may have shifted"),
        (lines("series,date,value,", "A,{d},1,{x}"), "names may have shifted"),
        ("date,r\n2001-01,5%\n2001-02,0.05\n", "row 3.*not marked like"),
        ("series,date,value,units\nA,2001-01,5,Billions\nA,2001-02,5000,Millions\n", "several units"),
        ("Line,,2001,2002\n1,Rate,5%,6%\n", "marked as percent"),
        ("Line,,2001,2002\n1,Output,5,6,7\n", "more numbers than dates"),
        (SAME["BEA flat"][:-6], "cut short"),
        ("Date Range:  2001-01-01 to 2005-01-01\n" + SAME["FRED text"], "stop before 2005-01-01"),
        (lines("date,A,realtime_start,realtime_end", "{d},{x},201{i}-01-01,201{i}-06-01"), "first releases"),
        ('{"BEAAPI": {"Results": {"Error": {"APIErrorDescription": "No table"}}}}', "error.*No table"),
        (CENSUS_BULK.split("\nDATA\n")[0], "cut short"),
        (CENSUS_PIVOT.replace("NDE", "", 1), "row 2: '' is no category"),
        (CENSUS_BULK + "3,1,1,1,1,5\n", "row 22: this per_idx"),
        (json.dumps([row[:3] for row in CENSUS_API]), "no column seasonally_adj"),
    ],
    ids=lambda value: value[:20],
)
def test_refused_with_the_cause(tmp_path, text, message):
    (tmp_path / "a").write_text(text)
    with pytest.raises(DataError, match=message) as error:
        describe(tmp_path / "a")
    assert not isinstance(error.value, UnknownFormatError)


@pytest.fixture
def real(shared_data):
    cached = cache(read_series)

    def read(file, name, frequency=None, **options):
        path = shared_data.parent / file
        if not path.exists():
            pytest.skip(f"no {file}")
        found = cached(path, **options)
        return next(
            item.values for item in found if item.name == name and frequency in (None, item.frequency)
        )

    return read


def test_real_census_files_agree_with_the_workbooks(real):
    early = real("data/macro/census_m3/naics/naicsvsp.xls", "UNDEVS")[:"2006"]
    for file in ("census_m3/advance_m3_2023-11.csv", "layouts/M3ADV-mf.csv"):
        np.testing.assert_array_equal(real(f"more-data/{file}", "UNDEVS")[:"2006"], early)
        assert real(f"more-data/{file}", "ANDEUO").iloc[0] == 183_484


def test_real_gdp_files_agree_with_other_vintages(real):
    gdp = real("data/macro/fred/GDPC1.csv", "GDPC1")
    for file in ("GDPC1.txt", "gdplev.xlsx"):
        growth = np.log(pd.concat([real(f"more-data/layouts/{file}", "GDPC1"), gdp], axis=1)).diff()
        assert growth.corr().iloc[0, 1] > 0.98
    table = real("more-data/layouts/bea_interactive_table.csv", "Gross domestic product")
    np.testing.assert_allclose(table, real("more-data/layouts/gdplev.xlsx", "GDPA")[:"2014"], rtol=0.012)


def test_real_alfred_vintages_agree_with_fred(real):
    file = "more-data/layouts/alfredgraph.csv"
    change = real("data/macro/fred/PAYEMS.csv", "PAYEMS").diff()
    np.testing.assert_array_equal(real(file, "PAYEMS_CHG")[:"1975"], change["1939-02":"1975"])
    assert real(file, "PAYEMS_CHG")["2021-11":].tolist() == [249, 199]
    assert real(file, "PAYEMS_CHG", vintage="2021-12-31")["2021-11":].tolist() == [210]


def test_real_supply_pressure(real):
    index = real("more-data/nyfed/gscpi_data.xls", "GSCPI", "M")
    assert (str(index.index[0]), str(index.idxmax()), index.count()) == ("1998-01", "2021-12", 338)
