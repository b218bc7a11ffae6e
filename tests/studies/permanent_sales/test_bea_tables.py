"""BEA's monthly tables, generated from a known economy, must give that economy back."""

import shutil

import numpy as np
import pandas as pd
import pytest

from capdyn.data.catalog import scan
from capdyn.data.macro.writers import write_bea_underlying, write_dated_series
from capdyn.data.series import load_sources
from capdyn.data.unreadable import require_readable
from capdyn.errors import DataError
from capdyn.studies.permanent_sales import sample
from capdyn.studies.permanent_sales.empirics import bea, series
from capdyn.studies.permanent_sales.inputs import BEA_CODES, datasets

pytestmark = pytest.mark.slow
WORKBOOK = "macro/bea/Section0All_xls.xlsx"


@pytest.fixture(scope="module")
def economy():
    return sample.simulate(1)


@pytest.fixture(scope="module")
def tables(economy):
    return sample.bea_tables(economy)


@pytest.fixture(scope="module")
def original(tmp_path_factory, tables):
    folder = tmp_path_factory.mktemp("raw")
    sample.write_sample(folder, 1)
    write_bea_underlying(folder / WORKBOOK, tables)
    return folder


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "raw")


@pytest.fixture
def raw(tables, economy):
    census = {"bea_census_shipments": economy["AMTMVS"].loc["1992-01":]}
    return {need: tables[code].dropna() for need, code in BEA_CODES.items()} | census


def chosen(folder, settings, dataset="main"):
    selection = datasets(settings)[dataset].choose(scan(folder))
    assert selection.missing == ()
    return series.industry(load_sources(folder, selection.sources), settings.sample), selection.sources


def spread(linked, truth):
    return np.ptp(np.log(linked / truth).dropna())


@pytest.mark.parametrize("dataset", ["main", "finished_goods", "monetary"])
def test_the_tables_are_preferred_from_1967(original, settings, economy, dataset):
    (levels, source, caveats), sources = chosen(original, settings, dataset)
    assert source == bea.SOURCE and not any(source.proxy for source in sources.values())
    assert "1967-01 to 2004-08" in caveats[-1] and any("crude PPI" in text for text in caveats)
    price = economy["WPSFD49207"]
    assert spread(levels["inventories"], economy["AMTMFI"] / price) < 1e-12
    assert spread(levels["sales"], economy["AMTMVS"] / price) < 0.005  # one month's inflation is estimated
    assert spread(levels["inventories"] / levels["sales"], economy["ISRATIOx"]) < 0.005
    assert (levels["inventories"] / levels["sales"]).iloc[-1] == pytest.approx(economy["ISRATIOx"]["2004-08"])


def test_the_flat_file_gives_the_same(folder, settings, tables):
    expected = chosen(folder, settings)[0].levels
    (folder / WORKBOOK).unlink()
    rows = [
        f'{code},{month.strftime("%YM%m")},"{x:,.6f}"' for (month, code), x in tables.stack().dropna().items()
    ]
    (folder / "NipaDataM.txt").write_text("\n".join(["%SeriesCode,Period,Value", *rows]))
    pd.testing.assert_frame_equal(chosen(folder, settings)[0].levels, expected, rtol=1e-6)


def test_when_the_tables_do_not_serve(folder, settings, tables):
    pinned = settings.replace(vintages={"trade_sales": "macro/fred_md/sample-MD.csv"})
    for declined in (settings.replace(sample={"prefer_bea": False}), pinned):
        industry, sources = chosen(folder, declined)
        assert "trade" in industry.source and sources["trade_sales"].proxy
    write_dated_series(folder / "own.csv", tables.assign(real_sales=9.0, real_inventories=4.0).iloc[:, -2:])
    assert "supplied" in chosen(folder, settings)[0].source
    (folder / "own.csv").unlink()
    write_bea_underlying(folder / WORKBOOK, tables.drop(columns="PSM"))
    industry, sources = chosen(folder, settings)
    assert sources["trade_sales"].proxy and "lack PSM" in industry.caveats[0]


def test_a_damaged_workbook_does_not_bring_back_the_proxies(folder, settings):
    def check():
        catalog, dataset = scan(folder), datasets(settings)["main"]
        require_readable(dataset.needs, dataset.choose(catalog), catalog)

    (folder / "macro/bea/Section1All_xls.xlsx").write_text("")
    check()
    (folder / WORKBOOK).write_bytes((folder / WORKBOOK).read_bytes()[:5000])
    with pytest.raises(DataError, match=r"Section0All.*cut short.*bea_sic_sales"):
        check()


def test_units_and_base_years_do_not_matter(raw):
    rebased = {"bea_sic_sales": raw["bea_sic_sales"] * 1.4, "bea_sic_deflator": raw["bea_sic_deflator"] / 1.4}
    billions = {need: raw[need] / 1000 for need in ("bea_naics_sales", "bea_sic_stock")}
    for ours, theirs in zip(
        bea.manufacturing(raw | rebased | billions)[:3], bea.manufacturing(raw), strict=False
    ):
        pd.testing.assert_series_equal(ours, theirs)


def test_without_census_the_seam_has_ordinary_growth(raw):
    del raw["bea_census_shipments"]
    linked = bea.manufacturing(raw)
    growth = np.log(linked.sales).diff()["1996-07":"1997-07"]
    assert growth["1997-01"] == pytest.approx(growth.mean()) and "mean of the year" in linked.caveats[0]


@pytest.mark.parametrize(
    ("need", "change", "message"),
    [
        ("bea_naics_sales", lambda x: 12 * x, "KP30 times PK30"),  # an annual rate
        ("bea_sic_sales", lambda x: 2.3 * x, "KHPM times PSM"),  # with trade
        ("bea_naics_stock", lambda x: 3 * x, "months of sales"),  # all stages
        ("bea_naics_stock", lambda x: x.diff().dropna(), "no positive level"),
        ("bea_sic_stock", lambda x: x.where(x.index.year < 1980, 2 * x), "factor of .* in 1980-01"),
        ("bea_naics_stock", lambda x: x["1999-01":], "cannot be linked"),
    ],
)
def test_implausible_series_are_refused(raw, need, change, message):
    with pytest.raises(DataError, match=f"{message}.*prefer_bea"):
        bea.manufacturing(raw | {need: change(raw[need])})


def test_sales_dated_a_month_off_are_doubted(raw):
    assert len(bea.manufacturing(raw).caveats) == 1
    late = raw["bea_naics_sales"].shift().bfill()
    assert "correlation" in bea.manufacturing(raw | {"bea_naics_sales": late}).caveats[-1]


def test_a_stock_unlike_censuss_is_doubted(raw):
    book = raw["bea_naics_stock"] * raw["bea_naics_deflator"] / 100
    assert len(bea.manufacturing(raw | {"bea_census_stock": 1e6 * book}).caveats) == 1
    assert "1.50 times" in bea.manufacturing(raw | {"bea_census_stock": book / 1.5}).caveats[-1]


def test_only_beas_short_sample_shortens_the_regression():
    regressions = pd.DataFrame({"df": [200, 81, 21, np.nan]}, [24, 36, 42, 48])
    assert series.reported_length(regressions, 48, bea.SOURCE) == 36
    assert series.reported_length(regressions, 42, bea.SOURCE) == 42
    assert series.reported_length(regressions, 48, "a proxy") == 48
