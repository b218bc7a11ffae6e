"""The `likelihood` block: its data, its mistakes, `capdyn estimate`, and jobs that give the same draws."""

import json
import os
import signal
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal, norm
from workspaces import Workspace

from capdyn import default_settings
from capdyn.cli import main
from capdyn.config.likelihood import COLUMNS, Comparison, Problem
from capdyn.config.yaml import parse_yaml, read_yaml
from capdyn.data.artifacts import read_frame, read_metadata
from capdyn.errors import CapdynWarning, ConfigError, DataError, SolverError
from capdyn.estimation.comparison import Cases
from capdyn.estimation.likelihood import Likelihood
from capdyn.estimation.observables import Observable
from capdyn.estimation.observed import as_series, observed, sample_periods
from capdyn.estimation.posterior import Posterior
from capdyn.estimation.priors import Normal
from capdyn.estimation.proposal import Proposal
from capdyn.files import PROJECT
from capdyn.studies.registry import find_study, load_config
from capdyn.studies.time_to_produce.experiments.statements import margins
from capdyn.studies.time_to_produce.model.steady_state import steady_state
from capdyn.workflow.estimate import estimate_study
from capdyn.workflow.likelihood_job import study_model
from capdyn.workflow.likelihood_plan import model_recipe

pytestmark = pytest.mark.filterwarnings("ignore::capdyn.errors.CapdynWarning")

STUDY, QUICK = "time_to_produce", PROJECT / "config/quick.yaml"
QUARTERS = pd.period_range("1999Q1", "2004Q4", freq="Q")


def problem(frequency="quarterly", start="2000Q1", end="2004Q4", **observable):
    observables = {"y": {"series": "A", "transform": "growth", **observable}}
    return Problem(start=start, end=end, frequency=frequency, observables=observables, priors={})


def recipe(changes="{}"):
    settings = load_config({"studies": [STUDY], STUDY: parse_yaml(changes, "test")}, None).studies[STUDY]
    return model_recipe(find_study(STUDY), settings, settings.likelihood, "main")


def test_series_are_summed_divided_differenced_and_left_as_gaps():
    dates = np.arange(24.0)
    months = pd.Series(np.exp(dates / 100).repeat(3), pd.period_range("1999-01", periods=72, freq="M"))
    series = {"A": pd.Series(np.exp(dates**2 / 100), QUARTERS), "B": months.drop(pd.Period("2001-02"))}
    found = observed(series, problem(series=["A", "A"], over="B", detrend="none"))["y"]
    expected = pd.Series(2 * dates - 2, QUARTERS)["2000Q1":].mask(found.index.isin(QUARTERS[8:10]))
    assert np.allclose(found, expected, equal_nan=True)
    assert observed(series, problem())["y"].mean() == pytest.approx(0)
    assert np.allclose(observed(series, problem(detrend="linear"))["y"], 0)
    with pytest.warns(CapdynWarning, match="cover only 2000Q1 to 2004Q4"):
        observed(series, problem(end="2010Q1"))
    with pytest.raises(DataError, match=r"observables.y: A gives -1 in 2002Q1"):
        observed({"A": series["A"].mask(QUARTERS == "2002Q1", -1)}, problem())
    with pytest.raises(DataError, match="needs at least 8"):
        observed(series, problem(start="2004Q1"))


def test_a_year_is_its_mean_or_its_last_quarter():
    quarters = pd.period_range("1990Q1", "2004Q4", freq="Q")
    series = {"A": pd.Series(np.arange(60.0) ** 2, quarters)}
    yearly = problem("annual", "1991Q1", transform="level", detrend="none")
    assert observed(series, yearly)["y"]["1991"] == (16 + 25 + 36 + 49) / 4
    assert observed(series, yearly.replace(year_is="last_quarter"))["y"]["1991"] == 49


@given(
    st.sampled_from(["quarterly", "annual"]),
    st.sampled_from(["growth", "log", "level", "change"]),
    st.sampled_from([[], ["C"]]),
)
def test_a_sample_reads_back_as_the_data_that_made_it(frequency, transform, over):
    asked = problem(frequency, "1990Q1", series=["A", "B"], over=over, transform=transform, detrend="none")
    periods = sample_periods(asked)
    data = pd.DataFrame({"y": np.random.default_rng(0).standard_normal(len(periods))}, periods)
    pd.testing.assert_frame_equal(observed(as_series(data, asked, {}), asked), data)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ("{likelihood: {priors: {rhoo: {shape: beta, mean: 0.5, sd: 0.1}}}}", "Did you mean 'rho'"),
        ("{likelihood: {priors: {h: {shape: gamma, mean: 2, sd: 1}}}}", r"priors.h: .*comparison"),
        ("{likelihood: {priors: {rho: {sd: 0.5}}}}", r"priors.rho: a beta prior needs"),
        ("{likelihood: {priors: {rho: {shape: uniform}}}}", "needs lower and upper"),
        ("{likelihood: {observables: {output: {error: -1}}}}", r"output.error.*greater than or equal to 0"),
        ("{likelihood: {observables: {output: {mean: 0.4}}}}", "detrend: none"),
        ("{likelihood: {models: {main: {parameters: {hh: 1}}}}}", "Did you mean 'h'"),
        ("{likelihood: {models: {main: {parameters: {h: 9}}}}}", r"models.main.parameters.h: .* 4"),
        ("{likelihood: {models: {main: {observables: {inventory: null}}}}}", "Did you mean 'inventories'"),
        ("{likelihood: {models: {main: null}}}", "estimated: null"),
        ("{likelihood: {comparison: {values: {h: [1, 1]}}}}", "listed twice"),
        ("{likelihood: {comparison: {variants: {a: {h: 1}}}}}", "`values` or `variants`"),
        ("{likelihood: {comparison: {values: null, variants: {a: {hh: 1}}}}}", "variants.a.hh: .* 'h'"),
        (
            "{likelihood: {comparison: {values: null, variants: {a: {h: 9}}}}}",
            r"variants.a.parameters.h: .* 4",
        ),
        ("{scenarios: {assumed: {parameters: {xi: null}}}}", "estimated: its estimates rest on xi"),
        ("{scenarios: {ours: {likelihood: {end: 2000Q1}}}}", "a scenario cannot change this"),
    ],
)
def test_a_mistake_in_the_block_shows_before_any_job(changes, message):
    with pytest.raises(ConfigError, match=message):
        recipe(changes)


def test_a_model_inherits_any_estimates_but_its_own():
    config = {STUDY: {"baseline": "estimated", "likelihood": {"models": {"other": {"scenario": "ours"}}}}}
    settings = load_config(config | {"studies": [STUDY]}, None).studies[STUDY]
    assert settings.starting_scenario(settings.likelihood, "main") == ("estimated", None)
    assert settings.starting_scenario(settings.likelihood, "other") == ("ours", "empirics/calibration")


def test_a_damaged_file_is_not_replaced_by_a_sample(tmp_path):
    (tmp_path / "GDPC1.csv").write_text(
        "observation_date,GDPC1\n2000-01-01,1\n2000-04-01,x1y\n2000-07-01,3\n"
    )
    with pytest.raises(DataError, match=r"GDPC1\.csv"):
        estimate_study(STUDY, config={"data_dir": str(tmp_path)}, workspace=tmp_path)


def test_only_what_is_not_estimated_enters_a_recipe():
    assert recipe("{parameters: {rho: 0.5}, numerics: {degree: 2}}") == recipe()
    assert recipe("{parameters: {alpha: 0.3}}") != recipe()


@given(st.integers(0, 4), st.integers(0, 4), st.floats(0.02, 0.8), st.floats(1, 6))
def test_eta_keeps_inventories_at_their_ratio_to_output(h, d, omega, tau):
    model = study_model(STUDY, recipe("{parameters: {build_weights: [0.5, 0.3, 0.2]}}"))
    values = {name: prior.mean for name, prior in model.priors.items()} | {"omega": omega, "tau": tau}
    steady = steady_state(model.holding({"h": h, "d": d}).parameters(values))
    assert pytest.approx(0.6) == steady.W / steady.Y
    assert model.holding({"eta": 0.3}).parameters(values).eta == 0.3


def test_the_first_order_claims_are_those_of_the_assumed_calibration():
    assert (margins(default_settings(STUDY).parameters) > 0).sum() == 10


@pytest.mark.slow
def test_the_sample_s_planted_time_to_build_wins_the_comparison(tmp_path):
    changes = {"d": 3, "likelihood.comparison.values": {"h": [0, 1, 2], "d": None}}
    found = estimate_study(STUDY, None, changes, read_yaml(QUICK), tmp_path, compare=True)
    assert found.data == "sample"
    assert found.comparison.set_index("h").loc["1", "probability"] > 0.95


def test_a_peak_that_one_case_finds_is_tried_in_the_others():
    """Data of s.d. 1 fit a loading of 1 or -1. One case alone scouts, and one cannot be solved."""
    data, prior = pd.DataFrame({"y": np.random.default_rng(0).standard_normal(40)}), Normal(0, 1)

    def posterior(case):
        def solve(b):
            if case["shift"] == "none":
                raise SolverError("no stable solution")
            return {"e": {"y": [b + case["shift"]]}}

        return Posterior(solve, Likelihood(data), {"b": prior})

    model = SimpleNamespace(
        problem=SimpleNamespace(priors=["b"]),
        holding=lambda case: SimpleNamespace(posterior=lambda data, key: posterior(case)),
    )
    how = Comparison(values={"shift": [0.0, -0.5, "none"]}, starts=0, draws=600, jobs=1)
    cases = Cases(model, posterior({"shift": 0.0}), how, seed=0)
    near = Proposal(np.ones(1), np.ones((1, 1)), np.full((1, 1, 1), 0.1))
    alone = cases.scout([1, 2], near)
    shared = pd.concat([replace(cases, how=how.replace(starts=6)).scout([0], near), alone], ignore_index=True)
    grid = np.linspace(-4, 4, 2000)
    exact = np.log(np.trapezoid(norm(0, abs(grid - 0.5)).pdf(data).prod(axis=0) * norm.pdf(grid), grid))
    found = cases.table([cases.weigh([2, 1], shared), cases.weigh([0], shared)])
    assert found["log_marginal"][1] == pytest.approx(exact, abs=0.1)
    assert cases.weigh([1], alone)["log_marginal"][0] < exact - 1
    assert "no stable solution" in found["note"][2]
    assert found["probability"].sum() == pytest.approx(1)


def test_variants_may_hold_what_others_estimate():
    """y = mean + b e. Only the variant that holds the mean scouts, and it finds the peak at -b for both."""
    data = pd.DataFrame({"y": 0.3 + 2 * np.random.default_rng(0).standard_normal(30)})

    def posterior(held):
        priors = {name: Normal(0, 1) for name in ("mean", "b") if name not in held}
        likelihood = Likelihood(data, {"y": Observable(mean=held.get("mean", "mean"))})
        return Posterior(lambda b: {"e": {"y": [b]}}, likelihood, priors)

    model = SimpleNamespace(
        problem=SimpleNamespace(priors=["b"]),
        holding=lambda held: SimpleNamespace(posterior=lambda data, key: posterior(held)),
    )
    how = Comparison(variants={"free": {}, "centred": {"mean": 0.0}}, starts=0, draws=600, jobs=1)
    cases, near = (
        Cases(model, posterior({}), how, 0),
        Proposal(np.ones(1), np.ones((1, 2)), 0.2 * np.eye(2)[None]),
    )
    scouted = pd.concat([cases.scout([0], near), replace(cases, how=how.replace(starts=6)).scout([1], near)])
    found = cases.table([cases.weigh([0, 1], scouted)]).set_index("variant")
    grid = np.linspace(0.5, 4, 150)
    for name, shared in (("free", 1.0), ("centred", 0.0)):
        densities = [multivariate_normal(cov=b * b * np.eye(30) + shared).pdf(data["y"]) for b in grid]
        exact = np.log(2 * np.trapezoid(densities * norm.pdf(grid), grid))
        assert found.loc[name, "log_marginal"] == pytest.approx(exact, abs=0.1)


@pytest.mark.slow
def test_the_command_estimates_a_user_s_variant_and_says_that_it_is_a_sample(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    fewer = ["likelihood.observables.inventories=null", "likelihood.end=1979Q4", "xi=null", "h=0"]
    assert main(["estimate", STUDY, f"--configfile={QUICK}", "--json", "--out=mine", "--set", *fewer]) == 0
    found, saved = json.loads(capsys.readouterr().out), pd.read_csv("mine/posterior.csv")
    assert list(saved) == COLUMNS and set(saved["model"]) == {"main (sample data)"}
    assert list(saved["parameter"]) == list(found["posterior"])
    assert not {"xi", "inventories_error"} & set(found["posterior"])
    assert "SAMPLE DATA" in found["notes"][0] and "lacks GDPC1" in found["notes"][1]
    assert sorted(path.name for path in (tmp_path / "mine").iterdir()) == ["draws.parquet", "posterior.csv"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["permanent_sales"], "has no likelihood block"),
        ([STUDY, "--model", "mian"], "Did you mean 'main'"),
        ([STUDY, "--set", "h=7"], "parameters.h"),
        ([STUDY, "--data-dir", "nowhere"], "no folder"),
        ([STUDY, "--set", "likelihood.observables.consumption.error=0"], "as many shocks"),
        ([STUDY, "--set", "likelihood.observables.output.variable=gdp"], "no variable 'gdp'"),
    ],
)
@pytest.mark.slow
def test_the_command_names_a_mistake(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["estimate", *arguments]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.workflow
def test_killed_chains_resume_on_one_core_with_the_command_s_draws(tmp_path):
    workspace, folder = Workspace(tmp_path), tmp_path / f"results/{STUDY}/likelihood"
    arguments = "results/posterior.csv", "--config", f"studies={STUDY}"
    process, journal = workspace.start(*arguments), folder / "chains/chain_main.0.progress/chain_0.jsonl"
    while not (journal.exists() and journal.read_text().count("\n") > 20):
        assert process.poll() is None, process.stdout.read()
        time.sleep(0.002)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert f"{STUDY}_likelihood_mode" not in workspace.run(*arguments, cores=1).rules
    assert not list(folder.rglob("*.progress"))

    with workspace.edited(f"src/capdyn/studies/{STUDY}/model/economy.py"):
        assert f"{STUDY}_likelihood_mode" in workspace.would_run(*arguments)

    table = pd.read_csv(tmp_path / "results/posterior.csv")
    assert list(table) == COLUMNS and len(table) == 12
    assert read_metadata(tmp_path / "results/posterior.parquet")["data"] == "sample"
    direct = estimate_study(STUDY, config=read_yaml(QUICK), workspace=tmp_path).fit
    assert np.array_equal(read_frame(folder / "draws_main.parquet")[list(direct.draws)], direct.draws)
