"""Keeping the text of the warnings that some work raises, for the `notes` of its result."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from capdyn.errors import CapdynWarning


@contextmanager
def gathered(
    notes: list[str] | None = None, *, instead: Callable[[str], object] | None = None
) -> Iterator[list[str]]:
    """Add each `CapdynWarning` raised inside to `notes`, once, whatever the user's filters say.

    Each is raised again on leaving, under those filters, or `instead` is given its text at once. Other
    warnings pass untouched.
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
                    if instead:
                        instead(kept[-1])

            warnings.showwarning = keep  # type: ignore[assignment]
            yield kept
    finally:
        for text in () if instead else kept[known:]:
            warnings.warn(text, CapdynWarning, stacklevel=4)
