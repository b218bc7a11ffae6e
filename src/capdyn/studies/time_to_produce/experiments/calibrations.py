"""The statements of sections C and D across calibrations, since the paper's own is not available."""

from collections.abc import Mapping
from itertools import product

import pandas as pd

from capdyn.errors import SolverError
from capdyn.studies.time_to_produce.experiments import statements
from capdyn.studies.time_to_produce.experiments.policies import EXPANSIONS, slices
from capdyn.studies.time_to_produce.parameters import Parameters
from capdyn.studies.time_to_produce.settings import Choices


def across(base: Parameters, grid: Mapping[str, Choices], section: str) -> pd.DataFrame:
    """A row for each combination: its values, and the margins of section `c` or `d`, NaN if unsolved."""
    varied = {name: values for name, values in grid.items() if values}
    rows = []
    for values in product(*varied.values()):
        chosen = dict(zip(varied, values, strict=True))
        p = base.replace(**chosen)
        if section == "d":
            rows.append(chosen | statements.margins(p).to_dict())
        for expansion in EXPANSIONS if section == "c" else ():
            try:
                found = statements.section_c(slices(p, expansion)).to_dict()
            except SolverError:
                found = dict.fromkeys(statements.SECTION_C, float("nan"))
            rows.append(chosen | {"expansion": expansion} | found)
    return pd.DataFrame(rows)


def choices(tried: pd.DataFrame) -> list[str]:
    return [name for name in tried if name not in statements.STATEMENTS]
