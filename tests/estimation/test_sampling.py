"""Priors, the mode, chains and marginal likelihoods against closed forms, SciPy and ArviZ."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats
from scipy.signal import lfilter

from capdyn.errors import CapdynWarning, ConfigError, SolverError
from capdyn.estimation import diagnostics
from capdyn.estimation.fit import UNMOVED, estimate, marginal_likelihood
from capdyn.estimation.likelihood import Likelihood, simulate
from capdyn.estimation.mode import find_mode
from capdyn.estimation.observables import Observable
from capdyn.estimation.posterior import Posterior
from capdyn.estimation.priors import Beta, Gamma, InverseGamma, LogNormal, Normal, Uniform

pytestmark = pytest.mark.filterwarnings("ignore::capdyn.errors.CapdynWarning")

SHORT = {"chains": 2, "draws": 150, "warm_up": 30, "starts": 1, "proposal_draws": 90}
PRIORS = [
    Normal(1, 2),
    Normal(0, 0.5, lower=-0.2, upper=1),
    LogNormal(2, 1),
    Gamma(2, 1),
    Gamma(2, 1, lower=1),
    InverseGamma(0.5, 0.2),
    InverseGamma(0.5, 0.2, upper=0.6),
    Beta(0.8, 0.1),
    Beta(0.3, 0.1, lower=0.25),
    Uniform(-1, 3),
]
NOISE = pd.DataFrame({"y": 0.7 + np.random.default_rng(0).standard_normal(25)})
EXACT = stats.multivariate_normal(cov=np.eye(25) + 4).logpdf(NOISE["y"])
EXACT_POSTERIOR = stats.norm(NOISE["y"].sum() / 25.25, 25.25**-0.5)


def autoregression(rho, sigma):
    return {"e": {"y": sigma * rho ** np.arange(120)}}


def unknown_mean(**more_priors):
    """y = mean + e, whose posterior and marginal likelihood are normal."""
    likelihood = Likelihood(NOISE, {"y": Observable(mean="mean")})
    return Posterior(lambda **_: {"e": {"y": [1.0]}}, likelihood, {"mean": Normal(0, 2), **more_priors})


@pytest.mark.parametrize("prior", PRIORS, ids=str)
def test_a_prior_s_density_moments_and_scores_agree(prior):
    def moment(power, upper=prior.bounds[1]):
        return integrate.quad(lambda x: x**power * np.exp(prior.log_density(x)), prior.bounds[0], upper)[0]

    assert moment(0) == pytest.approx(1)
    assert moment(1) == pytest.approx(prior.expectation)
    if prior.expectation == prior.mean:
        assert moment(2) - prior.mean**2 == pytest.approx(prior.sd**2, rel=1e-5)
    for score in (-4, -0.3, 0, 1.2, 4):
        assert moment(0, prior.value(score)) == pytest.approx(stats.norm.cdf(score), abs=1e-6)
        assert prior.score(prior.value(score)) == pytest.approx(score, abs=1e-7)


def test_scores_keep_their_digits_far_in_a_tail():
    for prior in (Normal(0, 1), Gamma(2, 1), InverseGamma(0.1, 2), LogNormal(1, 1)):
        assert [prior.score(prior.value(score)) for score in (-20, 20)] == pytest.approx([-20, 20])


@pytest.mark.parametrize(
    "make", [lambda: Beta(0.5, 0.6), lambda: Gamma(-1, 1), lambda: Normal(0, 0), lambda: Uniform(1, 1)]
)
def test_an_impossible_prior_is_refused(make):
    with pytest.raises(ConfigError):
        make()


@pytest.mark.slow
@settings(max_examples=25)
@given(
    st.integers(0, 10**6),
    st.floats(-0.6, 0.98),
    st.sampled_from([0, 0.5]),
    st.integers(20, 400),
    st.booleans(),
)
def test_r_hat_and_effective_sizes_are_arviz_s(seed, persistence, drift, length, ties):
    with warnings.catch_warnings(action="ignore"):
        import arviz
    draws = lfilter([1], [1, -persistence], np.random.default_rng(seed).standard_normal((4, length)))
    draws = np.exp(draws / 3 + drift * np.arange(4)[:, None]).repeat(1 + 2 * ties, axis=1)
    assert diagnostics.r_hat(draws) == pytest.approx(arviz.rhat(draws), rel=1e-9)
    for method in ("bulk", "tail", "mean"):
        assert getattr(diagnostics, f"{method}_size")(draws) == pytest.approx(arviz.ess(draws, method=method))


def test_chains_that_never_move_have_not_converged():
    assert diagnostics.r_hat(np.ones((2, 50))) == np.inf
    assert diagnostics.bulk_size(np.ones((2, 50))) == 1


@pytest.mark.slow
def test_a_normal_posterior_and_a_parameter_that_the_data_ignore():
    with pytest.warns(CapdynWarning, match="do not move idle"):
        fit = estimate(unknown_mean(idle=Beta(0.3, 0.1)), draws=1000, proposal_draws=300)
    row, (mean, sd) = fit.table.loc["mean"], EXACT_POSTERIOR.args
    assert (fit.mode.values["mean"], fit.mode.sd["mean"]) == pytest.approx((mean, sd), abs=2e-3)
    assert fit.mode.values["idle"] == pytest.approx(5 / 18, abs=2e-3)  # of Beta(6, 14), in its own units
    assert row["mean"] == pytest.approx(mean, abs=4 * sd / np.sqrt(row["ess"]))
    assert [row["p5"], row["p95"]] == pytest.approx(EXACT_POSTERIOR.interval(0.9), abs=0.03)
    assert fit.marginal_likelihood.value == pytest.approx(EXACT, abs=4 * fit.marginal_likelihood.error)
    assert list(fit.table["flag"]) == ["", UNMOVED]
    assert fit.notes == ("The data do not move idle: the posterior is the prior.",)
    assert find_mode(unknown_mean()).laplace == pytest.approx(EXACT, abs=1e-3)


@pytest.mark.slow
def test_the_marginal_likelihood_s_error_is_the_size_of_its_misses():
    bridged = [estimate(unknown_mean(), seed=seed, **SHORT).marginal_likelihood for seed in range(16)]
    weighed = [marginal_likelihood(unknown_mean(), seed=seed, draws=200, starts=1) for seed in range(16)]
    for found in (bridged, weighed):
        misses = [(one.value - EXACT) / one.error for one in found]
        assert 0.6 < np.sqrt(np.mean(np.square(misses))) < 1.5


@pytest.mark.slow
def test_a_posterior_shows_as_a_table_and_plots():
    fit = estimate(unknown_mean(), **SHORT)
    (interval,) = fit.plot("mean").axes[0].collections[0].get_segments()
    assert list(interval[:, 0]) == list(fit.table.loc["mean", ["p5", "p95"]])
    assert len(fit.plot().axes) == 1 and "r_hat" in fit._repr_html_()


@pytest.mark.slow
def test_chains_weigh_two_distant_peaks():
    """The sign of a loading is not identified, so only the prior tells the peaks apart."""
    posterior = Posterior(lambda b: {"e": {"y": [b]}}, Likelihood(NOISE - 0.7), {"b": Normal(0.3, 1)})
    grid = np.linspace(-4, 4, 2000)
    density = stats.norm(0, np.abs(grid)).pdf(NOISE.to_numpy() - 0.7).prod(axis=0) * stats.norm(0.3).pdf(grid)
    fit = estimate(posterior, draws=700, starts=8, proposal_draws=300)
    assert (fit.draws["b"] > 0).mean() == pytest.approx(density[grid > 0].sum() / density.sum(), abs=0.05)
    assert fit.marginal_likelihood.value == pytest.approx(np.log(np.trapezoid(density, grid)), abs=0.05)


@pytest.mark.slow
def test_where_the_model_has_no_solution_the_posterior_has_no_mass():
    edge = EXACT_POSTERIOR.mean() - 0.1

    def model(mean):
        if mean > edge:
            raise SolverError("no stable solution")
        return {"e": {"y": [1.0]}}

    fit = estimate(Posterior(model, unknown_mean().likelihood, {"mean": Normal(0, 2)}), draws=700)
    assert fit.draws["mean"].max() <= edge
    assert fit.mode.values["mean"] == pytest.approx(edge, abs=0.02)
    assert fit.marginal_likelihood.value == pytest.approx(EXACT + EXACT_POSTERIOR.logcdf(edge), abs=0.06)
    assert any("edge of the solvable region" in note for note in fit.notes)


@pytest.mark.slow
def test_intervals_cover_planted_parameters_as_often_as_they_claim():
    """With the truth drawn from the prior, its rank among the posterior's draws is uniform."""
    priors = {"rho": Beta(0.6, 0.15), "sigma": InverseGamma(1, 0.5), "noise": Gamma(0.7, 0.3)}
    observables, ranks = {"y": Observable(growth=True, error="noise")}, []
    for seed, scores in enumerate(np.random.default_rng(0).standard_normal((40, 3))):
        truth = {name: priors[name].value(score) for name, score in zip(priors, scores, strict=True)}
        data = simulate(autoregression(truth["rho"], truth["sigma"]), observables, 60, seed, truth)
        posterior = Posterior(autoregression, Likelihood(data, observables), priors)
        fit = estimate(posterior, seed=seed, **SHORT | {"chains": 1, "draws": 200})
        ranks += list((fit.draws < pd.Series(truth)).mean())
    assert 0.82 <= np.mean(np.abs(np.array(ranks) - 0.5) < 0.45) <= 0.97
    assert stats.kstest(ranks, "uniform").pvalue > 0.01


def test_planted_parameters_come_back_with_bands_for_their_responses():
    data = simulate(autoregression(0.8, 2.0), {"y": Observable()}, 300, seed=1)
    priors = {"rho": Uniform(-0.95, 0.95), "sigma": InverseGamma(0.5, 2)}
    fit = estimate(Posterior(autoregression, Likelihood(data), priors), **SHORT)
    assert ((fit.table["mean"] - [0.8, 2.0]).abs() < 3 * fit.table["sd"]).all()
    assert (fit.table["sd"] < [0.05, 0.12]).all()
    bands = fit.responses(6, draws=300).xs("e").xs("y")
    expected = (fit.draws["sigma"] * fit.draws["rho"] ** 3).quantile([0.05, 0.5, 0.95])
    assert np.allclose(bands.loc[3, ["lower", "median", "upper"]], expected)
    assert fit.variance_shares().loc[("y", "e"), "mean"] == 1
    assert any("effective draws" in note for note in fit.notes)


def test_an_interrupted_estimation_carries_on_to_the_same_draws(tmp_path):
    calls = []

    def run(folder=None, stop=None, data=NOISE):
        def model(rho, sigma):
            calls.append(rho)
            if len(calls) == stop:
                raise KeyboardInterrupt
            return autoregression(rho, sigma)

        calls.clear()
        posterior = Posterior(model, Likelihood(data), {"rho": Beta(0.5, 0.2), "sigma": Gamma(1, 0.5)})
        return estimate(posterior, progress_folder=folder, **SHORT).draws

    expected, needed = run(), len(calls)
    with pytest.raises(KeyboardInterrupt):
        run(tmp_path, stop=needed - 100)
    assert run(tmp_path).equals(expected)
    assert len(calls) < 110
    assert run(tmp_path, data=2 * NOISE).equals(run(data=2 * NOISE))


def test_a_step_in_a_measurement_error_solves_no_model():
    calls, priors = [], dict.fromkeys(["rho", "noise"], Beta(0.5, 0.2))
    likelihood = Likelihood(NOISE, {"y": Observable(error="noise")})
    posterior = Posterior(lambda rho: calls.append(rho) or autoregression(rho, 1), likelihood, priors)
    assert len({posterior.log_likelihood({"rho": 0.5, "noise": noise}) for noise in (0.1, 0.2)}) == 2
    assert calls == [0.5]


@pytest.mark.parametrize(
    ("model", "priors", "kind", "message"),
    [
        (autoregression, {"rho": Beta(0.5, 0.2)}, ConfigError, "'sigma' needs a prior"),
        (lambda rho=0.5: {}, {"rhoo": Beta(0.5, 0.2)}, ConfigError, "Did you mean 'rho'"),
        (lambda rho: {}, {"rho": (0.5, 0.2)}, ConfigError, "must be one such as"),
        (lambda rho: {"e": {"x": [1.0]}}, {"rho": Beta(0.5, 0.2)}, ConfigError, "no variable 'y'"),
        (lambda rho: np.ones(2) + np.ones(3), {"rho": Beta(0.5, 0.2)}, ValueError, "broadcast"),
    ],
)
def test_mistakes_are_named(model, priors, kind, message):
    with pytest.raises(kind, match=message):
        estimate(Posterior(model, Likelihood(NOISE), priors))
