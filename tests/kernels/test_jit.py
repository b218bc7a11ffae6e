import os
import shutil
import subprocess
import sys

from capdyn.files import PACKAGE

MODULE = "from capdyn.kernels.jit import kernel\n{}\n@kernel\ndef {}():\n    return {}\n"
CALL = "from capdyn.outer import outer; print(outer(), len(outer.stats.cache_hits))"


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
