"""A firm with known parameters, far from the paper's, and the whole chain of estimates run on its history."""

import numpy as np
import pandas as pd

from capdyn.studies.permanent_sales.model.simulation import simulate
from capdyn.studies.permanent_sales.parameters import PERCENT_A_YEAR, Parameters

PLANTED = Parameters(
    **{"theta1": 12, "theta2": 11, "delta1": 1, "delta2": -0.2, "mean_rate": 0.0025, "average_cost": 0.734},
    **{"inventory_ratio": 0.5, "output_ratio": 1, "sales_growth": 0, "sigma_x": 0.012, "sigma_w": 0.01},
    **{
        "rate_low": 0,
        "rate_middle": 3,
        "rate_high": 6,
        "sigma_low": 1.2,
        "sigma_middle": 1,
        "sigma_high": 1.4,
    },
    **{"p12": 0.03, "p13": 0, "p21": 0.02, "p23": 0.02, "p31": 0, "p32": 0.03},
    admissible=True,
)


def history(p: Parameters, months: pd.PeriodIndex, random: np.random.Generator) -> pd.DataFrame:
    """Levels of `sales`, `inventories` and `costs`, and the real `rate` in percent a year."""
    firm = simulate(p, len(months), 1, random)
    logs = {name: getattr(firm, name)[:, 0] for name in ("sales", "inventories", "costs")}
    levels = np.exp(pd.DataFrame(logs, months))
    levels["inventories"] *= p.inventory_ratio
    return levels.assign(rate=PERCENT_A_YEAR * firm.rate[:, 0])
