"""The two likelihoods against each other, statsmodels and Smets and Wouters, from every kind of solution."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import smets_wouters as sw
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from capdyn import default_settings
from capdyn.errors import CapdynWarning, ConfigError, DataError, SolverError
from capdyn.estimation.likelihood import BEFORE, ERROR, Likelihood, simulate, variance_shares
from capdyn.estimation.linear import AR1, MovingAverage, StateForm, linear
from capdyn.estimation.observables import Observable
from capdyn.estimation.reuse import reused
from capdyn.estimation.sign_method import quick_solution
from capdyn.solvers.dynamic_model.model import DynamicModel
from capdyn.solvers.perturbation import perturb
from capdyn.solvers.reiter.state_space import solve_reiter
from capdyn.solvers.sequence_space.blocks import AggregateBlock, HeterogeneousBlock, lag, lead
from capdyn.solvers.sequence_space.economy import Economy
from capdyn.studies.time_to_produce.model.economy import Economy as Produce

ALPHA, BETA = 0.3, 0.96
K = (ALPHA * BETA) ** (1 / (1 - ALPHA))


@pytest.fixture(scope="module")
def authors(shared_data):
    folder = shared_data.parent / "more-data" / "smets_wouters"
    if not folder.is_dir():
        pytest.skip(f"no {folder}")
    return sw.read(folder)


def random_states(seed, shocks=3):
    random = np.random.default_rng(seed)
    transition = random.standard_normal((4, 4))
    transition *= 0.85 / np.abs(np.linalg.eigvals(transition)).max()
    impact, loadings = random.standard_normal((4, shocks)), random.standard_normal((3, 4))
    return StateForm(list("abc"), list("xyz")[:shocks], np.zeros(3), transition, impact, loadings)


def as_average(model, periods=250):
    return MovingAverage(model.variables, model.shocks, model.steady, model.responses(periods))


def with_gaps(data, seed, share=0.2):
    holes = np.random.default_rng(seed).random(data.shape) < share
    holes[1] = False
    return data.mask(holes)


def in_statsmodels(model, data, noise=0.0):
    smoother = KalmanSmoother(data.shape[1], len(model.transition), len(model.shocks), tolerance=0)
    smoother.bind(np.ascontiguousarray(data.to_numpy() - model.steady))
    smoother["design"], smoother["transition"] = model.loadings, model.transition
    smoother["selection"], smoother["state_cov"] = model.impact, np.eye(len(model.shocks))
    smoother["obs_cov"] = noise * np.eye(data.shape[1])
    if model.start is None:
        smoother.initialize_stationary()
    else:
        smoother.initialize_known(np.zeros(len(model.start)), model.start)
    return smoother.smooth()


def test_smets_and_wouters_at_their_mode(authors):
    found = sw.likelihood(authors.data)(sw.solve(**authors.mode))
    prior = sum(prior.log_density(authors.mode[name]) for name, prior in sw.PRIORS.items())
    assert found == pytest.approx(sw.LOG_LIKELIHOOD, abs=5e-5)
    assert prior == pytest.approx(sw.LOG_PRIOR, abs=5e-5)
    laplace = found + prior - np.linalg.slogdet(authors.hessian / (2 * np.pi))[1] / 2
    assert laplace == pytest.approx(sw.LAPLACE, abs=5e-3)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.slow
def test_smets_and_wouters_from_a_stationary_start_by_four_routes(real, request):
    values = {name: prior.mean for name, prior in sw.PRIORS.items()}
    observables = dict.fromkeys(sw.OBSERVED, Observable(mean="steady_state"))
    values = request.getfixturevalue("authors").mode if real else values
    model = linear(sw.dynamic_model(**values))
    data = request.getfixturevalue("authors").data if real else simulate(model, observables, 160, seed=1)
    expected = in_statsmodels(model.pick(list(data)), data).llf_obs[4:].sum()
    levels = {"dy": "y", "dc": "c", "dinve": "inve", "dw": "w"}
    growth = {name: Observable(level, growth=True, mean="ctrend") for name, level in levels.items()}
    for how in (observables, observables | growth):
        for solution in (model, as_average(model, 2500)):
            assert Likelihood(data, how, presample=4)(solution, values) == pytest.approx(expected, abs=1e-6)


@given(st.integers(0, 10**6), st.booleans(), st.sampled_from([0.0, 0.5]))
@pytest.mark.slow
def test_the_filter_and_smoother_agree_with_statsmodels(seed, known_start, error):
    model = linear(random_states(seed), start=3 * np.eye(4) if known_start else None)
    observables = dict.fromkeys("abc", Observable(error=error))
    data = with_gaps(simulate(model, observables, 40, seed), seed)
    ours, theirs = Likelihood(data, observables), in_statsmodels(model, data, error**2)
    history = ours.history(model)
    assert np.allclose(ours.by_period(model), theirs.llf_obs, atol=1e-6)
    assert np.allclose(history.variables, theirs.smoothed_state.T @ model.loadings.T, atol=1e-6)
    assert np.allclose(history.shocks[1:], theirs.smoothed_state_disturbance.T[:-1], atol=1e-6)


OBSERVABLES = st.builds(
    Observable,
    growth=st.booleans(),
    mean=st.sampled_from([0.0, 2.0]),
    error=st.sampled_from([0.3, 1.0]),
    error_persistence=st.sampled_from([0.0, -0.5, 0.9]),
    error_in_level=st.booleans(),
)


@given(st.integers(0, 10**6), st.lists(OBSERVABLES, min_size=3, max_size=3), st.sampled_from([0, 0.3]))
def test_the_two_forms_agree_with_growth_errors_and_gaps(seed, how, gaps):
    model, observables = random_states(seed, shocks=2), dict(zip("abc", how, strict=True))
    likelihood = Likelihood(with_gaps(simulate(model, observables, 30, seed), seed, gaps), observables)
    average = as_average(model)
    assert np.allclose(likelihood.by_period(model), likelihood.by_period(average), atol=1e-8)
    one, other = likelihood.history(model), likelihood.history(average)
    assert np.allclose(one.shocks, other.shocks, atol=1e-8)
    for name in observables:
        assert np.allclose(one.parts[name], other.parts[name], atol=1e-8)
        assert np.allclose(one.observed_parts[name], other.observed_parts[name], atol=1e-8, equal_nan=True)
    for horizon in (1, 5, None):
        shares = (likelihood.variance_shares(form, horizon=horizon) for form in (model, average))
        assert np.allclose(*shares)
    assert np.allclose(likelihood.variance_shares(model), likelihood.variance_shares(model, horizon=300))


def test_growth_with_an_error_in_its_level_is_the_difference_of_a_normal_vector():
    periods, distance = 12, np.abs(np.subtract.outer(np.arange(13), np.arange(13)))
    levels = 0.8**distance / (1 - 0.8**2) + 0.25 * 0.5**distance / (1 - 0.5**2)
    difference = np.diff(np.eye(periods + 1), axis=0)
    data = pd.DataFrame({"y": np.random.default_rng(0).standard_normal(periods)})
    expected = multivariate_normal(cov=difference @ levels @ difference.T).logpdf(data["y"])
    observable = Observable(growth=True, error="s", error_persistence=0.5, error_in_level=True)
    found = Likelihood(data, {"y": observable})({"e": {"y": 0.8 ** np.arange(200)}}, {"s": 0.5})
    assert found == pytest.approx(expected, abs=1e-10)


def test_a_permanent_shock_leaves_growth_stationary():
    data = pd.DataFrame({"y": np.random.default_rng(0).standard_normal(30)})
    likelihood, walk = Likelihood(data, {"y": Observable(growth=True)}), {"e": {"y": np.ones(10)}}
    assert likelihood(walk) == pytest.approx(multivariate_normal(cov=np.eye(30)).logpdf(data["y"]))
    assert np.allclose(likelihood.history(walk).variables["y"], data["y"].cumsum())


@pytest.mark.parametrize("form", [lambda model: model, as_average])
def test_simulated_data_have_the_model_s_law(form):
    model = form(random_states(3))
    observables = {"a": Observable(growth=True), "b": Observable(error=1.0, error_persistence=0.7, mean=3.0)}
    observables["c"] = Observable(growth=True, error=0.5, error_in_level=True)
    data = simulate(model, observables, 6000, seed=1)
    at_mean = Likelihood(data * 0 + [0, 3, 0], observables).by_period(random_states(3))
    squares = 2 * (at_mean - Likelihood(data, observables).by_period(random_states(3)))
    assert squares.mean() == pytest.approx(3, abs=4 * np.sqrt(6 / 6000))  # chi-squared, with 3 degrees
    parts = Likelihood(data[:50], observables).history(model).observed_parts
    assert np.allclose(parts["a"][ERROR], 0, atol=1e-8)
    assert parts["b"][ERROR].std() > 0.5
    assert abs(parts["a"][BEFORE].iloc[-1]) < 0.01 * parts["a"][BEFORE].abs().max()


def test_variance_shares_in_closed_form():
    responses = {"slow": {"y": 0.8 ** np.arange(200)}, "brief": {"y": np.eye(200)[0]}}
    assert variance_shares(responses).loc["y", "brief"] == pytest.approx(1 / (1 + 1 / 0.36))
    assert variance_shares(responses, horizon=1).loc["y", "brief"] == pytest.approx(0.5)


def growth_model(rho=0.9):
    return DynamicModel(
        states={"k": K, "z": 0.0},
        controls={"c": K**ALPHA - K},
        shocks={"z": {"z": 0.01}},
        period=lambda v: SimpleNamespace(**v, y=np.exp(v["z"]) * v["k"] ** ALPHA),
        advance=lambda now: {"k": now.y - now.c, "z": rho * now.z},
        conditions=lambda now, then: {"c": BETA * now.c / then.c * ALPHA * then.y / then.k - 1},
        report=lambda now: {"y": now.y},
    )


@pytest.mark.slow
def test_every_solver_gives_one_economy_the_same_likelihood():
    def equations(k, z):
        y = np.exp(z) * lag(k) ** ALPHA
        return {"y": y, "c": y - k, "euler": BETA * (y - k) / lead(y - k) * ALPHA * lead(y) / k - 1}

    names = {"unknowns": ["k"], "targets": ["euler"], "shocks": ["z"]}
    economy = Economy([AggregateBlock(equations)], {"k": K, "z": 0.0}, **names, horizon=200)
    scale = {"y": 100 / K**ALPHA, "c": 100 / (K**ALPHA - K)}
    path = 0.01 * 0.9 ** np.arange(200)
    solutions = [
        linear(growth_model(), scale=scale),
        linear(perturb(growth_model(), 1), scale=scale),
        linear(economy, {"z": AR1(0.9, 0.01)}, scale=scale),
        linear(economy, {"z": path}, scale=scale),
        linear(solve_reiter(economy, {"z": 0.9}), {"z": 0.01}, scale=scale),
        linear({"z": economy.linear_response({"z": path})}, scale=scale),
    ]
    observables = {"y": Observable(growth=True), "c": Observable(error=0.2)}
    likelihood = Likelihood(simulate(solutions[0], observables, 100, seed=0), observables)
    assert np.ptp([likelihood(solution) for solution in solutions]) < 1e-5


class Stocks:
    """Two types, whose goods wear out at their own rates, and who buy by the prices that they foresee."""

    def __init__(self, wear):
        self.keep, self.inputs, self.steps = 1 - wear * np.array([1.0, 2.0]), {"price": 1.0}, 0
        self.value, self.distribution = np.ones(2), np.array([0.5, 0.5])

    def backward(self, next_value, inputs):
        self.steps += 1
        value = self.keep * next_value + (1 - self.keep) / inputs["price"]
        return value, value

    def outputs(self, policy, inputs):
        return {"demand": policy}

    def forward(self, distribution, policy, inputs):
        return distribution

    def expectation(self, next_outcome, policy, inputs):
        return next_outcome


@pytest.mark.slow
def test_the_firms_jacobians_are_computed_again_only_when_their_parameter_moves():
    def solved(block, slope):
        market = AggregateBlock(lambda demand, price, z: {"gap": demand - price**slope - z})
        names = {"unknowns": ["price"], "targets": ["gap"], "shocks": ["z"]}
        economy = Economy([block, market], {"price": 1.0, "z": 0.0}, **names, horizon=100)
        return linear(economy, {"z": AR1(0.7, 1)})

    firms = reused(lambda wear: HeterogeneousBlock(Stocks(wear)))
    solved(firms(0.1), 1.0)
    first = firms(0.1).agents.steps
    again, fresh = solved(firms(0.1), 2.0), solved(HeterogeneousBlock(Stocks(0.1)), 2.0)
    assert firms(0.1).agents.steps - first < 10 < 100 <= first
    assert np.array_equal(again.weights, fresh.weights)
    assert not np.allclose(solved(firms(0.2), 2.0).weights, fresh.weights)


@given(st.integers(0, 4), st.integers(0, 4), st.floats(0.05, 3), st.floats(0.3, 30), st.floats(-0.5, 0.9999))
def test_the_sign_method_agrees_with_the_schur_decomposition(h, d, psi, xi, rho):
    parameters = default_settings("time_to_produce").parameters.replace(h=h, d=d, psi=psi, xi=xi, rho=rho)
    model = Produce(parameters).model
    assert quick_solution(model) is not None
    quick, slow = linear(model), linear(perturb(model, 1))
    assert list(quick.variables) == list(slow.variables)
    assert np.allclose(quick.steady, slow.steady)
    assert np.allclose(quick.responses(30), slow.responses(30), atol=1e-9)


@pytest.mark.parametrize(
    ("change", "verdict"), [({"crpi": 0.5}, "many stable"), ({"crhoa": 1.1}, "no stable")]
)
def test_a_model_without_one_stable_solution_is_refused(change, verdict):
    with pytest.raises(SolverError, match=verdict):
        linear(sw.dynamic_model(**{name: prior.mean for name, prior in sw.PRIORS.items()} | change))


DATA = pd.DataFrame(np.random.default_rng(0).standard_normal((20, 2)), columns=["a", "b"])
QUARTERS = DATA.set_axis(pd.period_range("2000Q1", periods=20, freq="Q"))
TWINS = StateForm("ab", "xy", np.zeros(2), np.eye(1) / 2, np.ones((1, 2)), np.array([[1.0], [3.0]]))
WALK = StateForm("ab", "xy", np.zeros(2), np.eye(2), np.eye(2), np.eye(2))


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: Likelihood(DATA)(random_states(0, shocks=1)), ConfigError, "as many shocks"),
        (lambda: Likelihood(DATA)(TWINS), SolverError, "exactly from the others"),
        (lambda: Likelihood(DATA)(as_average(TWINS)), SolverError, "exactly from the others"),
        (lambda: Likelihood(with_gaps(DATA, 0))(as_average(TWINS)), SolverError, "exactly from the others"),
        (lambda: Likelihood(DATA)(WALK), SolverError, "unit or explosive"),
        (lambda: Likelihood(DATA, {"a": Observable("aa")})(WALK), ConfigError, "Did you mean 'a'"),
        (lambda: Likelihood(DATA, {"a": Observable(error="s")})(WALK), ConfigError, "a prior for 's'"),
        (lambda: Likelihood(DATA, {"c": Observable()}), DataError, "no column 'c'"),
        (lambda: Likelihood(QUARTERS.drop(QUARTERS.index[5])), DataError, "none left out"),
        (lambda: Likelihood(QUARTERS.to_timestamp()[::-1]), DataError, "follow each other"),
        (lambda: Likelihood(DATA.assign(a=np.inf)), DataError, "finite"),
        (lambda: Likelihood(DATA.assign(a=np.nan)), DataError, "no observation"),
        (lambda: Likelihood(DATA, presample=20), ConfigError, "presample"),
        (lambda: linear(perturb(growth_model(), 2)), ConfigError, "order 1"),
        (lambda: linear({"e": {"a": np.ones(3), "b": np.ones(4)}}), ConfigError, "one length"),
        (lambda: linear({"a": np.ones(3)}), ConfigError, "by shock and then by variable"),
        (lambda: linear(WALK, start=-np.eye(2)), ConfigError, "covariance"),
    ],
)
def test_mistakes_are_named(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


def test_a_wrong_unit_and_a_short_horizon_are_warned_of():
    assert not Likelihood(DATA[["a"]]).cautions({"e": {"a": 0.5 ** np.arange(50)}})
    with pytest.warns(CapdynWarning, match="Check their units"):
        Likelihood(DATA[["a"]]).cautions({"e": {"a": 0.01 * 0.5 ** np.arange(50)}})
    with pytest.warns(CapdynWarning, match="longer horizon"):
        Likelihood(DATA[["a"]]).cautions({"e": {"a": 0.99 ** np.arange(50)}})
