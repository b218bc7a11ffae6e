"""The layout of `config/studies/time_to_build.yaml`, where each setting is explained."""

from typing import Literal

from pydantic import Field

from capdyn.config.dates import Month, Quarter, Span
from capdyn.config.section import Section
from capdyn.config.study import Study, StudySettings
from capdyn.studies.time_to_build.method_settings import Collocation, ForecastRules, Search, Targets
from capdyn.studies.time_to_build.parameters import Experiment, Numerics, Parameters, Simulation


class Backlog(Section):
    measure: Literal["capital_goods", "durables"]
    timing: Literal["opening", "closing"]
    join: Literal["rescale", "as_is", "naics_only"]
    sic_first_backlog_months: float = Field(gt=0, le=36)
    naics_first_backlog: float = Field(gt=0)


class Cycle(Span):
    start: Month
    end: Month
    monthly_smoothing: float = Field(gt=0, le=1e10)
    quarterly_smoothing: float = Field(gt=0, le=1e10)


class Var(Span):
    start: Quarter
    end: Quarter | None
    lags: int = Field(ge=1, le=24)
    horizon: int = Field(ge=13, le=200)
    draws: int = Field(ge=20, le=200_000)
    coverage: float = Field(gt=0, lt=1)


class Robustness(Section):
    early_end: Quarter
    monthly_lags: int = Field(ge=1, le=36)
    elasticity_bound: float = Field(ge=0, le=100)


class Settings(StudySettings):
    parameters: Parameters
    numerics: Numerics
    simulation: Simulation
    experiment: Experiment
    collocation: Collocation
    forecast_rules: ForecastRules
    calibration: Targets
    search: Search
    backlog: Backlog
    cycle: Cycle
    var: Var
    robustness: Robustness
    paper_vintage: Month | None


STUDY = Study(
    name="time_to_build",
    title="Time to build",
    paper="Meier (2016)",
    summary=(
        "Orders for capital goods wait longest at the end of recessions. In a model of firms with partly "
        "irreversible investment, a longer wait lowers investment at once and then misallocates capital; "
        "a structural VAR looks for the same effect in US data."
    ),
    settings=Settings,
    methods=("linear", "transition", "reiter", "krusell_smith"),
    headline=("output", "investment", "consumption", "hours", "capital", "tfp"),
    empirical_sections=("backlog", "cycle", "var", "robustness", "paper_vintage", "calibration"),
    position=1,
)
