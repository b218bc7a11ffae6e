"""Simulated moments against generalised least squares, a Monte Carlo and interrupted runs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from capdyn.errors import ConfigError, DataError, SolverError
from capdyn.solvers.smm.problem import Problem, infer
from capdyn.solvers.smm.search import Schedule, search, spread_start

NAMES = list("wxyz")
DESIGN = np.array([[1.0, 0.0], [1.0, 1.0], [0.0, 2.0], [-1.0, 0.5]])
COVARIANCE = 0.01 * (np.diag([1.0, 2.0, 3.0, 4.0]) + 0.5)
TARGETS = np.array([0.9, 2.6, 3.1, -0.1])
SHORT = Schedule(annealing_steps=25, polishing_steps=10)
START = {"a": -4.0, "b": -4.0}


def linear(values):
    return dict(zip(NAMES, DESIGN @ [values["a"], values["b"]], strict=True))


def problem_of(simulate=linear, **changes):
    covariance = pd.DataFrame(COVARIANCE, NAMES, NAMES)
    problem = Problem(simulate, pd.Series(TARGETS, NAMES), covariance, {"a": (-5, 5), "b": (-5, 15)}, 4)
    return replace(problem, **changes)


@pytest.mark.parametrize("weights", ["optimal", "diagonal"])
def test_linear_moments_give_generalised_least_squares(weights):
    problem, noise = problem_of(weights=weights), 1.25 * COVARIANCE
    w = np.linalg.inv(noise if weights == "optimal" else np.diag(np.diag(noise)))
    gain = np.linalg.solve(DESIGN.T @ w @ DESIGN, DESIGN.T @ w)
    found = search(problem, START, 0, SHORT)
    result = infer(problem, found.estimates)
    assert_allclose(list(found.estimates.values()), gain @ TARGETS, atol=1e-4)
    assert_allclose(result.covariance, gain @ noise @ gain.T)
    errors = np.sqrt(np.diag(gain @ noise @ gain.T))
    assert_allclose(result.sensitivity, gain * np.sqrt(np.diag(noise)) / errors[:, None])
    # In a linear model the test does not depend on the weights.
    best = np.linalg.inv(noise)
    gaps = TARGETS - DESIGN @ np.linalg.solve(DESIGN.T @ best @ DESIGN, DESIGN.T @ best @ TARGETS)
    assert result.j_statistic == pytest.approx(gaps @ best @ gaps, rel=1e-5)
    assert result.degrees == 2
    assert result.pvalue == pytest.approx(np.exp(-result.j_statistic / 2))


@pytest.mark.slow
def test_errors_and_the_j_test_have_their_stated_sizes_in_a_monte_carlo():
    def features(draws, rho, sigma):
        x = lfilter([sigma], [1, -rho], draws)[:, -3:]
        return pd.DataFrame({f"lag{lag}": x[:, -1] * x[:, -1 - lag] for lag in range(3)})

    rng, scores, tests = np.random.default_rng(3), [], []
    for _ in range(80):
        data = features(rng.standard_normal((600, 15)), 0.5, 2.0)
        draws = rng.standard_normal((600, 15))
        problem = Problem(
            lambda values, draws=draws: features(draws, **values).mean(),
            data.mean(),
            data.cov() / len(data),
            {"rho": (0, 0.9), "sigma": (1, 3)},
            size_ratio=1,
        )
        result = infer(problem, search(problem, {"rho": 0.4, "sigma": 2}, 0, Schedule(0, 4)).estimates)
        scores.append((result.parameters["estimate"] - [0.5, 2.0]) / result.parameters["std_error"])
        tests.append(result.j_statistic)
    assert_allclose(np.std(scores, axis=0), 1, atol=0.24)  # three Monte Carlo errors
    assert np.mean(tests) == pytest.approx(1, abs=0.48)


def test_annealing_leaves_a_local_minimum_that_traps_the_polish():
    def wavy(values):
        return {"w": np.sin(3 * values["a"]), "x": 0.2 * values["a"]}

    problem = problem_of(wavy, targets=pd.Series(wavy({"a": 3.0})), bounds={"a": (-5, 5)})
    assert search(problem, {"a": -3.3}, 0, Schedule(0, 20, 0.001)).criterion > 1
    assert search(problem, {"a": -3.3}, 0, Schedule(150, 20, 0.001)).estimates["a"] == pytest.approx(
        3, abs=1e-3
    )


def two_valleys(values):
    """Rough moments; `b` hardly matters beside `a`, and has a false minimum near 3 and the true one at -4."""
    a, b = values["a"], values["b"]
    rough = 0.002 * np.sin(997 * a + 1499 * b)
    return {"w": a + 0.1 * b + rough, "x": 0.02 * (b + 4) * (1 + 0.3 * (b - 3) ** 2) - rough}


@given(st.integers(0, 1000))
def test_later_rounds_leave_a_local_minimum_and_stop_once_the_fit_is_good(seed):
    truth = {"a": 1.0, "b": -4.0}
    covariance = pd.DataFrame(0.02**2 * np.eye(4), NAMES, NAMES)
    problem = Problem(two_valleys, pd.Series(two_valleys(truth)), covariance, {"a": (-5, 5), "b": (-5, 5)})
    once, found, more = (search(problem, {"a": 0, "b": 4}, seed, Schedule(0, 3, 0.02, n)) for n in (1, 8, 20))
    assert once.criterion > 10
    assert found.estimates == pytest.approx(truth, abs=0.05)
    assert len(more.history) == len(found.history)


def test_a_start_without_a_solution_gives_way_to_others():
    def partly(values):
        if values["b"] < -3:
            raise SolverError("no solution")
        return linear(values)

    found = search(problem_of(partly), START, 1, Schedule(0, 10, polishing_rounds=3))
    assert found.estimates == pytest.approx(search(problem_of(), START, 1, SHORT).estimates, abs=1e-3)


def test_parameters_that_enter_only_as_a_sum_are_flagged():
    bounds = {"a": (-5, 5), "b": (-5, 5), "c": (-5, 5)}
    problem = problem_of(lambda v: linear({"a": v["a"], "b": v["b"] + v["c"]}), bounds=bounds)
    result = infer(problem, {"a": 1, "b": 1, "c": 0.5})
    assert list(result.parameters["weak"]) == [False, True, True]
    assert np.isinf(result.parameters["std_error"][["b", "c"]]).all()
    assert np.isfinite(result.parameters["std_error_alone"]).all()
    assert result.degrees == 2


@given(st.integers(0, 1000), st.floats(-4, 0))
def test_searches_respect_bounds_and_report_their_best_point(seed, highest):
    problem = problem_of(bounds={"a": (-5, highest), "b": (-5, 15)})
    found = search(problem, spread_start(problem, seed, 1), seed, Schedule(10, 25))
    assert found.history["a"].between(-5, highest + 1e-12).all()
    assert found.criterion == found.history["criterion"].min()
    assert infer(problem, found.estimates).parameters.loc["a", "at_bound"]


def test_points_without_a_solution_are_stepped_round():
    def partly(values):
        if values["b"] < -3 or values["a"] > 1.1:
            raise SolverError("no solution")
        return linear(values)

    found = search(problem_of(partly), START, 1, Schedule(60, 30))
    assert np.isinf(found.history["criterion"]).any()
    assert found.estimates == pytest.approx(search(problem_of(), START, 1, SHORT).estimates, abs=1e-3)
    with pytest.raises(SolverError, match="any of the 1 points"):
        search(problem_of(partly), START, 1, Schedule(0, 5))


class Counter:
    def __init__(self, limit=None, shift=0.0):
        self.calls, self.limit, self.shift = 0, limit, shift

    def __call__(self, values):
        if self.calls == self.limit:
            raise KeyboardInterrupt
        self.calls += 1
        return {name: np.tanh(value / 5) * 5 + self.shift for name, value in linear(values).items()}


@pytest.mark.parametrize("stop", [1, 12, 30])
@pytest.mark.parametrize("torn", [b"", b"[[0.5, 0.", b"\xff\x00\n"])
def test_a_resumed_search_equals_an_uninterrupted_one(tmp_path, stop, torn):
    file, whole, rest = tmp_path / "progress", Counter(), Counter()
    expected = search(problem_of(whole), START, 5, SHORT)
    with pytest.raises(KeyboardInterrupt):
        search(problem_of(Counter(stop)), START, 5, SHORT, file)
    file.write_bytes(file.read_bytes() + torn)
    resumed = search(problem_of(rest), START, 5, SHORT, file)
    pd.testing.assert_frame_equal(resumed.history, expected.history, check_exact=True)
    assert resumed.resumed == stop
    assert rest.calls == whole.calls - stop + 1  # one evaluation is repeated, as a check


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 6},
        {"identity": "other code"},
        {"start": {"a": 0.0, "b": 0.0}},
        {"schedule": Schedule(26, 10)},
        {"problem": problem_of(Counter(), targets=pd.Series(TARGETS + 1, NAMES))},
        {"problem": problem_of(Counter(), size_ratio=2)},
        {"problem": problem_of(Counter(), bounds={"a": (-5, 5), "b": (-5, 16)})},
        {"problem": problem_of(Counter(shift=1e-9))},
    ],
)
def test_a_progress_file_of_another_problem_is_never_used(tmp_path, change):
    arguments = {"problem": problem_of(Counter()), "start": START, "seed": 5, "schedule": SHORT}
    search(**arguments, progress_file=tmp_path / "progress")
    found = search(**arguments | change, progress_file=tmp_path / "progress")
    assert found.resumed == 0
    assert found.estimates == search(**arguments | change).estimates


def test_a_changed_digit_ends_the_usable_part_of_a_progress_file(tmp_path):
    file = tmp_path / "progress"
    expected = search(problem_of(), START, 5, SHORT, file)
    lines = file.read_text().splitlines(True)
    lines[4] = lines[4].replace("[[0.", "[[1.")
    file.write_text("".join(lines))
    found = search(problem_of(), START, 5, SHORT, file)
    assert (found.resumed, found.estimates) == (3, expected.estimates)


def test_impossible_problems_are_refused():
    with pytest.raises(ConfigError, match="1 moments cannot identify 2"):
        problem_of(targets=pd.Series({"w": 1.0}))
    with pytest.raises(ConfigError, match="bounds of a"):
        problem_of(bounds={"a": (1, 1)})
    with pytest.raises(DataError, match="singular"):
        problem_of(covariance=pd.DataFrame(1.0, NAMES, NAMES))
    with pytest.raises(DataError, match="moment v lacks"):
        problem_of(targets=pd.Series({"w": 1.0, "v": 1.0}))
    with pytest.raises(ConfigError, match="a = 9 is outside"):
        search(problem_of(), {"a": 9, "b": 0}, 0)
    with pytest.raises(ConfigError, match="no moment named x, y, z"):
        search(problem_of(lambda values: {"w": 0.0}), START, 0)
