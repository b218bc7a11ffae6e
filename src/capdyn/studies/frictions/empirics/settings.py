"""Which costs are fitted to which facts, and how hard the search works."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, model_validator

from capdyn.config.likelihood import Removable
from capdyn.config.section import Section, merge, nearest, validate
from capdyn.studies.frictions.parameters import NO_FRICTIONS, Numerics, Parameters, Simulation

Source = Literal["plants", "firms"]
SOURCES: tuple[Source, ...] = get_args(Source)
Fact = Literal[
    "investment_rate_mean",
    "investment_rate_sd",
    "skewness",
    "inaction_rate",
    "negative_rate",
    "positive_spikes",
    "negative_spikes",
    "persistence",
    "productivity_correlation",
    "change_sd_1",
    "change_sd_2",
    "change_sd_3",
    "change_sd_4",
]
Pair = Annotated[list[float], Field(min_length=2, max_length=2)]
ALL, NONE = "all", "none"
LONGEST_LAG = 4


class Facts(Section):
    matched: list[Fact] = Field(min_length=1)
    bounds: Annotated[dict[str, Pair], Removable] = Field(description="of what is fitted beside the costs")


class PlantFacts(Facts):
    source: str
    facts: Annotated[dict[Fact, Pair], Removable] = Field(description="each value with its standard error")

    @model_validator(mode="after")
    def _has_what_is_matched(self) -> Self:
        for name in self.matched:
            if name not in self.facts or self.facts[name][1] <= 0:
                raise ValueError(f"{name} is matched, so `facts` must give it as [value, positive error]")
        return self


class FirmFacts(Facts):
    columns: list[str] = Field(min_length=1, description="of a tidy panel; the first that it has is i/k")
    least_capital: float = Field(ge=0)
    ceiling: float = Field(gt=0.2)

    @model_validator(mode="after")
    def _can_be_measured(self) -> Self:
        if unseen := {"negative_rate", "negative_spikes", "productivity_correlation"} & set(self.matched):
            raise ValueError(f"a panel of purchases says nothing of {min(unseen)}, so it cannot be matched")
        return self


class Search(Section):
    starts: int = Field(ge=1, le=1000)
    steps: int = Field(ge=1, le=1000)
    added_steps: int = Field(ge=1, le=1000)
    rounds: int = Field(ge=1, le=100)
    jobs: int = Field(ge=1, le=20)
    numerics: dict[str, Any]
    simulation: Simulation


class Checking(Section):
    numerics: dict[str, Any]
    simulation: Simulation


class Fitting(Section):
    parameters: dict[str, Any]
    costs: Annotated[dict[str, Pair], Removable] = Field(
        min_length=1, description="the weakest and strongest size searched"
    )
    added: Annotated[dict[str, Pair], Removable]
    plants: PlantFacts
    firms: FirmFacts
    search: Search
    check: Checking
    planted: dict[str, Any]

    @model_validator(mode="after")
    def _frictions_are_known(self) -> Self:
        known = [name for name in NO_FRICTIONS if name != "habit"]
        for key in ("costs", "added"):
            for name, (weakest, strongest) in getattr(self, key).items():
                if name not in known:
                    raise ValueError(f"{key}.{name} is no friction of a plant. {nearest(name, known)}")
                if abs(strongest - NO_FRICTIONS[name]) <= abs(weakest - NO_FRICTIONS[name]):
                    raise ValueError(f"{key}.{name} must list its weakest size, and then its strongest")
        if twice := self.costs.keys() & self.added.keys():
            raise ValueError(f"{min(twice)} is under both `costs` and `added`; remove one with null")
        if "free_band" in self.costs | self.added and "fixed_cost" not in self.costs:
            raise ValueError("free_band does nothing without fixed_cost among the `costs`")
        for source in SOURCES:
            facts = self.facts(source)
            count = len(facts.bounds) + len(self.costs) + bool(self.added)
            if "sigma_x" not in facts.bounds or facts.bounds.keys() & NO_FRICTIONS.keys():
                raise ValueError(f"{source}.bounds needs sigma_x, and takes no friction")
            if count > len(set(facts.matched)) or len(set(facts.matched)) < len(facts.matched):
                raise ValueError(f"{source}.matched must list at least {count} facts, each of them once")
        if min(self.search.simulation.years, self.check.simulation.years) <= LONGEST_LAG:
            raise ValueError(f"a simulation needs over {LONGEST_LAG} years")
        return self

    def facts(self, source: str) -> Facts:
        return self.plants if source == "plants" else self.firms

    @property
    def cases(self) -> dict[str, list[str]]:
        """The frictions that each case has. A band goes with its fixed cost."""
        gone = {name: {name, "free_band"} if name == "fixed_cost" else {name} for name in self.costs}
        without = {f"without_{name}": [c for c in self.costs if c not in gone[name]] for name in self.costs}
        added = {f"with_{name}": [*self.costs, name] for name in self.added}
        return {ALL: [*self.costs], **without, NONE: [], **added}

    @property
    def parts(self) -> range:
        return range(min(self.search.jobs, len(self.cases) - 1))

    def share(self, part: int) -> list[str]:
        """The case `all` has a job of its own, since scenarios and the likelihood wait for it."""
        return [case for case in self.cases if case != ALL][part :: self.search.jobs]

    def plain(self, p: Parameters) -> Parameters:
        """The plant that every case starts from."""
        return validate(Parameters, p.model_dump() | NO_FRICTIONS | self.parameters, "fit.parameters")

    def grids(self, n: Numerics) -> tuple[Numerics, Numerics]:
        """For the search, and for the check."""
        searched, checked = (
            validate(Numerics, merge(n.model_dump(), getattr(self, key).numerics), f"fit.{key}.numerics")
            for key in ("search", "check")
        )
        return searched, checked

    def check_against(self, p: Parameters, n: Numerics) -> None:
        self.grids(n)
        plain = self.plain(p).model_dump()
        validate(Parameters, plain | self.planted, "fit.planted")
        for end in (0, 1):
            costs = {name: sizes[end] for name, sizes in self.costs.items()}
            validate(Parameters, plain | costs, "fit.costs")
            for name, sizes in self.added.items():
                validate(Parameters, plain | costs | {name: sizes[end]}, "fit.added")
        for source in SOURCES:
            for name, (low, high) in self.facts(source).bounds.items():
                for value in (low, high):
                    validate(Parameters, plain | {name: value}, f"fit.{source}.bounds")
                if not (low != high and type(plain[name]) is float):
                    raise ValueError(
                        f"fit.{source}.bounds.{name}: give the two ends of a real number's range"
                    )
