import numpy as np
import pandas as pd
import pytest

from capdyn.comparisons import delays, sample
from capdyn.comparisons.exhibits import rate_regimes as regime_exhibits
from capdyn.comparisons.exhibits.delays import data_exhibits, model_exhibits, ratio_figure
from capdyn.comparisons.inputs import datasets
from capdyn.comparisons.pandemic import BEFORE, PAPER, WITH, WITHOUT, samples
from capdyn.comparisons.rate_regimes import extended_regimes
from capdyn.comparisons.settings import Settings
from capdyn.config.section import merge, validate
from capdyn.data.catalog import scan
from capdyn.data.needs import select
from capdyn.data.series import load_sources
from capdyn.errors import ConfigError, DataError
from capdyn.studies.permanent_sales.empirics.series import real_rate
from capdyn.studies.registry import load_config
from capdyn.studies.time_to_build.empirics.aggregates import quarterly_data
from capdyn.studies.time_to_build.empirics.backlog import durables_book
from capdyn.studies.time_to_build.model.dynamics import Dynamics

pytestmark = pytest.mark.slow

CONFIG = load_config({"studies": ["time_to_build", "permanent_sales"]}, workspace=None)
SETTINGS, BUILD = validate(Settings, CONFIG.comparisons), CONFIG.studies["time_to_build"]
PANDEMIC = SETTINGS.pandemic
# Each variable moves with the wait alone: output falls by 2% of its log change.
WAIT = -100 * 0.9 ** np.arange(60)
MATCHING = {"time_to_build": WAIT, "output": -0.02 * WAIT, "investment": -0.2 * WAIT, "tfp": 0 * WAIT}
DYNAMICS = Dynamics({}, {}, {}, MATCHING, np.zeros(0))


@pytest.fixture(scope="module")
def series(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sample")
    sample.write_sample(folder, seed=0)
    catalog = scan(folder)
    selections = [select(dataset.needs, catalog) for dataset in datasets(SETTINGS).values() if dataset.sample]
    assert not any(selection.missing for selection in selections)
    return load_sources(
        folder, {name: source for each in selections for name, source in each.sources.items()}
    )


def steady_book(end="2025-12"):
    """Four months to build, but for a quarter in which shipments halve."""
    months = pd.period_range("1990-01", end, freq="M")
    shipments = pd.Series(1.003 ** np.arange(len(months)), months)
    book = pd.DataFrame({"backlog": 4 * shipments, "shipments": shipments})
    book.loc["2020-04":"2020-06", "shipments"] /= 2
    return book.eval("ratio = backlog / shipments")


def test_the_pandemics_months_and_quarters_become_gaps():
    for frequency, gaps, last in (("M", 10, "2020-02"), ("Q", 4, "2019Q4")):
        values = pd.Series(1.0, pd.period_range("2010-01", "2024-12", freq=frequency))
        cut = samples(values, "2014Q4", PANDEMIC)
        assert cut[WITHOUT].isna().sum() == gaps and cut[WITH].notna().all()
        assert str(cut[BEFORE].index[-1]) == last and cut[PAPER].index[-1].year == 2014


def test_a_collapse_of_shipments_reads_as_a_delay_until_it_is_bridged():
    paths = delays.attribution(steady_book(), DYNAMICS, BUILD.cycle, PANDEMIC, 12)
    lines = dict(list(paths.set_index("quarter").groupby(["ratio", "benchmark"])))
    measured = lines[delays.MEASURED, delays.LEVEL]
    np.testing.assert_allclose(measured["months"], 4 * (np.arange(12) == 1), atol=1e-9)
    np.testing.assert_allclose(measured["output"], -2 * np.log(2) * (np.arange(12) == 1), atol=1e-9)
    # The trend takes up a little of the spike.
    np.testing.assert_allclose(lines[delays.MEASURED, delays.TREND]["output"], measured["output"], atol=0.05)
    for benchmark in (delays.LEVEL, delays.TREND):
        np.testing.assert_allclose(lines[delays.BRIDGED, benchmark]["output"], 0, atol=1e-6)
    np.testing.assert_allclose(lines[delays.YARDSTICK]["output"], -2 * np.log(1.25))
    gdp = pd.Series([0.0, -1, -9], pd.period_range("2019Q4", periods=3, freq="Q"))
    caption = model_exhibits(paths, gdp)["pandemic_delays"].caption
    assert "lowest in 2020Q2, at -1.39%, when actual GDP had changed by -9.0%" in caption


@pytest.mark.parametrize("end", ["2015-12", "2020-08"])
def test_data_that_stop_early_give_no_account_of_the_delays(end):
    with pytest.raises(DataError, match="newer FRED-MD"):
        delays.attribution(steady_book(end), DYNAMICS, BUILD.cycle, PANDEMIC, 12)
    assert f"in {end}" in ratio_figure(steady_book(end), PANDEMIC, None).caption


def test_the_account_stops_with_the_last_whole_quarter():
    paths = delays.attribution(steady_book("2021-05"), DYNAMICS, BUILD.cycle, PANDEMIC, 12)
    assert str(paths["quarter"].max()) == "2021Q1"


def test_the_var_without_the_pandemic_ignores_its_quarters(series):
    book, var = durables_book(series, "opening"), BUILD.var.replace(draws=20)
    data = quarterly_data(series, book["ratio"])
    responses = delays.var_responses(data, var, PANDEMIC, 0)
    data.loc["2020Q1":"2020Q4", "gdp"] -= 30
    moved = (delays.var_responses(data, var, PANDEMIC, 0)["response"] - responses["response"]).abs()
    largest = moved.groupby(responses["sample"]).max()
    assert largest[WITH] > 0.1 and (largest.drop(WITH) == 0).all()
    used = responses.groupby("sample")[["quarters", "span"]].first()
    assert used.at[WITH, "quarters"] - used.at[WITHOUT, "quarters"] == 4 + var.lags
    assert used.at[WITH, "span"] == "1968Q1 to 2025Q3"  # prices lack October 2025

    processes = delays.processes(book["ratio"], BUILD.cycle, PANDEMIC)
    assert processes.at[WITHOUT, "sigma_m"] < processes.at[WITH, "sigma_m"]
    assert (
        "in 2020-04"
        in data_exhibits(book, processes, responses, PANDEMIC, 0.9, None)["time_to_build"].caption
    )


def test_planted_regimes_are_found_and_carried_over_a_gap(series):
    rate = real_rate(series, CONFIG.studies["permanent_sales"].sample.replace(end=None))
    regimes = extended_regimes(rate, "2004-08", PANDEMIC, starts=2, seed=0)
    for name in (PAPER, WITH, WITHOUT):
        np.testing.assert_allclose(regimes.estimates.loc[name, "mean"], [-1.5, 1.5, 5], atol=0.25)
    later = np.arange(len(sample.MONTHS))[sample.MONTHS > "2004-08"] // sample.MONTHS_IN_A_REGIME
    low_share = np.mean(np.take(sample.REAL_RATES, later, mode="wrap") < 0)
    assert regimes.estimates.at[(PAPER, "low"), "share_after"] == pytest.approx(low_share, abs=0.03)
    assert "the last 2025-10" in regime_exhibits.exhibits(regimes, PANDEMIC, None)["rate_regimes"].caption


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"pandemic": {"end": "2019-01"}}, "cannot come after"),
        ({"firms": {"plants": [1000]}}, "cannot exceed"),
    ],
)
def test_impossible_settings_are_refused(change, message):
    with pytest.raises(ConfigError, match=message):
        validate(Settings, merge(CONFIG.comparisons, change), "comparisons")
