"""The layout of `config/studies/lumpy_inventories.yaml`, where each setting is explained."""

from typing import Annotated, Literal

from pydantic import Field

from capdyn.config.dates import Quarter, Span
from capdyn.config.study import Study, StudySettings
from capdyn.studies.lumpy_inventories.parameters import KrusellSmithSettings, Numerics, Parameters, Targets

# The scenarios behind the further rows of Tables 4 and 7, with the titles of their panels.
ROBUSTNESS = {
    "persistent": "More persistent shock",
    "less_curvature": "Less curvature",
    "final_goods_shock": "Shock to final goods",
    "idiosyncratic": "Idiosyncratic shocks",
}
LARGEST_COST = 0.4  # in Figures 3 to 5
COSTLY = "I1_costly"  # model I1 at that cost


class Cycle(Span):
    start: Quarter
    end: Quarter


class Settings(StudySettings):
    parameters: Parameters
    numerics: Numerics
    krusell_smith: KrusellSmithSettings
    targets: Targets
    zeta_values: list[Annotated[float, Field(ge=0)]] = Field(min_length=1, max_length=100)
    cases_with_risk: list[Literal["persistent", "less_curvature", "final_goods_shock", "idiosyncratic"]] = (
        Field(default_factory=list)
    )
    cycle: Cycle


STUDY = Study(
    name="lumpy_inventories",
    title="Lumpy investment, lumpy inventories",
    paper="Bachmann and Ma (2016)",
    summary=(
        "Fixed costs of adjusting capital matter little in general equilibrium when capital is the only way "
        "to save. Once firms also hold inventories, saving can move there, and the same costs dampen the "
        "response of investment about twice as much."
    ),
    settings=Settings,
    methods=("linear", "transition", "krusell_smith"),
    headline=("output", "investment", "consumption", "hours", "capital", "inventories"),
    empirical_sections=("cycle",),
    position=2,
)
