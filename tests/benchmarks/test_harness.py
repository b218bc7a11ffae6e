import base64
import json
import sys
from importlib import import_module

import pytest

from capdyn.files import PROJECT
from capdyn.reporting.results import Check


@pytest.fixture(scope="module")
def harness():
    """Imports a module of the repository's `benchmarks`, which shares its name with this folder."""
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(PROJECT)
        patch.delitem(sys.modules, "benchmarks", raising=False)
        yield lambda name: import_module(f"benchmarks.{name}")


@pytest.mark.parametrize("error", [0.5, float("nan")])
def test_a_failed_check_is_reported_and_not_timed(harness, error):
    measure, calls = harness("measure"), []
    record = measure.measure(measure.Trial(lambda: calls.append(1), lambda _: [Check("gap", error, 0.1)]))
    assert calls == [1]
    assert "seconds" not in record
    assert "check failed: gap" in harness("tables").report({"help": record})


def test_a_peer_is_checked_against_ours_and_may_time_itself(harness):
    measure = harness("measure")
    trial = measure.Trial(
        lambda: 7, lambda a, b: [Check("gap", b - a, 1)], lambda: lambda: 8, lambda b: b / 2
    )
    record = measure.measure(trial)
    assert (record["checks"], record["peer_seconds"]) == ([("gap", 1.0, 1.0)], 4)


@pytest.mark.parametrize(
    ("name", "record", "met"),
    [
        ("regimes", {"seconds": 1, "peer_seconds": 11}, True),
        ("regimes", {"seconds": 1, "peer_seconds": 9}, False),
        ("time_to_build", {"seconds": 2, "peak_mb": 1000}, True),
        ("time_to_build", {"seconds": 4, "peak_mb": 1000}, False),
        ("time_to_build", {"seconds": 2, "peak_mb": 2500}, False),
        ("solve_time_to_build", {"release": 4.4, "now": 1.4}, True),
        ("solve_time_to_build", {"release": 4.4, "now": 1.5}, False),
        ("refusal", {"release": 5, "now": 0.5}, False),
        ("two_threads", {"release": 1.1, "now": 1.7}, True),
        ("two_threads", {"release": 0.5, "now": 1.5}, False),
        ("more_rows", {"seconds": [1, 9], "peak_mb": [100, 300]}, True),
        ("more_rows", {"seconds": [1, 20], "peak_mb": [100, 300]}, False),
    ],
)
def test_verdicts(harness, name, record, met):
    tables, case = harness("tables"), harness("catalog").CASES[name]
    cells = tables.row(case, record)
    assert len(cells) == len(tables.HEADINGS[case.kind][1])
    assert ("yes" if met else "**no**") in cells


def test_every_case_has_a_builder_and_optional_ones_must_be_named(harness):
    for case in harness("catalog").CASES.values():
        module, function = case.builder.split()[0].split(".")
        assert f"\ndef {function}(" in (PROJECT / "benchmarks" / "cases" / f"{module}.py").read_text()
    choose = harness("__main__").choose
    assert not any(case.optional for case in choose([]) + choose(["aims"]))
    assert [case.name for case in choose(["full_extract"])] == ["full_extract"]


def test_without_git_s_history_a_wait_is_skipped_with_the_reason(harness, monkeypatch, tmp_path):
    monkeypatch.setattr(harness("release"), "ROOT", tmp_path)
    record = harness("runner").run_case(harness("catalog").CASES["refusal"])
    assert "git's history" in record["skipped"]


def test_the_five_studies_are_charged_with_all_but_the_other_jobs(harness, monkeypatch, tmp_path):
    logs = {
        "old": {"time_to_build/logs/solve.a": 50, "comparisons/logs/firms": 7, "logs/report": 3},
        "new": {"time_to_build/logs/solve.b": 10, "time_to_build/logs/chain": 4, "frictions/logs/solve": 20},
    }
    for side, jobs in logs.items():
        for job, seconds in jobs.items():
            (log := tmp_path / side / "results" / f"{job}.log").parent.mkdir(parents=True, exist_ok=True)
            log.write_text(f"finished: work_s=1 cpu_s={seconds} peak_mb=1")
    timed, waits = harness("release").Timed, harness("cases.waits")
    runs = {side: (tmp_path / side, timed(0, cpu, 0, "", "")) for side, cpu in (("old", 65), ("new", 40))}
    monkeypatch.setattr(waits, "_cold_runs", lambda quick: runs)
    record = waits.five_studies()
    assert (record["release"], record["now"], record["remark"][:5]) == (55, 20, "4 of ")


def test_critical_path_and_schedule_of_a_finished_run(harness, tmp_path):
    store = tmp_path / ".snakemake" / "metadata"
    (tmp_path / "results" / "logs").mkdir(parents=True)
    jobs = {
        "first": (1, ["raw"]),
        "slow": (5, ["first"]),
        "fast": (2, ["first"]),
        "last": (1, ["slow", "fast"]),
    }
    for name, (seconds, inputs) in (jobs | {"removed": (99, [])}).items():
        log, output = f"results/logs/{name}.log", f"results/{name}"
        (tmp_path / log).write_text(
            f"started\nfinished: work_s=0.1 cpu_s={seconds} peak_mb={100 * seconds}\n"
        )
        if name in jobs:
            (tmp_path / output).touch()
        encoded = base64.urlsafe_b64encode(output.encode()).decode()
        record = store / f"@{encoded[:6]}" / encoded[6:] if name == "slow" else store / encoded
        record.parent.mkdir(parents=True, exist_ok=True)
        record.write_text(json.dumps({"log": [log], "input": [f"results/{each}" for each in inputs]}))
    workflow = harness("workflow")
    found = workflow.read_jobs(tmp_path)
    assert max(workflow.longest_chains(found).values()) == (7, ["first", "slow", "last"])
    assert [workflow.scheduled_seconds(found, cores) for cores in (1, 2, 16)] == [9, 7, 7]
    assert "500 MB: `slow`" in workflow.report(found, "not measured")
