"""The numbers that a paper prints, as listed in `config/published/<study>.csv`."""

import csv
from decimal import Decimal, InvalidOperation
from pathlib import Path

from capdyn.errors import DataError

_PUBLISHED_COLUMNS = ["exhibit", "quantity", "published", "standard_error", "reason"]


def read_published(path: Path) -> list[dict[str, str]]:
    """Rows of `exhibit, quantity, published, standard_error, reason`; the reason explains a miss."""
    with path.open(encoding="utf-8-sig", newline="") as stream:
        reader = csv.DictReader(stream, restval="")
        if reader.fieldnames != _PUBLISHED_COLUMNS:
            raise DataError(f"{path}: the header should be {','.join(_PUBLISHED_COLUMNS)}.")
        rows = list(reader)
    for line, row in enumerate(rows, start=2):
        if len(row) > len(_PUBLISHED_COLUMNS):
            raise DataError(f"{path}, line {line}: too many cells; put quotes round text with commas.")
        for text in (row["published"], row["standard_error"] or "0"):
            try:
                Decimal(text)
            except InvalidOperation:
                raise DataError(f"{path}, line {line}: '{text}' is not a number.") from None
    return rows
