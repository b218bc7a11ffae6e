"""What `capdyn inspect` prints, for a raw file or for one of capdyn's own artifacts."""

import json
from pathlib import Path

import pandas as pd

from capdyn.data.artifacts import is_artifact, read_frame, read_metadata
from capdyn.data.catalog import describe_with_notes
from capdyn.data.firm_tables import describe_firm_table, read_firm_table
from capdyn.data.sec.panel import read_sec_table
from capdyn.data.sec.recognise import sec_kind
from capdyn.data.series import read_series
from capdyn.errors import DataError

_FREQUENCIES = {"M": "monthly", "Q": "quarterly", "Y": "annual"}


def summary(path: Path) -> str:
    _require_file(path)
    if is_artifact(path):
        return f"{path}: a capdyn artifact\n{json.dumps(read_metadata(path), indent=2)}\n"
    about, notes = describe_with_notes(path)
    facts = {
        "kind": about.kind,
        "covers": about.start and f"{about.start} to {about.end}",
        "vintage": about.vintage,
        "rows": about.rows and f"{about.rows:,}",
        "columns": ", ".join(about.columns),
        "series": len(about.series),
    }
    lines = [f"{path}: {about.title}", *(f"{name}: {fact}" for name, fact in facts.items() if fact)]
    width = max((len(series.name) for series in about.series), default=0)
    for name, frequency, start, end, units in about.series:
        span = " to ".join(str(pd.Period(month, "M").asfreq(frequency)) for month in (start, end))
        lines.append(f"  {name:{width}}  {_FREQUENCIES[frequency]:9}  {span}  {units}".rstrip())
    return "\n".join([*lines, *(f"note: {note}" for note in notes)]) + "\n"


def as_read(path: Path) -> pd.DataFrame:
    """Time series as `series, date, value`, dated by each period's first day; other files as a table."""
    _require_file(path)
    if is_artifact(path):
        frame = read_frame(path)
        return frame if isinstance(frame.index, pd.RangeIndex) else frame.reset_index()
    if sec_kind(path):
        return read_sec_table(path)
    if describe_firm_table(path) is not None:
        return read_firm_table(path)
    series = read_series(path)
    # A workbook may hold one code at several frequencies; the highest keeps the plain name.
    highest = {one.name: one for one in sorted(series, key=lambda one: one.frequency, reverse=True)}
    blocks = []
    for one in series:
        name = one.name if one is highest[one.name] else f"{one.name}_{_FREQUENCIES[one.frequency]}"
        days = one.values.index.asfreq("D", "start").astype(str)
        blocks.append(pd.DataFrame({"series": name, "date": days, "value": one.values.to_numpy()}))
    return pd.concat(blocks, ignore_index=True)


def _require_file(path: Path) -> None:
    if not path.is_file():
        raise DataError(f"{path}: {'a folder; name one file in it' if path.is_dir() else 'no such file'}.")
