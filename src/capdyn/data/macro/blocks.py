"""Layouts in which time runs across a row."""

import numpy as np
import pandas as pd

from capdyn.data.tabular.numbers import parse_numbers
from capdyn.data.tabular.sheets import Row, Sheet


def number_block(sheet: Sheet, rows: dict[int, Row], width: int, label: str) -> np.ndarray:
    """The first `width` cells of each row (keyed by its number) as floats, with one decimal mark for all."""
    cells = np.full((len(rows), width), "", dtype=object)
    for target, row in zip(cells, rows.values(), strict=True):
        target[: len(row)] = row[:width]
    column = pd.Series(cells.ravel(), index=np.repeat(list(rows), width), name=label, dtype=object)
    fallback = "." if sheet.delimiter == "," else ""
    return parse_numbers(column, sheet.where, fallback=lambda cell: fallback).to_numpy().reshape(cells.shape)
