"""The firm's costs, the steady state that they are linearised around, and the processes that drive it."""

from typing import Self

from pydantic import Field, model_validator

from capdyn.config.section import Section

PERCENT_A_YEAR = 1200  # a monthly rate times this is in percent a year
REGIMES = ("low", "middle", "high")


class Parameters(Section):
    theta1: float = Field(gt=1, le=1e9)
    theta2: float = Field(ge=0, le=1e9)
    delta1: float = Field(gt=0)
    delta2: float = Field(lt=0)
    mean_rate: float = Field(ge=0, le=1)
    inventory_ratio: float = Field(ge=1e-3, le=1e3)
    output_ratio: float = Field(ge=1e-3, le=1e3)
    sales_growth: float = Field(gt=-1, lt=1)
    average_cost: float = Field(gt=0)
    rate_low: float = Field(ge=-1e3, le=1e3)
    rate_middle: float = Field(ge=-1e3, le=1e3)
    rate_high: float = Field(ge=-1e3, le=1e3)
    sigma_low: float = Field(ge=1e-6, le=1e3)
    sigma_middle: float = Field(ge=1e-6, le=1e3)
    sigma_high: float = Field(ge=1e-6, le=1e3)
    p12: float = Field(ge=0, le=1)
    p13: float = Field(ge=0, le=1)
    p21: float = Field(ge=0, le=1)
    p23: float = Field(ge=0, le=1)
    p31: float = Field(ge=0, le=1)
    p32: float = Field(ge=0, le=1)
    sigma_x: float = Field(ge=1e-9, le=1)
    sigma_w: float = Field(ge=0, le=1)
    admissible: bool

    @model_validator(mode="after")
    def _firm_exists(self) -> Self:
        for first, second in (("p12", "p13"), ("p21", "p23"), ("p31", "p32")):
            if getattr(self, first) + getattr(self, second) > 1 + 1e-12:
                raise ValueError(f"{first} + {second} is the chance of leaving a regime and cannot exceed 1")
        if not self.rate_low <= self.rate_middle <= self.rate_high:
            raise ValueError("rate_low, rate_middle and rate_high must be in rising order")
        try:
            representable = 1e-100 < self.convexity_ratio < 1e100
        except (OverflowError, ZeroDivisionError):
            representable = False
        if not representable:
            raise ValueError(
                "delta1, delta2 and theta1 put the convexity of stockout costs, relative to that of "
                "production costs, outside 1e-100 to 1e100; choose less extreme values"
            )
        return self

    @property
    def stockout_cost(self) -> float:
        """Average stockout avoidance cost in the steady state, the paper's psi."""
        return float(self.delta1 * (self.inventory_ratio * (1 - self.sales_growth)) ** (self.delta2 - 1))

    @property
    def stockout_convexity(self) -> float:
        return (self.delta2 - 1) * self.delta2 * self.stockout_cost

    @property
    def marginal_cost(self) -> float:
        return self.theta1 * self.average_cost

    @property
    def convexity_ratio(self) -> float:
        """The strength of stockout avoidance relative to production smoothing."""
        return self.stockout_convexity / ((self.theta1 - 1) * self.marginal_cost)

    @property
    def turnover(self) -> float:
        """R_Y / R_N: the percent of inventories that one percent of a month's output amounts to."""
        return self.output_ratio / self.inventory_ratio

    @property
    def regime_rates(self) -> list[float]:
        """Mean real rates, a month."""
        return [getattr(self, f"rate_{regime}") / PERCENT_A_YEAR for regime in REGIMES]

    @property
    def regime_sds(self) -> list[float]:
        return [getattr(self, f"sigma_{regime}") / PERCENT_A_YEAR for regime in REGIMES]

    @property
    def transition(self) -> list[list[float]]:
        """Row i holds the chances of moving from regime i; the paper's P is the transpose."""
        return [
            [max(1 - self.p12 - self.p13, 0.0), self.p12, self.p13],
            [self.p21, max(1 - self.p21 - self.p23, 0.0), self.p23],
            [self.p31, self.p32, max(1 - self.p31 - self.p32, 0.0)],
        ]

    def with_smoothing(self, factor: float) -> Self:
        """The same firm with production smoothing `factor` times as strong relative to stockout avoidance."""
        return self.model_copy(update={"delta1": self.delta1 / factor})

    def with_curvature(self, factor: float) -> Self:
        """The paper's "theta1 / delta2 times `factor`", which moves the convexity by about its square.

        It is theta1 - 1 that is scaled, so that marginal cost keeps rising.
        """
        return self.model_copy(update={"theta1": 1 + factor * (self.theta1 - 1)})
