import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capdyn.data.artifacts import write_frame
from capdyn.data.catalog import scan
from capdyn.data.macro.writers import write_dated_series
from capdyn.data.needs import select
from capdyn.data.series import load_sources, to_quarterly
from capdyn.errors import DataError
from capdyn.studies.permanent_sales import sample
from capdyn.studies.permanent_sales.empirics import cointegration, monetary, regimes, series
from capdyn.studies.permanent_sales.exhibits.cointegration import rank_table
from capdyn.studies.permanent_sales.experiments.planted import PLANTED
from capdyn.studies.permanent_sales.inputs import datasets
from capdyn.studies.permanent_sales.model.calibration import Calibration
from capdyn.studies.permanent_sales.model.rule import long_run_multipliers
from capdyn.studies.solve import solve

pytestmark = pytest.mark.slow


def load(catalog, settings, dataset):
    selection = select(datasets(settings)[dataset].needs, catalog)
    assert selection.missing == ()
    return load_sources(catalog.folder, selection.sources), selection.sources


def chain(raw, settings):
    levels = series.industry(raw, settings.sample).levels
    fit = regimes.fit_regimes(series.real_rate(raw, settings.sample), 3, 0)
    data = cointegration.regression_data(levels, regimes.beliefs(fit))
    others = regimes.regime_parameters(fit) | cointegration.measured_parameters(levels)
    return levels, fit, *cointegration.estimate(data, settings.cointegration, settings.parameters, others)


@pytest.fixture(scope="module")
def made_up(tmp_path_factory):
    folder = tmp_path_factory.mktemp("raw")
    sample.write_sample(folder, 1)
    return scan(folder)


@pytest.fixture(scope="module")
def raw(made_up, settings):
    return load(made_up, settings, "monetary")[0]


@pytest.fixture(scope="module")
def real(shared_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("real")
    names = [
        "fred_md/2004-11",
        "fred_md/2026-02-MD",
        "fred/GDPCTPI",
        "fred_resaved/PPIENG",
        "fred_resaved/BOGNONBR",
    ]
    for name in names:
        shutil.copy(shared_data / "macro" / f"{name}.csv", folder)
    return scan(folder)


def test_the_sample_meets_every_need_and_shows_the_planted_vector(made_up, settings, raw):
    for name in datasets(settings):
        load(made_up, settings, name)
    _, fit, table, _ = chain(raw, settings)
    assert fit.means == pytest.approx([0, 3, 6], abs=0.4)
    assert table.loc[36, ["b_x", "b_w"]].tolist() == pytest.approx(long_run_multipliers(PLANTED)[:2], abs=0.1)


def test_a_regression_that_the_sample_cannot_carry_is_refused(settings, raw):
    _, _, table, found = chain(raw, settings.replace(sample={"start": "1985-01"}))
    assert table.loc[48, "verdict"].startswith("Refused")
    assert np.isnan(table.loc[48, "b_x"]) and table.loc[12, "df"] > 20
    assert "degrees of freedom" in found.verdict


def test_a_short_sample_is_refused_but_not_for_the_side_measure(made_up, settings, raw):
    with pytest.raises(DataError, match=r"sample\.start"):
        series.industry(raw, settings.sample.replace(start="2001-01"))
    goods, early = load(made_up, settings, "finished_goods")[0], settings.sample.replace(end="1985-12")
    assert series.side_sample(goods, settings.sample) == settings.sample
    assert "1992-01 to 2024-12" in series.industry(goods, series.side_sample(goods, early)).caveats[-1]


def test_a_users_series_replace_the_proxies(made_up, settings, raw, tmp_path):
    levels = series.industry(raw, settings.sample).levels
    names = {"sales": "real_sales", "inventories": "real_inventories", "costs": "real_input_costs"}
    own = 2 * levels[list(names)].rename(columns=names)
    shutil.copytree(made_up.folder, tmp_path, dirs_exist_ok=True)
    write_dated_series(tmp_path / "mine.csv", own)
    catalog = scan(tmp_path)
    for dataset in ("main", "finished_goods", "monetary"):
        mine, sources = load(catalog, settings, dataset)
        assert not any(source.proxy for source in sources.values())
        assert series.industry(mine, settings.sample).levels[list(names)].to_numpy() == pytest.approx(own)
    with pytest.raises(DataError, match="same units"):
        series.industry(mine | {"own_inventories": 1000 * mine["own_inventories"]}, settings.sample)
    with pytest.raises(DataError, match="above 0"):
        series.industry(mine | {"own_costs": mine["own_costs"].diff()}, settings.sample)
    del mine["own_sales"]
    with pytest.raises(DataError, match="together"):
        series.industry(mine, settings.sample)


def test_input_costs_are_weighted_indexes_in_any_units(settings, raw):
    costs = series.industry(raw, settings.sample).levels["costs"]
    dearer = {name: raw[name] * np.where(raw[name].index.year > 2000, 2, 1) for name in ("wage",)}
    changed = series.industry(raw | dearer | {"materials": 7 * raw["materials"]}, settings.sample).levels[
        "costs"
    ]
    assert (changed / costs)[:"2000"].to_numpy() == pytest.approx(1)
    assert (changed / costs)["2001":].to_numpy() == pytest.approx(1.3, abs=0.01)
    assert "energy" in series.industry(raw | {"energy": raw["energy"][:"1999"]}, settings.sample).caveats[0]


def test_empirical_variance_ratio_of_a_lagged_random_walk():
    sales = pd.Series(np.random.default_rng(0).standard_normal(50_000).cumsum())
    found = cointegration.empirical_variance_ratio(sales.shift(), sales, [1, 4])
    assert found.to_numpy() == pytest.approx([1 / 2, 4 / 5], abs=0.01)


def test_reserves_ignore_units_and_the_2001_spike(raw):
    last = pd.Period("2004-08")
    plain = monetary.normalised_reserves(raw, last)
    spiked = {
        name: raw[name].copy() for name in ("total_reserves", "nonborrowed_reserves", "adjusted_nonborrowed")
    }
    for values in spiked.values():
        values.loc["2001-09":"2001-10"] += 50
    spiked["nonborrowed_reserves"] *= 1000
    pd.testing.assert_frame_equal(monetary.normalised_reserves(raw | spiked, last), plain)
    assert str(plain.first_valid_index()) == "1961-12"
    assert plain.loc["1961-12", "total_reserves"] == pytest.approx(
        raw["total_reserves"].iloc[35] / raw["total_reserves"].iloc[:36].mean()
    )


def test_the_monthly_deflator_averages_to_the_quarterly(raw):
    monthly = monetary.monthly_deflator(raw, pd.period_range("1960-02", "2004-08", freq="M"))
    assert to_quarterly(monthly).to_numpy() == pytest.approx(
        raw["gdp_deflator"]["1960Q1":"2004Q3"].to_numpy()
    )


@given(st.floats(0.01, 2), st.floats(-1, 0.9), st.floats(-0.9, 1), st.integers(0, 99))
def test_the_reserves_market_is_recovered_from_its_covariance(omega, phi_d, phi_b, seed):
    random = np.random.default_rng(seed)
    sds = random.uniform(0.5, 2, 3)  # of v_d, v_b and v_s
    impact = np.tril(random.normal(size=(7, 7))) + 5 * np.eye(7)
    impact[4:, 4:] = (
        np.array([[1, 0, 0], [phi_d, phi_b, 1], np.array([1 - phi_d, -1 - phi_b, -1]) / omega]) * sds
    )
    covariance = impact @ impact.T
    assert monetary.reserves_market(covariance) == pytest.approx((omega, phi_d, phi_b, *sds), abs=1e-6)
    assert monetary.easing(np.stack([covariance] * 2))[1] == pytest.approx(impact[:, 6], abs=1e-5)


def test_the_vars_find_a_planted_market_and_a_planted_belief(settings, raw):
    size = settings.var.replace(draws=50)
    data = monetary.var_data(raw, series.industry(raw, settings.sample).levels, settings.sample)
    shock = monetary.policy_shock(data, size, 0)
    assert shock.market.loc["omega", "estimate"] == pytest.approx(sample.OMEGA, rel=0.5)
    assert shock.history.std() == pytest.approx(1, abs=0.06)
    noise = np.random.default_rng(0).normal(0, 0.002, (len(data), 2))
    beliefs = pd.DataFrame({"pi1": 0.03 * shock.history.shift(2), "pi3": -0.01 * shock.history}) + noise
    found = monetary.with_bands(monetary.belief_paths(shock.history, beliefs, size, 0), size.coverage)
    found = found.set_index(["variable", "month"])
    assert found.loc[[("pi1", 2), ("pi3", 0)], "response"].tolist() == pytest.approx([0.03, -0.01], abs=1e-3)
    assert found.loc[("pi1", 2), "lower"] < 0.0305 and found.loc[("pi1", 2), "upper"] > 0.0295


@pytest.mark.parametrize("admissible", [True, False])
def test_solve_takes_up_an_estimate_or_names_its_failure(admissible, tmp_path):
    found = Calibration(PLANTED) if admissible else Calibration(None, ("b_w must be negative",))
    values = pd.Series(cointegration.scenario_values(found, ["mean_rate"]), name="value")
    write_frame(
        tmp_path / "results/permanent_sales/empirics/calibration_main.parquet",
        values.rename_axis("parameter").reset_index(),
        {"data": "proxy", "caveats": [found.verdict]},
    )
    solved = solve("permanent_sales", "estimated", workspace=tmp_path)
    assert bool(solved.decision_rule) == admissible
    assert any("b_w must be negative" in note for note in solved.notes) != admissible


def test_the_2004_vintage_gives_the_reference_regimes_and_no_calibration(real, settings):
    raw, sources = load(real, settings, "main")
    _, fit, table, found = chain(raw, settings)
    assert sources["prices"].file == "2004-11.csv"
    assert fit.means == pytest.approx([-1.60, 1.61, 4.77], abs=0.005)
    assert table.loc[48, "b_pi1"] < 0 and "b_w" in found.verdict


@pytest.mark.parametrize(
    ("changes", "last"), [({"paper_vintage": None}, 2004), ({"sample": {"end": None}}, 2025)]
)
def test_the_newest_vintage_runs(real, settings, changes, last):
    settings = settings.replace(**changes)
    raw, sources = load(real, settings, "monetary")
    levels, _, table, _ = chain(raw, settings)
    data = monetary.var_data(raw, levels, settings.sample)
    assert sources["materials"].series == "WPSID62"
    assert data.index[-1].year == last and np.isfinite(table.loc[48, "b_x"])
    assert data.loc[:"2004", "nonborrowed_reserves"].between(0.6, 1.4).all()
    shock = monetary.policy_shock(data, settings.var.replace(draws=20), 0)
    assert any("2008" in text for text in monetary.caveats(raw, data, shock.market)) == (last > 2008)


def test_the_rank_table_shows_the_bootstrap_p_value():
    walks = pd.DataFrame(np.random.default_rng(0).normal(1, 1, (60, 2)).cumsum(axis=0), columns=["a", "b"])
    ranks = pd.concat({"past": cointegration.rank_tests(walks)})
    shown = rank_table(ranks).frame["Trace, bootstrap p-value"]
    assert shown.tolist() == ranks["trace_bootstrap_pvalue"].tolist()
