"""The numbers that a paper prints, as listed in `config/published/<study>.csv`. No solver may read them."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from capdyn.errors import DataError
from capdyn.files import PROJECT

if TYPE_CHECKING:
    import pandas as pd

MATCH_SHARE, CLOSE_SHARE, STANDARD_ERRORS = 0.05, 0.20, 2
_SLACK = 1 + 1e-12  # a gap of exactly the allowance must not fail on binary rounding
_REQUIRED = ["exhibit", "quantity", "published", "standard_error", "reason"]
_CEILINGS = {"": None, "persistence": 1.0, "r_squared": 1.0, "r_squared_percent": 100.0}
_CHOICES = {"kind": tuple(_CEILINGS), "evidence": ("", "fitted", "identity")}
_OPTIONAL = [*_CHOICES, "scenario"]
_ANSWERS = {"yes": "1", "no": "0"}


@dataclass(frozen=True)
class Printed:
    """A result as printed: a number whose last digit sets the rounding, `>5`, `<0.1`, `yes` or `no`."""

    text: str
    standard_error: float = 0.0
    kind: str = ""

    @property
    def _number(self) -> Decimal:
        return Decimal(_ANSWERS.get(self.text) or self.text[self.text.startswith(("<", ">")) :])

    @property
    def value(self) -> float:
        return float(self._number)

    def grade(self, computed: float, standard_error: float = 0.0) -> tuple[str, str]:
        """The status of `computed`, and whether the errors leave it a `test` or make it `noise`."""
        value = self.value
        if self.text in _ANSWERS:
            return "match" if computed == value else "differs", "test"
        gap, near = abs(computed - value), _SLACK * CLOSE_SHARE * abs(value)
        ours = standard_error if standard_error > 0 else 0.0  # one that could not be had is NaN
        errors = _SLACK * STANDARD_ERRORS * (self.standard_error**2 + ours**2) ** 0.5
        miss = "close" if gap <= near else "differs"
        if self.text[0] in "<>":
            met = computed > value if self.text[0] == ">" else computed < value
            return "match" if met else miss, "noise" if gap < errors else "test"
        ceiling = _CEILINGS[self.kind]
        scale = abs(value if ceiling is None else ceiling - value)
        exact = _SLACK * max(0.5 * 10.0 ** int(self._number.as_tuple().exponent), MATCH_SHARE * scale)
        if not gap <= max(exact, errors):
            # Among many numbers that are all about zero, one in twenty misses by chance.
            return miss, "noise" if abs(value) < errors and abs(computed) < errors else "test"
        hides_sign, hides_miss = errors > max(abs(value), exact), gap > exact and errors > near
        return "match", "noise" if hides_sign or hides_miss else "test"

    def agrees(self, computed: float, standard_error: float = 0.0) -> bool:
        """Whether the scorecard would say `match` or `close`."""
        return self.grade(computed, standard_error)[0] != "differs"

    @classmethod
    def of(cls, row: Any) -> "Printed":
        return cls(row["published"], float(row["standard_error"] or 0), row.get("kind", ""))


class Paper:
    """What one exhibit of a study's paper prints: `Paper("time_to_build", "Table IV")["skewness"].value`."""

    def __init__(self, study: str, exhibit: str) -> None:
        self._where = f"config/published/{study}.csv, {exhibit}"
        self.rows = {row["quantity"]: Printed.of(row) for row in _shipped(study) if row["exhibit"] == exhibit}

    def __getitem__(self, quantity: str) -> Printed:
        if quantity not in self.rows:
            raise DataError(f"{self._where}: there is no row '{quantity}'.")
        return self.rows[quantity]

    def like(self, frame: "pd.DataFrame", quantity: str | Callable[[Any, Any], str | None]) -> "pd.DataFrame":
        """The printed numbers in the shape of `frame`, for `Table.printed`; blank where there is none.

        `quantity` names a cell's row in the published file: a pattern such as `"{column}: {row}"`, or a
        function of the row's and the column's label.
        """

        def text(row: Any, column: Any) -> str:
            name = quantity(row, column) if callable(quantity) else quantity.format(row=row, column=column)
            return self.rows[name].text if name in self.rows else ""

        texts = [[text(row, column) for column in frame.columns] for row in frame.index]
        return type(frame)(texts, frame.index, frame.columns)


def published_file(study: str) -> Path:
    """Always the package's own: its rows go with its code, so a copy in a workspace is never read."""
    return PROJECT / "config" / "published" / f"{study}.csv"


def exhibit_order(study: str) -> list[str]:
    """The labels of `config/published/<study>.txt`, if the study has one."""
    file = published_file(study).with_suffix(".txt")
    lines = file.read_text(encoding="utf-8-sig").splitlines() if file.exists() else []
    return [line.strip() for line in lines if line.strip() and not line.startswith("#")]


@cache
def _shipped(study: str) -> list[dict[str, str]]:
    return read_published(published_file(study))


def read_published(path: Path) -> list[dict[str, str]]:
    """Rows of `exhibit, quantity, published, standard_error, reason`, and of the optional columns."""
    with path.open(encoding="utf-8-sig", newline="") as stream:
        reader = csv.DictReader(stream, restval="")
        header = list(reader.fieldnames or [])
        if sorted(header) != sorted([*_REQUIRED, *set(_OPTIONAL) & set(header)]):
            raise DataError(
                f"{path}: the header should be {','.join(_REQUIRED)}, and any of {','.join(_OPTIONAL)}."
            )
        rows = list(reader)
    for line, row in enumerate(rows, start=2):
        if len(row) > len(header):
            raise DataError(f"{path}, line {line}: too many cells; put quotes round text with commas.")
        for column, choices in _CHOICES.items():
            if row.get(column, "") not in choices:
                raise DataError(f"{path}, line {line}: {column} is empty or one of {', '.join(choices[1:])}.")
        for text in (row["published"], row["standard_error"] or "0"):
            try:
                readable = Printed(text)._number.is_finite() and Printed.of(row).standard_error >= 0
            except (InvalidOperation, ValueError):
                readable = False
            if not readable:
                raise DataError(
                    f"{path}, line {line}: published should be a number, >number, <number, yes or no, and "
                    f"standard_error empty or a positive number; found '{row['published']}' and "
                    f"'{row['standard_error']}'."
                )
    return [dict.fromkeys(_OPTIONAL, "") | row for row in rows]
