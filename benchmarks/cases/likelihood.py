"""Smets and Wouters's model: a solve and a Kalman filter, and the likelihood of its moving average.

The data are 160 quarters simulated at the priors' means, so no file is needed.
"""

import sys
import tempfile
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import SEED, Trial, Unavailable
from capdyn.estimation.likelihood import Likelihood, simulate
from capdyn.estimation.linear import MovingAverage, linear
from capdyn.estimation.observables import Observable
from capdyn.files import PROJECT
from capdyn.reporting.results import Check

QUARTERS, HORIZON = 160, 300


def smets_wouters() -> Trial:
    """From parameters to the log likelihood. Dynare's time is its best call of `dsge_likelihood`."""
    sw, values = _model()
    dynare = import_module("dynare")
    if not dynare.available():
        raise Unavailable("Dynare and Octave are not installed")
    observables = dict.fromkeys(sw.OBSERVED, Observable(mean="steady_state"))
    data = simulate(sw.dynamic_model(**values), observables, QUARTERS, SEED)
    likelihood = sw.likelihood(data)

    def in_octave() -> Any:
        return sw.in_dynare(Path(tempfile.mkdtemp()), dynare.DYNARE, data, values)

    return Trial(
        lambda: likelihood(sw.solve(**values)),
        lambda ours, theirs: [Check("Log likelihood against the peer's", abs(ours - theirs[0]), 1e-4)],
        lambda: in_octave,
        lambda theirs: theirs[1],
    )


def sequence_space(count: int = 7) -> Trial:
    """From responses to the log likelihood. The peer leaves out the normal density's constant."""
    sw, values = _model()
    model = linear(sw.dynamic_model(**values)).pick(list(sw.OBSERVED)[:count])
    responses = model.responses(HORIZON)[:, :, :count].copy()
    average = MovingAverage(model.variables, model.shocks[:count], model.steady, responses)
    data = simulate(average, dict.fromkeys(model.variables, Observable()), QUARTERS, SEED)
    likelihood, array = Likelihood(data), np.ascontiguousarray(data)

    def peer() -> Callable[[], float]:
        from sequence_jacobian.estimation import all_covariances, log_likelihood

        return lambda: log_likelihood(array, all_covariances(responses, np.ones(count)))

    def check(ours: float, theirs: float) -> list[Check]:
        gap = ours - theirs + array.size / 2 * np.log(2 * np.pi)
        return [Check("Log likelihood against the peer's", abs(gap), 1e-6)]

    return Trial(lambda: likelihood(average), check, peer)


def _model() -> tuple[Any, dict[str, float]]:
    sys.path.append(str(PROJECT / "tests"))
    sw = import_module("smets_wouters")
    return sw, {name: prior.mean for name, prior in sw.PRIORS.items()}
