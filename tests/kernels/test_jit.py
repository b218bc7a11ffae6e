import os
import shutil
import subprocess
import sys

import pytest

from capdyn.files import PACKAGE

MODULE = "from capdyn.kernels.jit import kernel\n{}\n@kernel\ndef {}():\n    return {}\n"
CALL = "from capdyn.outer import outer; print(outer(), len(outer.stats.cache_hits))"


@pytest.mark.slow
def test_the_cache_survives_a_move_and_sees_an_edit_to_a_callee_in_another_file(tmp_path):
    def call(place):
        environment = os.environ | {
            "PYTHONPATH": str(tmp_path / place),
            "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
        }
        return subprocess.check_output([sys.executable, "-c", CALL], env=environment, text=True).split()

    package = shutil.copytree(PACKAGE, tmp_path / "here/capdyn")
    (package / "inner.py").write_text(MODULE.format("", "inner", "1"))
    (package / "outer.py").write_text(MODULE.format("from capdyn.inner import inner", "outer", "inner()"))
    assert call("here") == ["1", "0"]
    (tmp_path / "here").rename(tmp_path / "there")
    assert call("there") == ["1", "1"]
    (tmp_path / "there/capdyn/inner.py").write_text(MODULE.format("", "inner", "2"))
    assert call("there") == ["2", "0"]


@pytest.mark.slow
def test_of_two_processes_that_want_a_kernel_at_once_only_one_compiles_it(tmp_path):
    (tmp_path / "shared.py").write_text(MODULE.format("", "outer", "1"))
    call = "from shared import outer; print(flush=True); input(); outer(); print(len(outer.stats.cache_hits))"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    both = [
        subprocess.Popen([sys.executable, "-c", call], cwd=tmp_path, env=environment, **pipes) for _ in "ab"
    ]
    for process in both:
        process.stdout.readline()
    for process in both:
        print(file=process.stdin, flush=True)
    assert sorted(process.communicate()[0] for process in both) == ["0\n", "1\n"]
