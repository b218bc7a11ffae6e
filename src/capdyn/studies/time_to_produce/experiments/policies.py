"""Figure D.1: each order's policies as capital moves and every other state stays at its steady state."""

import numpy as np
import pandas as pd

from capdyn.kernels.chebyshev import complete_basis
from capdyn.studies.time_to_produce.model.economy import Economy
from capdyn.studies.time_to_produce.model.methods import ORDERS, perturbation
from capdyn.studies.time_to_produce.parameters import Parameters

SLICED = ("consumption", "projects", "investment", "inventories", "utility")
EXPANSIONS = ("levels", "logs")  # the appendix does not say which it uses
_CAPITAL = np.linspace(0.8, 1.5, 71)


def policy_slices(parameters: Parameters) -> pd.DataFrame:
    """Ratios to the steady state, by `expansion`, `method` and `capital`."""
    return pd.concat([slices(parameters, expansion) for expansion in EXPANSIONS], ignore_index=True)


def slices(parameters: Parameters, expansion: str) -> pd.DataFrame:
    """The lower orders are the leading terms of the third."""
    in_logs = expansion == "logs"
    solution = perturbation(Economy(parameters, in_logs), max(ORDERS.values()))
    names = list(solution.model.states)
    points = np.zeros((len(names) + 1, len(_CAPITAL)))
    points[names.index("k0")], points[-1] = np.log(_CAPITAL) if in_logs else _CAPITAL - 1, 1
    frames = []
    for method, order in ORDERS.items():
        basis = complete_basis(len(points), order, chebyshev=False)
        values = basis.evaluate(solution.outcomes[:, : basis.size], points).T
        frame = pd.DataFrame(np.exp(values) if in_logs else 1 + values, columns=solution.names)
        frames.append(
            frame.reindex(columns=SLICED).assign(capital=_CAPITAL, expansion=expansion, method=method)
        )
    return pd.concat(frames, ignore_index=True)
