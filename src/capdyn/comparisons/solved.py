"""Take up a study's artifacts. Their metadata hold the settings of the scenario or estimate behind them."""

from collections.abc import Callable

from capdyn.comparisons import economies
from capdyn.comparisons.moving_average import Responses
from capdyn.config.section import SectionType, validate
from capdyn.data.artifacts import read_arrays, read_frame, read_metadata
from capdyn.solvers.solution import Solution
from capdyn.studies.lumpy_inventories.parameters import Parameters as LumpyParameters
from capdyn.studies.time_to_build.model.dynamics import Dynamics
from capdyn.studies.time_to_build.parameters import Parameters as BuildParameters
from capdyn.studies.time_to_produce.parameters import Parameters as ProduceParameters


def made_with(path: str, key: str, section: type[SectionType]) -> SectionType:
    """`key` is `parameters`, or another section that the artifact's step lists."""
    about = read_metadata(path)
    return validate(section, (about["settings"] | {"parameters": about["parameters"]})[key], f"{path}: {key}")


def _time_to_build(dynamics: str) -> list[Responses]:
    sigma_m = made_with(dynamics, "parameters", BuildParameters).sigma_m
    return economies.time_to_build_shocks(Dynamics.from_arrays(read_arrays(dynamics)), sigma_m)


def _lumpy_inventories(solution: str) -> list[Responses]:
    given = made_with(solution, "parameters", LumpyParameters)
    return economies.lumpy_shocks(Solution.from_frame(read_frame(solution)), given)


def _time_to_produce(solution: str) -> list[Responses]:
    return economies.time_to_produce_shocks(made_with(solution, "parameters", ProduceParameters))


# From the path of an artifact to the model's responses to one s.d. of each shock, productivity first.
SHOCKS: dict[str, Callable[[str], list[Responses]]] = {
    "time_to_build": _time_to_build,
    "lumpy_inventories": _lumpy_inventories,
    "time_to_produce": _time_to_produce,
}
