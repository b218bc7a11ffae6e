"""One study, run for real again and again: exactly the right jobs rerun, and no mishap costs a result."""

import os
import signal
import time

import pandas as pd
import pytest
from workspaces import Workspace

from capdyn.data.artifacts import read_frame, read_metadata
from capdyn.data.macro.writers import write_fred_csv, write_m3
from capdyn.data.series import read_series
from capdyn.studies.time_to_build.sample import write_sample

pytestmark = pytest.mark.workflow

RESULTS = "results/time_to_build"
MODEL, VAR = f"{RESULTS}/estimated/dynamics.parquet", f"{RESULTS}/empirics/var_responses_newest.parquet"
ARGUMENTS = (MODEL, VAR, "--config", "studies=time_to_build")
ORDERS, VAR_JOBS = {"ingest_orders", "matching", "scenario_estimates"}, {"ingest_newest_vintage", "svar"}


def steps(run):
    return {rule.removeprefix("time_to_build_") for rule in run.rules}


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    """The sample's files, placed where real ones go, count as real."""
    workspace = Workspace(tmp_path_factory.mktemp("updates"))
    write_sample(workspace / "data/raw", seed=1)
    workspace.run(*ARGUMENTS)
    return workspace


def revise(path, change):
    """Rewrite a raw file, and give it an older date, as unzip does."""
    (series,) = read_series(path)
    if path.suffix == ".csv":
        write_fred_csv(path, series.name, change(series.values))
    else:
        write_m3(path, change(series.values).to_frame(series.name))
    os.utime(path, (1e9, 1e9))


def with_a_jump(values):
    return values.where(values.index.year != 2005, 1.05 * values)


def test_an_artifact_says_where_it_came_from(workspace):
    about = read_metadata(workspace / MODEL)
    estimates = read_frame(workspace / f"{RESULTS}/empirics/matching_process.parquet")
    assert about["parameters"].items() >= estimates.set_index("parameter")["value"].to_dict().items()
    assert (about["format_version"], about["data"], about["scenario"]) == (1, "real", "estimated")
    assert f"{RESULTS}/estimated/steady_state.parquet" in about["inputs"]
    assert read_metadata(workspace / VAR)["seed"] == 2016


def test_new_prices_rerun_the_var_and_no_model(workspace):
    before = read_frame(workspace / VAR)
    revise(workspace / "data/raw/macro/fred/CPIAUCSL.csv", with_a_jump)
    assert steps(workspace.run(*ARGUMENTS)) == VAR_JOBS
    assert not read_frame(workspace / VAR).equals(before)


def test_new_orders_that_leave_the_estimates_alone_solve_no_model(workspace):
    # With Census's own backlog at hand, the ratio does not depend on orders.
    revise(workspace / "data/raw/macro/census_m3/naics/naicsnop.xlsx", with_a_jump)
    assert steps(workspace.run(*ARGUMENTS)) == ORDERS | VAR_JOBS
    assert workspace.would_run(*ARGUMENTS) == set()


def test_new_shipments_flow_through_to_the_estimated_model(workspace):
    before = read_metadata(workspace / MODEL)["parameters"]["sigma_m"]
    revise(workspace / "data/raw/macro/census_m3/naics/naicsvsp.xlsx", with_a_jump)
    assert steps(workspace.run(*ARGUMENTS)) == ORDERS | VAR_JOBS | {"steady_state", "dynamics"}
    assert read_metadata(workspace / MODEL)["parameters"]["sigma_m"] != before


def test_a_killed_run_resumes_on_one_core_with_the_same_numbers(workspace):
    expected = {file: read_frame(workspace / file) for file in (MODEL, VAR)}
    first = workspace / f"{RESULTS}/estimated/steady_state.parquet"
    for file in (first, workspace / MODEL, workspace / VAR):
        file.unlink()
    process = workspace.start(*ARGUMENTS)
    while not first.exists():
        assert process.poll() is None, process.stdout.read()
        time.sleep(0.01)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert list((workspace / ".snakemake/locks").iterdir())

    assert "dynamics" in steps(workspace.run(*ARGUMENTS, cores=1))
    for file, values in expected.items():
        for column, stored in read_frame(workspace / file).items():
            assert list(map(str, stored)) == list(map(str, values[column]))
    assert all(
        isinstance(read_frame(file), pd.DataFrame) for file in (workspace / RESULTS).rglob("[!.]*.parquet")
    )


def test_a_sample_too_short_fails_its_job_with_a_message_and_no_traceback(workspace):
    run = workspace.run(*ARGUMENTS, "time_to_build={var: {start: 2012Q1}}", check=False)
    assert run.code != 0
    assert "time_to_build.var: A VAR in 8 variables" in run.output
    assert "Traceback" not in run.output
    assert (workspace / MODEL).exists()


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("time_to_build={parameters: {betta: 1}}", "Did you mean 'beta'"),
        ("data_dir=nowhere", "no folder 'nowhere'"),
        ("data_dir=config/published require_real_data=true", "require_real_data is set"),
    ],
)
def test_bad_settings_stop_the_run_before_any_job(workspace, setting, message):
    settings = [setting] if "{" in setting else setting.split()
    run = workspace.run(*ARGUMENTS, *settings, check=False)
    assert (run.code, run.rules) == (1, set())
    assert message in run.output
    assert "Traceback" not in run.output
