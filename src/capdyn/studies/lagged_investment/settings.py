"""The layout of `config/studies/lagged_investment.yaml`, where each setting is explained."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import Field, PositiveFloat, field_validator, model_validator

from capdyn.config.section import Section, nearest
from capdyn.config.study import Study, StudySettings, SweepName
from capdyn.studies.lagged_investment.parameters import Numerics, Parameters, Simulation

RATIOS = ("q", "investment_rate", "cash_flow_rate")
# What both a panel of firms and the model give. For data, low and high are the early and the late years.
MOMENTS = tuple(
    f"{ratio}_{statistic}"
    for ratio in RATIOS
    for statistic in ("mean", "mean_low", "mean_high", "sd", "sd_low", "sd_high", "skewness", "autocorr")
)
CALIBRATED = ("delta", "gamma", "capital_exponent", "investment_floor", "q_definition")
ESTIMATED = tuple(name for name in Parameters.model_fields if name not in CALIBRATED)
ESTIMATION_SETTINGS = ("estimation", "numerics", "simulation", *(f"parameters.{name}" for name in CALIBRATED))
MAIN, RIGID = "all_parameters", "no_flexible_capital"  # the two estimations that the paper reports
AS_SET = "parameters as set"  # inference without a search; no variant can take a name with spaces
PAPER_YEARS = (1981, 2003)


class PanelChoice(Section):
    start: int | None = Field(ge=1, le=2200)
    end: int | None = Field(ge=1, le=2200)
    split: int | None
    balance: Literal["present", "complete", "none"]
    largest_share: float = Field(gt=0, le=1)
    draws: int = Field(ge=50, le=100_000)
    max_instrument_lag: int | None = Field(ge=2)

    @model_validator(mode="after")
    def _long_enough(self) -> Self:
        if self.start and self.end and not 8 <= self.end - self.start + 1 <= 150:
            raise ValueError(f"start ({self.start}) to end ({self.end}) must span 8 to 150 years")
        return self


class Wrds(Section):
    industry_digits: Literal[2, 4]
    cash_flow: Literal["operating", "income"]
    q_numerator: Literal["net_of_inventories", "equity_and_debt"]
    mergers: Literal["acquired", "acquirers", "both", "none"]
    capital_timing: Literal["closing", "opening"]
    book_capital: Literal["gross", "net"]
    accumulation_tolerance: float = Field(gt=0)
    corporate_investment: float | None = Field(gt=0)


class Tidy(Section):
    columns: dict[Literal["investment_rate", "q", "cash_flow_rate", "capital"], str]
    q_timing: Literal["opening", "closing"] | None


class Sec(Section):
    start: int = Field(ge=2005, le=2200)
    end: int | None = Field(ge=2005, le=2200)
    restated: bool
    capital: Literal["ppe", "assets"]
    least_capital: float = Field(gt=0)
    highest_rate: float = Field(gt=0)
    financial_firms: bool
    largest_share: float = Field(gt=0, le=1)

    @model_validator(mode="after")
    def _has_a_lag(self) -> Self:
        if self.end and self.end <= self.start:
            raise ValueError(f"end ({self.end}) must be later than start ({self.start})")
        return self


class Variant(Section):
    fixed: dict[str, float] = Field(default_factory=dict)
    extra_moments: list[str] = Field(default_factory=list)
    planted: dict[str, float] = Field(default_factory=dict)
    polishing_rounds: int = Field(3, ge=1, le=20)


class Estimation(Section):
    targets: Literal["auto", "panel", "printed"]
    weights: Literal["optimal", "diagonal"]
    starts: int = Field(ge=1, le=200)
    annealing_steps: int = Field(ge=0, le=100_000)
    polishing_steps: int = Field(ge=0, le=1000)
    derivative_step: float = Field(gt=0, le=0.2)
    derivative_panels: int = Field(ge=1, le=100)
    bounds: dict[str, tuple[float, float]]
    moments: list[str]
    variants: dict[SweepName, Variant]
    printed_firms: int = Field(ge=2)
    printed: dict[str, tuple[float, PositiveFloat]]

    @field_validator("variants", mode="before")
    @classmethod
    def _null_removes_a_variant(cls, variants: Any) -> Any:
        if not isinstance(variants, Mapping):
            return variants
        return {name: variant for name, variant in variants.items() if variant is not None}

    def moments_of(self, variant: str) -> list[str]:
        return list(dict.fromkeys([*self.moments, *self.variants[variant].extra_moments]))

    def bounds_of(self, variant: str) -> dict[str, tuple[float, float]]:
        return {name: self.bounds[name] for name in ESTIMATED if name not in self.variants[variant].fixed}

    @model_validator(mode="after")
    def _can_be_estimated(self) -> Self:
        _known("bounds", self.bounds, ESTIMATED)
        _known("printed", self.printed, MOMENTS)
        for name in ESTIMATED:
            if name not in self.bounds or self.bounds[name][0] >= self.bounds[name][1]:
                raise ValueError(f"bounds.{name} must be a lower value and a higher one")
        for name in (MAIN, RIGID):
            if name not in self.variants or self.variants[name].planted:
                raise ValueError(f"variants.{name} is scored, and so cannot be removed or planted")
        for name, variant in self.variants.items():
            _known(f"variants.{name}", [*variant.fixed, *variant.planted], ESTIMATED)
            _known(f"the moments of {name}", self.moments_of(name), MOMENTS)
            moments, free = len(self.moments_of(name)), self.bounds_of(name)
            if not 0 < len(free) <= moments:
                raise ValueError(f"variants.{name} has {moments} moments for {len(free)} free parameters")
            for key, (low, high) in free.items() if variant.planted else ():
                if not low <= variant.planted.get(key, low - 1) <= high:
                    raise ValueError(f"variants.{name}.planted.{key} must be given, within its bounds")
        return self


def _known(where: str, names: Any, valid: tuple[str, ...]) -> None:
    for name in names:
        if name not in valid:
            raise ValueError(f"{where}: unknown name '{name}'. {nearest(name, valid)}")


class Settings(StudySettings):
    parameters: Parameters
    numerics: Numerics
    simulation: Simulation
    panel: PanelChoice
    wrds: Wrds
    tidy: Tidy
    sec: Sec
    estimation: Estimation


STUDY = Study(
    name="lagged_investment",
    title="The lagged-investment effect",
    paper="Eberly, Rebelo and Vincent",
    summary=(
        "Last year's investment predicts a large firm's investment better than Q and cash flow together. "
        "A cost of changing the level of investment, with some flexible capital and shocks that switch "
        "between two regimes, gives the same regression; its parameters are estimated by simulated moments."
    ),
    settings=Settings,
    headline=(
        "q_mean",
        "q_sd",
        "q_autocorr",
        "investment_rate_sd",
        "investment_rate_autocorr",
        "cash_flow_rate_sd",
    ),
    empirical_sections=("panel", "wrds", "tidy", "sec", "estimation"),
    position=3,
)
