import numpy as np
import pandas as pd
import pytest

from capdyn.comparisons import economies
from capdyn.comparisons.aggregate_facts import investment_cycle, productivity_response, variance_ratios
from capdyn.comparisons.aggregates import investment_facts, production_facts, projection_checks
from capdyn.comparisons.exhibits.aggregates import investment_exhibits, production_exhibits
from capdyn.comparisons.moving_average import simulate
from capdyn.comparisons.settings import Aggregates
from capdyn.econometrics.filters import hp_moments
from capdyn.errors import DataError
from capdyn.studies.registry import default_settings

TIME = np.arange(200)
HUMP = {"tfp": 0.9**TIME, "investment": 4 * (0.9**TIME - 0.5 ** (TIME + 1)), "output": 1.5 * 0.9**TIME}
SETTINGS = Aggregates(
    start="1960Q1", end="2019Q4", smoothing=1600, lags=4, horizon=9, simulated_quarters=8000
)


def history(periods, seed=0, shocks=(HUMP,)):
    return simulate(shocks, list(shocks[0]), periods, np.random.default_rng(seed))


def test_the_cycle_of_a_long_history_is_the_population_one():
    facts, exact = investment_cycle(history(40_000), 1600), hp_moments(HUMP, 1600)
    assert facts["sd"] == pytest.approx(exact.sd["investment"], rel=0.03)
    assert facts["relative_sd"] == pytest.approx(exact.sd["investment"] / exact.sd["output"], rel=0.02)
    assert facts["autocorr"] == pytest.approx(exact.autocorr["investment"], abs=0.01)
    steps = np.diff(HUMP["investment"], prepend=0)
    assert facts["growth_autocorr"] == pytest.approx(steps[1:] @ steps[:-1] / (steps @ steps), abs=0.02)


def test_projections_find_a_planted_response_despite_collinear_controls_and_gaps():
    series = history(20_000)
    series.iloc[::500] = np.nan
    found = productivity_response(series, 4, 9)
    np.testing.assert_allclose(found["response"], HUMP["investment"][:9], atol=0.12)


@pytest.mark.slow
def test_projections_and_their_errors_agree_with_statsmodels():
    import statsmodels.api as sm

    series = history(300, shocks=(HUMP, {"tfp": 0 * TIME, "investment": 0.7**TIME, "output": 0 * TIME}))
    both = series[["tfp", "investment"]]
    x = pd.concat([both["tfp"], both.shift(1), both.shift(2)], axis=1).assign(trend=range(300), constant=1)
    model = sm.OLS(both["investment"].shift(-3).to_numpy(), x.to_numpy(), missing="drop")
    fit = model.fit(cov_type="HAC", cov_kwds={"maxlags": 4, "use_correction": False})
    assert productivity_response(series, 2, 4).loc[3].tolist() == pytest.approx([fit.params[0], fit.bse[0]])


def test_a_model_without_productivity_shocks_has_no_response():
    assert productivity_response(history(200).assign(tfp=0.0), 2, 3)["response"].isna().all()


def test_variance_ratios_of_a_random_walk_and_of_its_moving_average():
    sales = pd.Series(np.random.default_rng(0).standard_normal(60_000).cumsum())
    n = np.array([1, 2, 8])
    same = variance_ratios(pd.DataFrame({"output": sales, "sales": sales}), n)
    np.testing.assert_allclose(same, np.column_stack([n / n, n / (n + 1)]), rtol=0.02)
    smooth = variance_ratios(pd.DataFrame({"output": sales.rolling(2).mean(), "sales": sales}), n)
    np.testing.assert_allclose(smooth["same_span"], (n - 0.5) / n, rtol=0.02)


def test_a_short_sample_names_the_setting():
    with pytest.raises(DataError, match=r"30 quarters.*comparisons\.aggregates\.start"):
        investment_cycle(history(30), 1600)


def test_time_to_produce_is_scaled_to_output_and_sells_all_of_it_without_inventories():
    parameters = default_settings("time_to_produce").parameters
    (stocked,), (bare,) = (economies.time_to_produce_shocks(parameters.replace(omega=w)) for w in (0.2, 0))
    assert stocked["tfp"][0] == pytest.approx(stocked["output"][0])  # inputs are fixed on impact
    assert stocked["sales"][0] < stocked["output"][0]
    np.testing.assert_array_equal(bare["sales"], bare["output"])


def test_planted_data_get_the_numbers_of_the_model_that_made_them():
    quarters = pd.period_range("1960Q1", "2019Q4", freq="Q")
    logs = history(len(quarters)).set_axis(quarters)
    growth = 4 * logs["tfp"].diff().dropna()
    series = {"gdp": np.exp(logs["output"] / 100), "investment": np.exp(logs["investment"] / 100)}
    models = {"time_to_build": [HUMP]}
    facts = investment_facts(series | {"adjusted_tfp": growth, "measured_tfp": growth}, models, SETTINGS, 0)
    impacts = facts.responses.query("quarter == 0")["response"]
    np.testing.assert_allclose(impacts, 2, rtol=0.02)
    assert all(check.value < check.limit for check in projection_checks(facts, models))
    made = investment_exhibits(facts, pd.DataFrame({"investment": [1, 0.5], "tfp": [2, 1]}), SETTINGS)
    assert "nearest: time to build" in made["investment_cycle"].caption


def test_what_cannot_give_a_variance_ratio_is_named():
    firm = default_settings("permanent_sales").parameters.replace(admissible=False)
    short = {"finished_goods": history(20).assign(sales=1.0)}
    ratios = production_facts(short, {"time_to_produce": [HUMP | {"sales": HUMP["tfp"]}]}, firm, SETTINGS, 0)
    np.testing.assert_allclose(ratios["same_span"], 1.5**2)
    caption = production_exhibits(ratios)["variance_ratio"].caption
    assert "inadmissible" in caption and "manufacturers' data have too few quarters" in caption
