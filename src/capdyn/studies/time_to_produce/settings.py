"""The layout of `config/studies/time_to_produce.yaml`, where each setting is explained."""

import math
from typing import Literal

from pydantic import Field, field_validator

from capdyn.config.dates import Quarter, Span
from capdyn.config.likelihood import LikelihoodSettings
from capdyn.config.section import Section, nearest
from capdyn.config.study import Study, StudySettings
from capdyn.studies.time_to_produce.parameters import METHODS, Numerics, Parameters, Simulation

Choices = list[float] | None
_REAL = [name for name in Parameters.model_fields if name not in ("h", "d", "build_weights", "use_weights")]
_MOST_CALIBRATIONS = 20_000


class Targets(Section):
    output_growth_sd: float = Field(gt=0, le=10)
    consumption_growth_sd: float = Field(gt=0, le=10)
    risk_free_mean: float = Field(gt=0, le=20)
    sharpe_ratio: float = Field(gt=0, le=2)


class Panel(Span):
    start: Quarter
    end: Quarter
    reporting_lag: int = Field(ge=0, le=4)
    missing_delisting_return: float | None = Field(ge=-1, le=0)


class Regression(Section):
    common_sample: bool
    winsorise: float = Field(ge=0, lt=0.25)
    min_firms: int = Field(ge=0)
    newey_west_lags: int = Field(ge=0, le=40)
    critical_t: float = Field(gt=0, le=10)


class Sample(Section):
    firms: int = Field(ge=400, le=60_000)
    h: int = Field(ge=0, le=4)
    d: int = Field(ge=0, le=4)
    crsp_layout: Literal["legacy", "ciz"]
    extra_columns: int = Field(ge=0, le=100)


class Calibrations(Section):
    """For each section of the appendix, the values of each parameter; null leaves one out."""

    section_c: dict[str, Choices] = Field(default_factory=dict)
    section_d: dict[str, Choices] = Field(default_factory=dict)

    @field_validator("section_c", "section_d")
    @classmethod
    def _few_real_parameters(cls, grid: dict[str, Choices]) -> dict[str, Choices]:
        for name in grid:
            if name not in _REAL:
                raise ValueError(f"'{name}' cannot be varied here. {nearest(name, _REAL)}")
        if (count := math.prod(len(values) for values in grid.values() if values)) > _MOST_CALIBRATIONS:
            raise ValueError(f"{count:,} combinations are too many; the limit is {_MOST_CALIBRATIONS:,}")
        return grid


class Settings(StudySettings):
    parameters: Parameters
    numerics: Numerics
    simulation: Simulation
    exhibits: bool
    targets: Targets
    panel: Panel
    regression: Regression
    sample: Sample
    calibrations: Calibrations = Calibrations()
    likelihood: LikelihoodSettings


STUDY = Study(
    name="time_to_produce",
    title="Time to produce",
    paper="Chen (2015), internet appendix",
    summary=(
        "Capital takes time to build and then time to yield output, and inventories bridge the delays. An "
        "Epstein-Zin production economy is solved by projection and by perturbation, on an assumed "
        "calibration; the delays are estimated from how stock returns move with firms' later accounts."
    ),
    settings=Settings,
    methods=tuple(METHODS),
    headline=("output", "consumption", "investment", "capital", "inventories", "stock_price"),
    empirical_sections=("panel", "regression", "sample"),
    position=5,
)
