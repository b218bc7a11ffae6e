"""The publishers' own files, checked against what their documentation and a second parser say."""

import numpy as np
import pandas as pd
import pytest

from capdyn.data.identify import describe
from capdyn.data.series import read_series


@pytest.fixture
def published(shared_data):
    def path_of(file):
        if not (shared_data / "macro" / file).exists():
            pytest.skip(f"no {file}")
        return shared_data / "macro" / file

    return path_of


@pytest.mark.parametrize(
    ("file", "kind", "coverage"),
    [
        ("census_m3/sic/vsp.xls", "m3_sic", "ANDEVS M 1968-01 2001-03 millions"),
        ("census_m3/naics/naicsnop.xls", "m3_naics", "ANDENO M 1992-02 2019-09 millions"),
        ("census_m3/naics/naicsinvp.xlsx", "m3_naics", "AMTMFI M 1992-01 2026-06 millions"),
        ("fred_resaved/UNDEUO.csv", "dated_series", "UNDEUO M 1992-01 2018-05 dollars"),
        ("fred_md/2004-11.csv", "fred_md", "NONBORRES M 1959-01 2004-10 millions"),
        ("fred_md/2026-02-MD.csv", "fred_md", "NONBORRES M 1959-01 2026-01 billions"),
        ("fred_qd/2026-02-QD.csv", "fred_qd", "GDPC1 Q 1959-01 2025-12"),
        ("fred/USREC.csv", "fred", "USREC M 1854-12 2024-12"),
        ("fred/PAYEMS.csv", "fred", "PAYEMS M 1939-01 2024-04"),
        ("fred/layouts/FEDFUNDS.csv", "fred", "FEDFUNDS Q 1954-07 2026-03"),
        ("fred/layouts/CPIAUCSL.xls", "fred", "CPIAUCSL M 1947-01 2019-09 Index"),
        ("fred/layouts/GDPC1.xlsx", "fred", "GDPC1 Q 1980-01 2025-06 Billions"),
        ("fred/layouts/GDP_api.json", "fred", "GDP Q 1947-01 2024-09"),
        ("bea/Section1All_xls.xlsx", "bea_nipa", "A014RX Q 1947-01 2024-06 Millions"),
        ("bea/inventories_2016_extract.csv", "dated_series", "A373RX1 Q 1969-01 2016-09"),
        ("ramey/Monetarydat.xlsx", "ramey", "RRSHOCK M 1969-03 2007-12"),
        ("ramey/Technology_data.xlsx", "ramey", "rgdp Q 1947-01 2015-09"),
        ("ramey/homgovdat.xlsx", "ramey", "ngdp Q 1947-01 2015-09"),
        ("ramey/homtaxdat.xlsx", "ramey", "ngdp Q 1947-01 2015-09"),
        ("fernald/quarterly_tfp.xlsx", "fernald", "dtfp_util Q 1947-04 2025-12 percent"),
        ("ramey_vine/gasoline_price_extract.csv", "dated_series", "npgas M 1959-01 2021-10"),
    ],
)
def test_description(published, file, kind, coverage):
    found = describe(published(file))
    name, frequency, *_ = coverage.split()
    (series,) = (item for item in found.series if item[:2] == (name, frequency))
    assert (found.kind, " ".join(series).split()[:5]) == (kind, coverage.split())


def test_fred_md_matches_pandas(published):
    path = published("fred_md/2004-11.csv")
    expected = pd.read_csv(path, skiprows=[1], index_col=0).dropna(how="all")
    read = pd.DataFrame({item.name: item.values for item in read_series(path)})
    np.testing.assert_allclose(read, expected[read.columns], rtol=1e-14)
    assert list(read) == list(expected.dropna(axis=1, how="all"))


def test_census_identity_holds_across_three_files(published):
    def values(file, name):
        return next(item.values for item in read_series(published(file)) if item.name == name)

    net = values("census_m3/naics/naicsnop.xls", "UNDENO") - values("census_m3/naics/naicsvsp.xls", "UNDEVS")
    change = values("fred_resaved/UNDEUO.csv", "UNDEUO").diff() / 1e6
    np.testing.assert_array_equal(net["1992-02":"2016-12"], change["1992-02":"2016-12"])


def test_october_2025_stays_a_gap(published):
    (cpi,) = read_series(published("fred/CPIAUCSL.csv"))
    assert [str(month) for month in cpi.values.index[cpi.values.isna()]] == ["2025-10"]
