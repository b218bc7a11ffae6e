"""One row of Tables 4 and 7: a range of capital costs, and the impacts under each reading of the case."""

from collections.abc import Iterable, Iterator

import pandas as pd

from capdyn.progress import progress
from capdyn.studies.lumpy_inventories.experiments.responses import STEP, linear_summary, step_responses
from capdyn.studies.lumpy_inventories.model.calibration import calibrate
from capdyn.studies.lumpy_inventories.model.dynamics import linear_responses
from capdyn.studies.lumpy_inventories.model.steady_state import solve_steady_state
from capdyn.studies.lumpy_inventories.parameters import MODELS, Numerics, Parameters, Targets

CONFIGURED, RECALIBRATED, UNSWAPPED = "configured", "recalibrated", "costs as printed"
WIDE_CHAIN = 3.0  # s.d. either side; the paper gives no width for firms' own productivity

Readings = dict[str, tuple[Parameters, Numerics]]


def cost_sweep(given: Parameters, numerics: Numerics, zeta_values: Iterable[float]) -> pd.DataFrame:
    """With and without inventories, at each cost, at none and at that of `given`, which is marked `own`."""
    rows = []
    for zeta_bar in progress(sorted({0.0, given.zeta_bar, *zeta_values}), "costs of adjusting capital"):
        for stocks in (True, False):
            parameters = given.model("I1" if stocks else "NI1").replace(zeta_bar=zeta_bar)
            labels = {"zeta_bar": zeta_bar, "stocks": stocks, "own": zeta_bar == given.zeta_bar}
            rows.append(labels | linear_summary(solve_steady_state(parameters, numerics)))
    return pd.DataFrame(rows)


def readings(given: Parameters, numerics: Numerics, targets: Targets, swapped: bool) -> Readings:
    """Every combination of what the paper leaves open in this case.

    Its parameters miss its targets a little, so either may be meant. `swapped` says that `given` has
    Table 7's two costs the other way round.
    """
    chains = {"": numerics}
    if given.sigma_idiosyncratic:
        chains[", wider chain"] = numerics.replace(productivity_width=WIDE_CHAIN)
    found = {}
    for chain, sizes in chains.items():
        found[CONFIGURED + chain] = given, sizes
        found[RECALIBRATED + chain] = calibrate(given, sizes, targets), sizes
        if swapped:
            printed = given.replace(zeta_bar=given.epsilon_bar, epsilon_bar=given.zeta_bar)
            found[UNSWAPPED + chain] = printed, sizes
    return found


def reading_impacts(cases: Readings, step: float) -> pd.DataFrame:
    """Investment's impact response by `reading`, `method` and `model`."""

    def rows() -> Iterator[tuple[str, str, str, float]]:
        for reading, (given, numerics) in cases.items():
            for model in MODELS:
                state = solve_steady_state(given.model(model), numerics)
                yield reading, "linear", model, linear_responses(state)["investment"][0]
                yield reading, STEP, model, step_responses(state, step)["investment"][0]

    return pd.DataFrame(rows(), columns=["reading", "method", "model", "investment"])
