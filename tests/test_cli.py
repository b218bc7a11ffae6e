import io
import json
import os
import subprocess
import sys
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import pandas as pd
import pytest

from capdyn.cli import main
from capdyn.data.artifacts import write_frame
from capdyn.errors import caution
from capdyn.files import PROJECT
from capdyn.studies.registry import load_config
from capdyn.workflow.workspace import one_config

SOLVE = ["solve", "time_to_build", "--configfile", str(PROJECT / "config/quick.yaml")]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_help_loads_no_numerical_library():
    code = "import sys, capdyn.cli; print({'numpy', 'pandas', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_solve_takes_estimates_and_then_changes_and_prints_one_object(capsys):
    estimates = pd.DataFrame({"parameter": ["mu_m", "delta"], "value": [0.75, 0.02]})
    file = "results/time_to_build/empirics/matching_process.parquet"
    write_frame(file, estimates, {"data": "sample", "caveats": []})
    assert (
        main([*SOLVE, "--scenario", "estimated", "--json", "--set", "delta=3e-2", "numerics.horizon=60"]) == 0
    )
    solution = json.loads(capsys.readouterr().out)
    steady = solution["steady_state"]
    assert steady["time_to_build"] == pytest.approx(4)
    assert steady["investment"] / steady["capital"] == pytest.approx(0.034, rel=0.1)
    assert len(solution["irf"]["output"]) == 60
    assert any("SAMPLE DATA" in note for note in solution["notes"])


def test_solve_prints_a_readable_summary(capsys):
    assert main(SOLVE) == 0
    assert "Responses in percent" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "time_to_biuld"], "Did you mean 'time_to_build'"),
        ([*SOLVE, "--method", "liner"], "Did you mean 'linear'"),
        ([*SOLVE, "--scenario", "publish"], "Did you mean 'published'"),
        ([*SOLVE, "--scenario", "estimated"], "capdyn run results/time_to_build/empirics/matching_process"),
        ([*SOLVE, "--set", "betta=1"], "Did you mean 'beta'"),
        ([*SOLVE, "--set", "beta"], "NAME=VALUE"),
        ([*SOLVE, "--set", "beta=["], "--set beta=["),
        ([*SOLVE, "--set", "beta=high"], "parameters.beta: should be a valid number"),
        (["solve", "time_to_build", "--configfile", "gone.yaml"], "gone.yaml: No such file"),
        (["solve", "permanent_sales", "--method", "linear"], "leave the method out"),
        (["inspect", "gone.csv"], "gone.csv: no such file"),
        (["inspect", "."], "a folder"),
    ],
)
def test_bad_input_gets_a_message(capsys, arguments, message):
    assert main(arguments) != 0
    captured = capsys.readouterr()
    assert message in captured.err
    assert captured.out == ""


def test_inspect_describes_a_file_and_prints_it_with_its_gap(capsys, tmp_path):
    (tmp_path / "x.csv").write_text("DATE,GDPC1\n2000-01-01,1.5\n2000-04-01,.\n2000-07-01,2\n2000-10-01,3\n")
    assert main(["inspect", "x.csv"]) == 0
    assert "GDPC1  quarterly  2000Q1 to 2000Q4" in capsys.readouterr().out
    assert main(["inspect", "x.csv", "--csv"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[:3] == ["series,date,value", "GDPC1,2000-01-01,1.5", "GDPC1,2000-04-01,"]


def test_inspect_reads_artifacts(capsys):
    frame = pd.DataFrame({"x": [1.0]}, pd.period_range("2000Q1", periods=1, freq="Q"))
    write_frame("a.parquet", frame, {"seed": 7})
    assert main(["inspect", "a.parquet"]) == 0
    assert '"seed": 7' in capsys.readouterr().out
    assert main(["inspect", "a.parquet", "--csv"]) == 0
    assert pd.read_csv(io.StringIO(capsys.readouterr().out)).to_dict("list") == {
        "date": ["2000Q1"],
        "x": [1.0],
    }


def test_init_makes_a_valid_workspace_and_never_overwrites_one(capsys, tmp_path):
    assert main(["init", "my work"]) == 0
    assert load_config(workspace="my work") == load_config(workspace=None)
    (tmp_path / "my work/config/config.yaml").write_text("seed: 1")
    assert main(["init", "my work"]) == 2
    assert load_config(workspace="my work").general.seed == 1


def test_download_reports_what_a_mirror_lacks_and_stores_nothing(capsys, tmp_path, monkeypatch):
    empty = partial(SimpleHTTPRequestHandler, directory=str(tmp_path))
    with ThreadingHTTPServer(("127.0.0.1", 0), empty) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("CAPDYN_DOWNLOAD_MIRROR", f"http://127.0.0.1:{server.server_port}")
        code = main(["download"])
        server.shutdown()
    assert code == 1
    assert "save as data/raw/macro/fred/GDPC1.csv" in capsys.readouterr().out
    assert not list(tmp_path.rglob("*.csv"))


def test_an_ascii_locale_gets_the_table_in_utf_8(tmp_path):
    table = "firm,year,name,q\n1,2001,Müller AG,0.5\n"
    (tmp_path / "firms.csv").write_text(table, encoding="utf-8")
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "capdyn", "inspect", "firms.csv", "--csv"]
    assert subprocess.check_output(command, cwd=tmp_path, env=os.environ | plain).decode() == table


def test_a_caution_is_one_plain_line(capsys, monkeypatch):
    monkeypatch.setattr("capdyn.workflow.workspace.create", lambda folder: caution("Look\n  twice."))
    assert main(["init", "anywhere"]) == 0
    assert capsys.readouterr().err == "capdyn: warning: Look twice.\n"


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
@pytest.mark.parametrize(
    "flags", ["--configfile mine.yaml", "--configfile=mine.yaml", "--configfiles good.yaml mine.yaml"]
)
def test_run_asks_for_a_configfile_in_utf8(encoding, flags, capsys, monkeypatch):
    started = []
    monkeypatch.setattr(os, "execv", lambda *command: started.append(command))
    for name, saved_as in (("good.yaml", "utf-8-sig"), ("mine.yaml", encoding)):
        Path(name).write_text("seed: 1  # café\n", encoding=saved_as)
    assert main(["run", "-n", *flags.split(), "--config", "seed=2"]) == 2
    assert "mine.yaml: Snakemake cannot read this encoding. Save it as UTF-8." in capsys.readouterr().err
    main(["run", "--snakemake-output", "--configfile", "good.yaml", "--", "mine.yaml"])
    assert len(started) == 1


def test_run_keeps_every_config_flag_and_the_targets():
    arguments = ["--config", "a=1", "target", "--cores=2", "-C", "b=x y", "-n"]
    assert one_config(arguments) == ["target", "--cores=2", "-n", "--config", "a=1", "b=x y"]
