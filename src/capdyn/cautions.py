"""Keeping the text of the warnings that some work raises, for the `notes` of its result."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from capdyn.errors import CapdynWarning


@contextmanager
def gathered(notes: list[str] | None = None, *, repeat: bool = True) -> Iterator[list[str]]:
    """Add each `CapdynWarning` raised inside to `notes`, once, whatever the user's filters say.

    With `repeat`, each is raised again on leaving, under those filters. Other warnings pass untouched.
    """
    kept = [] if notes is None else notes
    known = len(kept)
    try:
        with warnings.catch_warnings(action="always", category=CapdynWarning):
            show = warnings.showwarning

            def keep(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
                if not issubclass(category, CapdynWarning):
                    show(message, category, *where, **more)
                elif str(message) not in kept:
                    kept.append(str(message))

            warnings.showwarning = keep  # type: ignore[assignment]
            yield kept
    finally:
        for text in kept[known:] if repeat else ():
            warnings.warn(text, CapdynWarning, stacklevel=4)
