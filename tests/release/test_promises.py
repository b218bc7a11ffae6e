"""What the first release documented still works, and what it stored still loads. See record.py."""

import json
import re
import shlex
import subprocess
import sys
import zipfile
from importlib import import_module
from pathlib import Path

import pytest

import capdyn
from capdyn.cli import main
from capdyn.config.yaml import read_yaml
from capdyn.data.artifacts import read_arrays, read_frame, read_metadata
from capdyn.studies.registry import load_config

ARCHIVE = zipfile.Path(Path(__file__).with_name("e6ef2ef.zip"))
PAGES = {page.name: page.read_text(encoding="utf-8") for page in (ARCHIVE / "docs").iterdir()}
EXAMPLES = {name: re.findall(r"^```python\n(.*?)^```", text, re.M | re.S) for name, text in PAGES.items()}
COMMANDS = [line for text in PAGES.values() for line in re.findall(r"^capdyn (solve [^#\n]*)", text, re.M)]


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    """As `capdyn init` and a short run left it."""
    ARCHIVE.root.extractall(tmp_path)
    monkeypatch.chdir(tmp_path / "workspace")
    return tmp_path / "workspace"


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page, examples in EXAMPLES.items() if examples])
def test_its_examples_run(page, example_folder, monkeypatch):
    monkeypatch.chdir(example_folder)
    namespace = {"__name__": "__main__"}
    for example in EXAMPLES[page]:
        exec(compile(example, page, "exec"), namespace)


def test_its_public_names_exist():
    rows = re.findall(r"^\| `(capdyn[\w.]*)` \|(.*)", PAGES["python.md"], re.M)
    names = [(module, name) for module, row in rows for name in re.findall(r"`(\w+)`", row)]
    assert len(names) > 90
    assert not [name for name in names if not hasattr(import_module(name[0]), name[1])]


@pytest.mark.parametrize("command", COMMANDS)
def test_its_commands_are_accepted_under_its_settings(command, workspace, monkeypatch):
    """The studies' own tests solve every scenario and method; here each stops at the model's door."""
    words, reached = shlex.split(command), []
    study = import_module(f"capdyn.studies.{words[1]}.solve")
    monkeypatch.setattr(study, "solve", lambda *arguments: reached.append(arguments) or capdyn.Solution())
    monkeypatch.setattr(
        study,
        "CALIBRATIONS",
        {name: lambda *_: {} for name in getattr(study, "CALIBRATIONS", ())},
        raising=False,
    )
    assert main(words) == 0 and len(reached) == 1


@pytest.mark.slow
@pytest.mark.parametrize("study", {shlex.split(command)[1]: None for command in COMMANDS})
def test_its_quick_settings_solve(study, workspace, capsys):
    assert main(["solve", study, "--configfile", "config/quick.yaml", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["steady_state"]


def test_its_config_folder_loads_and_a_users_value_in_it_counts(workspace):
    file = workspace / "config/studies/time_to_produce.yaml"
    file.write_text(file.read_text().replace("alpha: 0.36", "alpha: 0.33"))
    assert load_config().studies["time_to_produce"].parameters.alpha == 0.33


def test_its_artifacts_load(workspace):
    files = {file.stem: file for file in workspace.glob("results/**/*.parquet")}
    assert {read_metadata(file)["format_version"] for file in files.values()} == {1}
    assert [main(["inspect", str(file)]) for file in files.values()] == [0] * 4
    stored = capdyn.Solution.from_frame(read_frame(files["solution"]))
    assert stored.decision_rule == pytest.approx(capdyn.solve("permanent_sales").decision_rule)
    assert read_frame(files["data_orders"])["date"].dt.day.eq(1).all()
    assert any(array.ndim for array in read_arrays(files["dynamics"]).values() if hasattr(array, "ndim"))


@pytest.mark.slow
def test_its_stored_estimates_drive_a_scenario(workspace):
    estimates = read_frame("results/time_to_build/empirics/matching_process.parquet").set_index("parameter")
    solution = capdyn.solve("time_to_build", "estimated", config=read_yaml(Path("config/quick.yaml")))
    assert solution.steady_state["time_to_build"] == pytest.approx(
        3 / estimates.loc["mu_m", "value"], rel=1e-3
    )


@pytest.mark.workflow
def test_its_workspace_plans_a_whole_run_with_all_its_rules(workspace):
    def run(*arguments):
        command = [sys.executable, "-m", "capdyn", "run", *arguments]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr[-3000:]
        return done.stdout + done.stderr

    rules = set((ARCHIVE / "rules.txt").read_text().split())
    assert len(rules) > 70
    assert rules - set(run("--list-rules").split()) == set()
    assert "rule html_report:" in run("--dry-run", "--configfile", "config/quick.yaml")
