"""The built wheel carries the workflow, and runs it outside the checkout."""

import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from capdyn.data.artifacts import read_frame
from capdyn.files import PROJECT

pytestmark = pytest.mark.workflow


def test_init_and_run_from_a_wheel_in_folders_with_spaces(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target=wheel", f"--directory={tmp_path}"]
    subprocess.run(build, cwd=PROJECT, check=True, capture_output=True)
    site, workspace = tmp_path / "site packages", tmp_path / "my work"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
        assert "capdyn/reporting/templates/index.html" in wheel.namelist()

    (tmp_path / "my env").symlink_to(sys.prefix)

    def capdyn(*arguments, cwd):
        done = subprocess.run(
            [tmp_path / "my env/bin" / Path(sys.executable).name, "-m", "capdyn", *arguments],
            cwd=cwd,
            env=os.environ | {"PYTHONPATH": str(site)},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stderr + done.stdout

    capdyn("init", "my work", cwd=tmp_path)
    (workspace / "config/studies/permanent_sales.yaml").write_text("numerics: {horizon: 30}")
    target = "results/permanent_sales/published/solution.parquet"
    assert "site packages/capdyn/_project/Snakefile" in capdyn(
        "run", "--snakemake-output", target, cwd=workspace
    )
    assert read_frame(workspace / target)["period"].max() == 29


def test_no_module_needs_unix_to_be_imported():
    at_the_top = re.compile(r"^(?:import|from) (fcntl|resource|pwd|grp|termios|pty|tty)\b", re.MULTILINE)
    files = list(PROJECT.glob("src/**/*.py"))
    assert files and not [path for path in files if at_the_top.search(path.read_text(encoding="utf-8"))]
