"""The parameters of Bachmann and Ma (2016), their calibration targets and the sizes of the solvers."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from capdyn.config.section import Section

# The paper's four models: what each sets to zero.
MODELS = {
    "I1": {},
    "I2": {"zeta_bar": 0.0},
    "NI1": {"epsilon_bar": 0.0},
    "NI2": {"zeta_bar": 0.0, "epsilon_bar": 0.0},
}
CALIBRATED = ("labor_disutility", "theta_m", "theta_n", "sigma_z", "storage_cost", "zeta_bar", "epsilon_bar")


class Parameters(Section):
    beta: float = Field(gt=0, lt=1)
    labor_disutility: float = Field(gt=0)
    theta_m: float = Field(gt=0, lt=1)
    theta_n: float = Field(ge=0, lt=1)
    theta_k: float = Field(gt=0, lt=1)
    theta_l: float = Field(ge=0, lt=1)
    rho_z: float = Field(gt=-1, lt=1)
    sigma_z: float = Field(ge=0, le=1)
    delta: float = Field(ge=0, lt=1)
    gamma: float = Field(ge=1, le=1.2)
    storage_cost: float = Field(ge=0)
    zeta_bar: float = Field(ge=0)
    epsilon_bar: float = Field(ge=0)
    shock_sector: Literal["intermediate", "final"]
    rho_idiosyncratic: float = Field(ge=0, lt=1)
    sigma_idiosyncratic: float = Field(ge=0, le=1)

    @model_validator(mode="after")
    def _economy_exists(self) -> Self:
        if (returns := self.theta_m + self.theta_n) >= 1:
            raise ValueError(f"theta_m + theta_n must be below 1 (decreasing returns), not {returns:g}")
        if (returns := self.theta_k + self.theta_l) > 1 and not self.constant_returns:
            raise ValueError(f"theta_k + theta_l cannot exceed 1, but is {returns:g}")
        if self.constant_returns and (self.zeta_bar or self.sigma_idiosyncratic):
            raise ValueError(
                "with theta_k + theta_l = 1 (constant returns), zeta_bar and sigma_idiosyncratic must be "
                "0, or one firm would hold all the capital"
            )
        if self.log_decay < 0.000999:
            raise ValueError("delta + gamma - 1 must be at least 0.001, or idle firms never need to invest")
        return self

    def model(self, name: str) -> Self:
        """These parameters as one of I1, I2, NI1 and NI2."""
        return self.replace(**MODELS[name])

    @property
    def constant_returns(self) -> bool:
        """In the making of materials, as in Khan and Thomas (2007)."""
        return abs(self.theta_k + self.theta_l - 1) < 1e-9

    @property
    def capital_elasticity(self) -> float:
        """Of an intermediate firm's revenue, once labour is chosen."""
        return self.theta_k / (1 - self.theta_l)

    @property
    def materials_elasticity(self) -> float:
        """Of a final firm's revenue, once labour is chosen."""
        return self.theta_m / (1 - self.theta_n)

    @property
    def log_decay(self) -> float:
        """The fall in an idle firm's log detrended capital."""
        return math.log(self.gamma / (1 - self.delta))

    @property
    def user_cost(self) -> float:
        return self.gamma / self.beta - 1 + self.delta


class Numerics(Section):
    capital_step: float = Field(ge=2e-4, le=0.1)
    inventory_nodes: int = Field(ge=30, le=10_000)
    productivity_nodes: int = Field(ge=2, le=101)
    productivity_width: float = Field(ge=1, le=6)
    horizon: int = Field(ge=40, le=2000)


class KrusellSmithSettings(Section):
    rule: Literal["paper", "rich"]
    responses: Literal["autoregression", "appendix"]
    states: int = Field(ge=5, le=41)
    width: float = Field(ge=1, le=4)
    periods: int = Field(ge=150, le=100_000)
    burn_in: int = Field(ge=0)
    test_periods: int = Field(ge=150, le=200_000)
    moment_nodes: int = Field(ge=2, le=8)
    capital_step: float = Field(ge=0.002, le=0.1)
    inventory_nodes: int = Field(ge=30, le=1000)
    tolerance: float = Field(ge=1e-7, le=1e-2)

    @model_validator(mode="after")
    def _chain_and_sample_exist(self) -> Self:
        if self.states % 2 == 0:
            raise ValueError(f"states must be odd, so that one is the mean, not {self.states}")
        if self.burn_in + 100 > min(self.periods, self.test_periods):
            raise ValueError("periods and test_periods must exceed burn_in by at least 100")
        return self


class Targets(Section):
    """Named as in `SteadyState.aggregates`, but for the last, which is a business-cycle moment."""

    hours: float = Field(gt=0, lt=1)
    material_share: float = Field(gt=0, lt=1)
    labor_share: float = Field(gt=0, lt=1)
    storage_cost_share: float = Field(ge=0, le=2)
    inventory_sales_ratio: float = Field(gt=0, le=10)
    spike_share: float = Field(gt=0, lt=1)
    output_sd: float = Field(gt=0, le=20)
