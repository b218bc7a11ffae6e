"""Months and quarters in settings. As text in these forms they sort in time."""

import re
from typing import Annotated

from pydantic import BeforeValidator


def _month(value: object) -> str:
    if not (found := re.fullmatch(r"(1[89]\d\d|2[01]\d\d)-(0[1-9]|1[0-2])(-\d\d)?", str(value))):
        raise ValueError("should be a month such as 1968-01")
    return f"{found[1]}-{found[2]}"


def _quarter(value: object) -> str:
    if not (found := re.fullmatch(r"(1[89]\d\d|2[01]\d\d)[-: ]?[Qq]([1-4])", str(value))):
        raise ValueError("should be a quarter such as 1968Q1")
    return f"{found[1]}Q{found[2]}"


Month = Annotated[str, BeforeValidator(_month)]
Quarter = Annotated[str, BeforeValidator(_quarter)]


def first_month(quarter: str) -> str:
    return f"{quarter[:4]}-{3 * int(quarter[-1]) - 2:02}"


def last_month(quarter: str) -> str:
    return f"{quarter[:4]}-{3 * int(quarter[-1]):02}"
