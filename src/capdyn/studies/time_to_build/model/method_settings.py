"""Settings of the paper's own solvers, of its calibration and of the search for Figure 3."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from capdyn.config.section import Section
from capdyn.studies.time_to_build.parameters import Simulation

MAX_COLLOCATION_CELLS = 600_000  # capital nodes squared x productivity nodes; about 2.5 GB

CapitalNodes = Annotated[int, Field(ge=8, le=200)]
ProductivityNodes = Annotated[int, Field(ge=2, le=100)]


class ReducedChain(Section):
    """A smaller stand-in for a normal chain. A Tauchen or Rouwenhorst chain is kept as it is."""

    productivity_density: float = Field(ge=0.8, le=50)
    productivity_width: float = Field(ge=1, le=10)


class Collocation(ReducedChain):
    capital_nodes: CapitalNodes
    exact_order_cost: bool


class ForecastRules(ReducedChain):
    capital_step: float = Field(ge=1e-4, le=0.5)
    capital_nodes: int = Field(ge=20, le=2000)
    aggregate_chain: Literal["tauchen", "rouwenhorst"]
    aggregate_nodes: Literal[3, 5, 7]
    aggregate_width: float = Field(ge=1, le=5)
    rules: Literal["paper", "extended"]
    moment_nodes: int = Field(ge=2, le=6)
    periods: int = Field(ge=200, le=50_000)
    burn_in: int = Field(ge=0)
    tolerance: float = Field(ge=1e-7, le=1e-3)

    @model_validator(mode="after")
    def _periods_remain(self) -> Self:
        if self.periods - self.burn_in < 150:
            raise ValueError("periods must exceed burn_in by at least 150")
        return self


class Targets(Section):
    hours: float = Field(gt=0, lt=1)
    positive_spikes: float = Field(gt=0, lt=1)
    negative_spikes: float = Field(gt=0, lt=1)
    spike_tolerance: float = Field(ge=1e-4, le=0.05)
    months_to_build: float = Field(gt=0, le=120)
    time_to_build_autocorr: float = Field(ge=0, lt=1)
    time_to_build_sd: float = Field(ge=0)


class Search(Section):
    capital_nodes: list[CapitalNodes] = Field(min_length=1, max_length=10)
    productivity_nodes: list[ProductivityNodes] = Field(min_length=1, max_length=7)
    productivity_width: float = Field(ge=1, le=10)
    spike_tolerance: float = Field(ge=1e-4, le=0.05)
    simulation: Simulation
    sigma_x: list[Annotated[float, Field(ge=0)]] = Field(min_length=1, max_length=7)
    resale_price: list[Annotated[float, Field(ge=0, le=1)]] = Field(min_length=1, max_length=20)
    capital_step: float = Field(ge=1e-4, le=0.5)
    productivity_density: float = Field(ge=0.8, le=50)

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        for name in ("capital_nodes", "productivity_nodes", "sigma_x", "resale_price"):
            if len(set(values := getattr(self, name))) < len(values):
                raise ValueError(f"{name} lists a value twice")
        return self
