import tracemalloc

import numpy as np
import pandas as pd
import pytest

from capdyn.econometrics.dynamic_ols import dynamic_ols
from capdyn.errors import ConfigError, SolverError
from capdyn.studies.permanent_sales.experiments import (
    checks,
    dols_bias,
    lag_regressions,
    learning,
    variance_ratio,
)
from capdyn.studies.permanent_sales.experiments.batches import RunningMedian
from capdyn.studies.permanent_sales.experiments.planted import PLANTED
from capdyn.studies.permanent_sales.model import paths, rule
from capdyn.studies.permanent_sales.model.simulation import simulate
from capdyn.studies.permanent_sales.settings import MonteCarlo

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::capdyn.errors.CapdynWarning")]


@pytest.fixture(scope="module")
def firm():
    return simulate(PLANTED, 400, 3, np.random.default_rng(0))


def test_running_medians_match_sorted_ones():
    random = np.random.default_rng(1)
    draws = np.column_stack(
        [random.normal(5, 2, 10_000), random.standard_cauchy(10_000), np.full(10_000, 3.0)]
    )
    medians = RunningMedian()
    for batch in np.split(draws, 100):
        medians.add(batch)
    assert medians.median() == pytest.approx(np.median(draws, axis=0), abs=3e-3)
    assert medians.standard_error() == pytest.approx([1.2533 * 2 / 100, np.pi / 200, 0], rel=0.25)


def test_memory_does_not_grow_with_the_repetitions():
    def peak(repetitions):
        tracemalloc.start()
        variance_ratio.median_variance_ratios(PLANTED, repetitions, 0, sizes=(20, 50))
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(50_000)  # whatever is imported or cached once
    assert peak(50_000) < 1.2 * peak(1000)


def test_simulated_output_follows_a_72():
    p = PLANTED.replace(rate_low=3, rate_high=3)
    made, found = simulate(p, 60, 2, np.random.default_rng(2)), rule.decision_rule(p)
    sales, costs = (np.diff(path, axis=0, prepend=0)[:-1] for path in (made.sales, made.costs))
    expected = (
        found.lambda1 * made.output[:-1]
        + (1 - found.lambda1) * made.sales[:-1]
        + (1 + found.gamma_x / p.turnover) * sales
        + found.gamma_w / p.turnover * costs
    )
    assert made.output[1:] == pytest.approx(expected)


@pytest.mark.parametrize("changes", [{}, {"delta1": 0.05, "sigma_w": 0.5}, {"theta1": 2}])
def test_equation_33_equals_the_simulated_ratio(changes):
    p = PLANTED.replace(**changes)
    simulated = variance_ratio.simulated_conditional_ratio(p, 30, 40_000, 3)
    assert simulated == pytest.approx(paths.conditional_variance_ratio(p, np.arange(1, 31)), rel=0.03)


def test_table_5(published):
    ratios = variance_ratio.median_variance_ratios(published, 2000, 4, sizes=(50, 125, 548))["median"]
    assert ratios[1.0].to_numpy() == pytest.approx([1.09, 1.05, 1.02], abs=0.01)
    assert (ratios[2.5] < 1).all()


def test_the_compiled_ratios_are_those_of_the_paths():
    shocks, ends = np.random.default_rng(0).standard_normal((60, 2, 3), np.float32), np.array([20, 60])
    sales, costs = (shocks.astype(float).cumsum(axis=0) * [[PLANTED.sigma_x], [PLANTED.sigma_w]]).swapaxes(
        0, 1
    )
    output = paths.output_path(PLANTED, sales, paths.inventory_path(PLANTED, sales, costs))
    firm = PLANTED.sigma_x, PLANTED.sigma_w, *rule.decision_rule(PLANTED)[:3], PLANTED.turnover
    expected = np.array([output[:n].var(axis=0) / sales[:n].var(axis=0) for n in ends])
    assert variance_ratio._sample_ratios(shocks, *firm, ends) == pytest.approx(expected)


def test_lag_regressions_are_least_squares(firm):
    lags, sample = 3, 1
    data = pd.DataFrame({name: values[:, sample] for name, values in firm._asdict().items()})
    found = lag_regressions.regress(firm, lags)[:, sample].reshape(2, 2, lags)
    for table, drivers in enumerate((["sales", "costs"], ["sales", "costs", "rate"])):
        columns = [
            data["inventories"].shift(),
            *(data[name].shift(lag) for name in drivers for lag in (1, 2, 3)),
        ]
        x = np.column_stack([np.ones(len(data)), *columns])[lags:]
        slopes, (ssr,), *_ = np.linalg.lstsq(x, data["inventories"][lags:])
        errors = np.sqrt(ssr / (len(x) - x.shape[1]) * np.diag(np.linalg.inv(x.T @ x)))
        assert found[:, table] == pytest.approx(np.array([slopes, errors])[:, -lags:], rel=1e-7)


def test_the_median_regression_finds_the_rule():
    p = PLANTED.replace(sigma_w=0.2)
    table = lag_regressions.lag_regressions(p, 250, 500, 5).loc["costs"].loc[3]
    assert table["coefficient"].to_numpy() == pytest.approx([rule.decision_rule(p).gamma_w, 0, 0], abs=2e-3)
    assert table["significant"].to_numpy() == pytest.approx([1, 0.05, 0.05], abs=0.045)


@pytest.mark.parametrize("longest", [0, 1, 7])
def test_one_factor_gives_every_dynamic_regression(firm, longest):
    data = pd.DataFrame(
        {name: getattr(firm, name)[:, 0] for name in ("inventories", "sales", "costs", "pi1", "pi3")}
    )
    names, stock = list(data.columns[1:]), data["inventories"]
    found = dols_bias.estimates(stock.to_numpy(), data[names].to_numpy(), longest)
    static = np.column_stack([data[names], np.ones(len(data)), data.index])
    for row, size in enumerate((5, 6)):
        assert found[row] == pytest.approx(np.linalg.lstsq(static[:, :size], stock)[0][:4])
    common = data.assign(inventories=stock.iloc[longest + 1 : len(data) - longest])
    for length in range(longest + 1):
        plain = dynamic_ols(
            common, "inventories", names, leads=length, lags=length, trend=True, long_run="bartlett"
        )
        assert found[2 + length] == pytest.approx(plain.params[names].to_numpy(), rel=1e-7)


def test_leads_and_lags_remove_the_bias():
    bias = dols_bias.estimator_bias(PLANTED, MonteCarlo(repetitions=100, months=548, leads_and_lags=36), 6)
    limit = rule.long_run_multipliers(PLANTED)
    assert bias.loc[(dols_bias.OLS, "b_x"), "mean"] < limit.b_x - 0.1
    assert bias.loc["36", "median"].to_numpy() == pytest.approx(limit, rel=0.08)


def test_experiments_that_cannot_run_say_why():
    size = MonteCarlo(repetitions=20, months=200, leads_and_lags=2)
    with pytest.raises(ConfigError, match="sigma_w"):
        dols_bias.estimator_bias(PLANTED.replace(sigma_w=0), size, 0)
    with pytest.raises(ConfigError, match="reachable"):
        dols_bias.estimator_bias(PLANTED.replace(p32=0), size, 0)
    with pytest.raises(SolverError, match="singular"):
        dols_bias.estimator_bias(PLANTED.replace(p12=0, sigma_low=0.01), size, 0)


def test_learning_takes_longer_the_noisier_the_rate():
    def delay(sd):
        p = PLANTED.replace(sigma_low=sd, sigma_middle=sd, sigma_high=sd)
        return learning.learning_delay(learning.switch_responses(p, 200, 7), "low")

    assert delay(0.01) == pytest.approx(0, abs=1e-9)
    assert 0 < delay(1) < delay(3)


def test_every_accuracy_check_passes_and_the_chain_recovers_planted_parameters(published):
    found = checks.accuracy_checks(published, 20_000, 8)
    assert sum("planted" in check.check for check in found) == 9
    assert [check for check in found if not check.value <= check.limit] == []


def test_the_printed_mapping_overstates_theta1_when_regimes_end():
    printed, long_run = (found.parameters for found in checks.recover(PLANTED, 4000, 9).values())
    bias = rule.cointegrating_vector(PLANTED).b_pi3 / rule.long_run_multipliers(PLANTED).b_pi3
    assert bias > 1.2
    assert (printed.theta1 - 1) / (long_run.theta1 - 1) == pytest.approx(bias, rel=0.1)
