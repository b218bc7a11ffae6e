"""What every study's settings have in common: scenarios, sweeps and pinned vintages."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, StringConstraints, field_validator

from capdyn.config.likelihood import FOLDER, LikelihoodSettings
from capdyn.config.section import Section, merge, nearest, validate
from capdyn.errors import ConfigError

# These name folders, so they stay clear of anything a shell or a file system treats specially.
Name = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]*$", max_length=60)]
SweepName = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_]*$", max_length=60)]
EMPIRICS = "empirics"
RESERVED_FOLDERS = (EMPIRICS, "logs", "sample", "sweeps", "side_by_side")


class Scenario(Section):
    """A named variant. Any further key, such as `parameters`, overrides that section of the study."""

    model_config = ConfigDict(extra="allow")

    description: str = ""
    caveat: str = Field("", description="printed on every result of the scenario")
    side_by_side: bool = Field(True, description="false leaves it out of the comparison of scenarios")
    estimates: Annotated[str, StringConstraints(pattern=r"^[\w-]+/[\w-]+$")] | None = Field(
        None, description="artifact under results/<study>/ whose values replace parameters"
    )

    @property
    def overrides(self) -> dict[str, Any]:
        return self.model_extra or {}

    @property
    def fixed_parameters(self) -> list[str]:
        """Those the scenario sets itself, which an estimate therefore leaves alone."""
        return list(self.overrides.get("parameters", {}))


class Sweep(Section):
    """One scenario for each value of one parameter."""

    parameter: str
    values: list[Any] = Field(min_length=1, max_length=200)
    scenario: str | None = Field(None, description="the starting point; the baseline if omitted")


class StudySettings(Section):
    parameters: Section
    baseline: str = Field(description="the scenario that is scored and solved by default")
    scenarios: dict[Name, Scenario]
    sweeps: dict[SweepName, Sweep] = Field(default_factory=dict)
    vintages: dict[str, str] = Field(default_factory=dict, description="input name -> file in data_dir")

    @field_validator("scenarios", "sweeps", "vintages", mode="before")
    @classmethod
    def _null_removes_an_entry(cls, entries: Any) -> Any:
        if not isinstance(entries, Mapping):
            return entries or {}
        return {str(name): entry for name, entry in entries.items() if entry is not None}

    def scenario(self, name: str) -> Scenario:
        known = self.all_scenarios()
        if name not in known:
            raise ConfigError(f"Unknown scenario '{name}'. {nearest(name, known)}")
        return known[name]

    def all_scenarios(self) -> dict[str, Scenario]:
        """The named scenarios, then the points of each sweep."""
        points = {name: point for sweep in self.sweeps for name, point in self.sweep_points(sweep).items()}
        return self.scenarios | points

    def sweep_points(self, name: str) -> dict[str, Scenario]:
        sweep = self.sweeps[name]
        start = self.scenarios[sweep.scenario or self.baseline].model_dump()
        points = {}
        for value in sweep.values:
            change = self.override(sweep.parameter, value) | {"description": f"{sweep.parameter} = {value}"}
            label = re.sub(r"[^A-Za-z0-9.-]+", "_", str(value)).strip("_")
            points[f"{name}_{label}"] = Scenario(**merge(start, change))
        return points

    def override(self, name: str, value: Any) -> dict[str, Any]:
        """Nest `value` under `name`: a parameter, or a dotted path such as `numerics.horizon`."""
        parameters = type(self.parameters).model_fields
        if "." not in name and name not in parameters:
            raise ConfigError(f"Unknown parameter '{name}'. {nearest(name, parameters)}")
        for key in reversed(name.split(".") if "." in name else ["parameters", name]):
            value = {key: value}
        return value

    def for_scenario(self, name: str, *changes: Mapping[str, Any], where: str = "") -> Self:
        """These settings with a scenario's overrides applied, and then each of `changes`."""
        values = merge(self.model_dump(), self.scenario(name).overrides)
        for change in changes:
            values = merge(values, change)
        return validate(type(self), values, where)

    def check_scenarios(self, study: "Study") -> None:
        """Try every scenario and sweep, so that a mistake shows before any job runs."""
        starts = {f"sweeps.{name}.scenario": sweep.scenario for name, sweep in self.sweeps.items()}
        for key, start in ({"baseline": self.baseline} | starts).items():
            if start is not None and start not in self.scenarios:
                raise ConfigError(
                    f"{study.name}.{key}: no scenario '{start}'. {nearest(start, self.scenarios)}"
                )
        taken = {*RESERVED_FOLDERS}
        places = [(name, f"{study.name}.scenarios.{name}") for name in self.scenarios]
        for sweep in self.sweeps:
            where = f"{study.name}.sweeps.{sweep}"
            try:
                points = self.sweep_points(sweep)
            except ConfigError as error:
                raise ConfigError(f"{where}: {error}") from None
            if len(points) < len(self.sweeps[sweep].values):
                raise ConfigError(f"{where}.values: a value is listed twice.")
            places += [(name, where) for name in points]
        for name, where in places:
            if name.lower() in taken:
                raise ConfigError(f"{where}: the name '{name}' is already in use; choose another.")
            taken.add(name.lower())
            self._check_sections(name, where, study)
            self.for_scenario(name, where=where)
        if block := likelihood_of(self):
            self._check_likelihood(block, study.name)

    def starting_scenario(self, block: LikelihoodSettings, model: str) -> tuple[str, str | None]:
        """The one that sets what a model does not estimate, and its estimates unless they are the model's."""
        name = block.models[model].scenario or self.baseline
        source = self.scenario(name).estimates
        return name, None if source == f"{FOLDER}/estimates_{model}" else source

    def _check_likelihood(self, block: LikelihoodSettings, study: str) -> None:
        block.check(type(self.parameters).model_fields, self.all_scenarios(), f"{study}.likelihood")
        made = [f"{FOLDER}/estimates_{model}" for model in block.models]
        for name, scenario in self.scenarios.items():
            if (scenario.estimates or "").startswith(f"{FOLDER}/") and scenario.estimates not in made:
                raise ConfigError(
                    f"{study}.scenarios.{name}.estimates: none of likelihood.models makes these. Remove the "
                    f"scenario with '{name}: null', or name one of: {', '.join(made) or 'none'}."
                )
            if scenario.estimates in made:
                self._check_same_words(
                    name, block.models[scenario.estimates.split("_", 1)[1]].scenario, study
                )
        for name, held in block.comparison.variants.items() if block.models else ():
            model, where = block.models[block.compared], f"{study}.likelihood.comparison.variants.{name}"
            changes = {"parameters": model.parameters | held}
            self.for_scenario(model.scenario or self.baseline, changes, where=where)
        for name, model in block.models.items():
            where, start = f"{study}.likelihood.models.{name}", model.scenario or self.baseline
            if model.parameters:
                self.for_scenario(start, {"parameters": model.parameters}, where=where)
            for key in block.problem(name).priors:
                if type(getattr(self.parameters, key)) not in (float, type(None)):
                    raise ConfigError(
                        f"{study}.likelihood.priors.{key}: only a real number can have a prior. List the "
                        "values of this one under comparison.values."
                    )

    def _check_same_words(self, name: str, start: str | None, study: str) -> None:
        """Estimates carry numbers only, so the rest of what their model's scenario set must be set again."""
        own = self.scenario(name).overrides.get("parameters", {})
        for key, value in self.scenario(start or self.baseline).overrides.get("parameters", {}).items():
            if type(value) not in (int, float) and key not in own and getattr(self.parameters, key) != value:
                raise ConfigError(
                    f"{study}.scenarios.{name}: its estimates rest on {key}: {value}; set that in it too."
                )

    def _check_sections(self, scenario: str, where: str, study: "Study") -> None:
        """An override that no job of the scenario reads would be ignored in silence."""
        fixed = {*StudySettings.model_fields, *study.empirical_sections, "likelihood"} - {"parameters"}
        for key in self.scenario(scenario).overrides:
            if key in type(self.parameters).model_fields and key not in type(self).model_fields:
                raise ConfigError(f"{where}.{key}: this is a parameter; put it under 'parameters'.")
            if key in fixed:
                raise ConfigError(f"{where}.{key}: a scenario cannot change this; set {study.name}.{key}.")


def likelihood_of(settings: Any) -> LikelihoodSettings | None:
    """The block of a study that can be estimated by likelihood."""
    return getattr(settings, "likelihood", None)


@dataclass(frozen=True)
class Study:
    """A study's identity; each `studies/<name>/settings.py` defines one as `STUDY`."""

    name: str
    title: str
    paper: str
    summary: str
    settings: type[Any]
    methods: tuple[str, ...] = ()
    headline: tuple[str, ...] = ()  # the responses, or else moments, that comparisons of scenarios plot
    empirical_sections: tuple[str, ...] = ()  # settings that all scenarios share
    position: int = 99
    likelihood_sections: tuple[str, ...] = ()  # settings, beside the parameters, that its hook reads
