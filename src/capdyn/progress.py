"""Progress on long loops, as log lines: bars from parallel jobs would overwrite each other."""

import logging
from collections.abc import Iterable
from typing import TypeVar

LOGGER = logging.getLogger("capdyn.progress")
SECONDS_BETWEEN_LINES = 10

Item = TypeVar("Item")


class _LogStream:
    def write(self, text: str) -> None:
        if text.strip():
            LOGGER.info(text.strip())

    def flush(self) -> None:
        pass


def progress(items: Iterable[Item], label: str, total: int | None = None) -> Iterable[Item]:
    """Iterate over `items`; a loop that ends within ten seconds stays silent."""
    from tqdm import tqdm  # slow to import, and most solves have no long loop

    return tqdm(
        items,
        desc=label,
        total=total,
        file=_LogStream(),
        delay=SECONDS_BETWEEN_LINES,
        mininterval=SECONDS_BETWEEN_LINES,
        maxinterval=60,
        leave=False,
        bar_format="{desc}: {n_fmt} of {total_fmt} after {elapsed}",
    )
