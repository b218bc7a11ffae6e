"""The simulated method of moments (Lee and Ingram, 1991): the problem, and inference at an estimate.

With data moments m, their sampling covariance V and simulated moments s(p) from k times as much data,

    p = argmin (s(p) - m)' W (s(p) - m),   W = S^-1,   S = (1 + 1/k) V.

With G = ds/dp, the estimates move with the moments by L = (G'WG)^-1 G'W (the sensitivity of Andrews,
Gentzkow and Shapiro, 2017) and have covariance L S L'. V is already the covariance of the estimated moments,
as a bootstrap gives it, so nothing is divided by the sample size. The search is in `search`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from capdyn.errors import ConfigError, DataError, SolverError
from capdyn.shown import Shown

Simulator = Callable[[dict[str, float]], Mapping[str, float]]
WEAK_SHARE = 0.25  # of the search range: with a larger error, a 95% interval is as wide as the range
_RANK_TOLERANCE = 1e-10


@dataclass(frozen=True, eq=False)
class Problem:
    """What to match, and over which parameters.

    Parameters
    ----------
    simulate
        Parameter values -> moments by name. It must use the same random numbers at every call, and may
        raise `SolverError` or `ConfigError` where the model has no solution.
    targets, covariance
        The data's moments and their sampling covariance, which may cover further moments.
    bounds
        The lowest and highest value of each parameter that is estimated.
    size_ratio
        Simulated over actual observations.
    weights
        "diagonal" ignores the covariances between moments when weighting, but not in the errors.
    """

    simulate: Simulator
    targets: pd.Series
    covariance: pd.DataFrame
    bounds: Mapping[str, tuple[float, float]]
    size_ratio: float = np.inf
    weights: Literal["optimal", "diagonal"] = "optimal"

    def __post_init__(self) -> None:
        if not 0 < len(self.bounds) <= len(self.targets):
            raise ConfigError(f"{len(self.targets)} moments cannot identify {len(self.bounds)} parameters.")
        for name, (low, high) in self.bounds.items():
            if not -np.inf < low < high < np.inf:
                raise ConfigError(
                    f"The bounds of {name} must be finite and increasing, not {low} and {high}."
                )
        if self.weights not in ("optimal", "diagonal") or not self.size_ratio > 0:
            raise ConfigError("weights must be 'optimal' or 'diagonal', and size_ratio must be positive.")
        usable = np.isfinite(self.targets.to_numpy(float)) & (np.diag(self.noise) > 0)
        if not usable.all():
            raise DataError(
                f"The moment {self.targets.index[~usable][0]} lacks a value or a positive variance."
            )
        if not np.isfinite(self.noise).all() or np.linalg.eigvalsh(self._correlation)[0] < _RANK_TOLERANCE:
            raise DataError("The moments' covariance is singular. Use more bootstrap draws or fewer moments.")

    @property
    def names(self) -> list[str]:
        return list(self.bounds)

    @cached_property
    def noise(self) -> np.ndarray:
        """S, the covariance of the gap between simulated and actual moments."""
        covariance = self.covariance.reindex(index=self.targets.index, columns=self.targets.index)
        return (1 + 1 / self.size_ratio) * covariance.to_numpy(float)

    @cached_property
    def root_weights(self) -> np.ndarray:
        """R, with W = R'R."""
        scale = np.diag(np.diag(self.noise) ** -0.5)
        if self.weights == "diagonal":
            return scale
        return np.linalg.solve(np.linalg.cholesky(self._correlation), scale)

    @cached_property
    def box(self) -> tuple[np.ndarray, np.ndarray]:
        """The lower bounds and the widths. Searches work in shares of these."""
        low, high = np.array(list(self.bounds.values()), dtype=float).T
        return low, high - low

    def values_at(self, point: np.ndarray) -> dict[str, float]:
        return dict(zip(self.names, (self.box[0] + self.box[1] * point).tolist(), strict=True))

    def point_of(self, values: Mapping[str, float]) -> np.ndarray:
        point = (np.array([values[name] for name in self.names], dtype=float) - self.box[0]) / self.box[1]
        for name, share in zip(self.names, point, strict=True):
            if not -1e-9 <= share <= 1 + 1e-9:
                raise ConfigError(f"{name} = {values[name]:g} is outside its bounds {self.bounds[name]}.")
        return point.clip(0, 1)

    def moments_at(self, point: np.ndarray) -> np.ndarray:
        """Simulated moments in the order of `targets`; NaN where the model has no solution."""
        try:
            moments = self.simulate(self.values_at(point))
        except (SolverError, ConfigError):
            return np.full(len(self.targets), np.nan)
        if absent := [name for name in self.targets.index if name not in moments]:
            raise ConfigError(f"The simulator gives no moment named {', '.join(absent)}.")
        return np.array([moments[name] for name in self.targets.index], dtype=float)

    def residuals(self, moments: np.ndarray) -> np.ndarray:
        """Weighted gaps, whose sum of squares is the criterion."""
        return self.root_weights @ (moments - self.targets.to_numpy(float))

    @property
    def _correlation(self) -> np.ndarray:
        scale = np.sqrt(np.diag(self.noise))
        return self.noise / np.outer(scale, scale)


@dataclass(frozen=True, eq=False)
class Inference(Shown):
    """
    Attributes
    ----------
    parameters
        `estimate`, `std_error`, `std_error_alone` (were all the others known), `weak` and `at_bound`. The
        error is infinite for a parameter that the moments do not identify, and unreliable at a bound.
    moments
        `target`, `std_error`, `fitted`, and the gap in standard errors, `t`.
    sensitivity
        By how many of its standard errors a parameter moves when a moment rises by one of its own.
    j_statistic
        Chi-squared with `degrees` degrees of freedom under either weighting; `pvalue` is NaN with none.
    """

    parameters: pd.DataFrame
    covariance: pd.DataFrame
    moments: pd.DataFrame
    jacobian: pd.DataFrame
    sensitivity: pd.DataFrame
    criterion: float
    j_statistic: float
    degrees: int
    pvalue: float


def differences(
    function: Callable[[np.ndarray], np.ndarray], point: np.ndarray, step: float | np.ndarray, central: bool
) -> np.ndarray:
    """The Jacobian on the unit cube; one-sided beside a bound or a point where `function` is NaN."""
    centre, columns = function(point), []
    for direction, size in zip(np.eye(len(point)), np.broadcast_to(step, len(point)), strict=True):
        ends = []
        for signed in (size, -size):
            moved = point + signed * direction
            if 0 <= moved @ direction <= 1 and np.isfinite(value := function(moved)).all():
                ends.append((value - centre) / signed)
                if not central:
                    break
        columns.append(np.mean(ends, axis=0) if ends else np.zeros_like(centre))
    return np.column_stack(columns)


def infer(
    problem: Problem, estimates: Mapping[str, float], step: float = 0.02, smoother: Simulator | None = None
) -> Inference:
    """Standard errors, the J test and sensitivity at `estimates`, with no search.

    `step` is a share of each parameter's range; simulated moments are rough, so it must not be tiny. What
    roughness is left passes for information, so derivatives may come from a larger simulation, `smoother`.
    """
    point, names, index = problem.point_of(estimates), problem.names, problem.targets.index
    fitted = problem.moments_at(point)
    if not np.isfinite(fitted).all():
        raise SolverError(f"The model has no solution, or an undefined moment, at {dict(estimates)}.")
    larger = Problem(smoother or problem.simulate, problem.targets, problem.covariance, problem.bounds)
    slopes, width = differences(larger.moments_at, point, step, central=True), problem.box[1]
    weighted = problem.root_weights @ slopes
    inverse = np.linalg.pinv(weighted, rcond=_RANK_TOLERANCE)
    identified = np.abs(np.diag(inverse @ weighted) - 1) < 1e-6
    response = width[:, None] * inverse @ problem.root_weights
    covariance = response @ problem.noise @ response.T
    errors = np.where(identified, np.sqrt(np.diag(covariance)), np.inf)
    scores = problem.root_weights.T @ weighted
    with np.errstate(divide="ignore", invalid="ignore"):
        alone = width * np.sqrt((scores * (problem.noise @ scores)).sum(axis=0)) / (weighted**2).sum(axis=0)
    scale, gaps = np.sqrt(np.diag(problem.noise)), fitted - problem.targets.to_numpy(float)
    criterion = float(np.sum(problem.residuals(fitted) ** 2))
    degrees = len(index) - round(float(np.trace(inverse @ weighted)))
    statistic = criterion if problem.weights == "optimal" else _free_gaps(problem, slopes, gaps, degrees)
    parameters = {
        "estimate": [estimates[name] for name in names],
        "std_error": errors,
        "std_error_alone": np.where(np.isnan(alone), np.inf, alone),
        "weak": errors > WEAK_SHARE * width,
        "at_bound": np.minimum(point, 1 - point) < step / 10,
    }
    moments = {"target": problem.targets, "std_error": scale, "fitted": fitted, "t": gaps / scale}
    return Inference(
        pd.DataFrame(parameters, pd.Index(names, name="parameter")),
        pd.DataFrame(covariance, names, names),
        pd.DataFrame(moments, index).rename_axis("moment"),
        pd.DataFrame(slopes / width, index, names),
        pd.DataFrame(response * scale / errors[:, None], names, index),
        criterion,
        statistic,
        degrees,
        float(chdtrc(degrees, statistic)) if degrees else np.nan,
    )


def _free_gaps(problem: Problem, slopes: np.ndarray, gaps: np.ndarray, degrees: int) -> float:
    """The test for other than optimal weights: the gaps in the directions that no parameter can close."""
    scale = np.sqrt(np.diag(problem.noise))
    free = np.linalg.svd(slopes / scale[:, None])[0][:, len(gaps) - degrees :].T / scale
    return float(free @ gaps @ np.linalg.solve(free @ problem.noise @ free.T, free @ gaps))
