"""The layout of `config/studies/time_to_build.yaml`, where each setting is explained."""

from typing import Any, Literal

from pydantic import Field, model_validator

from capdyn.config.dates import Month, Quarter, Span
from capdyn.config.likelihood import LikelihoodSettings
from capdyn.config.section import Section, merge
from capdyn.config.study import Study, StudySettings
from capdyn.studies.time_to_build.model.method_settings import Collocation, ForecastRules, Search, Targets
from capdyn.studies.time_to_build.parameters import Experiment, Numerics, Parameters, Simulation

CONJECTURE = "khan_thomas_exponents"  # the scenario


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
    run_search: bool
    backlog: Backlog
    cycle: Cycle
    var: Var
    robustness: Robustness
    paper_vintage: Month | None
    likelihood: LikelihoodSettings

    @model_validator(mode="before")
    @classmethod
    def _the_conjecture_goes_with_its_scenario(cls, values: Any) -> Any:
        """Removing the scenario also removes the shipped estimation that starts from it."""
        try:
            models = values["likelihood"]["models"]
            orphaned = (
                models[CONJECTURE]["scenario"] == CONJECTURE and values["scenarios"].get(CONJECTURE) is None
            )
        except (AttributeError, KeyError, TypeError):  # the fields' own checks say what is wrong
            return values
        return merge(values, {"likelihood": {"models": {CONJECTURE: None}}}) if orphaned else values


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
    likelihood_sections=("numerics", "backlog"),
)
