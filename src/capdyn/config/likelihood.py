"""The `likelihood` block of a study's settings; docs/estimation.md explains each key."""

from collections.abc import Collection, Mapping
from itertools import product
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    StringConstraints,
    Tag,
    WithJsonSchema,
    model_validator,
)

from capdyn.config.dates import Quarter, Span
from capdyn.config.section import Section, merge, nearest, validate
from capdyn.errors import ConfigError

FOLDER = "likelihood"  # under results/<study>/
DATASET = "observables"
STEADY_STATE = "steady_state"
COLUMNS = ["study", "model", "parameter", "prior_mean", "mode", "mean", "p5", "p95", "r_hat", "ess"]
MOST_COMPARED = 1000


def _without_nulls(entries: Any) -> Any:
    if not isinstance(entries, Mapping):
        return entries or {}
    return {name: entry for name, entry in entries.items() if entry is not None}


def _not_a_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number or a prior")
    return value


Removable = BeforeValidator(_without_nulls)
Word = Annotated[str, StringConstraints(pattern=r"^[A-Za-z][A-Za-z0-9_]*$", max_length=60)]
Codes = Annotated[
    list[str],
    BeforeValidator(lambda codes: [codes] if isinstance(codes, str) else codes),
    WithJsonSchema({"type": ["array", "string"], "items": {"type": "string"}}),
]


class PriorSettings(Section):
    shape: Literal["normal", "lognormal", "beta", "gamma", "inverse_gamma", "uniform"]
    mean: float | None = None
    sd: float | None = Field(None, gt=0)
    lower: float | None = Field(None, description="truncates the prior")
    upper: float | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        needed = ("lower", "upper") if self.shape == "uniform" else ("mean", "sd")
        if any(getattr(self, key) is None for key in needed):
            raise ValueError(f"a {self.shape} prior needs {' and '.join(needed)}")
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise ValueError("lower must be below upper")
        if self.mean is None or self.sd is None or self.shape in ("normal", "uniform"):
            return self
        if self.shape == "beta" and self.sd**2 >= self.mean * (1 - self.mean):
            raise ValueError("a beta prior needs a mean inside 0 to 1, and a variance below mean (1 - mean)")
        if self.mean <= 0:
            raise ValueError(f"a {self.shape} prior needs a positive mean")
        return self


def _kind(value: Any) -> str:
    return "prior" if isinstance(value, Mapping | PriorSettings) else "value"


def _or_prior(fixed: Any) -> Any:
    """Tagged, so that a mistake is explained in terms of the kind that was meant."""
    value = Annotated[fixed, BeforeValidator(_not_a_boolean), Tag("value")]
    return Annotated[value | Annotated[PriorSettings, Tag("prior")], Discriminator(_kind)]


if TYPE_CHECKING:
    Mean = float | str | PriorSettings
    Sd = float | PriorSettings
    Persistence = float | PriorSettings
else:
    Mean = _or_prior(float | Literal["steady_state"])
    Sd = _or_prior(Annotated[float, Field(ge=0)])
    Persistence = _or_prior(Annotated[float, Field(gt=-1, lt=1)])


class Observed(Section):
    """The last three numbers may each be a prior, and are then estimated as `<observable>_<key>`."""

    series: Codes = Field(min_length=1, description="publishers' codes; several are summed")
    over: Codes = Field(default_factory=list, description="divide by the sum of these")
    variable: str | None = Field(None, description="the model's; by default this entry's name")
    transform: Literal["growth", "log", "level", "change"] = Field(
        description="growth and log are 100 times a log difference and a log; the others keep the units"
    )
    detrend: Literal["mean", "linear", "none"] = "mean"
    error_in_level: bool = False
    mean: Mean = Field(0.0, description="of the data, with detrend: none")
    error: Sd = Field(0.0, description="s.d. of the innovation to the measurement error")
    error_persistence: Persistence = 0.0

    @model_validator(mode="after")
    def _has_one_mean(self) -> Self:
        if self.mean != 0 and self.detrend != "none":
            raise ValueError("a mean needs detrend: none, since the data's own is otherwise removed")
        return self

    @property
    def numbers(self) -> dict[str, Any]:
        persistence = self.error_persistence if self.error != 0 else 0.0
        return {"mean": self.mean, "error": self.error, "error_persistence": persistence}


class Sampler(Section):
    starts: int = Field(ge=1, le=1000)
    proposal_draws: int = Field(ge=0, le=1_000_000)
    chains: int = Field(ge=1, le=1000)
    warm_up: int = Field(ge=0, le=1_000_000)
    draws: int = Field(ge=20, le=2_000_000)


class Comparison(Section):
    """By marginal likelihood: every combination of some parameters' `values`, or else named `variants`."""

    model: str | None = Field(None, description="the first of the models if omitted")
    values: Annotated[dict[str, Annotated[list[Any], Field(min_length=1)]], Removable] = Field(
        default_factory=dict
    )
    variants: Annotated[dict[Word, dict[str, Any]], Removable] = Field(
        default_factory=dict, description="the parameters that each holds"
    )
    starts: int = Field(ge=0, le=1000)
    draws: int = Field(ge=20, le=2_000_000)
    jobs: int = Field(ge=1, le=MOST_COMPARED)

    @model_validator(mode="after")
    def _is_a_grid(self) -> Self:
        if self.values and self.variants:
            raise ValueError("give `values` or `variants`, and set the other to null")
        count = 1
        for name, values in self.values.items():
            count *= len(values)
            if len(set(map(repr, values))) < len(values):
                raise ValueError(f"a value of {name} is listed twice")
        if count > MOST_COMPARED:
            raise ValueError(f"the values make {count:,} combinations; the limit is {MOST_COMPARED:,}")
        return self

    @property
    def cases(self) -> list[dict[str, Any]]:
        combinations = product(*self.values.values()) if self.values else ()
        return [dict(zip(self.values, values, strict=True)) for values in combinations] + [
            *self.variants.values()
        ]


class Model(Section):
    """One variant to estimate. Its `priors` and `observables` change the block's; null removes one."""

    description: str = ""
    scenario: str | None = Field(None, description="sets what is not estimated; the baseline if omitted")
    parameters: dict[str, Any] = Field(default_factory=dict, description="held at these values")
    priors: dict[str, dict[str, Any] | None] = Field(default_factory=dict)
    observables: dict[str, dict[str, Any] | None] = Field(default_factory=dict)


class Problem(Span):
    """What one estimation is about."""

    start: Quarter
    end: Quarter | None
    frequency: Literal["quarterly", "annual"] = "quarterly"
    year_is: Literal["mean", "last_quarter"] = Field("mean", description="with annual periods")
    presample: int = Field(0, ge=0, description="first periods that are left out of the sum")
    observables: Annotated[dict[Word, Observed], Removable]
    priors: Annotated[dict[str, PriorSettings], Removable]
    options: dict[str, float] = Field(default_factory=dict, description="for the study's own hook")

    @property
    def all_priors(self) -> dict[str, PriorSettings]:
        """The model's parameters, then the observables'."""
        numbers = {
            f"{name}_{key}": n for name, one in self.observables.items() for key, n in one.numbers.items()
        }
        return self.priors | {name: n for name, n in numbers.items() if isinstance(n, PriorSettings)}

    @property
    def codes(self) -> list[str]:
        return list(
            dict.fromkeys(code for one in self.observables.values() for code in one.series + one.over)
        )


class LikelihoodSettings(Problem):
    models: Annotated[dict[Word, Model], Removable]
    sampler: Sampler
    comparison: Comparison
    planted: dict[str, Any] = Field(default_factory=dict, description="of the sample; else priors' medians")

    def problem(self, model: str, where: str = "likelihood") -> Problem:
        """A model's own. A parameter that it holds has no prior."""
        if model not in self.models:
            raise ConfigError(f"{where}.models: there is no '{model}'. {nearest(model, self.models)}")
        chosen, shared = self.models[model], self.model_dump(include=set(Problem.model_fields))
        changes = {
            "priors": chosen.priors | dict.fromkeys(chosen.parameters),
            "observables": chosen.observables,
        }
        return validate(Problem, merge(shared, changes), f"{where}.models.{model}")

    def check(self, parameters: Collection[str], scenarios: Collection[str], where: str) -> None:
        """Against the study's names, so that a mistake shows before any job runs."""
        lists: dict[str, Collection[str]] = {"priors": self.priors, "planted": self.planted}
        lists["comparison.values"] = self.comparison.values
        lists |= {f"comparison.variants.{name}": held for name, held in self.comparison.variants.items()}
        for name, model in self.models.items():
            lists |= {f"models.{name}.parameters": model.parameters, f"models.{name}.priors": model.priors}
            problem, own = self.problem(name, where), f"{where}.models.{name}"
            if not (problem.observables and problem.all_priors):
                raise ConfigError(f"{own}: an estimation needs at least one observable and one prior.")
            if model.scenario is not None and model.scenario not in scenarios:
                raise ConfigError(f"{own}.scenario: no such scenario. {nearest(model.scenario, scenarios)}")
            for key in model.observables.keys() - self.observables.keys() - problem.observables.keys():
                raise ConfigError(
                    f"{own}.observables.{key}: none to remove. {nearest(key, self.observables)}"
                )
            for key in (problem.all_priors.keys() - problem.priors.keys()) & set(parameters):
                raise ConfigError(f"{own}: '{key}' is a parameter of the model; rename the observable.")
        if self.models and self.compared not in self.models:
            raise ConfigError(
                f"{where}.comparison.model: no such model. {nearest(self.compared, self.models)}"
            )
        for key, names in lists.items():
            for name in names:
                if name not in parameters:
                    raise ConfigError(f"{where}.{key}.{name}: unknown parameter. {nearest(name, parameters)}")

    @property
    def compared(self) -> str:
        return self.comparison.model or next(iter(self.models), "")

    @property
    def all_codes(self) -> list[str]:
        """The series that any model observes."""
        return list(dict.fromkeys(code for model in self.models for code in self.problem(model).codes))
