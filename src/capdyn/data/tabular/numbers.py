"""Read a column of cells as numbers, settling the decimal mark for the column as a whole."""

import math
import re
from collections.abc import Callable, Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd

from capdyn.errors import DataError

MISSING = frozenset(
    {"", ".", "..", "...", ".....", "-", "--", "---", "\u2013", "\u2014", "na", "n/a", "n.a.", "nan", "nd"}
    | {"null", "none", "#n/a", "#n/a n/a", "#nv", "(na)", "(d)", "(s)", "(x)", "<na>", "nat"}
)


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[+-]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_SYMBOLS = {"%": "percent", "$": "dollars", "\u20ac": "euros", "\xa3": "pounds", "\xa5": "yen"}
_SYMBOL = re.compile(rf"\s*([{''.join(_SYMBOLS)}])(?<!\d.(?=\d))\s*")
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u2019": "'", "\xa0": " ", "\u202f": " ", "\u2009": " "})


def clean(cell: Any) -> str:
    """A cell as trimmed text: "" if empty, 1992 for 1992.0, and without a spreadsheet's ="..." guard."""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else str(int(cell) if cell.is_integer() else cell)
    if not isinstance(cell, str):
        return "" if pd.isna(cell) else str(cell)
    text = cell.strip().strip("\ufeff\u200b\x1a\x00")
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def looks_like_number(cell: Any) -> bool:
    text = _normalise(cell)
    return any(pattern.fullmatch(text) for pattern in _PATTERNS.values())


def has_symbol(cells: Iterable[Any]) -> bool:
    text = "".join(cell for cell in cells if isinstance(cell, str))
    return any(symbol in text for symbol in _SYMBOLS)


def split_symbol(cell: Any) -> tuple[Any, str]:
    """A cell such as 5.25% or -$4,100 without its sign, and the units that this names; else as it is."""
    if isinstance(cell, str) and len(signs := _SYMBOL.findall(cell)) == 1:
        bare = _SYMBOL.sub("", cell)
        if looks_like_number(bare) or _normalise(bare) in MISSING:
            return bare, _SYMBOLS[signs[0]]
    return cell, ""


def looks_like_amount(cell: Any) -> bool:
    return looks_like_number(split_symbol(cell)[0])


def decimal_mark(cells: Iterable[Any]) -> str:
    """The mark ("." or ",") shown by the first number that can be read in only one way, or ""."""
    for cell in cells:
        if isinstance(cell, str):
            text = _normalise(cell)
            marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]
            if len(marks) == 1:
                return marks[0]
    return ""


def parse_numbers(
    cells: pd.Series,
    where: str,
    *,
    missing: Collection[str] = (),
    fallback: Callable[[str], str] = lambda cell: "." if "." in cell else "",
) -> pd.Series:
    """Floats, with NaN for missing markers. Any other cell that is not a number is a DataError.

    Parameters
    ----------
    cells
        Indexed by row number and named after the column, for messages.
    where
        The file, for messages.
    missing
        Markers besides `MISSING`, in any letter case.
    fallback
        Given a cell such as 1,234 in a column with nothing to settle it, returns the decimal mark,
        or "" to refuse it.
    """
    if pd.api.types.is_numeric_dtype(cells):
        return cells.astype(float)
    codes, distinct = pd.factorize(cells)
    distinct = np.asarray(distinct, dtype=object)
    values = np.full(len(distinct) + 1, np.nan)  # the last is for code -1, an absent cell
    markers = MISSING | {marker.lower() for marker in missing}

    def refuse(position: int, cause: str) -> DataError:
        row = cells.index[np.argmax(codes == position)]
        return DataError(f"{where}, row {row}, column {cells.name}: {clean(distinct[position])!r} {cause}.")

    mark = decimal_mark(distinct)
    pending: Iterable[int] = range(len(distinct))
    if mark == "." or pd.api.types.infer_dtype(distinct) != "string":
        values[:-1] = _plain_floats(distinct, text_too=mark == ".")
        pending = np.flatnonzero(~np.isfinite(values[:-1]))
    for position in pending:
        text = _normalise(clean(distinct[position]))
        if text in markers:
            values[position] = np.nan
            continue
        if units := split_symbol(text)[1]:
            raise refuse(position, f"is marked as {units}. Format the column as plain numbers")
        if not looks_like_number(text):
            raise refuse(position, "is not a number. Correct the cell or empty it")
        if not mark and ("." in text or "," in text) and not (mark := fallback(text)):
            raise refuse(
                position,
                "is ambiguous: the mark may set off decimals or thousands. "
                "Save the file with commas between cells, decimal points and no thousands separators",
            )
        if not _PATTERNS[mark or "."].fullmatch(text):
            raise refuse(position, f"does not use the decimal mark {mark!r} of the rest of the column")
        digits = text.replace("." if mark == "," else ",", "").replace(" ", "").replace("'", "")
        values[position] = float(digits.replace(",", "."))
        if np.isinf(values[position]):
            raise refuse(position, "is too large a number")
    return pd.Series(values[codes], index=cells.index, name=cells.name)


def _plain_floats(cells: np.ndarray, text_too: bool) -> np.ndarray:
    """The fast route for cells that need no interpretation; NaN for the others."""
    values = []
    for cell in cells:
        try:
            plain = (text_too and "_" not in cell) if isinstance(cell, str) else True
            values.append(float(cell) if plain else np.nan)
        except (TypeError, ValueError, OverflowError):
            values.append(np.nan)
    return np.array(values, dtype=float)


def _normalise(cell: Any) -> str:
    text = clean(cell).lower()
    if not text.isascii():
        text = text.translate(_LOOKALIKES)
    if text not in MISSING and text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1]  # an accountant's negative
    return text
