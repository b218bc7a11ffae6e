"""Which economies the experiments compare, under which shocks; and the outside results to check against."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from capdyn.config.section import Section, merge, nearest, validate
from capdyn.config.study import Name
from capdyn.studies.frictions.parameters import NO_FRICTIONS, Numerics, Parameters, Simulation

FRICTIONLESS = "frictionless"
PARTIAL, GENERAL = "partial", "general"


class Experiments(Section):
    alone: dict[Name, dict[str, Any]]
    together: dict[Name, list[str]]
    volatility_rise: float = Field(gt=0, le=3)
    volatility_persistence: float = Field(ge=0, le=0.95)
    permanent_subsidy: float = Field(gt=0, le=0.5)
    temporary_subsidy: float = Field(gt=0, le=0.5)
    boom: float = Field(gt=0, le=10)
    numerics: dict[str, Any]
    plant_numerics: dict[str, Any]
    change_numerics: dict[str, Any]
    simulation: Simulation

    @field_validator("alone", "together", mode="before")
    @classmethod
    def _null_removes_an_entry(cls, entries: Any) -> Any:
        if not isinstance(entries, Mapping):
            return entries or {}
        return {name: entry for name, entry in entries.items() if entry is not None}

    @model_validator(mode="after")
    def _names_are_known_and_distinct(self) -> Self:
        names = [FRICTIONLESS, *self.alone, *self.together]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"the name '{repeated[0]}' is already in use; choose another")
        for name, parts in self.together.items():
            if missing := [part for part in parts if part not in self.alone]:
                raise ValueError(
                    f"together.{name} lists '{missing[0]}', which is not under `alone`. "
                    f"{nearest(missing[0], self.alone)}"
                )
        return self

    def economies(self, p: Parameters) -> dict[str, Parameters]:
        """`p` with all its own frictions off, and then with each of these on."""
        changes = {FRICTIONLESS: {}, **self.alone} | {
            name: {key: value for part in parts for key, value in self.alone[part].items()}
            for name, parts in self.together.items()
        }
        return {
            name: validate(
                Parameters,
                p.model_dump() | NO_FRICTIONS | change,
                f"experiments.{'together' if name in self.together else 'alone'}.{name}",
            )
            for name, change in changes.items()
        }

    def grids(self, n: Numerics, change_cost: bool = False) -> tuple[Numerics, Numerics]:
        """For the responses, and for plants' rates. A change cost makes those smooth, and fine grids dear."""
        responses = validate(Numerics, merge(n.model_dump(), self.numerics), "experiments.numerics")
        smooth = validate(
            Numerics, merge(responses.model_dump(), self.change_numerics), "experiments.change_numerics"
        )
        if change_cost:
            return smooth, responses
        plants = merge(responses.model_dump(), self.plant_numerics)
        return responses, validate(Numerics, plants, "experiments.plant_numerics")


class Source(Section):
    source: str
    limit: float | None = Field(gt=0, description="of each relative gap; null shows it without a check")
    values: dict[str, float]

    @field_validator("values")
    @classmethod
    def _gaps_are_relative(cls, values: dict[str, float]) -> dict[str, float]:
        if 0 in values.values():
            raise ValueError("gaps are relative, so no value can be 0")
        return values
