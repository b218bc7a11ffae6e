"""The layout of `config/studies/permanent_sales.yaml`, where each setting is explained."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from capdyn.config.dates import Month, Span
from capdyn.config.section import Section
from capdyn.config.study import Study, StudySettings
from capdyn.studies.permanent_sales.parameters import Parameters

Mapping = Literal["printed", "long_run"]
Timing = Literal["past", "future"]
TIMINGS: tuple[Timing, Timing] = ("past", "future")
LeadsAndLags = Annotated[int, Field(ge=0, le=120)]


class Numerics(Section):
    horizon: int = Field(ge=2, le=12_000)
    planted_months: int = Field(ge=1000, le=50_000)


class Targets(Section):
    b_x: float
    b_w: float
    b_pi1: float
    b_pi3: float


class Sample(Span):
    start: Month
    end: Month | None
    proxy: Literal["manufacturing_and_trade", "finished_goods"]
    inflation: Timing
    prefer_bea: bool = True

    @property
    def timings(self) -> list[Timing]:
        """The configured timing of inflation, then the other."""
        return ["past", "future"] if self.inflation == "past" else ["future", "past"]


class Regimes(Section):
    starts: int = Field(ge=1, le=1000)


class Cointegration(Section):
    leads_and_lags: LeadsAndLags
    alternatives: list[LeadsAndLags] = Field(max_length=121)
    long_run: Literal["autoregressive", "bartlett"]
    long_run_lags: Annotated[int, Field(ge=0, le=120)] | None
    min_df: int = Field(ge=1)
    mapping: Mapping


class Var(Section):
    lags: int = Field(ge=1, le=24)
    horizon: int = Field(ge=48, le=360)
    draws: int = Field(ge=20, le=20_000)
    coverage: float = Field(gt=0, lt=1)


class MonteCarlo(Section):
    repetitions: int = Field(ge=20, le=10_000_000)
    other_repetitions: int = Field(1000, ge=20, le=10_000_000)
    months: int = Field(ge=100, le=10_000)
    leads_and_lags: LeadsAndLags

    @property
    def others(self) -> int:
        return min(self.repetitions, self.other_repetitions)

    @model_validator(mode="after")
    def _sample_carries_the_regression(self) -> Self:
        # Each lead and lag costs a month and four coefficients; 20 degrees of freedom must remain.
        if self.months < (needed := 10 * self.leads_and_lags + 32):
            raise ValueError(
                f"leads_and_lags of {self.leads_and_lags} need at least {needed} months, not {self.months}"
            )
        return self


class Specifications(Section):
    leads_and_lags: list[LeadsAndLags] = Field([6, 12, 24, 36], max_length=12)
    draws: int = Field(300, ge=20, le=20_000)


class Settings(StudySettings):
    parameters: Parameters
    numerics: Numerics
    targets: Targets
    sample: Sample
    regimes: Regimes
    cointegration: Cointegration
    var: Var
    monte_carlo: MonteCarlo
    specifications: Specifications = Specifications()
    paper_vintage: Month | None


STUDY = Study(
    name="permanent_sales",
    title="Inventories with permanent sales shocks",
    paper="Maccini, Moore and Schaller (2014)",
    summary=(
        "When sales follow a random walk, output varies less than sales over a few months and more over "
        "the business cycle. A cointegrating regression calibrates the firm's costs, and the firm's slow "
        "adjustment hides the effects of input costs and interest rates from short-run regressions."
    ),
    settings=Settings,
    headline=("sales", "output", "inventories"),
    empirical_sections=("sample", "regimes", "cointegration", "var", "specifications", "paper_vintage"),
    position=4,
)
