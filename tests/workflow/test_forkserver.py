"""Forked jobs share their imports and nothing else, and each way of ending is reported."""

import os
import sys

import pytest
from snakemake.exceptions import WorkflowError

from capdyn.workflow import launch

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked on Linux alone")


@pytest.fixture
def run(tmp_path):
    launcher = launch.Launcher()

    def run(source, snakemake=None, **environment):
        (tmp_path / "job.py").write_text(source)
        launcher.run(tmp_path / "job.py", snakemake, environment)

    yield run
    launcher._stop()


def test_a_job_gets_its_own_values_and_leaves_no_trace(run, capfd):
    script = "import os, wave\nprint(snakemake, os.environ.get('MINE'), hasattr(wave, 'mark'))\nwave.mark = 1"
    run(script, "first", MINE="yes")
    run(script, "second")
    assert capfd.readouterr().out.splitlines() == ["first yes False", "second None False"]


def test_what_two_jobs_imported_along_the_way_is_ready_for_the_third(run, capfd):
    for _ in range(3):
        run("import sys\nprint('wave' in sys.modules)\n__import__('wave')")
    assert capfd.readouterr().out.split() == ["False", "False", "True"]


def test_an_edit_to_the_package_brings_a_new_server(run, capfd, tmp_path, monkeypatch):
    (tmp_path / "package").mkdir()
    monkeypatch.setattr(launch, "PACKAGE", tmp_path / "package")
    for edit in (True, False, True):
        if edit:
            (tmp_path / "package/module.py").touch()
        run("import os\nprint(os.getppid())")
    first, second, third = capfd.readouterr().out.split()
    assert first == second != third != str(os.getpid())


@pytest.mark.parametrize(
    ("source", "message", "printed"),
    [
        ("raise SystemExit('Too few rows.')", "status 1", "Too few rows."),
        ("1 / 0", "status 1", "ZeroDivisionError"),
        ("import absent_module", "status 1", "No module named 'absent_module'"),
        ("def (", "status 1", "SyntaxError"),
        ("import os\nos.kill(os.getpid(), 9)", "crashed or was killed", ""),
    ],
)
def test_a_failure_is_reported_and_the_next_job_runs(run, capfd, source, message, printed):
    with pytest.raises(WorkflowError, match=message):
        run(source)
    run("print('next')")
    out, err = capfd.readouterr()
    assert out == "next\n" and printed in err
