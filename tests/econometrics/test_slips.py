"""Ordinary slips get an error that names the cause, or a warning."""

import numpy as np
import pandas as pd
import pytest
from linearmodels.panel import PanelOLS
from numpy.testing import assert_allclose
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.vector_ar.var_model import VAR

from capdyn.econometrics import var
from capdyn.econometrics.arellano_bond import arellano_bond
from capdyn.econometrics.disaggregation import disaggregate
from capdyn.econometrics.dynamic_ols import dynamic_ols
from capdyn.econometrics.fama_macbeth import fama_macbeth
from capdyn.econometrics.filters import hp_cycle, hp_moments
from capdyn.econometrics.firm_bootstrap import firm_bootstrap
from capdyn.econometrics.johansen import johansen
from capdyn.econometrics.least_squares import ols
from capdyn.econometrics.panel import fixed_effects, pooled
from capdyn.econometrics.regime_switching import regime_switching
from capdyn.econometrics.unit_root import adf
from capdyn.econometrics.var_bounds import elasticity_bounds
from capdyn.errors import CapdynError, CapdynWarning, ConfigError
from capdyn.studies.lagged_investment.empirics.regressions import least_squares_panel

RANDOM = np.random.default_rng(0)
SERIES = pd.DataFrame(RANDOM.normal(size=(120, 2)), columns=["a", "b"])
PANEL = pd.DataFrame(np.indices((60, 4)).reshape(2, -1).T, columns=["firm", "year"]).assign(
    a=RANDOM.normal(size=240), b=RANDOM.normal(size=240), group=RANDOM.integers(30, size=240)
)
FIT = var.fit_var(SERIES, 1)
TRENDED = {
    "var": lambda word: var.fit_var(SERIES, 1, word).estimate.coefficients[0, 0, 0],
    "adf": lambda word: adf(SERIES["a"], deterministic=word).statistic,
    "johansen": lambda word: johansen(SERIES, lags=1, deterministic=word).eigenvalues[0],
    "dynamic_ols": lambda word: dynamic_ols(SERIES, "a", "b", leads=0, lags=0, trend=word).params["b"],
}


@pytest.mark.filterwarnings("ignore::capdyn.errors.CapdynWarning")
@pytest.mark.parametrize("estimate", TRENDED.values(), ids=TRENDED)
def test_one_vocabulary_for_trends(estimate):
    assert len({estimate(word) for word in ("none", "constant", "trend")}) == 3
    assert estimate("linear") == estimate("trend")
    for word in ("ct", "Trend", "quadratic", None, 2):
        with pytest.raises(ConfigError, match="'none', 'constant', 'trend', 'linear'"):
            estimate(word)


@pytest.mark.parametrize(("word", "code"), [("none", "n"), ("constant", "c"), ("trend", "ct")])
def test_var_trends_are_those_of_statsmodels(word, code):
    fit, peer = var.fit_var(SERIES, 2, word), VAR(SERIES.to_numpy()).fit(2, trend=code)
    assert_allclose(fit.estimate.coefficients, peer.coefs)
    assert_allclose(fit.estimate.covariance, peer.sigma_u)
    assert_allclose(var.bootstrap(fit, 200, 0).coefficients.mean(axis=0), peer.coefs, atol=0.05)


def test_firm_effects_cost_degrees_of_freedom_unless_clusters_nest_firms():
    dummies = OLS(PANEL["a"], np.c_[PANEL["b"], pd.get_dummies(PANEL["firm"])].astype(float))
    peer = dummies.fit(cov_type="cluster", cov_kwds={"groups": PANEL["group"]}, use_t=True)
    fit = fixed_effects(PANEL, "a", "b", cluster="group")
    assert_allclose([fit.std_errors["b"], fit.pvalues["b"]], [peer.bse.iloc[0], peer.pvalues.iloc[0]])

    indexed = PANEL.assign(pair=PANEL["firm"] // 2, constant=1.0).set_index(["firm", "year"])
    model = PanelOLS(indexed["a"], indexed[["constant", "b"]], entity_effects=True)
    nested = model.fit(cov_type="clustered", clusters=indexed["pair"], group_debias=True)
    assert fixed_effects(indexed, "a", "b", cluster="pair").std_errors["b"] == pytest.approx(
        nested.std_errors["b"]
    )
    assert_allclose(fixed_effects(indexed, "a", "b", errors="classical").pvalues, model.fit().pvalues)


def test_fama_macbeth_is_a_t_test_of_the_periods_coefficients():
    fit = fama_macbeth(PANEL, "a", "b")
    assert fit.pvalues["b"] == pytest.approx(OLS(fit.coefficients["b"], np.ones(4)).fit().pvalues.iloc[0])


def fiscal_quarters():
    quarterly = SERIES["a"][:40].set_axis(pd.period_range("1980Q1", periods=40, freq="Q-NOV"))
    return disaggregate(quarterly, SERIES["b"].set_axis(pd.period_range("1980-01", periods=120, freq="M")))


REFUSED = {
    "lags is 0": lambda: var.fit_var(SERIES, 0),
    "lags is 'aic'": lambda: var.fit_var(SERIES, "aic"),
    "'b' has infinite values": lambda: var.fit_var(SERIES.assign(b=-np.inf), 1),
    r"\(0, 1, 2\) are collinear": lambda: var.fit_var(np.c_[SERIES, np.ones(120)], 1),
    "this str is none of them": lambda: var.fit_var("data.csv", 1),
    "differ in length": lambda: var.fit_var([[1, 2], [3]], 1),
    "position is 2": lambda: var.recursive_impact(FIT.estimate.covariance, 2),
    "positive definite": lambda: var.recursive_impact(np.ones((2, 2)), 0),
    "horizon is 0": lambda: var.responses(FIT.estimate.coefficients, [1, 0], 0),
    "impact has 1 entries": lambda: var.responses(FIT.estimate.coefficients, [1], 4),
    r"shape \(lags, n, n\)": lambda: var.responses(FIT.estimate.covariance, [1, 0], 4),
    "what fit_var returns": lambda: var.bootstrap(FIT.estimate, 10, 0),
    "seed is -1": lambda: var.bootstrap(FIT, 10, -1),
    "coverage is 90": lambda: var.percentile_band(np.ones((5, 2)), 90),
    "bound is nan": lambda: elasticity_bounds(FIT, 0, np.nan, 4, 0.9),
    "smoothing is -1600": lambda: hp_cycle(SERIES, -1600),
    "same number of periods": lambda: hp_moments({"a": [1, 0], "b": [1, 0, 0]}, 1600),
    "one series, not 2": lambda: regime_switching(SERIES, 2, seed=0),
    "cannot carry 500 lags": lambda: adf(SERIES["a"], lags=500),
    "both the outcome and a regressor": lambda: ols(SERIES, "a", ["a", "b"]),
    "name of a column, not a Series": lambda: ols(SERIES, SERIES["a"], "b"),
    "constant is 'no'": lambda: ols(SERIES, "a", "b", constant="no"),
    "b is named twice": lambda: arellano_bond(PANEL, "a", predetermined="b", endogenous="b"),
    "^rate is collinear with the effects of year": lambda: fixed_effects(
        PANEL.assign(rate=np.sin(PANEL["year"])), "a", ["b", "rate"], period_effects=True
    ),
    "^the change in rate": lambda: arellano_bond(
        PANEL.assign(rate=np.sin(PANEL["year"])), "a", "rate", period_effects=True
    ),
    "level is 95": lambda: firm_bootstrap(PANEL, lambda p: p.mean(), draws=2, seed=0).interval(95),
    "no column 'q'": lambda: least_squares_panel(PANEL, "A"),
    "must end in March": fiscal_quarters,
    "three months for each quarter": lambda: disaggregate(np.ones(39), SERIES),
}
DOUBTED = {
    "predicts a variable": lambda: var.fit_var(SERIES.assign(t=np.arange(120.0)), 1),
    "has not died out": lambda: hp_moments({"a": 0.99 ** np.arange(20)}, 1600),
    "taken as gaps": lambda: hp_cycle([1.0, 3.0, -np.inf, 2.0, 5.0], 1600),
    "where one is assumed": lambda: var.variance_shares(FIT.estimate, np.array([10.0, 0.0]), 4),
    "4 clusters in 'year'": lambda: pooled(PANEL, "a", "b", cluster="year"),
    "40 lags are many": lambda: ols(SERIES, "a", "b", errors="newey_west", lags=40),
    "With 5 firms": lambda: firm_bootstrap(PANEL[:20], lambda p: p.mean(), draws=2, seed=0),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals_name_the_cause(message):
    with pytest.raises(CapdynError, match=message):
        REFUSED[message]()


@pytest.mark.parametrize("message", DOUBTED)
def test_doubtful_results_come_with_a_warning(message):
    with pytest.warns(CapdynWarning, match=message) as caught:
        result = DOUBTED[message]()
    assert isinstance(result, np.ndarray) or result.notes == tuple(str(each.message) for each in caught)
