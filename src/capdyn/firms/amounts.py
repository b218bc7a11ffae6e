"""How a declaration refers to the economy round it: by the names of aggregates."""

import inspect
import math
from collections.abc import Callable, Collection, Mapping
from numbers import Real
from typing import Any

import numpy as np

from capdyn.errors import ConfigError

Amount = float | str  # a number, or the name of an aggregate or a parameter
Now = Mapping[str, Any]  # one date's aggregates: numbers, or arrays of shape (states, 1, 1) for many at once

FIRM_VARIABLES = ("k", "x", "i", "m", "profit")


def level(amount: Amount, now: Now) -> Any:
    return now[amount] if isinstance(amount, str) else amount


def names_in(*amounts: Any) -> list[str]:
    return [amount for amount in amounts if isinstance(amount, str)]


def check(
    amount: Any, what: str, low: float = -math.inf, high: float = math.inf, strict: bool = False
) -> None:
    """A name passes for now; its value is checked when the firms are solved."""
    if isinstance(amount, str):
        return
    if not isinstance(amount, Real) or not math.isfinite(amount):
        raise ConfigError(f"{what} must be a number or the name of an aggregate, not {amount!r}.")
    if not (low < float(amount) < high if strict else low <= float(amount) <= high):
        ends = [f"{'above' if strict else 'at least'} {low:g}"] * (low > -math.inf)
        ends += [f"{'below' if strict else 'at most'} {high:g}"] * (high < math.inf)
        raise ConfigError(f"{what} must be {' and '.join(ends)}, not {amount:g}.")


def check_number(number: Any, what: str, *bounds: Any, **options: Any) -> None:
    if isinstance(number, str):
        raise ConfigError(f"{what} must be a number, not {number!r}.")
    check(number, what, *bounds, **options)


class Formula:
    """A user's function, whose arguments name the firm's own variables or aggregates."""

    def __init__(self, function: Callable[..., Any], what: str, own: Collection[str]) -> None:
        if not callable(function):
            raise ConfigError(f"{what} must be a function, not {function!r}.")
        parameters = inspect.signature(function).parameters.values()
        if any(parameter.kind is not parameter.POSITIONAL_OR_KEYWORD for parameter in parameters):
            raise ConfigError(f"{what} must take plain arguments, each named after a variable.")
        self.function, self.what = function, what
        # Arguments with a default are constants of the user's, not variables.
        self.arguments = [parameter.name for parameter in parameters if parameter.default is parameter.empty]
        if strangers := [name for name in self.arguments if name in FIRM_VARIABLES and name not in own]:
            raise ConfigError(
                f"{what} cannot depend on {strangers[0]}; of the firm it may use {', '.join(own)}."
            )
        self.defaulted = [parameter.name for parameter in parameters if parameter.name not in self.arguments]
        self.aggregates = [name for name in self.arguments if name not in own]

    def __call__(self, now: Now, **own: Any) -> Any:
        try:
            result = self.function(*[own[name] if name in own else now[name] for name in self.arguments])
        except (TypeError, ValueError) as error:
            raise ConfigError(
                f"{self.what} failed on arrays of firms ({error}). Write it with NumPy: np.maximum or "
                "np.where in place of max or if, and np.log in place of math.log."
            ) from error
        if not isinstance(result, np.ndarray | float | Real):
            raise ConfigError(
                f"{self.what} must return a number for each firm, not a {type(result).__name__}."
            )
        return result
