"""Table 5: the sample variance of log output over that of log sales, at a constant real rate as in (A-72)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from capdyn.studies.permanent_sales.model.paths import inventory_path, output_path
from capdyn.studies.permanent_sales.model.simulation import random_walks
from capdyn.studies.permanent_sales.monte_carlo.batches import RunningMedian, batches
from capdyn.studies.permanent_sales.parameters import Parameters

SAMPLE_SIZES = (50, 125, 250, 548, 1000, 2500, 5000)
CURVATURES = (1.0, 2.5)


def median_variance_ratios(
    p: Parameters, repetitions: int, seed: int, sizes: Sequence[int] = SAMPLE_SIZES
) -> pd.DataFrame:
    """A row for each multiple of theta1 and sample size. Shorter samples are the starts of the longest."""
    firms, medians = [p.with_curvature(factor) for factor in CURVATURES], RunningMedian()
    for count, random in batches("variance ratios", repetitions, 250, seed):
        sales, costs = random_walks(p, max(sizes), count, random)
        outputs = (output_path(firm, sales, inventory_path(firm, sales, costs)) for firm in firms)
        of_sales = _variances(sales, sizes)
        medians.add(np.hstack([_variances(output, sizes) / of_sales for output in outputs]))
    index = pd.MultiIndex.from_product([CURVATURES, sizes], names=["curvature", "months"])
    return pd.DataFrame({"median": medians.median(), "error": medians.standard_error()}, index)


def simulated_conditional_ratio(p: Parameters, horizon: int, repetitions: int, seed: int) -> np.ndarray:
    """What (33) gives in closed form, for n = 1 to `horizon`: variances across histories with one start."""
    squares = np.zeros((2, horizon + 1))
    for count, random in batches("conditional variances", repetitions, 2000, seed):
        sales, costs = random_walks(p, horizon + 1, count, random)
        output = output_path(p, sales, inventory_path(p, sales, costs))
        squares += np.square([output, sales]).sum(axis=2)
    return (squares[0] / squares[1])[1:]


def _variances(paths: np.ndarray, sizes: Sequence[int]) -> np.ndarray:
    return np.column_stack(
        [np.einsum("ts,ts->s", paths[:n], paths[:n]) / n - paths[:n].mean(axis=0) ** 2 for n in sizes]
    )
