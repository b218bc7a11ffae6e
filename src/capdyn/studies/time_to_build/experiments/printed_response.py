"""The numbers that the paper gives for Figure 3, and what counts as reproducing them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from capdyn.reporting.scorecard import CLOSE_SHARE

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


def largest_miss(cases: pd.DataFrame, printed: Mapping[str, float]) -> pd.Series:
    """Over the four sizes, as a share of the printed one."""
    return (cases[list(SIZES)] / [printed[name] for name in SIZES] - 1).abs().max(axis=1, skipna=False)


def gives_figure_3(cases: pd.DataFrame, printed: Mapping[str, float]) -> pd.Series:
    return (largest_miss(cases, printed) <= CLOSE_SHARE) & ((cases[TIMING] - printed[TIMING]).abs() <= 1)
