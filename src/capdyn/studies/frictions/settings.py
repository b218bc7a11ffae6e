"""The layout of `config/studies/frictions.yaml`, where each setting is explained."""

from capdyn.config.study import Study, StudySettings
from capdyn.studies.frictions.parameters import Coarse, ForecastRules, Numerics, Parameters, Simulation


class Settings(StudySettings):
    parameters: Parameters
    numerics: Numerics
    simulation: Simulation
    coarse: Coarse
    forecast_rules: ForecastRules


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
    position=6,
)
