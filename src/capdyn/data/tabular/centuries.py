"""Choose the century of two-digit years."""

import datetime as dt
from collections.abc import Collection
from statistics import median_low

FIRST_YEAR = 1900  # spreadsheets, which shorten years, leave earlier dates as they were written
LONGEST_PROJECTION = 35  # years; official projections reach 30


def full_years(short: Collection[int], written_out: Collection[int] = ()) -> dict[int, int] | None:
    """Each two-digit year in full, or None where two readings are plausible, or none is.

    The years are the last hundred, unless that would cut their run in two. Then the run is either history
    or a projection. Four-digit years of the same column (`written_out`) settle it if the run adjoins them.
    """
    if not short:
        return {}
    today, years = dt.date.today().year, sorted(set(short))
    gaps = {
        year: (after - year) % 100 or 100 for year, after in zip(years, years[1:] + years[:1], strict=True)
    }

    def ending_in(last: int) -> dict[int, int]:
        return {year: last - (last - year) % 100 for year in years}

    recent = ending_in(today)
    end, step = max(gaps, key=gaps.__getitem__), median_low(gaps.values())
    if len(years) > 2 and gaps[end] == min(gaps.values()):
        return None
    history, projection = ending_in(recent[end]), ending_in(recent[end] + 100)
    if written_out:
        for reading in (history, ending_in(recent[end] - 100), projection):
            if min(abs(a - b) for a in reading.values() for b in written_out) <= 1:
                return reading
    cuts_the_run = gaps[max(recent.values()) % 100] <= step < gaps[end]
    if not cuts_the_run and (today + 1) % 100 not in years:
        return recent
    plausible = [
        reading
        for reading in (history, projection)
        if min(reading.values()) >= FIRST_YEAR and max(reading.values()) <= today + LONGEST_PROJECTION
    ]
    return plausible[0] if len(plausible) == 1 else None
