import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from scipy.stats import pearsonr

from capdyn import default_settings
from capdyn.data.catalog import scan
from capdyn.data.needs import select
from capdyn.data.series import load_sources
from capdyn.errors import DataError
from capdyn.studies.time_to_build import sample
from capdyn.studies.time_to_build.empirics import robustness, svar
from capdyn.studies.time_to_build.empirics.aggregates import cyclical_correlations, quarterly_data
from capdyn.studies.time_to_build.empirics.backlog import durables_book, ex_post_months, order_book
from capdyn.studies.time_to_build.empirics.external_shocks import correlogram
from capdyn.studies.time_to_build.empirics.matching import matching_process
from capdyn.studies.time_to_build.empirics.readings import readings, var_numbers
from capdyn.studies.time_to_build.inputs import datasets

SETTINGS = default_settings("time_to_build")


def load(catalog, dataset):
    selection = select(datasets(SETTINGS)[dataset].needs, catalog)
    assert not selection.missing
    return load_sources(catalog.folder, selection.sources)


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sample")
    sample.write_sample(folder, seed=3)
    return load(scan(folder), "paper_vintage")


@pytest.fixture(scope="module")
def real(shared_catalog):
    return load(shared_catalog, "paper_vintage")


def without(series, *names):
    return {name: values for name, values in series.items() if name not in names}


def test_the_planted_ratio_comes_back_from_the_files_with_nothing_assumed(simulated):
    book = order_book(simulated, SETTINGS.backlog.replace(join="as_is"))
    errors = (book.frame["ratio"] / sample.simulate(3)["ratio"] - 1).abs()
    assert errors.drop(pd.PeriodIndex(["1968-01", "1992-01"], freq="M")).max() < 1e-9
    assert book.caveats == ()


def test_cumulated_orders_give_the_published_backlog_and_are_flagged(simulated):
    settings = SETTINGS.backlog.replace(
        sic_first_backlog_months=simulated["sic_backlog"].iloc[0] / simulated["sic_shipments"].iloc[0],
        naics_first_backlog=simulated["naics_backlog"].iloc[0],
    )
    cumulated = order_book(without(simulated, "sic_backlog", "naics_backlog"), settings)
    pd.testing.assert_frame_equal(cumulated.frame, order_book(simulated, settings).frame)
    assert "assumed backlog" in cumulated.caveats[0]


def test_a_shorter_unfilled_orders_file_is_extended_both_ways(simulated):
    short = simulated | {"naics_backlog": simulated["naics_backlog"]["1995":"2010"]}
    whole = order_book(simulated, SETTINGS.backlog).frame
    pd.testing.assert_frame_equal(order_book(short, SETTINGS.backlog).frame, whole)


def test_without_the_sic_files_the_ratio_starts_in_1992_and_says_so(simulated):
    book = order_book(without(simulated, "sic_shipments", "sic_orders", "sic_backlog"), SETTINGS.backlog)
    assert str(book.frame.index[0]) == "1992-01"
    assert "starts in 1992" in book.caveats[0]


def test_a_hole_in_orders_or_a_backlog_in_dollars_is_refused(simulated):
    holed = without(simulated, "naics_backlog") | {"naics_orders": simulated["naics_orders"].copy()}
    holed["naics_orders"]["2003-05"] = np.nan
    with pytest.raises(DataError, match="lack 2003-05"):
        order_book(holed, SETTINGS.backlog)
    with pytest.raises(DataError, match="share their units"):
        order_book(simulated | {"naics_backlog": 1e6 * simulated["naics_backlog"]}, SETTINGS.backlog)


@given(st.lists(st.floats(0.5, 3), min_size=30, max_size=30), st.floats(0.1, 9))
def test_ex_post_months_of_shipments_clear_the_backlog(shipments, backlog):
    shipments = np.array(shipments)
    months = ex_post_months(np.full(30, backlog), shipments)[2]
    whole = int(months)
    assert shipments[2 : 2 + whole].sum() + (months - whole) * shipments[2 + whole] == pytest.approx(backlog)


def test_ex_post_is_unknown_across_a_gap_and_past_the_end():
    months = ex_post_months(np.full(9, 2.5), np.array([1, 1, 1, 1, np.nan, 1, 1, 1, 1.0]))
    np.testing.assert_allclose(months, [2.5, 2.5, np.nan, np.nan, np.nan, 2.5, 2.5, np.nan, np.nan])


@pytest.mark.parametrize(("rho", "sigma", "phi"), [(0.9, 0.04, 0.5), (0.5, 0.02, 0.3)])
def test_a_planted_matching_process_is_recovered(rho, sigma, phi):
    log_m = lfilter([1], [1, -rho], sigma * np.random.default_rng(0).standard_normal(8000))
    delivery = 0.4 * np.exp(log_m) * (phi / (1 - phi)) ** (0.6 - 1)
    ratio = pd.Series(np.repeat(3 / delivery, 3), pd.period_range("1000-01", periods=24_000, freq="M"))
    estimate = matching_process(ratio, 1e10, phi, eta=0.6)
    assert estimate == pytest.approx({"mu_m": 0.4, "rho_m": rho, "sigma_m": sigma}, rel=0.04)


def test_the_shock_adds_a_month_at_its_peak_and_nothing_else_moves_on_impact(simulated):
    data = quarterly_data(simulated, order_book(simulated, SETTINGS.backlog).frame["ratio"])
    responses = svar.one_month_responses(svar.fit(data, SETTINGS.var), 5.0, SETTINGS.var.replace(draws=50), 0)
    paths = responses.pivot(index="period", columns="variable", values="response")
    assert 5.0 * np.exp(paths["time_to_build"].max() / 100) == pytest.approx(6.0)
    assert (paths.loc[0].drop("time_to_build") == 0).all()
    assert (responses["lower"] <= responses["upper"]).all()


@pytest.mark.parametrize(
    ("join", "months", "mean", "correlation"),
    [
        ("as_is", 4, 5.4, -0.34),
        ("as_is", 8, 6.3, -0.22),
        ("rescale", 4, 4.5, -0.31),
        ("rescale", 8, 4.9, -0.29),
    ],
)
def test_real_ratio_agrees_with_an_independent_computation(real, join, months, mean, correlation):
    settings = SETTINGS.backlog.replace(join=join, sic_first_backlog_months=months, timing="closing")
    ratio = order_book(real, settings).frame["ratio"]
    correlations = cyclical_correlations(quarterly_data(real, ratio), ratio, SETTINGS.cycle)
    assert ratio[:"2015"].mean() == pytest.approx(mean, abs=0.05)
    assert correlations.at["gdp_growth", "raw"] == pytest.approx(correlation, abs=0.005)


def test_real_variance_shares_bracket_an_independent_run(real):
    # That run gave 18.2 and 22.2 for a first backlog somewhere between 4 and 8 months.
    shares = svar.backlog_sensitivity(real, SETTINGS.backlog.replace(timing="closing"), SETTINGS.var)
    by_level = shares.filter(like="First backlog", axis=0).sort_values("gdp")
    assert by_level["gdp"].min() < 18.2 < by_level["gdp"].max()
    assert np.interp(18.2, by_level["gdp"], by_level["consumption"]) == pytest.approx(22.2, abs=0.15)


def test_real_durables_ratio_runs_to_the_latest_month_and_tracks_capital_goods(shared_catalog, real):
    series = load(shared_catalog, "durables")
    durables = durables_book(series, "closing")["ratio"]
    capital_goods = order_book(real, SETTINGS.backlog).frame["ratio"]["1992":"2015"]
    assert durables.index[-1] == series["durables_backlog"].index[-1]
    assert np.log(durables).corr(np.log(capital_goods)) > 0.97


def test_ordering_first_is_the_cholesky_factor_of_the_reordered_var(simulated):
    data = quarterly_data(simulated, order_book(simulated, SETTINGS.backlog).frame["ratio"])
    estimate = svar.fit(data, SETTINGS.var).estimate
    reversed_order = np.linalg.cholesky(estimate.covariance[::-1, ::-1])[::-1, 0]
    np.testing.assert_allclose(robustness.first_impact(estimate), reversed_order, atol=1e-12)


def test_each_variant_finds_the_planted_fall_in_gdp(simulated):
    data = quarterly_data(simulated, order_book(simulated, SETTINGS.backlog).frame["ratio"])
    variants = robustness.quarterly_variants(data, SETTINGS.var.replace(draws=20), SETTINGS.robustness, 0)
    later = variants[(variants["variable"] == "gdp") & variants["period"].between(4, 12)]
    means = later.groupby(["variant", "ordering"])["response"].mean()
    assert len(means) == 6
    assert (means < 0).all()


def test_monthly_orders_have_no_break_where_the_bases_meet(simulated):
    economy = sample.simulate(3)
    series = simulated | {
        "industrial_production": economy["gdp"],
        "monthly_consumption": economy["consumption"],
    }
    data = robustness.monthly_data(series, order_book(series, SETTINGS.backlog).frame)
    np.testing.assert_allclose(data["investment"], 100 * np.log(economy["orders"] / economy["prices"]))


def test_the_correlogram_finds_a_planted_lead_with_scipys_p_value():
    random = np.random.default_rng(0)
    shock = pd.Series(random.standard_normal(120), pd.period_range("1970Q1", periods=120, freq="Q"))
    later = (0.5 * shock + random.standard_normal(120)).set_axis(shock.index + 2)
    table = correlogram(shock, {"x": later}).set_index("shift")
    assert table["correlation"].idxmax() == 2
    assert table.at[2, "p_value"] == pytest.approx(pearsonr(shock, later).pvalue)


def test_every_combination_is_read_once_and_a_file_settles_its_choice(simulated):
    assumed = readings(
        without(simulated, "sic_backlog"), SETTINGS.backlog.replace(sic_first_backlog_months=5)
    )
    choices = pd.DataFrame([one.choices for one in assumed])
    assert len(choices.drop_duplicates()) == len(choices) == 2 * 4 * 2 * 2
    assert [one.configured for one in assumed] == [True] + [False] * 31
    judged = choices[[one.judged for one in assumed]]
    assert judged.to_numpy().tolist() == [
        [join, "5 months", "opening", "mean"] for join in ("rescaled", "as is")
    ]
    assert len(readings(simulated, SETTINGS.backlog)) == 8
    assert len(readings(simulated, SETTINGS.backlog.replace(join="naics_only"))) == 4
    mean, last = (one.ratio for one in assumed[:2])
    assert last["2000-01"] == last["2000-03"] == mean["2000-03"] != mean["2000-01"]


def test_the_configured_reading_gives_the_var_s_own_numbers(simulated):
    settings, (own, *_) = SETTINGS.var.replace(draws=20), readings(simulated, SETTINGS.backlog)
    numbers = var_numbers(simulated, own, SETTINGS.cycle, settings, "2007Q4", 0)
    data = quarterly_data(simulated, own.ratio)
    assert (
        numbers["gdp, 3 years"] == svar.variance_decomposition(svar.fit(data, settings)).at["gdp", "3 years"]
    )
    early = svar.one_month_responses(
        svar.fit(data[:"2007Q4"], settings), data["months"][:"2014"].mean(), settings, 0
    )
    lowest = early.query("variable == 'gdp' and period <= 12")["response"].min()
    assert numbers["early: gdp, lowest within three years, %"] == pytest.approx(lowest)
    assert 0.03 < numbers["its standard error"] < 0.25
    assert "early: gdp falls significantly" not in var_numbers(
        simulated, own, SETTINGS.cycle, settings, "1972Q4", 0
    )
