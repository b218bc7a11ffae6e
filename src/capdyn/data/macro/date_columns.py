"""Tell columns of dates from columns of values, and whether two of them date the rows alike."""

import re
from collections.abc import Iterable
from itertools import islice
from typing import Any

import pandas as pd

from capdyn.data.tabular.dates import looks_like_date, parse_dates_and_spans
from capdyn.data.tabular.numbers import MISSING, clean, looks_like_number
from capdyn.errors import DataError

# In order of preference.
DATE_NAMES = (
    *("observation_date", "observation date", "period_start_date", "date", "dates", "sasdate"),
    *("time_period", "period", "yyyymm", "mdate", "qdate", "month", "quarter", "qtr", "time", "year"),
)


def is_date_name(key: str) -> bool:
    """Also with the suffix that pandas, R or a spreadsheet gives to a second column of one name."""
    return re.sub(r"[._ ]*\d+$|[._][xy]$", "", key) in DATE_NAMES


def spells_date(cell: Any) -> bool:
    return looks_like_date(cell) and not looks_like_number(cell)


def filled(cells: Iterable[Any]) -> list[str]:
    return [text for text in map(clean, cells) if text.lower() not in MISSING]


def holds_dates(key: str, cells: Iterable[Any]) -> bool:
    """Years and serial numbers count only under a date's name, since values look the same."""
    texts = list(islice((text for text in map(clean, cells) if text.lower() not in MISSING), 12))
    if is_date_name(key) and texts and all(re.fullmatch(r"\d{4,8}([.,]\d+)?", text) for text in texts):
        return True
    return 2 * sum(map(spells_date, texts)) > len(texts)


def date_alike(first: Iterable[Any], second: Iterable[Any]) -> bool:
    """Whether each row's two dates fall in one period: the longest that their spelling or spacing names."""
    try:
        parsed = [
            parse_dates_and_spans(pd.Series(list(cells), dtype=object), "") for cells in (first, second)
        ]
    except DataError:
        return False
    months = pd.DataFrame({i: 12 * days.dt.year + days.dt.month - 1 for i, (days, _) in enumerate(parsed)})
    months = months.dropna()
    spans = {span for _, named in parsed for span in named}
    if "Y" in spans:  # a fiscal year may differ from the calendar's
        return bool(((months[0] // 12 - months[1] // 12).abs() <= 1).all())
    step = 3 if "Q" in spans or (months % 3).nunique().max() == 1 else 1
    return bool((months[0] // step == months[1] // step).all())
