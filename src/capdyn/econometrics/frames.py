"""From whatever holds a user's data to named columns of numbers."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from capdyn.econometrics.estimate import CONSTANT
from capdyn.errors import ConfigError, DataError

Data: TypeAlias = pd.DataFrame | pd.Series | Mapping[Any, Any] | ArrayLike


def as_frame(data: Data) -> pd.DataFrame:
    """A frame from a series, a mapping of columns, or an array or list with a row for each observation."""
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, list | tuple) and len({np.size(row) for row in data}) > 1:
        raise DataError("the rows of the data differ in length")
    try:
        frame = pd.DataFrame(data)
    except (TypeError, ValueError) as error:
        raise DataError(
            "the data must be a frame, a series, a mapping of columns, or an array or list with a row for "
            f"each observation; this {type(data).__name__} is none of them ({error})"
        ) from None
    return frame.infer_objects()


def as_panel(data: Data) -> pd.DataFrame:
    """A frame in which the named levels of the index, such as the firm and the year, are columns too."""
    frame = as_frame(data)
    if frame.empty:
        raise DataError("the panel has no rows")
    for name in [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.copy(deep=False)
        frame[name] = frame.index.get_level_values(name)
    return frame


def as_array(name: str, values: Any, gaps: bool = False) -> np.ndarray:
    """Numbers, of any shape; finite ones, unless `gaps` are allowed."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise DataError(f"{name} must be an array of numbers, not this {type(values).__name__}") from None
    if not array.size or not array.ndim or not (gaps or np.isfinite(array).all()):
        raise DataError(f"{name} must be an array of numbers, none of them missing or infinite")
    return array


def column(data: pd.DataFrame, name: str) -> pd.Series:
    """One column, with a plain error if it is absent or ambiguous."""
    if not pd.api.types.is_hashable(name):
        raise ConfigError(f"give the name of one column, not a {type(name).__name__}")
    if name not in data.columns:
        raise DataError(f"there is no column {name!r}; the data have {', '.join(map(str, data.columns))}")
    found = data[name]
    if isinstance(found, pd.DataFrame):
        raise DataError(f"more than one column is called {name!r}; rename all but one")
    return found


def numbers(data: pd.DataFrame, name: str) -> np.ndarray:
    """One column as floats, NaN where missing. Text and infinities are refused."""
    found = column(data, name)
    if not pd.api.types.is_numeric_dtype(found) or found.dtype.kind == "c":
        raise DataError(f"column {name!r} holds {found.dtype} values; convert it to numbers")
    values = found.to_numpy(dtype=float, na_value=np.nan)
    if np.isinf(values).any():
        raise DataError(f"column {name!r} has infinite values (the log of zero?); set them to NaN")
    return values


def matrix(data: pd.DataFrame, names: Sequence[str]) -> np.ndarray:
    """Several columns as a (rows, columns) array of floats."""
    return np.array([numbers(data, name) for name in names]).reshape(len(names), len(data)).T


def as_names(names: str | Sequence[str]) -> list[str]:
    """A list of column names, from one name or several."""
    return list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]


def regressor_names(y: str, *groups: str | Sequence[str], constant: bool = True) -> list[str]:
    """The regressors in one list. None may be the outcome, come twice or take the constant's name."""
    names = [name for group in groups for name in as_names(group)]
    for position, name in enumerate([y, *names]):
        if not pd.api.types.is_hashable(name):
            raise ConfigError(f"give the name of a column, not a {type(name).__name__}")
        if position and name in [y, *names[: position - 1]]:
            raise DataError(f"{name} is {'both the outcome and a regressor' if name == y else 'named twice'}")
    if constant and CONSTANT in names:
        raise DataError(f"the regression has its own {CONSTANT}; leave that column out or rename it")
    return names


def complete_rows(*arrays: np.ndarray) -> np.ndarray:
    """Which rows have no NaN in any of the arrays."""
    return ~np.isnan(np.column_stack(arrays)).any(axis=1)
