import ast

import pytest

from capdyn.codehash import imported_files, module_file
from capdyn.files import PACKAGE, PROJECT

SCRIPTS = sorted((PROJECT / "scripts").rglob("*.py"))


def test_the_pattern_finds_every_import_that_the_parser_finds():
    for path in [*PACKAGE.rglob("*.py"), *SCRIPTS]:
        modules = set()
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                modules |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
            elif isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
        files = {module_file(module) for module in modules if module.startswith("capdyn.")}
        assert files - {None} <= imported_files(path), path


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_no_script_loads_a_module_by_name_which_its_hash_would_miss(script):
    loaders = {file.name for file in imported_files(script) if "import_module(" in file.read_text()}
    assert loaders <= {
        "likelihood_job.py"
    }  # its steps hash a study's hook themselves; tests/estimation checks
