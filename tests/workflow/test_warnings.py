"""A warning outlives the terminal: in a solution's notes, and in a job's log and artifacts."""

import gc
import logging
import sys
import warnings
from types import SimpleNamespace

import pandas as pd
import pytest
from threadpoolctl import threadpool_limits

import capdyn
from capdyn.data.artifacts import read_metadata
from capdyn.errors import caution
from capdyn.reporting.terminal import solution_text
from capdyn.studies.permanent_sales import solve as study
from capdyn.workflow.job import Job


def test_a_solution_keeps_each_warning_once_whatever_the_filters(monkeypatch):
    def doubtful(*_):
        caution("Unkept.")
        caution("Unkept.")
        warnings.warn("Another's.", RuntimeWarning, stacklevel=1)
        return capdyn.Solution(notes=(caution("Kept."),))

    monkeypatch.setattr(study, "solve", doubtful)
    with pytest.warns((capdyn.CapdynWarning, RuntimeWarning)) as raised:
        assert capdyn.solve("permanent_sales").notes == ("Kept.", "Unkept.")
    assert sorted(str(warning.message) for warning in raised) == ["Another's.", "Kept.", "Unkept."]
    with warnings.catch_warnings(action="ignore"):
        assert capdyn.solve("permanent_sales").notes == ("Kept.", "Unkept.")


def test_a_job_logs_a_warning_and_hands_it_on(tmp_path, monkeypatch):
    monkeypatch.setattr(sys.modules["__main__"], "__file__", "step.py", raising=False)
    logger = logging.getLogger("capdyn")
    monkeypatch.setattr(logger, "handlers", [])
    monkeypatch.setattr(logger, "level", logger.level)
    monkeypatch.setattr(gc, "freeze", lambda: None)
    result, log = tmp_path / "result.parquet", tmp_path / "step.log"
    params = SimpleNamespace(recipe={"script": "step.py"})
    rule = {"rule": "step", "wildcards": [], "config": {}, "threads": 1, "log": [log], "params": params}
    with threadpool_limits(1), Job(SimpleNamespace(input={}, output={"result": result}, **rule)) as job:
        caution("Doubtful.")
        for lags in range(3):
            caution(f"{lags} lags are few.")
        job.write("result", pd.DataFrame({"value": [1.0]}))
    logger.handlers[0].close()
    assert read_metadata(result)["caveats"] == [
        "Doubtful.",
        "0 lags are few.",
        "More such warnings are in step.log.",
    ]
    assert "2 lags are few." in log.read_text(encoding="utf-8")
    assert "Warning: Doubtful." in log.read_text(encoding="utf-8")


def test_moment_errors_are_stored_and_shown():
    solution = capdyn.Solution(moments={"sd": 1.5, "mean": 2.0}, moment_errors={"sd": 0.25, "mean": 0.125})
    frame = solution.to_frame()
    assert capdyn.Solution.from_frame(frame) == solution
    assert capdyn.Solution.from_frame(frame[frame["part"] == "moments"]).moment_errors == {}
    assert solution.to_dict()["moment_errors"] == {"sd": 0.25, "mean": 0.125}
    assert "1.500  (0.2500)" in solution_text(solution)
