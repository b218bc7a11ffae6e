"""Released modules that have moved. Importing the old name gives the very module of the new one."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "capdyn.solvers.krusell_smith_rules": "capdyn.solvers.krusell_smith.rules",
    "capdyn.solvers.krusell_smith_simulation": "capdyn.solvers.krusell_smith.simulation",
    "capdyn.solvers.projection_box": "capdyn.solvers.projection.box",
    "capdyn.solvers.sequence_space_blocks": "capdyn.solvers.sequence_space.blocks",
    "capdyn.solvers.sequence_space_news": "capdyn.solvers.sequence_space.news",
    "capdyn.solvers.smm_search": "capdyn.solvers.smm.search",
    "capdyn.solvers.transition": "capdyn.solvers.sequence_space.transition",
}


class OldNames:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
