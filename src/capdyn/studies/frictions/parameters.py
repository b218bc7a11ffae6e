"""The model's parameters, its grids and its simulations; `config/studies/frictions.yaml` explains each."""

from typing import Literal, Self

from pydantic import Field, model_validator

from capdyn.config.section import Section

MAX_FIRM_YEARS = 20_000_000
NO_FRICTIONS = {
    "fixed_cost": 0.0,
    "free_band": 0.0,
    "convex_cost": 0.0,
    "resale_price": 1.0,
    "change_cost": 0.0,
    "delivery_probability": 1.0,
    "habit": 0.0,
}


class Parameters(Section):
    periods_per_year: int = Field(ge=1, le=12)
    beta: float = Field(gt=0, lt=1)
    sigma: float = Field(gt=0, le=20)
    psi: float = Field(gt=0)
    alpha: float = Field(gt=0, lt=1)
    nu: float = Field(gt=0, lt=1)
    delta: float = Field(gt=0, lt=1)
    gamma: float = Field(ge=1, le=1.2)
    rho_x: float = Field(ge=0, lt=1)
    sigma_x: float = Field(ge=0)
    rho_z: float = Field(ge=0, lt=1)
    sigma_z: float = Field(ge=0)
    rho_s: float = Field(ge=0, lt=1)
    sigma_s: float = Field(ge=0)
    rho_n: float = Field(ge=0, lt=1)
    sigma_n: float = Field(ge=0)
    fixed_cost: float = Field(ge=0)
    fixed_cost_in: Literal["hours", "goods", "capital", "profits"]
    fixed_cost_draw: Literal["uniform", "constant"]
    free_band: float = Field(ge=0, le=0.5)
    convex_cost: float = Field(ge=0)
    resale_price: float = Field(ge=0, le=1)
    profit_tax: float = Field(ge=-1, le=0.99)
    investment_subsidy: float = Field(ge=-10, le=0.99)
    change_cost: float = Field(ge=0)
    delivery_probability: float = Field(ge=0.01, le=1)
    habit: float = Field(ge=0, lt=1)

    @model_validator(mode="after")
    def _economy_exists(self) -> Self:
        if self.alpha + self.nu >= 1:
            raise ValueError(f"alpha + nu must be below 1 (decreasing returns), not {self.alpha + self.nu:g}")
        if self.change_cost > 0 and self.waits:
            raise ValueError(
                f"change_cost ({self.change_cost:g}) and delivery_probability "
                f"({self.delivery_probability:g}) each need a second state, and a plant has room for one; "
                "set change_cost to 0 or delivery_probability to 1"
            )
        return self

    @property
    def waits(self) -> bool:
        return self.delivery_probability < 1

    @property
    def switches_at_once(self) -> bool:
        """Whether to order is a choice, but no random cost splits the plants of one state."""
        return self.fixed_cost_draw == "constant" if self.fixed_cost > 0 else self.waits

    @property
    def upkeep(self) -> float:
        """The investment rate that keeps detrended capital constant."""
        return self.gamma - 1 + self.delta


class Numerics(Section):
    capital_step: float = Field(ge=1e-4, le=0.5)
    capital_nodes: int = Field(ge=20, le=100_000)
    productivity_chain: Literal["normal", "tauchen", "rouwenhorst"]
    productivity_nodes: int = Field(ge=2, le=1000)
    productivity_density: float = Field(ge=0.8, le=50)
    productivity_width: float = Field(ge=1, le=10)
    waiting_nodes: int = Field(ge=2, le=6)
    rate_nodes: int = Field(ge=14, le=500)
    horizon: int = Field(ge=20, le=2000)
    tolerance: float = Field(ge=1e-11, le=1e-4)


class Simulation(Section):
    firms: int = Field(ge=100, le=2_000_000)
    years: int = Field(ge=3, le=10_000)
    burn_in_years: int = Field(ge=0, le=1000)

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        if self.firms * self.years > MAX_FIRM_YEARS:
            raise ValueError(f"firms x years cannot exceed {MAX_FIRM_YEARS:,}; lower either")
        return self


class Coarse(Section):
    """Limits on `Numerics`, for work whose cost rises fast with the grids."""

    capital_step: float = Field(ge=1e-4, le=0.5)
    capital_nodes: int = Field(ge=20, le=100_000)
    productivity_density: float = Field(ge=0.8, le=50)
    rate_nodes: int = Field(ge=14, le=500)

    def applied(self, n: Numerics) -> Numerics:
        """A Tauchen or Rouwenhorst chain is part of the model, and is kept."""
        return n.replace(
            capital_step=max(n.capital_step, self.capital_step),
            capital_nodes=min(n.capital_nodes, self.capital_nodes),
            productivity_density=min(n.productivity_density, self.productivity_density),
            productivity_nodes=2 if n.productivity_chain == "normal" else n.productivity_nodes,
            rate_nodes=min(n.rate_nodes, self.rate_nodes),
        )


class ForecastRules(Section):
    aggregate_nodes: int = Field(ge=3, le=25)
    degree: int = Field(ge=1, le=3)
    moment_nodes: int = Field(ge=2, le=10)
    periods: int = Field(ge=60, le=100_000)
    burn_in: int = Field(ge=0)
    tolerance: float = Field(ge=1e-8, le=1e-2)

    @model_validator(mode="after")
    def _leaves_a_sample(self) -> Self:
        if self.periods - self.burn_in < 50:
            raise ValueError(f"burn_in must leave 50 of the {self.periods} periods; raise periods")
        return self
