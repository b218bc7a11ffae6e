"""Checks of the estimators' options, and their one vocabulary for trends."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from capdyn.econometrics.estimate import CONSTANT
from capdyn.errors import ConfigError

TRENDS = {"none": [], "constant": [CONSTANT], "trend": [CONSTANT, "trend"]}


def trend_word(setting: str, value: Any, further: Sequence[str] = ()) -> str:
    """A key of `TRENDS`, or one of an estimator's `further` words. "linear" is another word for "trend"."""
    check_choice(setting, value, (*TRENDS, "linear", *further))
    return "trend" if value == "linear" else value


def check_choice(setting: str, value: Any, choices: Sequence[Any]) -> None:
    """Refuse an option that an estimator does not offer."""
    if not np.isscalar(value) or value not in choices:
        raise ConfigError(f"{setting} is {value!r}; choose from {', '.join(map(repr, choices))}")


def check_switches(**switches: Any) -> None:
    """Refuse text such as "no", which Python would take for True."""
    for setting, value in switches.items():
        check_choice(setting, value, (True, False))


def check_count(setting: str, value: Any, minimum: int, maximum: float = np.inf) -> None:
    """Refuse a number of lags, draws or the like that is fractional or out of range."""
    if not isinstance(value, int | np.integer) or not minimum <= value <= maximum:
        allowed = f"of at least {minimum}" if maximum == np.inf else f"from {minimum} to {maximum}"
        raise ConfigError(f"{setting} is {value!r}; it must be a whole number {allowed}")


def check_number(setting: str, value: Any, low: float, high: float = np.inf, strict: bool = True) -> None:
    """Refuse all but a finite number between `low` and `high`, which count themselves unless `strict`."""
    number = float(value) if isinstance(value, Real) else np.nan
    if not (np.isfinite(number) and (low < number < high if strict else low <= number <= high)):
        if high < np.inf:
            allowed = f"lie {'strictly ' * strict}between {low:g} and {high:g}"
        else:
            allowed = f"be a number {'above' if strict else 'of at least'} {low:g}"
        raise ConfigError(f"{setting} is {value!r}; it must {allowed}")


def generator(seed: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ConfigError(f"seed is {seed!r}; it must be a whole number of at least 0") from None
