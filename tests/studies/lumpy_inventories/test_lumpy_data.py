import numpy as np
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter

from capdyn.data.catalog import scan
from capdyn.data.needs import select
from capdyn.data.series import load_sources
from capdyn.errors import DataError
from capdyn.studies.lumpy_inventories.empirics.cycles import cycle_moments, national_accounts
from capdyn.studies.lumpy_inventories.inputs import datasets
from capdyn.studies.lumpy_inventories.sample import write_sample


def read(catalog, settings):
    selection = select(datasets(settings)["accounts"].needs, catalog)
    assert not selection.missing
    return load_sources(catalog.folder, selection.sources)


@pytest.fixture(scope="module")
def sample(lumpy, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sample")
    write_sample(folder, seed=0)
    return read(scan(folder), lumpy)


def test_each_series_is_detrended_as_table_3_says(sample):
    accounts = national_accounts(sample, "1960Q1", "2006Q4")
    moments = cycle_moments(accounts)
    cycle, trend = hpfilter(accounts["investment"], 1600)
    assert moments["investment_sd"] == pytest.approx(100 * (cycle / trend).std())
    assert moments["output_autocorr"] == pytest.approx(hpfilter(np.log(accounts["output"]))[0].autocorr())
    share = hpfilter(accounts["inventory_investment"])[0]
    assert moments["inventory_investment_sd"] == pytest.approx(100 * share.std())


def test_a_series_that_starts_late_is_measured_where_it_exists(sample):
    late = sample | {"nonfarm_inventories": sample["nonfarm_inventories"].loc["1969Q1":]}
    padded, exact = (
        cycle_moments(national_accounts(late, start, "2006Q4")) for start in ("1960Q1", "1969Q1")
    )
    assert padded["inventories_sd"] == pytest.approx(exact["inventories_sd"])


def test_short_samples_and_growth_rates_are_refused(sample):
    with pytest.raises(DataError, match=r"cycle\.start"):
        national_accounts(sample, "2024Q1", "2030Q4")
    with pytest.raises(DataError, match="not positive"):
        national_accounts(sample | {"gdp": sample["gdp"].diff()}, "1960Q1", "2006Q4")


def test_the_real_accounts_have_the_familiar_ranking_of_volatilities(lumpy, shared_catalog):
    moments = cycle_moments(national_accounts(read(shared_catalog, lumpy), "1960Q1", "2006Q4"))
    assert 0.3 < moments["inventory_investment_sd"] < moments["consumption_sd"] < moments["output_sd"] < 2
    assert 2.5 < moments["investment_sd"] / moments["output_sd"] < 3.5
