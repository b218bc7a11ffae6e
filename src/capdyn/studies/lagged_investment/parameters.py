"""The model's parameters (Table 3 of Eberly, Rebelo and Vincent), its grid and its simulated panel."""

from typing import Literal, Self

from pydantic import Field, model_validator

from capdyn.config.section import Section

MAX_GRID_NODES = 250_000  # capital nodes x investment nodes; `model.grid` enforces it once they are known
MAX_SIMULATED_YEARS = 50_000_000  # firms x (years + burn-in)
MAX_FIRM_YEARS = 5_000_000
RETURNS_TO_SCALE = 0.8  # alpha + omega, as section 4.1 states it


class Parameters(Section):
    xi: float = Field(ge=0, le=1000)
    fixed_cost: float = Field(ge=0)
    beta: float = Field(gt=0, lt=1)
    regime_gap: float = Field(ge=0, lt=1)
    spread_low: float = Field(ge=0)
    spread_high: float = Field(ge=0)
    switch_middle: float = Field(ge=0, lt=1)
    switch_edge: float = Field(ge=0, lt=1)
    rho: float = Field(gt=-1, lt=1)
    omega: float = Field(ge=0, le=0.9)
    delta: float = Field(gt=0, le=1)
    gamma: float = Field(ge=1, le=1.5)
    capital_exponent: float = Field(gt=0, le=0.99)
    investment_floor: float = Field(ge=0, lt=1)
    q_definition: Literal["next_capital", "closing_capital", "opening_capital"]

    @model_validator(mode="after")
    def _firm_has_a_value(self) -> Self:
        if self.discount >= 1:
            raise ValueError(f"beta x gamma must be below 1 for a finite value, not {self.discount:g}")
        if self.spread_low >= 1 - self.regime_gap:
            raise ValueError("spread_low must be below 1 - regime_gap, or a shock is not positive")
        if self.spread_high >= 1 + self.regime_gap:
            raise ValueError("spread_high must be below 1 + regime_gap, or a shock is not positive")
        return self

    @property
    def discount(self) -> float:
        """The discount factor of detrended values."""
        return self.beta * self.gamma

    @property
    def user_cost(self) -> float:
        """Marginal profit of capital in the steady state."""
        return 1 / self.beta - 1 + self.delta

    @property
    def replacement_rate(self) -> float:
        """Investment over capital in the steady state."""
        return self.gamma - 1 + self.delta

    @property
    def literal_exponent(self) -> float:
        return (RETURNS_TO_SCALE - self.omega) / (1 - self.omega)

    @property
    def fitted_readings(self) -> list[str]:
        """The settings that depart from the text, to fit Table 1."""
        departs = {
            "capital_exponent": abs(self.capital_exponent - self.literal_exponent) * (1 - self.omega) > 1e-4,
            "investment_floor": self.investment_floor > 0,
            "q_definition": self.q_definition == "next_capital",
        }
        return [name for name, differs in departs.items() if differs]


class Numerics(Section):
    capital_nodes: int = Field(ge=8, le=500)
    investment_nodes: int = Field(ge=8, le=500)
    capital_step: float = Field(ge=0.01, le=0.5)
    investment_step: float = Field(ge=0.01, le=0.5)
    lowest_investment: float = Field(ge=1e-6, le=0.1)
    tolerance: float = Field(ge=1e-9, le=1e-3)

    def refined(self, factor: int) -> Self:
        """`factor` times the nodes each way, and a tighter tolerance."""
        finer = {
            "capital_nodes": factor * self.capital_nodes,
            "investment_nodes": factor * self.investment_nodes,
            "capital_step": self.capital_step / factor,
            "investment_step": self.investment_step / factor,
            "tolerance": self.tolerance / factor**2,
        }
        return self.model_copy(update=finer)


class Simulation(Section):
    firms: int = Field(ge=20, le=1_000_000)
    years: int = Field(ge=4, le=10_000)
    burn_in: int = Field(ge=2, le=2000)

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        if self.firms * self.years > MAX_FIRM_YEARS:
            raise ValueError(f"firms x years cannot exceed {MAX_FIRM_YEARS:,}; lower either")
        if self.firms * (self.years + self.burn_in) > MAX_SIMULATED_YEARS:
            raise ValueError(f"firms x (years + burn_in) cannot exceed {MAX_SIMULATED_YEARS:,}")
        return self

    def enlarged(self, factor: int) -> Self:
        """Up to `factor` times the firms, as far as the limits allow."""
        most = min(MAX_FIRM_YEARS // self.years, MAX_SIMULATED_YEARS // (self.years + self.burn_in))
        return self.model_copy(update={"firms": min(factor * self.firms, most)})
