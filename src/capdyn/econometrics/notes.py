"""How an estimator's doubts reach the user: as warnings at the user's line, and in the result's `notes`."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar, cast

import pandas as pd

from capdyn.errors import DataError, caution
from capdyn.shown import Shown

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
_DOUBTS: ContextVar[list[str] | None] = ContextVar("doubts", default=None)


@dataclass(frozen=True, eq=False)
class Noted(Shown):
    """`notes` holds the text of each warning that came with the result."""

    notes: tuple[str, ...] = field(default=(), kw_only=True)


def doubt(message: str) -> None:
    """Record a reason to doubt the result of the `noted` function that is running."""
    doubts = _DOUBTS.get()
    if doubts is None:
        caution(message)
    elif message not in doubts:
        doubts.append(message)


def noted(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Keep the function's doubts with its result; a pandas object has them in `attrs["notes"]`.

    A refusal quotes them too, since a doubt about the dates is the usual cause of "too few observations".
    """

    @wraps(function)
    def wrapper(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        doubts: list[str] = []
        token = _DOUBTS.set(doubts)
        try:
            result: Any = function(*args, **kwargs)
        except DataError as error:
            if unsaid := [message for message in doubts if message not in str(error)]:
                error.args = (" ".join([f"{str(error).rstrip('.')}.", *unsaid]),)
            raise
        finally:
            _DOUBTS.reset(token)
        if not doubts:
            return result
        for message in doubts:
            (caution if _DOUBTS.get() is None else doubt)(message)  # the outermost call warns
        if isinstance(result, pd.Series | pd.DataFrame):
            result.attrs["notes"] = doubts
        return cast(Result, replace(result, notes=tuple(doubts)) if isinstance(result, Noted) else result)

    return wrapper
