"""Read a column of cells as dates, settling day and month order for the column as a whole."""

import datetime as dt
import re
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from capdyn.data.tabular.centuries import full_years
from capdyn.data.tabular.numbers import MISSING, clean
from capdyn.errors import DataError

SPREADSHEET_ORIGIN = dt.date(1899, 12, 30)
SAS_ORIGIN = dt.date(1960, 1, 1)  # and Stata's

_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:n]: i for i, name in enumerate(_NAMES.split(), 1) for n in (3, 4, 9)}
_TIME = re.compile(r"[t ]\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s?([ap]m)?\s?(z|utc|[+-]\d\d:?\d\d)?$")
_NUMBER = re.compile(r"-?\d{1,8}([.,]\d+)?(e\+?0?\d)?")
_YEAR_AND_PERIOD = re.compile(r"(\d{4})(:0?[1-4]|\.[1-4])")
_Y, _S = r"(?P<year>\d{4}|\d\d)", r"[-/. ]"
_SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<year>\d{{4}}){_S}(?P<month>\d\d?|[a-z]+){_S}(?P<day>\d\d?)",
        rf"(?P<first>\d\d?){_S} ?(?P<second>\d\d?){_S} ?{_Y}",
        r"(?P<year>\d{4})[-/.: ]?q(?P<quarter>[1-4])",
        rf"q(?P<quarter>[1-4]){_S}?{_Y}",
        r"(?P<year>\d{4})(?:[-/]|[-: ]?m)(?P<month>\d\d?)",
        r"(?P<year>\d{4}):(?P<month>\d\d?)",
        rf"(?P<year>\d{{4}}){_S}?(?P<month>[a-z]+)",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th)?{_S}{{0,2}}(?P<month>[a-z]+)[-/., ]{{0,2}}{_Y}",
        rf"(?:[a-z]+, )?(?P<month>[a-z]+)\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? {_Y}",
        rf"(?P<month>[a-z]+){_S}{{0,2}}{_Y}",
    )
]


class _Parts(NamedTuple):
    year: int
    month: int
    day: int
    span: str = "D"  # what the spelling names: a day, month, quarter or year
    either_order: bool = False  # day and month may have to be swapped


class _UnreadableError(Exception):
    """Carries the position of a cell and the cause."""


def looks_like_date(cell: Any) -> bool:
    """Whether a cell is spelled as a date, or is a number that could be one."""
    text = clean(cell).lower()
    return bool(_NUMBER.fullmatch(text) or _spelled(text))


def parse_dates(
    cells: pd.Series, where: str, *, missing: Collection[str] = (), origin: dt.date = SPREADSHEET_ORIGIN
) -> pd.Series:
    """Dates (datetime64[s]), with NaT for missing markers; a month, quarter or year gives its first day.

    `cells` is indexed by row number and named after its column, and `where` names the file, for
    messages. `missing` adds markers, and day counts start from `origin`.
    """
    return parse_dates_and_spans(cells, where, missing=missing, origin=origin)[0]


def parse_dates_and_spans(
    cells: pd.Series, where: str, *, missing: Collection[str] = (), origin: dt.date = SPREADSHEET_ORIGIN
) -> tuple[pd.Series, pd.Series]:
    """As `parse_dates`, with the span that each cell names: "D", "M", "Q" or "Y"."""
    codes, distinct = pd.factorize(cells)
    markers = MISSING | {marker.lower() for marker in missing}
    texts = {i: text for i, cell in enumerate(distinct) if (text := clean(cell).lower()) not in markers}
    days = np.full(len(distinct) + 1, "NaT", dtype="datetime64[s]")  # the last is for an absent cell
    try:
        parts = _settle_order(_settle_century(_split(_settle_quarters(texts), origin)))
        days[list(parts)] = [_date(position, part) for position, part in parts.items()]
    except _UnreadableError as error:
        position, cause = error.args
        row = cells.index[np.argmax(codes == position)]
        raise DataError(
            f"{where}, row {row}, column {cells.name}: {clean(distinct[position])!r} {cause}. "
            "Write dates as 1984-07-25."
        ) from None
    spans = np.full(len(days), "D")
    spans[list(parts)] = [part.span for part in parts.values()]
    return pd.Series(days[codes], cells.index, name=cells.name), pd.Series(spans[codes], cells.index)


def _split(texts: dict[int, str], origin: dt.date) -> dict[int, _Parts]:
    numbers = {i: float(text.replace(",", ".")) for i, text in texts.items() if _NUMBER.fullmatch(text)}
    convert = _number_reader(list(numbers.values()), origin)
    parts = {}
    for position, text in texts.items():
        part = convert(numbers[position]) if position in numbers else _spelled(text)
        if part is None:
            raise _UnreadableError(position, "is not a date")
        parts[position] = part
    return parts


def _number_reader(numbers: list[float], origin: dt.date) -> Callable[[float], _Parts | None]:
    """One reading for all numbers of a column: 19840725, 198407, decimal years or a count of days."""

    months = {round(number * 12) % 12 for number in numbers}
    span = "Y" if months <= {0} else "Q" if months <= {0, 3, 6, 9} else "M"

    def decimal_year(number: float) -> _Parts | None:
        year, month = divmod(round(number * 12), 12)
        on_a_month = abs(number * 12 - round(number * 12)) < 0.06  # two decimals are enough
        return _Parts(year, month + 1, 1, span) if on_a_month else None

    def count_of_days(number: float) -> _Parts | None:
        return _Parts(*(origin + dt.timedelta(number // 1)).timetuple()[:3]) if abs(number) < 1e5 else None

    typical = float(np.median(numbers)) if numbers else 0.0
    if typical >= 1e7:
        return lambda n: _Parts(int(n) // 10000, int(n) // 100 % 100, int(n) % 100) if n >= 1e7 else None
    if typical >= 1e5:
        return lambda n: _Parts(int(n) // 100, int(n) % 100, 1, "M") if 1e5 <= n < 1e6 else None
    mostly_years = sum(1600 <= number <= 2200 for number in numbers) >= 0.5 * len(numbers)
    return decimal_year if mostly_years else count_of_days


def _spelled(text: str) -> _Parts | None:
    text = _TIME.sub("", text)
    for spelling in _SPELLINGS:
        if not (match := spelling.fullmatch(text)):
            continue
        found = match.groupdict()
        year = int(found["year"])
        if len(found["year"]) == 4 and year < 100:
            return None
        if "first" in found:
            return _Parts(year, int(found["first"]), int(found["second"]), either_order=True)
        if "quarter" in found:
            return _Parts(year, 3 * int(found["quarter"]) - 2, 1, "Q")
        if month := int(found["month"]) if found["month"].isdigit() else _MONTHS.get(found["month"]):
            return _Parts(year, month, int(found.get("day", 1)), "D" if "day" in found else "M")
    return None


def _settle_century(parts: dict[int, _Parts]) -> dict[int, _Parts]:
    short = {part.year: position for position, part in parts.items() if part.year < 100}
    full = full_years(short, {part.year for part in parts.values() if part.year >= 100})
    if full is None:
        raise _UnreadableError(
            min(short.values()), "is ambiguous: the two-digit years do not show their century"
        )
    return {position: part._replace(year=full.get(part.year, part.year)) for position, part in parts.items()}


def _settle_quarters(texts: dict[int, str]) -> dict[int, str]:
    """1984:1 and 1984:01 are months in some programs and quarters in others; 1984.1 is a quarter."""
    found = [_YEAR_AND_PERIOD.fullmatch(text) for text in texts.values()]
    if not found or not all(found):
        return texts
    labels = [(int(match[1]), match[2][-1]) for match in found if match]
    quarters = {4 * year + int(quarter) for year, quarter in labels}
    if len(quarters) > 4 and max(quarters) - min(quarters) == len(quarters) - 1:
        return {
            position: f"{year}q{quarter}" for position, (year, quarter) in zip(texts, labels, strict=True)
        }
    if len(quarters) > 1 and any(":" in text for text in texts.values()):
        raise _UnreadableError(next(iter(texts)), "is ambiguous: it may be a quarter (1984Q1) or a month")
    return texts


def _settle_order(parts: dict[int, _Parts]) -> dict[int, _Parts]:
    open_ = {i: part for i, part in parts.items() if part.either_order and part.month != part.day}
    day_first = [i for i, part in open_.items() if part.month > 12]
    month_first = [i for i, part in open_.items() if part.day > 12]
    if day_first and month_first:
        raise _UnreadableError(min(day_first, month_first, key=len)[0], "swaps the column's day and month")
    # Monthly and quarterly data are dated on the 1st; no series covers only early January each year.
    if month_first or (not day_first and all(part.day == 1 for part in open_.values())):
        return parts
    if day_first or all(part.month == 1 for part in open_.values()):
        return parts | {i: part._replace(month=part.day, day=part.month) for i, part in open_.items()}
    raise _UnreadableError(next(iter(open_)), "is ambiguous: either the day or the month may come first")


def _date(position: int, part: _Parts) -> dt.date:
    try:
        if part.year >= 1600:
            return dt.date(part.year, part.month, part.day)
    except (ValueError, OverflowError):
        pass
    raise _UnreadableError(position, "is not a date")
