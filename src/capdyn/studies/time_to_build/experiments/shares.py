"""What an estimated model says about matching shocks: their share of the cycle, and how hard they bite."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from capdyn.estimation.fit import Fit
from capdyn.estimation.linear import MovingAverage
from capdyn.estimation.mode import Mode, find_mode
from capdyn.estimation.observables import measure
from capdyn.estimation.posterior import Posterior
from capdyn.estimation.priors import Normal

QUARTERS = 20
STRENGTH, STRENGTH_PRIOR = "strength", Normal(1.0, 3.0)


def shares_at(posterior: Posterior, values: Mapping[str, float]) -> pd.Series:
    """Percent of the forecast error of each observable's level, measurement error included, as in a VAR."""
    observables = posterior.likelihood.observables
    names = [one.variable or name for name, one in observables.items()]
    index = pd.MultiIndex.from_product([names, range(QUARTERS)], names=["variable", "period"])
    measured = measure(posterior.solve(values), observables, values)
    errors = measured.error_responses(QUARTERS)
    errors = np.where(measured.growth, errors.cumsum(axis=0), errors)
    parts = (np.dstack([measured.solution.responses(QUARTERS), errors]) ** 2).cumsum(axis=0)
    matching = parts[..., list(measured.solution.shocks).index("matching")]
    return pd.Series(100 * (matching / parts.sum(axis=2)).T.ravel(), index)


def model_shares(fit: Fit, coverage: float) -> pd.DataFrame:
    """`variable, period, share, lower, upper`: the posterior's median and band."""
    bands = fit.bands(lambda values: shares_at(fit.posterior, values), coverage)
    return bands.rename(columns={"median": "share"})[["share", "lower", "upper"]].reset_index()


def with_free_strength(posterior: Posterior) -> Posterior:
    """The same problem, but a further parameter scales what matching shocks do to all but time to build.

    The firms' parameters fix those effects in the model, so this is where the data can object to them.
    """

    def scaled(**values: float) -> MovingAverage:
        solution = posterior.solve(values)
        assert isinstance(solution, MovingAverage)
        weights, moved = solution.weights.copy(), np.array(solution.variables) != "time_to_build"
        weights[:, moved, list(solution.shocks).index("matching")] *= values[STRENGTH]
        return replace(solution, weights=weights)

    return Posterior(scaled, posterior.likelihood, posterior.priors | {STRENGTH: STRENGTH_PRIOR})


def strength(posterior: Posterior, mode: Mode) -> dict[str, float]:
    """That parameter's mode and s.d., with all the others estimated again, and the last shares there."""
    free = with_free_strength(posterior)
    found = find_mode(free, starts=1, guess=mode.values)
    shares = shares_at(free, found.values).xs(QUARTERS - 1, level="period")
    return {STRENGTH: found.values[STRENGTH], "sd": found.sd[STRENGTH], **shares.to_dict()}
