import numpy as np
import pandas as pd
import pytest

from capdyn.data.catalog import scan
from capdyn.data.series import load_sources
from capdyn.reporting.claims import verdicts
from capdyn.reporting.results import Finding
from capdyn.studies.permanent_sales import claims, sample
from capdyn.studies.permanent_sales.empirics import cointegration, monetary, regimes
from capdyn.studies.permanent_sales.exhibits.scoring import of_period
from capdyn.studies.permanent_sales.exhibits.specifications import charts
from capdyn.studies.permanent_sales.experiments import specifications
from capdyn.studies.permanent_sales.experiments.lag_regressions import lag_regressions
from capdyn.studies.permanent_sales.experiments.variance_ratio import median_variance_ratios
from capdyn.studies.permanent_sales.inputs import datasets
from capdyn.studies.permanent_sales.model.monetary import model_features

pytestmark = pytest.mark.slow


def judged(judgements):
    rows = verdicts("", [one._asdict() | {"data": "real"} for one in judgements])
    return rows.set_index("claim")


@pytest.fixture(scope="module")
def planted(tmp_path_factory, settings):
    folder = tmp_path_factory.mktemp("raw")
    sample.write_sample(folder, 1)
    raw = load_sources(folder, datasets(settings)["newest"].choose(scan(folder)).sources)
    return raw, settings.sample, regimes.fits_by_timing(raw, settings.sample, 2, 0)


@pytest.fixture(scope="module")
def regressions(planted, settings):
    how = settings.cointegration.replace(leads_and_lags=24, alternatives=[6])
    return specifications.regressions(*planted, how, settings.parameters).assign(vintage="paper")


def test_every_combination_is_run_and_the_planted_effect_of_costs_holds(regressions):
    assert len(regressions.drop_duplicates([*specifications.CHOICES, "leads_and_lags"])) == 16
    assert regressions[regressions["reported"]].groupby("since")["leads_and_lags"].max().tolist() == [24, 6]
    assert judged(claims.of_the_regression(regressions)).loc[claims.INPUT_COSTS.claim, "verdict"] == "holds"


@pytest.mark.parametrize(
    ("where", "reading"),
    [
        ("inflation == 'future'", "future inflation is deducted"),
        ("inflation == 'past'", "past inflation is deducted"),
        ("since == 1992", "stocks are finished goods"),
        (
            "since == 1992 and materials != 'crude goods'",
            "finished goods and materials are intermediate goods",
        ),
        ("not reported", None),
    ],
)
def test_a_verdict_names_the_fewest_departures_that_save_the_claim(regressions, where, reading):
    changed = regressions.assign(b_w=np.where(regressions.eval(where), -1.0, 1.0), b_w_pvalue=0.0)
    found = judged(claims.of_the_regression(changed)).loc[claims.INPUT_COSTS.claim]
    assert found["verdict"] == ("holds_if" if reading else "fails")
    assert found["reading"].endswith(reading or "")


def test_without_reserves_the_monetary_claims_need_data_and_the_charts_still_draw(
    planted, regressions, settings
):
    raw, span, fits = planted
    bare = {name: values for name, values in raw.items() if name != "funds_rate"}
    easings = specifications.easings(bare, span, fits, settings.var, settings.parameters, 0)
    assert set(judged(claims.of_the_easing(easings, 0.9))["verdict"]) == {"needs_data"}
    assert (
        "None of the 0" in charts(regressions, easings.assign(vintage="paper"), 0.9)["choices_peak"].caption
    )


def test_the_models_claims_follow_its_parameters(published):
    def found(p):
        experiments = median_variance_ratios(p, 500, 0, (548,)), lag_regressions(p, 500, 548, 0)
        return judged(claims.of_the_model(p, *experiments))["verdict"].tolist()

    assert found(published) == ["holds", "holds"]
    assert found(published.replace(mean_rate=0.004))[0] == "fails"
    assert found(published.replace(sigma_w=0.1))[1] == "fails"


def test_features_of_known_paths_draw_by_draw(published):
    month = np.arange(61.0)[:, None]
    hump = np.exp(-(((month - [30, 40]) / 10) ** 2))
    paths = {
        "pi1": [0.04, -0.04] * 0.5 ** (month / 24),
        "pi3": -0.03 * hump,
        "funds_rate": month - [7.5, 99],
        "inventories": hump - 0.1,
        "sales": np.minimum(month, [1, 5]) / 10,
        "costs": -hump,
    }
    found = monetary.features(paths)
    assert found["low_move"] == pytest.approx([0.04, -0.04])
    assert found["low_after_two_years"] == pytest.approx([50, np.nan], nan_ok=True)
    assert (found["rate_back"].tolist(), found["peak_month"].tolist()) == ([7.5, 60], [30, 40])
    together = model_features(published, paths)
    alone = model_features(published, {name: path[:, 1] for name, path in paths.items()})
    assert {name: values[1] for name, values in together.items()} == pytest.approx(alone, nan_ok=True)


def test_the_error_of_the_variance_ratio_is_its_spread_over_samples():
    walks = np.random.default_rng(0).standard_normal((150, 2, 400)).cumsum(axis=-1)
    ratios = [cointegration.empirical_variance_ratio(*map(pd.Series, pair), [2])[2] for pair in walks]
    errors = [cointegration.variance_ratio_errors(*map(pd.Series, pair), [2])[2] for pair in walks[:15]]
    assert np.mean(errors) == pytest.approx(np.std(ratios), rel=0.2)


@pytest.mark.parametrize(("start", "ungraded"), [("1967-01", ""), ("1992-01", "needs_data")])
def test_estimates_from_other_years_are_not_graded(start, ungraded):
    months = pd.period_range(start, "2004-08", freq="M")
    assert of_period([Finding("Table 4", "ratio", 1.0)], months)[0].ungraded == ungraded
