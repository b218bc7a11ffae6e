"""Investment and inventory dynamics: five papers, from raw data to figures.

`capdyn.solve` solves a study's model and `capdyn.default_settings` gives its shipped settings.
Both load on first use, which keeps the command line and the workflow quick to start.
"""

import gc
import sys
from importlib import import_module
from typing import Any

from capdyn.moved import OldNames

sys.meta_path.append(OldNames())  # type: ignore[arg-type]

# A workflow job spends a quarter of its import time collecting garbage. `Job` turns that on again.
if type(getattr(sys.modules.get("__main__"), "snakemake", None)).__name__ == "Snakemake":
    gc.disable()

_HOMES = {
    "solve": "capdyn.studies.solve",
    "default_settings": "capdyn.studies.registry",
    "compare": "capdyn.solvers.comparison",
    "Solution": "capdyn.solvers.solution",
    "CapdynError": "capdyn.errors",
    "CapdynWarning": "capdyn.errors",
}
__all__ = ["CapdynError", "CapdynWarning", "Solution", "compare", "default_settings", "solve"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'capdyn' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name]), name)
