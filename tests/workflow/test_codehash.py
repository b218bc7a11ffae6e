import ast
from importlib import import_module

import pytest

from capdyn.codehash import imported_files, module_file
from capdyn.files import PACKAGE, PROJECT
from capdyn.moved import MOVED

SCRIPTS = sorted((PROJECT / "scripts").rglob("*.py"))


@pytest.mark.slow
def test_the_pattern_finds_every_import_that_the_parser_finds():
    for path in [*PACKAGE.rglob("*.py"), *SCRIPTS]:
        modules = set()
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                modules |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
            elif isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
        files = {module_file(module) for module in modules - {"capdyn.moved"} if module.startswith("capdyn.")}
        assert files - {None} <= imported_files(path), path


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_name_is_the_moved_module_and_hashes_as_it(old, new, tmp_path):
    assert import_module(old) is import_module(new)
    assert import_module(old).__spec__.name == new
    (tmp_path / "script.py").write_text(f"import {old}")
    assert module_file(new) in imported_files(tmp_path / "script.py")


def test_no_script_loads_a_module_by_name_which_its_hash_would_miss():
    reached = {file for script in SCRIPTS for file in imported_files(script)}
    loaders = {file.name for file in reached if "import_module(" in file.read_text()}
    # The steps hash a study's hook themselves, as tests/estimation checks; and no script displays a result.
    assert loaders <= {"likelihood_job.py", "shown.py"}
