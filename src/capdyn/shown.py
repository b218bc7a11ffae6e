"""The base of results that show as tables in a notebook and have `.plot()`."""

from importlib import import_module
from typing import Any


class Shown:
    """`capdyn.display` does the work. Loaded by name, it keeps the plot style out of code hashes."""

    def plot(self, *names: str, **options: Any) -> Any:
        """A matplotlib figure, of the variables or terms named, or the main ones. See docs/exploring.md."""
        return import_module("capdyn.display.view").plot(self, names, **options)

    def _repr_html_(self) -> str:
        return import_module("capdyn.display.view").html(self)
