import numpy as np
import pandas as pd
import pytest
from linearmodels.iv import IV2SLS
from linearmodels.panel import PanelOLS
from numpy.testing import assert_allclose

from capdyn.econometrics.arellano_bond import arellano_bond
from capdyn.econometrics.firm_bootstrap import firm_bootstrap
from capdyn.econometrics.panel import fixed_effects, pooled
from capdyn.econometrics.sample import panel_lag
from capdyn.errors import ConfigError, DataError


def simulate(seed=0, firms=1500, years=8, holes=0.1, feedback=0.0, moving_average=0.0):
    """y = 0.5 y(-1) + 0.3 x + firm effect + error, in shuffled rows with some removed."""
    rng = np.random.default_rng(seed)
    effect, shocks = rng.normal(size=firms), rng.normal(size=(years + 20, firms))
    x, y = np.zeros((2, years + 20, firms))
    for t in range(1, years + 20):
        x[t] = 0.5 * x[t - 1] + 0.3 * effect + feedback * shocks[t - 1] + rng.normal(size=firms)
        y[t] = 0.5 * y[t - 1] + 0.3 * x[t] + effect + shocks[t] + moving_average * shocks[t - 1]
    year, firm = np.indices((years, firms)).reshape(2, -1)
    data = pd.DataFrame({"firm": firm, "year": 2000 + year, "y": y[20:].ravel(), "x": x[20:].ravel()})
    return data.sample(frac=1 - holes, random_state=seed)


@pytest.mark.parametrize("period_effects", [False, True])
def test_fixed_effects_agree_with_linearmodels(period_effects):
    data = simulate(firms=60)
    indexed = data.set_index(["firm", "year"]).sort_index()
    peer = PanelOLS(indexed.y, indexed[["x"]], entity_effects=True, time_effects=period_effects).fit()
    result = fixed_effects(data, "y", "x", period_effects=period_effects, errors="classical")
    assert_allclose([result.params["x"], result.std_errors["x"]], [peer.params["x"], peer.std_errors["x"]])
    assert result.df_resid == peer.df_resid
    if not period_effects:
        assert result.r2_within == pytest.approx(peer.rsquared_within)


def test_fixed_effects_refuse_a_firm_characteristic_and_repeated_rows():
    data = simulate(firms=30)
    trait = np.sin(data.firm) - np.sin(data.firm).mean()
    with pytest.raises(DataError, match="trait does not vary within firms"):
        fixed_effects(data.assign(trait=trait), "y", ["x", "trait"])
    with pytest.raises(DataError, match="more than one row for year"):
        pooled(pd.concat([data, data.head(1)]), "y", "x")


@pytest.mark.parametrize("steps", [1, 2])
def test_arellano_bond_recovers_planted_parameters_despite_holes(steps):
    result = arellano_bond(simulate(), "y", "x", steps=steps)
    assert (abs(result.params - [0.5, 0.3]) < 3 * result.std_errors).all()
    assert result.std_errors.max() < 0.04
    assert result.ar1.value < -10
    assert min(result.ar2.pvalue, result.sargan.pvalue, result.hansen.pvalue) > 0.01


def test_plain_and_robust_errors_agree_when_variances_are_equal():
    data = simulate(holes=0.2)
    plain, robust = (arellano_bond(data, "y", "x", errors=errors) for errors in ("plain", "robust"))
    assert_allclose(plain.std_errors, robust.std_errors, rtol=0.08)


def test_a_predetermined_regressor_needs_its_own_instruments():
    data = simulate(feedback=0.8)
    right = arellano_bond(data, "y", predetermined="x")
    assert (abs(right.params - [0.5, 0.3]) < 3 * right.std_errors).all()
    assert arellano_bond(data, "y", endogenous="x").instruments == right.instruments - 6
    assert arellano_bond(data, "y", "x").tstats["x"] < 0.5 * right.tstats["x"]


def test_serially_correlated_errors_are_detected():
    result = arellano_bond(simulate(moving_average=0.6), "y", "x", steps=2)
    assert max(result.ar2.pvalue, result.sargan.pvalue) < 0.001


def test_three_periods_give_instrumental_variables():
    data = simulate(firms=300, years=3, holes=0)
    y = data.pivot(index="firm", columns="year", values="y")
    peer = IV2SLS(y[2002] - y[2001], None, (y[2001] - y[2000]).rename("lag"), y[2000].rename("z")).fit()
    result = arellano_bond(data, "y")
    assert_allclose([result.params, result.std_errors], [peer.params, peer.std_errors])
    assert np.isnan([result.sargan.value, result.ar2.value]).all()


def test_absent_rows_empty_rows_and_units_are_all_the_same():
    data = simulate(firms=80)
    full = data.set_index(["firm", "year"]).unstack().stack(future_stack=True).reset_index()
    assert len(full) > len(data)
    first, second = (
        arellano_bond(each, "y", "x", steps=2, max_instrument_lag=3)
        for each in (data, full.assign(x=1e7 * full.x))
    )
    assert_allclose(first.tstats, second.tstats)
    assert first.instruments == 12
    assert first.ar2.value == pytest.approx(second.ar2.value)


def test_arellano_bond_refuses_what_it_cannot_do():
    with pytest.raises(DataError, match="3 consecutive periods"):
        arellano_bond(simulate(firms=20, years=2), "y")
    with pytest.raises(DataError, match="the change in firm"):
        arellano_bond(simulate(firms=20), "y", "firm")
    with pytest.raises(ConfigError, match="steps=2"):
        arellano_bond(simulate(firms=20), "y", errors="windmeijer")


def test_bootstrap_errors_match_clustered_ones():
    data = simulate(firms=200)
    result = firm_bootstrap(data, lambda panel: {"mean": panel.y.mean()}, draws=400, seed=1)
    clustered = pooled(data, "y", [], errors="clustered")
    assert result.std_errors["mean"] == pytest.approx(clustered.std_errors["constant"], rel=0.1)
    assert result.interval().lower["mean"] < result.params["mean"] < result.interval().upper["mean"]


def test_bootstrap_keeps_firms_whole_and_apart_and_follows_its_seed():
    def statistic(panel):
        return {"lags": panel_lag(panel, "y").count(), "mean": panel.y.mean()}

    data = simulate(firms=20, holes=0)
    first, again, other = (firm_bootstrap(data, statistic, draws=5, seed=seed).draws for seed in (1, 1, 2))
    assert (first["lags"] == 20 * 7).all()
    assert first.equals(again)
    assert not first.equals(other)
    with pytest.raises(DataError, match="undefined in 3 of 3"):
        firm_bootstrap(data, lambda panel: {"bad": np.nan}, draws=3, seed=0)
