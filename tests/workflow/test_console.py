"""What `capdyn run` shows, its guess at the time left, and its short cut when nothing has changed."""

import os
import time
from pathlib import Path

import pytest
from workspaces import Workspace

from capdyn.workflow import durations
from capdyn.workflow.steps import Step
from capdyn.workflow.unchanged import Repeat

SOLUTION = "results/permanent_sales/published/solution.parquet"
ARGUMENTS = (SOLUTION, "--config", "studies=permanent_sales")


@pytest.mark.slow
@pytest.mark.workflow
def test_a_run_is_brief_and_a_failure_names_its_cause_and_its_log(tmp_path):
    workspace = Workspace(tmp_path)
    first = workspace.run(*ARGUMENTS, console=True).output
    assert "Finished 1 job in" in first and "SAMPLE DATA" in first
    assert len(first.splitlines()) < 8 and "localrule" not in first
    assert "localrule permanent_sales_solve" in (workspace / "results/logs/run.log").read_text()

    again = workspace.run(*ARGUMENTS, console=True).output
    assert "no file has changed" in again and "SAMPLE DATA" in again

    with workspace.edited("scripts/permanent_sales/solve.py", "    raise OSError('The disk is full.')\n"):
        failed = workspace.run(*ARGUMENTS, console=True, check=False)
    assert failed.code == 1
    assert failed.output.splitlines()[-4:] == [
        "FAILED permanent_sales_solve published",
        "  The disk is full.",
        "  Log: results/permanent_sales/logs/solve.published.log",
        "Stopped after 0 of 1 job; the next run carries on. Snakemake's output: results/logs/run.log",
    ]


@pytest.mark.workflow
@pytest.mark.parametrize(
    ("ending", "shown"),
    [
        ("os.kill(os.getpid(), 9)", "solve.py crashed or was killed, perhaps for lack of memory."),
        ("os.killpg(0, 2); time.sleep(60)", None),  # as Ctrl-C does
    ],
)
def test_a_killed_job_is_a_failure_and_an_interruption_is_not(tmp_path, ending, shown):
    workspace = Workspace(tmp_path)
    with workspace.edited("scripts/permanent_sales/solve.py", f"    import os, time; {ending}\n"):
        run = workspace.run(*ARGUMENTS, console=True, check=False)
    assert run.code and "the next run carries on" in run.output
    assert shown in run.output if shown else "FAILED" not in run.output


@pytest.mark.workflow
def test_a_job_in_another_directory_gets_the_threads_that_are_set(tmp_path):
    workspace = Workspace(tmp_path)
    say = "    from capdyn.kernels.threads import set_threads; raise OSError(f'{set_threads(1)} threads.')\n"
    flags = "--directory=elsewhere", "--set-threads", "permanent_sales_solve=2"
    with workspace.edited("scripts/permanent_sales/solve.py", say):
        run = workspace.run(*ARGUMENTS, *flags, console=True, check=False)
    assert "  2 threads.\n  Log: results/permanent_sales/logs" in run.output


@pytest.fixture
def finished(tmp_path, monkeypatch):
    """The arguments of a run that has just succeeded here."""
    monkeypatch.chdir(tmp_path)
    for name in ("config/config.yaml", "mine.yaml", "elsewhere/gdp.csv", "results/study/table.csv"):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text("1")
    Path("raw").mkdir()
    Path("raw/linked").symlink_to(tmp_path / "elsewhere")
    time.sleep(0.03)
    arguments = ["--cores", "2", "study", "--configfile", "mine.yaml"]
    Repeat(arguments).remember(Path("raw"), "All hold.")
    assert Repeat(arguments).last_lines() == "All hold."
    return arguments


@pytest.mark.parametrize(
    "name", ["config/config.yaml", "mine.yaml", "elsewhere/gdp.csv", "results/study/table.csv"]
)
def test_new_contents_under_the_old_date_go_to_snakemake(finished, name):
    before = Path(name).stat()
    Path(name).write_text("2")
    os.utime(name, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert Repeat(finished).last_lines() is None


def test_another_command_or_a_lost_result_goes_to_snakemake(finished):
    assert Repeat([*finished, "--config", "seed=2"]).last_lines() is None
    Path("results/study/table.csv").unlink()
    assert Repeat(finished).last_lines() is None
    forced = [*finished, "--forceall"]
    Repeat(forced).remember(Path("raw"), "All hold.")
    assert Repeat(forced).last_lines() is None


@pytest.mark.parametrize("change", [lambda file: file.write_text("2"), Path.unlink])
def test_a_run_whose_data_changed_under_it_is_not_remembered(finished, change):
    during = Repeat(finished)
    change(Path("elsewhere/gdp.csv"))
    during.remember(Path("raw"), "Stale.")
    assert Repeat(finished).last_lines() is None


def test_the_time_left_is_the_shared_work_or_the_longest_chain_at_the_pace_so_far(monkeypatch):
    graph = '0[label = "solve", a]; 1[label = "draw", a]; 2[label = "all", a];\n0 -> 1\n1 -> 2\n0 -> 2'
    table = durations.with_chains({"solve": 10, "draw": 2}, graph)
    assert table == {"solve": (10, 12), "draw": (2, 2), "all": (0, 0)}
    monkeypatch.setattr(durations, "_table", lambda: table)
    jobs = [("solve", 4.0), ("solve", 0.0), ("draw", 0.0)]
    assert durations.Forecast(1).seconds_left(jobs) == 18
    many = durations.Forecast(16)
    assert many.seconds_left(jobs) == 12
    many.record("solve", 30)
    assert many.seconds_left(jobs) == 24


def test_a_step_gets_its_threads_on_a_cluster_or_where_cores_are_plenty():
    step = Step("study", "solve", "study_solve", "solve.py", dict, threads=4)
    assert [step.threads_on(cores) for cores in (1, 2, 8, 16, 64, None)] == [1, 1, 2, 4, 4, 4]
    assert not step.short
