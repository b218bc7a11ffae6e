"""A model, data and priors together: the function that searches and chains evaluate."""

import hashlib
import inspect
import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from capdyn.config.section import nearest
from capdyn.errors import CapdynError, CapdynWarning, ConfigError
from capdyn.estimation.likelihood import Likelihood
from capdyn.estimation.linear import Linear, linear
from capdyn.estimation.priors import Prior
from capdyn.solvers.smm.journal import Journal

Density = Callable[[np.ndarray], float]
Folder = str | Path | None
NO_SOLUTION = (CapdynError, ArithmeticError, ValueError)  # the last covers LinAlgError and math's domains
_KEPT = 512  # solutions: a Hessian comes back to each step, and every band to the same draws


class Posterior:
    """Where the model has no unique stable solution the likelihood is zero; the prior is not rescaled.

    Parameters
    ----------
    model
        Takes parameters by name and returns a solution. It is called again only if one of them has moved.
        With `**values` it also gets every parameter that no observable names.
    priors
        One for each parameter that is estimated.
    key
        Anything else that tells this problem from another in a progress file, as plain JSON values.
    """

    def __init__(
        self, model: Callable[..., Any], likelihood: Likelihood, priors: Mapping[str, Prior], key: Any = None
    ) -> None:
        self.model, self.likelihood, self.priors, self.key = model, likelihood, dict(priors), key
        self.names = list(priors)
        self._arguments = _arguments(model, likelihood, self.priors)
        self._solve = lru_cache(_KEPT)(lambda pairs: self.solve_afresh(dict(pairs)))

    def solve(self, values: Mapping[str, float]) -> Linear:
        return self._solve(tuple((name, float(values[name])) for name in self._arguments))

    def solve_afresh(self, values: Mapping[str, float]) -> Linear:
        """With the solver's warnings, which a remembered solution does not repeat."""
        return linear(self.model(**{name: values[name] for name in self._arguments}))

    def log_likelihood(self, values: Mapping[str, float]) -> float:
        """Raises where the model has no solution."""
        return self.likelihood(self.solve(values), values)

    def log_prior(self, values: Mapping[str, float]) -> float:
        return sum(prior.log_density(values[name]) for name, prior in self.priors.items())

    def values(self, scores: np.ndarray) -> dict[str, float]:
        """The parameters at these normal scores of their priors."""
        pairs = zip(self.priors.items(), scores.tolist(), strict=True)
        return {name: prior.value(score) for (name, prior), score in pairs}

    def scores(self, values: Mapping[str, float]) -> np.ndarray:
        """A parameter that is left out gets its prior's median."""
        for name, value in values.items():
            if name not in self.priors:
                raise ConfigError(f"'{name}' is not estimated. {nearest(name, self.priors)}")
            if self.priors[name].log_density(value) == -math.inf:
                raise ConfigError(f"{name} = {value:g} is outside its prior, {self.priors[name]}.")
        return np.array([self.priors[n].score(values[n]) if n in values else 0.0 for n in self.names])

    @contextmanager
    def density(self, folder: Folder = None, stage: str = "") -> Iterator[Density]:
        """The log of likelihood times prior, in scores. A file in `folder` replays an interrupted stage."""
        constant = len(self.names) * math.log(2 * math.pi)

        def evaluate(scores: np.ndarray) -> np.ndarray:
            try:
                found = self.log_likelihood(self.values(scores)) - (scores @ scores + constant) / 2
            except NO_SOLUTION:
                found = -math.inf
            return np.array([found if math.isfinite(found) else -math.inf])

        with (
            warnings.catch_warnings(action="ignore", category=CapdynWarning),  # the mode's are kept instead
            np.errstate(all="ignore"),
            threadpool_limits(1, "blas"),  # threads slow such small matrices, and would change the rounding
        ):
            if folder is None:
                yield lambda scores: float(evaluate(scores)[0])
                return
            with Journal(evaluate, self._identity(), Path(folder, f"{stage}.jsonl")) as journal:
                yield lambda scores: float(journal.evaluate(scores)[0])

    def _identity(self) -> list[Any]:
        likelihood = self.likelihood
        data = hashlib.sha256(likelihood.data.to_numpy().tobytes()).hexdigest()
        return [self.key, data, likelihood.presample, repr(likelihood.observables), repr(self.priors)]


def _arguments(model: Callable[..., Any], likelihood: Likelihood, priors: Mapping[str, Prior]) -> list[str]:
    if not priors:
        raise ConfigError("Nothing is estimated: give at least one prior.")
    measuring = [name for one in likelihood.observables.values() for name in one.parameters]
    signature = inspect.signature(model).parameters.values()
    named = {one.name: one for one in signature if one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL)}
    takes_any = any(one.kind is one.VAR_KEYWORD for one in signature)
    for name, prior in priors.items():
        if not isinstance(prior, Prior):
            raise ConfigError(f"The prior of '{name}' must be one such as Beta(0.5, 0.2), not {prior!r}.")
        if not (takes_any or name in named or name in measuring):
            raise ConfigError(
                f"'{name}' has a prior, but neither the model nor an observable takes it. "
                f"{nearest(name, [*named, *measuring])}"
            )
    for name in [*measuring, *(name for name, one in named.items() if one.default is one.empty)]:
        if name not in priors:
            raise ConfigError(f"'{name}' needs a prior, or a fixed value.")
    return [name for name in priors if name in named or (takes_any and name not in measuring)]
