"""The usual priors, given by their mean and s.d. `lower` and `upper` truncate one, and rescale its density.

Searches and chains move in normal scores, z = inverse_Phi(F(value)). There every prior is standard normal, no
step leaves a prior's range, and a posterior's tails are no heavier than a normal's.
"""

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from scipy import special

from capdyn.errors import ConfigError

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


@dataclass(frozen=True)
class Prior:
    """`mean` and `sd` are those before any truncation."""

    mean: float
    sd: float
    _: KW_ONLY
    lower: float = -math.inf
    upper: float = math.inf
    support: ClassVar[tuple[float, float]] = (0.0, math.inf)

    def __post_init__(self) -> None:
        low, high = self.support
        if not (low < self.mean < high and 0 < self.sd < math.inf):
            raise ConfigError(f"{self}: the mean must be inside {low:g} to {high:g}, and the s.d. positive.")
        if not self._tails[2] > 1e-12:
            raise ConfigError(f"{self}: the prior has no mass between its bounds.")

    def __str__(self) -> str:
        bounds = "".join(
            f", {word} {value:g}"
            for word, value in (("above", self.lower), ("below", self.upper))
            if math.isfinite(value)
        )
        return f"{type(self).__name__}({self.mean:g}, {self.sd:g}){bounds}"

    @property
    def bounds(self) -> tuple[float, float]:
        return max(self.lower, self.support[0]), min(self.upper, self.support[1])

    @property
    def expectation(self) -> float:
        """The mean after truncation."""
        if self._tails[2] == 1:
            return self.mean
        scores = np.linspace(-8, 8, 801)
        mean = np.average([self.value(score) for score in scores], weights=np.exp(-(scores**2) / 2))
        return float(mean) if abs(mean) > 1e-12 * self.sd else 0.0

    def log_density(self, value: float) -> float:
        low, high = self.bounds
        return self._log_density(value) - math.log(self._tails[2]) if low < value < high else -math.inf

    def value(self, score: float) -> float:
        """The value whose normal score this is. Each half is counted from its own end, to keep the digits."""
        below, above, mass = self._tails
        if mass == 1 and (plain := self._untruncated(score)) is not None:
            return plain
        share = mass * 0.5 * math.erfc(abs(score) / math.sqrt(2))
        return float(self._quantile((above if score > 0 else below) + share, score > 0))

    def score(self, value: float) -> float:
        below, above, mass = self._tails
        left, right = (self._tail(value, False) - below) / mass, (self._tail(value, True) - above) / mass
        return float(special.ndtri(left) if left < right else -special.ndtri(right))

    @cached_property
    def _tails(self) -> tuple[float, float, float]:
        """The mass below the bounds, above them and between them."""
        below = float(self._tail(self.lower, False)) if self.lower > self.support[0] else 0.0
        above = float(self._tail(self.upper, True)) if self.upper < self.support[1] else 0.0
        return below, above, 1 - below - above

    def _untruncated(self, score: float) -> float | None:
        """The value at a score, where that has a closed form."""
        return None

    def _log_density(self, value: float) -> float:
        raise NotImplementedError

    def _tail(self, value: float, upper: bool) -> Any:
        raise NotImplementedError

    def _quantile(self, tail: float, upper: bool) -> Any:
        raise NotImplementedError


class Normal(Prior):
    support = (-math.inf, math.inf)

    def _untruncated(self, score: float) -> float:
        return self.mean + self.sd * score

    def _log_density(self, value: float) -> float:
        return -0.5 * ((value - self.mean) / self.sd) ** 2 - math.log(self.sd) - _LOG_ROOT_TWO_PI

    def _tail(self, value: float, upper: bool) -> Any:
        return special.ndtr((value - self.mean) / (-self.sd if upper else self.sd))

    def _quantile(self, tail: float, upper: bool) -> Any:
        return self.mean + (-self.sd if upper else self.sd) * special.ndtri(tail)


class LogNormal(Prior):
    """The mean and s.d. are of the parameter, not of its log."""

    @cached_property
    def _log(self) -> Normal:
        variance = math.log1p((self.sd / self.mean) ** 2)
        return Normal(math.log(self.mean) - variance / 2, math.sqrt(variance))

    def _untruncated(self, score: float) -> float:
        return math.exp(self._log._untruncated(score))

    def _log_density(self, value: float) -> float:
        return self._log._log_density(math.log(value)) - math.log(value)

    def _tail(self, value: float, upper: bool) -> Any:
        return self._log._tail(math.log(value) if value > 0 else -math.inf, upper)

    def _quantile(self, tail: float, upper: bool) -> Any:
        return np.exp(self._log._quantile(tail, upper))


class Gamma(Prior):
    @cached_property
    def _shape_and_rate(self) -> tuple[float, float]:
        return (self.mean / self.sd) ** 2, self.mean / self.sd**2

    def _log_density(self, value: float) -> float:
        shape, rate = self._shape_and_rate
        return shape * math.log(rate * value) - math.log(value) - rate * value - math.lgamma(shape)

    def _tail(self, value: float, upper: bool) -> Any:
        shape, rate = self._shape_and_rate
        return (special.gammaincc if upper else special.gammainc)(shape, rate * value)

    def _quantile(self, tail: float, upper: bool) -> Any:
        shape, rate = self._shape_and_rate
        return (special.gammainccinv if upper else special.gammaincinv)(shape, tail) / rate


class InverseGamma(Prior):
    """For a standard deviation, whose square is inverse gamma, as in Dynare's `inv_gamma_pdf`."""

    @cached_property
    def _precision(self) -> Gamma:
        """The prior of 1 / value^2. Its shape less one is found by bisection in logs."""
        second, low, high = self.mean**2 + self.sd**2, -40.0, 30.0
        for _ in range(60):
            excess = math.exp(middle := (low + high) / 2)
            mean = math.sqrt(second * excess) / special.poch(excess + 0.5, 0.5)
            low, high = (middle, high) if mean < self.mean else (low, middle)
        return Gamma((1 + excess) / (second * excess), math.sqrt(1 + excess) / (second * excess))

    def _log_density(self, value: float) -> float:
        return self._precision._log_density(value**-2) + math.log(2) - 3 * math.log(value)

    def _tail(self, value: float, upper: bool) -> Any:
        return self._precision._tail(value**-2 if value > 0 else math.inf, not upper)

    def _quantile(self, tail: float, upper: bool) -> Any:
        return self._precision._quantile(tail, not upper) ** -0.5


class Beta(Prior):
    support = (0.0, 1.0)

    def __post_init__(self) -> None:
        if 0 < self.mean < 1 and self.sd >= (widest := math.sqrt(self.mean * (1 - self.mean))):
            raise ConfigError(f"{self}: with this mean the s.d. must be below {widest:.3g}.")
        super().__post_init__()

    @cached_property
    def _shapes(self) -> tuple[float, float]:
        total = self.mean * (1 - self.mean) / self.sd**2 - 1
        return self.mean * total, (1 - self.mean) * total

    def _log_density(self, value: float) -> float:
        a, b = self._shapes
        return (a - 1) * math.log(value) + (b - 1) * math.log1p(-value) - float(special.betaln(a, b))

    def _tail(self, value: float, upper: bool) -> Any:
        a, b = self._shapes
        return special.betainc(b, a, 1 - value) if upper else special.betainc(a, b, value)

    def _quantile(self, tail: float, upper: bool) -> Any:
        a, b = self._shapes
        return 1 - special.betaincinv(b, a, tail) if upper else special.betaincinv(a, b, tail)


class Uniform(Prior):
    """Given by its ends."""

    support = (-math.inf, math.inf)

    def __init__(self, lower: float, upper: float) -> None:
        if not -math.inf < lower < upper < math.inf:
            raise ConfigError(f"Uniform({lower:g}, {upper:g}): the ends must be finite and in order.")
        super().__init__((lower + upper) / 2, (upper - lower) / math.sqrt(12), lower=lower, upper=upper)

    def __str__(self) -> str:
        return f"Uniform({self.lower:g}, {self.upper:g})"

    def _log_density(self, value: float) -> float:
        return -math.log(self.upper - self.lower)

    def _tail(self, value: float, upper: bool) -> Any:
        return (self.upper - value if upper else value - self.lower) / (self.upper - self.lower)

    def _quantile(self, tail: float, upper: bool) -> Any:
        width = tail * (self.upper - self.lower)
        return self.upper - width if upper else self.lower + width
