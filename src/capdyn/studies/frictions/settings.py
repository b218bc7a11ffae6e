"""The layout of `config/studies/frictions.yaml`, where each setting is explained."""

from typing import Self

from pydantic import model_validator

from capdyn.config.likelihood import LikelihoodSettings
from capdyn.config.study import Name, Study, StudySettings
from capdyn.studies.frictions.empirics.settings import Fitting
from capdyn.studies.frictions.experiments.settings import Experiments, Source
from capdyn.studies.frictions.parameters import Coarse, ForecastRules, Numerics, Parameters, Simulation


class Settings(StudySettings):
    parameters: Parameters
    numerics: Numerics
    simulation: Simulation
    coarse: Coarse
    forecast_rules: ForecastRules
    experiments: Experiments
    fit: Fitting
    likelihood: LikelihoodSettings
    outside: dict[Name, list[Source] | None]

    @model_validator(mode="after")
    def _experiments_can_be_built(self) -> Self:
        self.experiments.economies(self.parameters)
        self.experiments.grids(self.numerics)
        self.fit.check_against(self.parameters, self.numerics)
        return self

    @model_validator(mode="after")
    def _fitted_costs_keep_their_units(self) -> Self:
        """Estimates carry numbers only."""
        words = {key: value for key, value in self.fit.parameters.items() if isinstance(value, str)}
        for name, scenario in self.scenarios.items():
            own = dict(self.parameters) | scenario.overrides.get("parameters", {})
            for key, value in (
                words.items() if (scenario.estimates or "").startswith("empirics/costs_") else ()
            ):
                if own[key] != value:
                    raise ValueError(
                        f"scenarios.{name} takes costs fitted with {key}: {value}, so it must set that too"
                    )
        return self


STUDY = Study(
    name="frictions",
    title="Capital frictions",
    paper="Not a replication",
    summary=(
        "One economy of lumpy plants with the frictions of the other studies and of the literature: fixed, "
        "convex and resale costs, a wait for delivery, a cost of changing investment, and habit. Which do "
        "plants, firms and aggregates need, and how much of each survives once prices clear the markets?"
    ),
    settings=Settings,
    methods=("linear", "transition", "reiter", "krusell_smith"),
    headline=("output", "investment", "consumption", "hours", "capital", "tfp"),
    empirical_sections=("experiments", "fit", "outside"),
    position=6,
    likelihood_sections=("numerics", "coarse"),
)
