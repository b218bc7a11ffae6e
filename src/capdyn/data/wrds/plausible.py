"""Refuse columns that parse but cannot be what WRDS delivered, as after a spreadsheet has saved them."""

import datetime as dt

import numpy as np
import pandas as pd

from capdyn.data.wrds.periods import month_number
from capdyn.errors import DataError, caution

RETURN_CODES = (-44, -55, -66, -77, -88, -99)
_ENOUGH_RETURNS = 30  # for their median to say anything
_HIGHEST_TYPICAL_RETURN = 0.75  # the median absolute return in a month is below 0.1, and so near 7 in percent


def check_period_dates(dates: pd.Series, name: str, path: object) -> None:
    """`dates` are the last days of the rows' periods."""
    distinct = pd.DatetimeIndex(dates.dropna().unique())
    months = set(distinct.month)
    if distinct.empty or (distinct.day != 1).any() or not (months <= {1, 2, 3, 4} or months <= {1, 4, 7, 10}):
        return
    # A few rows of stocks may well lie in the first months of one year.
    if name == "datadate" or distinct.year.nunique() > 1:
        raise DataError(
            f"{path}, column {name}: these look like years or quarters, not the day on which each period "
            "ends, and would be taken for the wrong month. Write that day, as 1984-03-31."
        )


def note_far_months(months: pd.Series, path: object, notices: list[str]) -> None:
    """A spreadsheet opens 12/31/28 as 2028. Not an error, since simulated files may have any years."""
    today = dt.date.today()
    if far := int((~months.between(month_number("1925-12"), 12 * today.year + today.month)).sum()):
        notices.append(
            f"{path}: {far:,} rows are dated before CRSP began or after today. Check the centuries."
        )


def check_fiscal_years(frame: pd.DataFrame, name: str, path: object) -> None:
    """A fiscal year is named for the year of its `datadate`, or one beside it."""
    if (odd := (frame[name] - frame["datadate"].dt.year).abs() > 1).any():
        row = frame[odd].iloc[0]
        raise DataError(
            f"{path}: gvkey {row['gvkey']:.0f} has {name} {row[name]:g} beside a datadate read as "
            f"{row['datadate'].date()}. Write both with their century, and dates as 1984-07-31."
        )


def check_same_month(dates: pd.Series, second: pd.Series, name: str, path: object) -> None:
    """Two columns that date the same rows must agree."""
    first, other = (column.to_numpy().astype("datetime64[M]") for column in (dates, second))
    if (odd := (first != other) & ~np.isnat(first) & ~np.isnat(other)).any():
        raise DataError(
            f"{path}: a row has {name} in {first[odd][0]} but {second.name} {other[odd][0]}. "
            "Correct one, or delete its column."
        )


def returns(column: pd.Series, path: object, notices: list[str]) -> pd.Series:
    """Nothing loses more than everything, so what lies below -1 is missing: a code, or else worth a word."""
    values = column.to_numpy()
    given = values[~np.isnan(values) & ~np.isin(values, RETURN_CODES)]
    impossible, moves = int((given < -1).sum()), np.abs(given[given != 0])
    typical = len(moves) >= _ENOUGH_RETURNS and (moves > _HIGHEST_TYPICAL_RETURN).mean() > 0.5
    if typical and (impossible or (moves > 1).mean() > 0.5):
        raise DataError(
            f"{path}, column {column.name}: the typical return is {np.median(moves):.3g}, so these seem to "
            "be percentages. CRSP's are decimals: divide by 100."
        )
    if impossible:
        notices.append(
            caution(
                f"{path}, column {column.name}: {impossible:,} returns are below -1 and are none of CRSP's "
                "codes; taken as missing. Returns must be decimals, not percentages."
            )
        )
    return column.where(column >= -1)
