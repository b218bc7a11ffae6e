"""A study's `likelihood` block and its hook, as a `Posterior`.

The hook is the study's module `likelihood`, with these functions; only the first is required.

    first_order(settings)       a solution, with variables in the observables' units
    implied(values, settings)   the parameters that follow from the others; `values` has all, unchecked
    prepare(series, settings)   the series that the observables name, from those of the study's own dataset
    caveats(series, settings)   texts to print on every result, with no warning
    earlier(name, study, seed)  a scenario's estimates from the study's settings, for the command; or None
    restore(arrays)             takes up a solution that another job stored; see `LikelihoodPlan.restore`

`settings` holds the `parameters`, the model's own `likelihood` block and the study's `likelihood_sections`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from capdyn.config.likelihood import COLUMNS, PriorSettings, Problem
from capdyn.config.section import validate
from capdyn.config.study import Study
from capdyn.errors import ConfigError, caution
from capdyn.estimation.fit import Fit
from capdyn.estimation.likelihood import Likelihood, simulate
from capdyn.estimation.observables import Observable
from capdyn.estimation.observed import as_series, observed, sample_periods
from capdyn.estimation.posterior import Posterior
from capdyn.estimation.priors import Beta, Gamma, InverseGamma, LogNormal, Normal, Prior, Uniform

_SHAPES = {
    "normal": Normal,
    "lognormal": LogNormal,
    "beta": Beta,
    "gamma": Gamma,
    "inverse_gamma": InverseGamma,
}


@dataclass(frozen=True, eq=False)
class StudyModel:
    """One model of a study.

    Attributes
    ----------
    plain : the settings as plain values, without the parameters that are estimated.
    held : parameters that the model or its scenario sets. They win over `implied`, as estimated ones do.
    inherited : the scenario's estimates from an earlier step.
    """

    study: Study
    hook: Any
    plain: Mapping[str, Any]
    held: Mapping[str, Any]
    inherited: Mapping[str, float] = field(default_factory=dict)

    @cached_property
    def problem(self) -> Problem:
        return validate(Problem, self.plain["likelihood"], "likelihood")

    @cached_property
    def priors(self) -> dict[str, Prior]:
        return {
            name: _prior(name, one) for name, one in self.problem.all_priors.items() if name not in self.held
        }

    @cached_property
    def observables(self) -> dict[str, Observable]:
        found = {}
        for name, one in self.problem.observables.items():
            numbers = {
                k: f"{name}_{k}" if isinstance(n, PriorSettings) else n for k, n in one.numbers.items()
            }
            growth = one.transform in ("growth", "change")
            found[name] = Observable(one.variable, growth, error_in_level=one.error_in_level, **numbers)
        return found

    def holding(self, values: Mapping[str, Any]) -> "StudyModel":
        return replace(self, held={**self.held, **values})

    def changes(self, values: Mapping[str, float]) -> dict[str, Any]:
        """How the parameters at a draw differ from the study's own."""
        chosen = {**{name: values[name] for name in self.problem.priors if name in self.priors}, **self.held}
        implied = {}
        if hasattr(self.hook, "implied"):
            implied = self.hook.implied(
                {**self.plain["parameters"], **self.inherited, **chosen}, self._settings
            )
        return {**self.inherited, **implied, **chosen}

    def parameters(self, values: Mapping[str, float]) -> Any:
        """The study's checked parameters at a draw."""
        return self._section("parameters", {**self.plain["parameters"], **self.changes(values)})

    def solve(self, **values: float) -> Any:
        return self.hook.first_order(
            self._settings.model_copy(update={"parameters": self.parameters(values)})
        )

    def estimates(self, values: Mapping[str, float]) -> dict[str, float]:
        """For a scenario, which can take up numbers only."""
        changes = self.changes(values)
        numbers = {name: float(x) for name, x in changes.items() if type(x) in (int, float)}
        inherited = self.plain["parameters"]  # `check_scenarios` holds a scenario to the words among these
        if others := [
            name for name, x in changes.items() if name not in numbers and x != inherited.get(name)
        ]:
            caution(f"The estimates rest on values of {', '.join(others)} that their scenario must set too.")
        return numbers

    def data(self, series: Mapping[str, pd.Series]) -> pd.DataFrame:
        prepared = self.hook.prepare(series, self._settings) if hasattr(self.hook, "prepare") else series
        return observed(prepared, self.problem)

    def caveats(self, series: Mapping[str, pd.Series]) -> tuple[str, ...]:
        return tuple(self.hook.caveats(series, self._settings)) if hasattr(self.hook, "caveats") else ()

    def posterior(self, data: pd.DataFrame, key: Any = None) -> Posterior:
        likelihood = Likelihood(data, self.observables, self.problem.presample)
        identity = [key, self.plain, self.held, self.inherited]
        return Posterior(self.solve, likelihood, self.priors, identity)

    @cached_property
    def _settings(self) -> Any:
        sections = {key: self._section(key, self.plain[key]) for key in self.study.likelihood_sections}
        return self.study.settings.model_construct(likelihood=self.problem, **sections)

    def _section(self, key: str, values: Mapping[str, Any]) -> Any:
        return validate(self.study.settings.model_fields[key].annotation, values, key)


def sample_series(
    models: Sequence[StudyModel], planted: Mapping[str, Any], seed: int
) -> dict[str, pd.Series]:
    """Stand-ins for the raw series, from the first model that observes each, at its priors' medians."""
    series: dict[str, pd.Series] = {}
    for model in (one.holding(planted) for one in models):
        if set(model.problem.codes) - set(series):
            values = {name: prior.value(0.0) for name, prior in model.priors.items()}
            periods = sample_periods(model.problem)
            data = simulate(model.solve(**values), model.observables, len(periods), seed, values)
            series = as_series(data.set_axis(periods), model.problem, series)
    return series


def posterior_rows(study: str, model: str, fit: Fit, data: str) -> pd.DataFrame:
    """The columns of results/posterior.csv, then the others. No column is for the `data` label."""
    model += " (sample data)" * (data == "sample")
    table = fit.table.reset_index().assign(study=study, model=model)
    return table[[*COLUMNS, *table.columns.drop(COLUMNS)]]


def _prior(name: str, one: PriorSettings) -> Prior:
    given = one.model_dump(exclude_none=True, exclude={"shape"})
    try:
        if one.shape == "uniform":
            return Uniform(given["lower"], given["upper"])
        return _SHAPES[one.shape](**given)
    except ConfigError as error:
        raise ConfigError(f"likelihood: the prior of {name}, {error}") from None
