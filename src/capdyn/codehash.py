"""Hash a source file together with every capdyn module that it imports, directly or not.

Neither Snakemake nor numba notices an edit to an imported module. This hash does.
Imports are found by pattern, since parsing every module would slow each start.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

from capdyn.files import PACKAGE
from capdyn.moved import MOVED

_IMPORT = re.compile(
    r"^[ \t]*(?:import[ \t]+(capdyn[\w.]*)|from[ \t]+(capdyn[\w.]*)[ \t]+import[ \t]+(\([^)]*\)|.*))",
    re.MULTILINE,
)
_UNHASHED = ("capdyn", "capdyn.moved")  # lists of names, which compute nothing


@cache
def module_file(module: str) -> Path | None:
    stem = PACKAGE.joinpath(*MOVED.get(module, module).split(".")[1:])
    return next((path for path in (stem / "__init__.py", stem.with_suffix(".py")) if path.is_file()), None)


@cache
def _scan(path: Path) -> tuple[str, frozenset[Path]]:
    text = path.read_text(encoding="utf-8")
    modules = set()
    for plain, parent, names in _IMPORT.findall(text):
        modules.add(plain or parent)
        modules.update(f"{parent}.{name}" for name in re.findall(r"\b[a-z_]\w*", names))
    files = {module_file(module) for module in modules if module not in _UNHASHED}
    return hashlib.sha256(text.encode()).hexdigest(), frozenset(file for file in files if file)


def imported_files(path: Path) -> set[Path]:
    """`path` and all the capdyn source files that it reaches."""
    seen, pending = {path}, [path]
    while pending:
        fresh = _scan(pending.pop())[1] - seen
        seen |= fresh
        pending += fresh
    return seen


@cache
def code_hash(*paths: Path) -> str:
    """Depends on contents alone, so moving or touching the project changes nothing."""
    digests = sorted({_scan(file)[0] for path in paths for file in imported_files(path)})
    return hashlib.sha256("".join(digests).encode()).hexdigest()[:16]
