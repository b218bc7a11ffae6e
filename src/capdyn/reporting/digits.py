"""One number as text. It imports nothing heavy."""

import math
from numbers import Integral, Real
from typing import Any


def format_number(value: Any, digits: int = 3, decimals: int | None = None) -> str:
    if type(value).__name__ in ("NoneType", "NAType") or (isinstance(value, Real) and math.isnan(value)):
        return ""
    if type(value).__name__ == "bool":  # NumPy's too
        return "yes" if value else "no"
    if isinstance(value, Integral) or not isinstance(value, Real):
        return str(value)
    number = float(value)
    if decimals is not None:
        return f"{number:z.{decimals}f}"
    if number == 0 or not 1e-4 <= abs(number) < 1e9:
        return f"{number:z.{max(digits - 1, 1)}g}"
    return f"{number:.{max(0, digits - 1 - math.floor(math.log10(abs(number))))}f}"
