"""A user's functions of the action, in the form that compiled loops can call."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numba
import numpy as np
from numba.core.errors import NumbaError

from capdyn.errors import ConfigError
from capdyn.firms.amounts import Formula, Now

_NUMBER = numba.float64
_SIGNATURE = _NUMBER(_NUMBER, _NUMBER, _NUMBER, numba.types.CPointer(_NUMBER))


class OwnCosts:
    """The sum of some formulas. As a `gain`, a function of the amount used, m = -i, counts against it."""

    def __init__(self, formulas: Sequence[Formula], gain: bool = False) -> None:
        self.formulas, self.gain = formulas, gain
        self.aggregates = list(dict.fromkeys(name for formula in formulas for name in formula.aggregates))
        self.needs_profit = any("profit" in formula.arguments for formula in formulas)

    @cached_property
    def compiled(self) -> Any:
        """Never cached on disk: numba would not notice a new value of a global that the function reads."""
        places = {name: f"extras[{place}]" for place, name in enumerate(["x", *self.aggregates])}
        places |= {"i": "i", "k": "k", "profit": "profit", "m": "max(-i, 0.0)"}
        functions, calls = {}, []
        for number, formula in enumerate(self.formulas):
            plain = getattr(formula.function, "py_func", formula.function)
            calls.append(f"f{number}({', '.join(places[name] for name in formula.arguments)})")
            functions[f"f{number}"] = plain
        source = f"lambda i, k, profit, extras: {'-' * self.gain}({' + '.join(calls)})"
        try:
            namespace = {name: numba.njit(error_model="numpy")(plain) for name, plain in functions.items()}
            return numba.cfunc(_SIGNATURE, error_model="numpy")(eval(source, namespace))
        except (NumbaError, TypeError) as error:
            cause = next((line for line in str(error).splitlines() if line and "Failed in" not in line), "")
            raise ConfigError(
                f"{self.formulas[0].what} cannot be compiled. Use only numbers, `math` and NumPy's "
                f"functions, and mark any function that it calls with @numba.njit. numba says: {cause}"
            ) from None

    def extras(self, now: Now, x: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        """The other arguments, for each row of a value of this shape; `x` is a column."""
        table = np.empty((*shape[:-1], 1 + len(self.aggregates)))
        for place, values in enumerate([x, *(now[name] for name in self.aggregates)]):
            table[..., place : place + 1] = values
        return table.reshape(-1, table.shape[-1])

    def at(self, now: Now, i: float, k: float, x: float, profit: float) -> float:
        extras = np.array([x, *(now[name] for name in self.aggregates)], dtype=float)
        pointer = extras.ctypes.data_as(self.compiled.ctypes.argtypes[3])
        return self.compiled.ctypes(i, k, profit, pointer)

    def check_continuous(
        self, now: Now, k: float, x: float, profit: float, price: float, convex: bool
    ) -> None:
        """The search follows slopes, so it would miss a jump; and it trusts a cost called `convex`."""
        actions = k * np.arange(-90, 501) / 100
        costs = np.array([self.at(now, i, k, x, profit) for i in actions])
        what = self.formulas[0].what
        if not np.isfinite(costs).all():
            raise ConfigError(f"{what} is not finite at i / k = {actions[~np.isfinite(costs)][0] / k:.2g}.")
        if convex and (bends := np.diff(costs, 2)).min() < -1e-10 * (k + np.abs(costs).max()):
            raise ConfigError(
                f"{what} is not convex at i / k = {actions[bends.argmin() + 1] / k:.2g}; drop convex=True."
            )
        if costs[-1] - costs[-2] < -price * (actions[-1] - actions[-2]):
            raise ConfigError(
                f"{what} falls faster than capital's price rises with i. It is a cost: check its sign."
            )
        for place in np.argsort(np.abs(np.diff(costs, 2)))[-3:]:
            for low, high in (actions[place : place + 2], actions[place + 1 : place + 3]):
                ends = [self.at(now, i, k, x, profit) for i in (low, high)]
                for _ in range(30):  # close in on the steeper half
                    middle = self.at(now, (low + high) / 2, k, x, profit)
                    if abs(middle - ends[0]) > abs(ends[1] - middle):
                        high, ends[1] = (low + high) / 2, middle
                    else:
                        low, ends[0] = (low + high) / 2, middle
                if abs(ends[1] - ends[0]) > 1e-6 * (k + np.abs(costs).max()):
                    raise ConfigError(
                        f"{what} jumps at i / k = {low / k:.2g}. Give a cost of adjusting at all as Fixed, "
                        "with a free_band if need be."
                    )
