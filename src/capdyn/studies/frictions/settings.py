"""The layout of `config/studies/frictions.yaml`, where each setting is explained."""

from typing import Self

from pydantic import model_validator

from capdyn.config.study import Name, Study, StudySettings
from capdyn.studies.frictions.experiments.settings import Experiments, Source
from capdyn.studies.frictions.parameters import Coarse, ForecastRules, Numerics, Parameters, Simulation


class Settings(StudySettings):
    parameters: Parameters
    numerics: Numerics
    simulation: Simulation
    coarse: Coarse
    forecast_rules: ForecastRules
    experiments: Experiments
    outside: dict[Name, list[Source] | None]

    @model_validator(mode="after")
    def _experiments_can_be_built(self) -> Self:
        self.experiments.economies(self.parameters)
        self.experiments.grids(self.numerics)
        return self


STUDY = Study(
    name="frictions",
    title="Capital frictions",
    paper="Not a replication",
    summary=(
        "One economy of lumpy plants with the frictions of the other studies and of the literature: fixed, "
        "convex and resale costs, a wait for delivery, a cost of changing investment, and habit. What does "
        "each do to plants, and how much of that survives once prices clear the markets?"
    ),
    settings=Settings,
    methods=("linear", "transition", "reiter", "krusell_smith"),
    headline=("output", "investment", "consumption", "hours", "capital", "tfp"),
    empirical_sections=("experiments", "outside"),
    position=6,
)
