"""From period labels to integers that rise by one each period."""

import numpy as np
import pandas as pd

from capdyn.econometrics.notes import doubt
from capdyn.errors import DataError

_QUARTER_TEXT = r"(\d{4})[-: ]?[Qq]([1-4])"
_MONTH_TEXT = r"(\d{4})(?:-|[-: ]?[Mm])(1[0-2]|0?[1-9])"
_DAY_TEXT = r"\d{4}-\d\d-\d\d(?:[ T]00:00:00)?"


def period_numbers(labels: pd.Series | pd.Index, firms: np.ndarray | None = None) -> np.ndarray:
    """Number the periods. The step is found within `firms`, whose years may therefore end in any month."""
    index = as_dates(labels)
    subject = f"the periods in {index.name!r}" if index.name else "the periods"
    if isinstance(index, pd.MultiIndex):
        raise DataError("the index has several levels; index a time series by its periods alone")
    if index.hasnans:
        raise DataError(f"{subject} have missing values; drop those rows")
    firms = np.zeros(len(index), dtype=np.int64) if firms is None else firms
    counts, unit = _counts(index, firms, subject)
    steps = _steps(counts, firms)
    if not steps.size:
        return counts
    # Two rows cannot tell a long step from a gap.
    step = int(np.gcd.reduce(steps)) if np.bincount(firms).max() > 2 else 1
    if step > 1:
        doubt(f"{_sentence(subject)} step by {step}{unit}, which is taken as one period.")
    if (steps > step).mean() > 0.5:
        doubt(
            f"{_sentence(subject)} are unevenly spaced: one period is taken as {step}{unit}, but the usual "
            f"distance is {np.median(steps):g}{unit}, so most rows follow a gap. If the dates drift, as "
            "fiscal year ends do, label the rows by year, quarter, month or week."
        )
    return counts // step


def as_dates(labels: pd.Series | pd.Index) -> pd.Index:
    """Dates or pandas periods where the labels can only mean those; otherwise the labels as they are."""
    index = labels if isinstance(labels, pd.Index) else pd.Index(labels)
    if isinstance(index, pd.CategoricalIndex):
        index = pd.Index(np.asarray(index), name=index.name)
    if index.dtype.kind in "iufb" or is_dates(index) or isinstance(index, pd.MultiIndex):
        return index
    kind = pd.api.types.infer_dtype(index)
    try:
        if kind in ("date", "datetime", "datetime64"):
            return pd.DatetimeIndex(index)
        if kind == "string":
            codes, texts = pd.factorize(index)
            return pd.Index(_from_text(texts.str.strip()).array.take(codes, allow_fill=True), name=index.name)
    except ValueError:  # such as 30 February, or mixed time zones
        return index
    return index.infer_objects()


def is_dates(index: pd.Index) -> bool:
    return isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)


def _from_text(texts: pd.Index) -> pd.Index:
    """Only forms that start with the year: 01/02/1990 could be in either of two months."""
    for pattern, frequency, in_year in ((_QUARTER_TEXT, "Q", 4), (_MONTH_TEXT, "M", 12)):
        if len(texts) and texts.str.fullmatch(pattern).all():
            year, part = texts.str.extract(pattern).to_numpy(dtype=np.int64).T
            return pd.PeriodIndex.from_ordinals(in_year * (year - 1970) + part - 1, freq=frequency)
    if len(texts) and texts.str.fullmatch(_DAY_TEXT).all():
        return pd.to_datetime(texts, format="ISO8601")
    return texts.astype(np.int64) if texts.str.fullmatch(r"\d{1,9}").all() else texts


def _counts(index: pd.Index, firms: np.ndarray, subject: str) -> tuple[np.ndarray, str]:
    """The labels as counts of their natural unit, and that unit's name."""
    if isinstance(index, pd.PeriodIndex) and index.freqstr != "D":
        multiple = index.freq.n if not (_steps(index.asi8, firms) % index.freq.n).any() else 1
        return index.asi8 // multiple, f" periods of frequency {index.freqstr}"
    if is_dates(index):
        dates = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index.tz_localize(None)
        return _count_dates(dates.to_numpy(), firms, subject)
    if index.dtype.kind in "iuf" and (np.abs(values := index.to_numpy(dtype=float)) < 2**53).all():
        if not (values % 1).any():
            if _look_like_date_codes(values.astype(np.int64)):
                raise DataError(f"{subject} look like dates such as 199001; convert them to pandas periods")
            return values.astype(np.int64), ""
        if np.abs(12 * values - np.round(12 * values)).max() < 0.01:  # years with fractions, as 1990.25
            return _count_months(np.round(12 * values).astype(np.int64), firms)
    raise DataError(
        f"{subject} must be whole numbers, dates, pandas periods or text such as 1990Q1, 1990-01 or "
        f"1990-01-31; they start {', '.join(map(str, index[:3]))}"
    )


def _count_dates(dates: np.ndarray, firms: np.ndarray, subject: str) -> tuple[np.ndarray, str]:
    days, months = (dates.astype(f"datetime64[{unit}]").astype(np.int64) for unit in "DM")
    day_steps = _steps(days, firms)
    if len(day_steps) < len(_steps(dates.astype(np.int64), firms)):
        raise DataError(f"{subject} have several times in one day; convert them with to_period()")
    if len(_steps(months, firms)) == len(day_steps):  # never two dates in a month
        return _count_months(months, firms)
    if not (day_steps % 7).any():
        return days // 7, " weeks"
    weekdays = np.isin(np.arange(7), (days + 3) % 7)
    if 5 <= weekdays.sum() < 7:  # a market that is shut at weekends
        return np.busday_count(np.datetime64(0, "D"), days.astype("datetime64[D]"), weekdays), " working days"
    return days, " days"


def _count_months(months: np.ndarray, firms: np.ndarray) -> tuple[np.ndarray, str]:
    step = np.gcd.reduce(_steps(months, firms))
    size = next(size for size in (12, 3, 1) if step % size == 0)
    return months // size, {12: " years", 3: " quarters", 1: " months"}[size]


def _steps(counts: np.ndarray, firms: np.ndarray) -> np.ndarray:
    """The distances between each firm's successive periods."""
    order = np.lexsort((counts, firms))
    steps = np.diff(counts[order])
    return steps[(steps > 0) & (np.diff(firms[order]) == 0)]


def _look_like_date_codes(periods: np.ndarray) -> bool:
    """YYYYQ, YYYYMM or YYYYMMDD: read as a count, each new year (or month) would open a gap."""
    if periods.size == 0 or periods.min() < 18001:
        return False
    distinct = np.unique(periods)
    for base, last in ((10, 4), (100, 12), (10_000, 1231)):
        years, rest = np.divmod(distinct, base)
        jumps = years[0] < years[-1] or base == 10_000
        if jumps and years[0] >= 1800 and years[-1] <= 2200 and rest.min() >= 1 and rest.max() <= last:
            return True
    return False


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]
