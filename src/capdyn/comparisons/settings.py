"""The layout of `config/comparisons.yaml`, where each setting is explained."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from capdyn.config.dates import Month, Quarter
from capdyn.config.section import Section
from capdyn.config.study import Study

COMPARED = ("time_to_build", "lumpy_inventories", "lagged_investment", "permanent_sales", "time_to_produce")
OURS = "Ours, not the papers'."
MAX_PLANT_YEARS = 5_000_000


class Firms(Section):
    firms: int = Field(ge=20, le=20_000)
    years: int = Field(ge=5, le=200)
    burn_in_years: int = Field(ge=0, le=200)
    plants: list[Annotated[int, Field(ge=1, le=1000)]] = Field(min_length=1, max_length=20)

    @property
    def sizes(self) -> list[int]:
        """Plants to a firm, rising from one."""
        return sorted({1, *self.plants})

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        if self.firms * self.years * max(32, *self.plants) > MAX_PLANT_YEARS:
            raise ValueError(
                f"firms x years x the most plants (32 at least) cannot exceed {MAX_PLANT_YEARS:,}; lower one"
            )
        return self


class _Span(Section):
    start: str
    end: str

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start > self.end:
            raise ValueError(f"start ({self.start}) cannot come after end ({self.end})")
        return self


class Aggregates(_Span):
    start: Quarter
    end: Quarter
    smoothing: float = Field(gt=0, le=1e10)
    lags: int = Field(ge=1, le=12)
    horizon: int = Field(ge=9, le=40)
    simulated_quarters: int = Field(ge=1000, le=500_000)


class VarExperiment(Section):
    quarters: int = Field(ge=60, le=2000)
    repetitions: int = Field(ge=20, le=20_000)
    long_quarters: int = Field(ge=2000, le=500_000)
    noise: float = Field(ge=0.001, le=10)
    other_noise: list[Annotated[float, Field(ge=0.001, le=10)]] = Field(max_length=10)


class Pandemic(_Span):
    start: Month
    end: Month


class Settings(Section):
    enabled: bool
    firms: Firms
    aggregates: Aggregates
    var_experiment: VarExperiment
    pandemic: Pandemic
    delay_quarters: int = Field(ge=1, le=80)
    vintages: dict[str, str]

    @field_validator("vintages", mode="before")
    @classmethod
    def _null_removes_a_pin(cls, pins: Any) -> Any:
        if not isinstance(pins, Mapping):
            return pins or {}
        return {name: file for name, file in pins.items() if file is not None}


SECTION = Study(
    name="comparisons",
    title="Across the studies",
    paper="Ours: in none of the papers",
    summary=(
        "The same measurements on every model that can give them and on the data; Meier's VAR on data from "
        "his own model; and time to build, the VAR and the regimes of the real rate after the papers' "
        "samples."
    ),
    settings=Settings,
)
