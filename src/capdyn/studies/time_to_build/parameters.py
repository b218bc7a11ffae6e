"""The model's parameters (Table I of Meier, 2016), its grids and the size of its simulated panel."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from capdyn.config.section import Section

MAX_FIRM_YEARS = 20_000_000


class Parameters(Section):
    beta: float = Field(gt=0, lt=1)
    sigma: float = Field(gt=0, le=20)
    psi: float = Field(gt=0)
    phi: float = Field(gt=0, lt=1)
    eta: float = Field(ge=0, le=1)
    mu_m: float = Field(gt=0)
    rho_m: float = Field(ge=0, lt=1)
    sigma_m: float = Field(ge=0)
    alpha: float = Field(gt=0, lt=1)
    nu: float = Field(gt=0, lt=1)
    delta: float = Field(gt=0, lt=1)
    gamma: float = Field(ge=1, le=1.2)
    rho_x: float = Field(ge=0, lt=1)
    sigma_x: float = Field(ge=0)
    rho_z: float = Field(ge=0, lt=1)
    sigma_z: float = Field(ge=0)
    xi_bar: float = Field(ge=0)
    resale_price: float = Field(ge=0, le=1)
    periods_per_year: int = Field(ge=1, le=12)
    constant_fixed_cost: bool

    @model_validator(mode="after")
    def _economy_exists(self) -> Self:
        if self.alpha + self.nu >= 1:
            raise ValueError(f"alpha + nu must be below 1 (decreasing returns), not {self.alpha + self.nu:g}")
        if self.delivery_probability > 1:
            raise ValueError(
                "the delivery probability mu_m * (phi / (1 - phi))^(eta - 1) cannot exceed 1, but is "
                f"{self.delivery_probability:g}; lower mu_m"
            )
        return self

    @property
    def delivery_probability(self) -> float:
        """Steady-state q, at the constant market tightness phi / (1 - phi)."""
        return float(self.mu_m * (self.phi / (1 - self.phi)) ** (self.eta - 1))

    @property
    def months_to_build(self) -> float:
        return 12 / self.periods_per_year / self.delivery_probability

    @property
    def theta(self) -> float:
        """Elasticity of revenue to capital once labour is chosen."""
        return self.alpha / (1 - self.nu)

    @property
    def decay(self) -> float:
        """Share of its detrended capital that an idle firm keeps."""
        return (1 - self.delta) / self.gamma

    @property
    def user_cost(self) -> float:
        """Marginal cash flow of capital in the steady state without frictions."""
        return self.gamma / self.beta - 1 + self.delta


class Numerics(Section):
    capital_step: float = Field(ge=1e-4, le=0.5)
    capital_nodes: int = Field(ge=20, le=100_000)
    productivity_chain: Literal["normal", "tauchen", "rouwenhorst"]
    productivity_nodes: int = Field(ge=2, le=1000)
    productivity_density: float = Field(ge=0.8, le=50)
    productivity_width: float = Field(ge=1, le=10)
    waiting_nodes: int = Field(ge=2, le=6)
    horizon: int = Field(ge=40, le=2000)
    tolerance: float = Field(ge=1e-11, le=1e-4)

    def reduced(self, density: float, width: float) -> Self:
        """A normal chain cut to at most this density and width. Other chains count as part of the model."""
        if self.productivity_chain != "normal":
            return self
        return self.replace(
            productivity_density=min(density, self.productivity_density),
            productivity_width=min(width, self.productivity_width),
            productivity_nodes=min(self.productivity_nodes, math.ceil(2 * width * density)),
        )


class Experiment(Section):
    shock: Literal["matching", "productivity"]


class Simulation(Section):
    firms: int = Field(ge=100, le=2_000_000)
    years: int = Field(ge=3, le=10_000)
    burn_in_years: int = Field(ge=0, le=1000)

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        if self.firms * self.years > MAX_FIRM_YEARS:
            raise ValueError(f"firms x years cannot exceed {MAX_FIRM_YEARS:,}; lower either")
        return self
