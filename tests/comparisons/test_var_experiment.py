import numpy as np
import pandas as pd
import pytest

from capdyn.comparisons import var_experiment
from capdyn.comparisons.exhibits.common import missing
from capdyn.comparisons.exhibits.var_experiment import FIGURES, TABLES, exhibits
from capdyn.comparisons.settings import VarExperiment
from capdyn.econometrics.var import fit_var
from capdyn.errors import DataError

SETTINGS = VarExperiment(quarters=100, repetitions=20, long_quarters=20_000, noise=0.1, other_noise=[])
TIME = np.arange(120)
DECAY, HUMP, STILL = 0.8**TIME, 0.8**TIME - 0.5**TIME, 0.0 * TIME


def shock(activity, wait):
    sizes = {"output": 1, "investment": 3, "consumption": 0.5, "hours": 0.7}
    return {name: size * activity for name, size in sizes.items()} | {"time_to_build": wait}


def run(delay, productivity):
    return var_experiment.run(delay, productivity, 10.0, SETTINGS, lags=2, horizon=12, coverage=0.9, seed=0)


def errors(experiment):
    found = experiment.responses.query("sample == 'long' and noise == 0 and variable == 'output'")
    paths = found.pivot(index="period", columns="ordering", values="median")
    truth = experiment.truth["output"]
    return paths.sub(truth, axis=0).abs().max() / truth.abs().max()


def test_ordering_last_is_right_when_the_shock_moves_nothing_else_on_impact():
    experiment = run(shock(-HUMP, DECAY), shock(0.5**TIME - 0.8 * HUMP, 0.8 * DECAY))  # a VAR(1)
    assert errors(experiment)["last"] < 0.1 < 0.5 < errors(experiment)["first"]


def test_ordering_first_is_right_when_time_to_build_is_exogenous():
    experiment = run(shock(-DECAY, 2 * DECAY), shock(0.5**TIME, STILL))
    assert experiment.truth.at[0, "output"] == -5  # half of the wait's 10%
    assert errors(experiment)["first"] < 0.1 < 0.5 < errors(experiment)["last"]
    share = experiment.shares.query("sample == 'long' and ordering == 'first' and variable == 'output'")
    np.testing.assert_allclose(share["median"], experiment.true_shares["output"], rtol=0.05)
    assert all(check.value < check.limit for check in var_experiment.checks(experiment))
    made = exhibits(experiment, SETTINGS, 0.9)
    assert set(made) == {*FIGURES, *TABLES}
    assert "truly moves by -5.00% on impact" in made["two_variables"].caption


@pytest.mark.slow
def test_the_limit_on_the_impact_follows_its_sampling_error():
    settings = SETTINGS.replace(quarters=2000, long_quarters=2000, repetitions=200)
    shocks = shock(-DECAY, 2 * DECAY), shock(0.5**TIME, STILL)
    experiment = var_experiment.run(*shocks, 10.0, settings, lags=2, horizon=12, coverage=0.68, seed=0)
    impacts = experiment.responses.query("sample == 'short' and ordering == 'first' and period == 0")
    band = impacts[impacts["noise"] == 0].set_index("variable")
    np.testing.assert_allclose((band["upper"] - band["lower"]) / 2, experiment.impact_errors, rtol=0.15)
    long = run(*shocks)
    checks = var_experiment.checks(long._replace(truth=1.06 * long.truth))
    assert [check.limit < check.value < 0.1 for check in checks] == [True] * 3


def test_samples_fitted_at_once_agree_with_each_fitted_alone():
    samples = np.random.default_rng(0).standard_normal((3, 60, 4)).cumsum(axis=1)
    together = var_experiment.fit_all(samples, 3)
    for at, sample in enumerate(samples):
        alone = fit_var(pd.DataFrame(sample, columns=list("abcd")), 3, "linear").estimate
        np.testing.assert_allclose(together.coefficients[at], alone.coefficients, atol=1e-10)
        np.testing.assert_allclose(together.covariance[at], alone.covariance, atol=1e-10)
    with pytest.raises(DataError, match="collinear"):
        var_experiment.fit_all(samples[..., [0, 1, 1]], 3)
    with pytest.raises(DataError, match="too few"):
        var_experiment.fit_all(samples[:, :20], 3)


def test_a_model_with_one_shock_gives_a_reason_in_place_of_each_exhibit():
    with pytest.raises(DataError, match="sigma_m or sigma_z") as refusal:
        run(shock(STILL, STILL), shock(DECAY, STILL))
    made = missing(FIGURES, TABLES, refusal.value)
    assert set(made) == {*FIGURES, *TABLES}
    assert all("sigma_m" in exhibit.caption for exhibit in made.values())
