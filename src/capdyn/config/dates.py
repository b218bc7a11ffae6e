"""Months and quarters in settings. As text in these forms they sort in time."""

import re
from typing import Annotated, Self

from pydantic import BeforeValidator, model_validator

from capdyn.config.section import Section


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


class Span(Section):
    """Settings with a first and a last period. A subclass declares both again, as `Month` or `Quarter`."""

    start: str
    end: str | None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end and self.start >= self.end:
            raise ValueError(f"start ({self.start}) must come before end ({self.end})")
        return self


def first_month(quarter: str) -> str:
    return f"{quarter[:4]}-{3 * int(quarter[-1]) - 2:02}"


def last_month(quarter: str) -> str:
    return f"{quarter[:4]}-{3 * int(quarter[-1]):02}"
