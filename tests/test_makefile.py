"""How `make` chooses a Python and what it installs. No package is installed here."""

import shutil
import subprocess
import sys

import pytest

from capdyn.files import PROJECT

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
OLD = '#!/bin/sh\n[ "$1" = --version ] && echo Python 3.8.2 && exit\nexit 1\n'
NEW = f'#!/bin/sh\n[ "$2" = venv ] && set -- "$@" --without-pip\nexec "{sys.executable}" "$@"\n'


@pytest.fixture
def make(tmp_path):
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(PROJECT / name, tmp_path)
    (tmp_path / ".venv/bin").mkdir(parents=True)
    (tmp_path / ".venv/pyvenv.cfg").touch()
    for name, script in {"old": OLD, "new": NEW, ".venv/bin/python": OLD}.items():
        (tmp_path / name).write_text(script)
        (tmp_path / name).chmod(0o755)

    def run(*arguments):
        command = ["make", "PYTHON=./old", "ARGS=", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    return run


def test_an_old_python_is_named_and_its_environment_is_not_kept(make, tmp_path):
    done = make("OTHER_PYTHONS=./absent")
    assert done.returncode and "needs Python 3.11 or later, and ./old is Python 3.8.2" in done.stderr
    assert not (tmp_path / ".venv").exists()


def test_a_newer_python_is_used_if_there_is_one(make, tmp_path):
    assert make("environment", "OTHER_PYTHONS=./absent ./new").returncode == 0
    assert subprocess.check_output([tmp_path / ".venv/bin/python", "-V"], text=True).split()[1] in sys.version


@pytest.mark.parametrize(
    ("target", "extras"), [("all", "cluster"), ("wrds", "cluster,wrds"), ("test", "dev,cluster,wrds")]
)
def test_a_target_installs_what_it_needs(make, target, extras):
    assert f'".[{extras}]"' in make("--dry-run", target).stdout


def test_a_run_installs_over_a_full_installation_only_if_its_python_is_of_no_use(make, tmp_path):
    (tmp_path / ".venv/installed").touch()
    assert "pip install" in make("--dry-run").stdout
    (tmp_path / ".venv/bin/python").write_text(NEW)
    assert "pip install" not in make("--dry-run").stdout
