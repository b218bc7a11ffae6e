"""The numbers that the paper gives for Figure 3, and what counts as reproducing them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from capdyn.reporting.published import CLOSE_SHARE
from capdyn.studies.time_to_build.parameters import Parameters

# Named as in config/published/time_to_build.csv.
SIZES = ("investment on impact, %", "output on impact, %", "output at its trough, %", "tfp at its trough, %")
TIMING = "quarter of the output trough"
FEATURES = (*SIZES, TIMING)
CRITERION = (
    f"A case gives Figure 3 if all four sizes are within {CLOSE_SHARE:.0%} of the printed ones and the "
    "output trough is within one quarter of the printed one."
)


def features(responses: Mapping[str, np.ndarray]) -> dict[str, float]:
    output = responses["output"]
    values = responses["investment"][0], output[0], output.min(), responses["tfp"].min(), output.argmin()
    return dict(zip(FEATURES, map(float, values), strict=True))


def open_cases(
    linear: Mapping[str, np.ndarray], p: Parameters, nonlinear: Mapping[str, np.ndarray] | None = None
) -> pd.DataFrame:
    """The features under both sizes of shock that the paper names, from the responses to one more month."""
    one_sd = p.sigma_m / np.sqrt(1 - p.rho_m**2) / np.log1p(1 / p.months_to_build)
    responses = {
        ("one month", "linear"): linear,
        ("one s.d.", "linear"): {k: one_sd * v for k, v in linear.items()},
    }
    if nonlinear:
        responses["one month", "nonlinear"] = nonlinear
    rows = [
        {"shock": shock, "method": method, **features(paths), "output in quarter 5, %": paths["output"][5]}
        for (shock, method), paths in responses.items()
    ]
    return pd.DataFrame(rows)


def largest_miss(cases: pd.DataFrame, printed: Mapping[str, float]) -> pd.Series:
    """Over the four sizes, as a share of the printed one."""
    return (cases[list(SIZES)] / [printed[name] for name in SIZES] - 1).abs().max(axis=1, skipna=False)


def gives_figure_3(cases: pd.DataFrame, printed: Mapping[str, float]) -> pd.Series:
    return (largest_miss(cases, printed) <= CLOSE_SHARE) & ((cases[TIMING] - printed[TIMING]).abs() <= 1)
