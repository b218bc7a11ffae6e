"""Recognising tables of firms, and reading them however they were saved."""

import gzip
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from capdyn.data.firm_panel import read_firm_panel
from capdyn.data.firm_tables import describe_firm_table, read_firm_table
from capdyn.data.wrds.compustat import read_annual
from capdyn.data.wrds.crsp import read_monthly
from capdyn.errors import DataError, UnknownFormatError

# crsp.csv holds invented rows. ReadStat converted it to the two SAS formats.
SAMPLES = Path(__file__).parent / "samples"
HEADER = "gvkey,datadate,indfmt,at,conm"
ROWS = ["001234,1994-12-31,INDL,1234.5,CAFÉ", "001234,1995-12-31,INDL,,CAFÉ", "005678,1995-06-30,INDL,0.25,B"]
CLEAN = "\n".join([HEADER, *ROWS]) + "\n"


def with_dates(*dates):
    text = CLEAN
    for iso, spelled in zip(["1994-12-31", "1995-12-31", "1995-06-30"], dates, strict=True):
        text = text.replace(iso, spelled)
    return text.encode()


SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": CLEAN.encode("cp1252"),
    "old Mac": CLEAN.replace("\n", "\r").encode(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1234,5", "1.234,5").encode(),
    "thousands": CLEAN.replace("1234.5", '"1,234.5"').encode(),
    "title, gaps and note": "\n".join(
        ["Extract", "", HEADER, ROWS[0], "", ",,,,", *ROWS[1:], "Source: WRDS"]
    ).encode(),
    "unsorted, in two downloads": "\n".join([HEADER, *ROWS[::-1], HEADER, ROWS[0]]).encode(),
    "spaces before quotes": CLEAN.replace("INDL", ' "INDL"').encode(),
    "SAS day counts": with_dates("12783", "13148", "12964"),
    "spreadsheet day counts": with_dates("34699", "35064", "34880"),
    "two-digit years": with_dates("12/31/94", "12/31/95", "6/30/95"),
}


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms_read_like_the_clean_file(tmp_path, save, form):
    path = tmp_path / "xk3f9a"
    path.write_bytes(SAVED[form])
    assert_frame_equal(read_annual(path, ["at"]), read_annual(save(CLEAN), ["at"]))


@pytest.mark.parametrize("name", ["crsp.xpt", "crsp.sas7bdat.gz"])
def test_sas_files(name):
    assert_frame_equal(
        read_firm_table(SAMPLES / name), read_firm_table(SAMPLES / "crsp.csv"), check_exact=True
    )
    assert read_monthly(SAMPLES / name)["market_value"].fillna(0).tolist() == [25, 0, 26]


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (with_dates("01/02/1994", "03/04/1995", "05/06/1995"), "row 2, column datadate: .* is ambiguous"),
        (CLEAN.replace("0.25", "about 3").encode(), "row 4, column at: 'about 3' is not a number"),
        (CLEAN.replace("0.25", "inf").encode(), "row 4, column at"),
        (CLEAN.replace("\n005678", "\n\n5.678").encode(), "row 5, column gvkey: 5.678 is not an identifier"),
        (CLEAN.replace("INDL,0", "INDL.,0").encode(), "row 4, column indfmt"),
        (CLEAN.replace("conm", "AT").encode(), "two columns are named at"),
        (CLEAN.replace("INDL", "FS").encode(), "no row has indfmt INDL"),
        (CLEAN.encode()[:-12], "row 4: .* cut short"),
        (gzip.compress(CLEAN.encode())[:-12], "cut short"),
        (gzip.decompress((SAMPLES / "crsp.sas7bdat.gz").read_bytes())[:9000], "SAS file is damaged"),
        (b"PAR1" + bytes(40), "Parquet file is damaged"),
        (b"<stata_dta><header><release>118", "Stata file is damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_doubtful_files_are_refused_with_the_place(tmp_path, contents, message):
    path = tmp_path / "funda"
    path.write_bytes(contents)
    with pytest.raises(DataError, match=f"funda.*{message}"):
        read_annual(path, ["at"])


@pytest.mark.parametrize(
    ("text", "kind", "title", "start", "end"),
    [
        ("GVKEY,DATADATE,AT\n1,19950630,2", "compustat_annual", "annual", "1995-06", "1995-06"),
        ("gvkey,datadate,fqtr\n1,19950630,2", "compustat_quarterly", "quarterly", "1995-06", "1995-06"),
        ("permno,date,ret\n1,19950630,C", "crsp_monthly", "legacy", "1995-06", "1995-06"),
        ("permno,yyyymm,mthret\n1,199506,0", "crsp_monthly", "CIZ", "1995-06", "1995-06"),
        ("permno,dlstdt,dlret\n1,19950630,S", "crsp_delistings", "delistings", "1995-06", "1995-06"),
        ("permno,namedt,nameendt\n1,19800101,19950630", "crsp_names", "names", "1980-01", "1995-06"),
        ("gvkey,lpermno,linkdt,linkenddt\n1,2,19800101,E", "ccm_link", "link", "1980-01", "1980-01"),
        ("gvkey,fyear,q\n1,1995,2", "firm_panel", "Panel", "1995-01", "1995-12"),
    ],
)
def test_tables_are_recognised_by_their_columns(save, text, kind, title, start, end):
    about = describe_firm_table(save(text))
    assert (about.kind, about.start, about.end, about.rows) == (kind, start, end, 1)
    assert title in about.title
    assert len(about.columns) == text.split()[0].count(",") + 1


@pytest.mark.parametrize(
    "text", ["DATE,GDPC1\n1995-01-01,2", "gvkey,datadate,fyear,indfmt,sale_fn\n1,19950630,1995,INDL,AB"]
)
def test_other_files_are_passed_over(save, text):
    assert describe_firm_table(save(text)) is None


def test_daily_crsp_is_not_taken_for_monthly(save):
    with pytest.raises(UnknownFormatError, match="daily"):
        describe_firm_table(
            save("permno,date,ret\n" + "".join(f"1,199501{day},0\n" for day in range(10, 20)))
        )


def test_a_tidy_panel(save):
    path = save("""
        Firm,Name,Year,Investment rate,q
        b,Beta,1991,0.2,
        a,Alpha,1993,0.1,1.5
        a,Alpha,1991,NA,2
        """)
    expected = pd.DataFrame(
        {"firm": ["a", "a", "b"], "year": [1991, 1993, 1991], "investment_rate": [None, 0.1, 0.2]}
    )
    assert_frame_equal(read_firm_panel(path, ["investment_rate"]), expected)
    assert read_firm_panel(path)["name"].tolist() == ["Alpha", "Alpha", "Beta"]
    with pytest.raises(DataError, match=r"extract.csv: there is no column capital"):
        read_firm_panel(path, ["q", "capital"])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("001,1990,3", "rows 2 and 4: firm 1 has two rows for 1990"),
        ("2,1990.5,3", "row 4: year is not a whole year"),
        (",1990,3", "row 4: firm is empty"),
        ("2,1990,3.o", "row 4, column q: '3.o' is not a number"),
    ],
)
def test_a_faulty_panel_is_refused(save, row, message):
    with pytest.raises(DataError, match=message):
        read_firm_panel(save(f"firm,year,q\n1,1990,1\n1,1991,2\n{row}\n"))


@pytest.mark.parametrize(
    ("name", "rows", "firms", "start", "end"),
    [
        ("hall_hall_invest1993", 27_566, 1962, "1960-01", "1991-12"),
        ("schaller_tobinq", 6580, 188, "1951-01", "1985-12"),
    ],
)
def test_the_public_panels(shared_data, name, rows, firms, start, end):
    path = shared_data / "firm" / f"{name}.csv"
    about, panel = describe_firm_table(path), read_firm_panel(path)
    assert (about.kind, about.rows, about.start, about.end) == ("firm_panel", rows, start, end)
    assert panel["firm"].nunique() == firms
    assert_frame_equal(
        panel, pd.read_csv(path).sort_values(["firm", "year"], ignore_index=True), check_dtype=False
    )
