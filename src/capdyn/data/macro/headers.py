"""Find the header of a plain table of dated values, and the tables that stand side by side under it."""

from dataclasses import replace

from capdyn.data.macro.date_columns import DATE_NAMES, date_alike, holds_dates, is_date_name, spells_date
from capdyn.data.tabular.dates import looks_like_date
from capdyn.data.tabular.numbers import clean, looks_like_amount, looks_like_number
from capdyn.data.tabular.sheets import Row, Sheet
from capdyn.data.tabular.table import column_key
from capdyn.errors import UnknownFormatError


def find_dated_header(sheet: Sheet) -> tuple[int, str] | None:
    """The header's position and the key of its date column."""
    rows = [(i, row) for i, row in enumerate(sheet.head) if any(map(clean, row))]
    for place, (header, row) in enumerate(rows):
        keys = [column_key(cell) for cell in row]
        below = [later for _, later in rows[place + 1 : place + 4]]
        named = [name for name in DATE_NAMES if name in keys]
        if named and sum(map(bool, keys)) > 1:
            cells = [later[keys.index(name)] for name in named for later in below if len(later) >= len(keys)]
            cells = [cell for cell in cells if clean(cell)]  # a banner may stand beside the first rows
            if not cells or any(map(looks_like_date, cells)):
                return header, named[0]
        # Under any other name, or none, the first column must spell out its dates.
        for first in (0, 1) if keys[0] == "" and len(keys) > 2 and keys[1] else (0,):  # after row numbers
            dated = all(len(later) > first and spells_date(later[first]) for later in below)
            if len(below) > 1 and any(keys[first + 1 :]) and dated:
                if (
                    keys[1] == "0" and not any(keys[2:]) and not looks_like_date(row[0])
                ):  # an unnamed pandas Series
                    return header, keys[0]
                if not any(map(looks_like_date, row)) and not any(map(looks_like_number, row)):
                    return header, keys[first]
                if looks_like_date(row[first]):
                    return None
    return None


def with_whole_header(sheet: Sheet) -> Sheet:
    """Supply what R and pandas leave out: the cell above row names, or the header of a lone series."""
    rows = [row for row in sheet.head[:20] if any(map(clean, row))]
    if len(rows) < 3 or rows[0] is not sheet.head[0]:
        return sheet
    first, *below = rows
    if all(len(row) > 1 and spells_date(row[0]) for row in rows) and any(map(looks_like_amount, first[1:])):
        if any(clean(cell) for row in rows for cell in row[2:]):
            raise UnknownFormatError(f"{sheet.where}: the columns have no names. Add a header row.")
        return replace(sheet, load=lambda: [["date", "value"], *sheet.rows], skipped=-1)
    from_r = sheet.delimiter == " " or sheet.file.head.startswith('"')
    if from_r and all(len(row) == len(first) + 1 for row in below) and not sheet.load:
        labels, dated = [clean(row[0]) for row in below], any(is_date_name(column_key(c)) for c in first)
        numbered = all(label.isdigit() and int(label) < 1000 for label in labels)
        if numbered if dated else all(map(spells_date, labels)):
            return replace(sheet, load=lambda: [["", *first], *sheet.rows[1:]])
    return sheet


def side_by_side(sheet: Sheet, header: int) -> list[Sheet]:
    """The sheet, cut before each further column of dates that has values of its own to its right."""
    keys = [column_key(cell) for cell in sheet.head[header]]
    body = [row + [""] * len(keys) for row in sheet.head[header + 1 :]]
    columns: list[Row] = [[row[i] for row in body] for i in range(len(keys))]
    dates = [i for i, key in enumerate(keys) if holds_dates(key, columns[i])]
    values = [
        i
        for i, key in enumerate(keys)
        if key and not is_date_name(key) and any(map(looks_like_amount, columns[i]))
    ]
    starts = dates[:1]
    for i in dates[1:]:
        if not any(starts[-1] < value < i for value in values) or max(values) < i:
            continue
        apart = not keys[i - 1] and not any(map(clean, columns[i - 1]))
        named = not keys[i] or is_date_name(keys[i])
        if apart or (named and (keys[i] in keys[:i] or not date_alike(columns[starts[-1]], columns[i]))):
            starts.append(i)
    if len(starts) < 2:
        return [sheet]
    edges = [0, *starts[1:], None]
    return [sheet.part(columns=slice(*edges[i : i + 2])) for i in range(len(starts))]
