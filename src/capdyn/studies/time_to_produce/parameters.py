"""The model's parameters, the settings of its solvers and the size of its simulations."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from capdyn.config.section import Section

ASSUMED = "Assumed calibration: the main paper's parameter values are not available to us."
METHODS = {
    "projection": "Projection",
    "linear": "First order",
    "order2": "Second order",
    "order3": "Third order",
}
MAX_SIMULATED_QUARTERS = 1_500_000  # economies x (quarters + burn-in); keeps a solution under 2 GB

Weights = list[Annotated[float, Field(ge=0)]] | None


class Parameters(Section):
    h: int = Field(ge=0, le=4)
    d: int = Field(ge=0, le=4)
    alpha: float = Field(gt=0, lt=1)
    delta: float = Field(gt=0, le=1)
    beta: float = Field(gt=0, lt=1)
    gamma: float = Field(ge=0, le=1000)
    psi: float = Field(gt=0, le=100)
    rho: float = Field(gt=-1, lt=1)
    sigma: float = Field(ge=0, le=0.5)
    xi: float | None = Field(gt=0)
    omega: float = Field(ge=0, lt=1)
    eta: float = Field(ge=0)
    tau: float = Field(ge=1, le=20)
    build_weights: Weights
    use_weights: Weights

    @field_validator("xi", mode="before")
    @classmethod
    def _infinity_is_no_adjustment_cost(cls, xi: Any) -> Any:
        return None if xi in (math.inf, "inf") else xi

    @model_validator(mode="after")
    def _weights_fit_the_delays(self) -> Self:
        for name, delay in (("build_weights", "h"), ("use_weights", "d")):
            weights, count = getattr(self, name), getattr(self, delay) + 1
            if weights is not None and len(weights) != count:
                raise ValueError(
                    f"{name} has {len(weights)} entries and needs {delay} + 1 = {count}, or null"
                )
            if weights is not None and abs(sum(weights) - 1) > 1e-3 + 1e-12:
                raise ValueError(f"{name} must sum to 1, not {sum(weights):g}")
        return self

    @property
    def w(self) -> list[float]:
        """The share of a project's cost that is paid 0 to h quarters after it starts."""
        return _shares(self.build_weights or [1.0] * (self.h + 1))

    @property
    def u(self) -> list[float]:
        """The share of depreciation that falls on the capital of 0 to d quarters ago."""
        return _shares(self.use_weights or [1.0] * (self.d + 1))

    @property
    def has_inventories(self) -> bool:
        return self.omega > 0


class Numerics(Section):
    degree: int | None = Field(ge=1, le=10)
    max_unknowns: int = Field(ge=100, le=8000)
    box: Literal["rotated", "upright"]
    box_width: float = Field(ge=1, le=10)
    tolerance: float = Field(ge=1e-13, le=1e-4)
    horizon: int = Field(ge=8, le=10_000)


class Simulation(Section):
    economies: int = Field(ge=1, le=10_000)
    quarters: int = Field(ge=40, le=200_000)
    burn_in: int = Field(ge=0, le=100_000)

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        if (total := self.economies * (self.quarters + self.burn_in)) > MAX_SIMULATED_QUARTERS:
            raise ValueError(
                f"economies x (quarters + burn_in) is {total:,}; the limit is {MAX_SIMULATED_QUARTERS:,}"
            )
        return self


def _shares(weights: list[float]) -> list[float]:
    """Weights typed to three decimals miss one slightly, which would move the steady state."""
    return [weight / sum(weights) for weight in weights]
