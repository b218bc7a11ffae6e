"""Table 5: the sample variance of log output over that of log sales, at a constant real rate as in (A-72)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from capdyn.kernels.jit import kernel
from capdyn.studies.permanent_sales.experiments.batches import RunningMedian, batches
from capdyn.studies.permanent_sales.model.paths import inventory_path, output_path
from capdyn.studies.permanent_sales.model.rule import decision_rule
from capdyn.studies.permanent_sales.model.simulation import random_walks
from capdyn.studies.permanent_sales.parameters import Parameters

SAMPLE_SIZES = (50, 125, 250, 548, 1000, 2500, 5000)
CURVATURES = (1.0, 2.5)


def median_variance_ratios(
    p: Parameters, repetitions: int, seed: int, sizes: Sequence[int] = SAMPLE_SIZES
) -> pd.DataFrame:
    """A row for each multiple of theta1 and sample size. Shorter samples are the starts of the longest."""
    rules = [(*decision_rule(p.with_curvature(factor))[:3], p.turnover) for factor in CURVATURES]
    ends, medians = np.array(sorted(sizes)), RunningMedian()
    for count, random in batches("variance ratios", repetitions, 250, seed):
        shocks = random.standard_normal((ends[-1], 2, count), dtype=np.float32)
        ratios = [_sample_ratios(shocks, p.sigma_x, p.sigma_w, *rule, ends) for rule in rules]
        medians.add(np.vstack(ratios).T)
    index = pd.MultiIndex.from_product([CURVATURES, ends.tolist()], names=["curvature", "months"])
    return pd.DataFrame({"median": medians.median(), "error": medians.standard_error()}, index)


def simulated_conditional_ratio(p: Parameters, horizon: int, repetitions: int, seed: int) -> np.ndarray:
    """What (33) gives in closed form, for n = 1 to `horizon`: variances across histories with one start."""
    squares = np.zeros((2, horizon + 1))
    for count, random in batches("conditional variances", repetitions, 2000, seed):
        sales, costs = random_walks(p, horizon + 1, count, random)
        output = output_path(p, sales, inventory_path(p, sales, costs))
        squares += np.square([output, sales]).sum(axis=2)
    return (squares[0] / squares[1])[1:]


@kernel
def _sample_ratios(
    shocks: np.ndarray,
    sigma_x: float,
    sigma_w: float,
    lambda1: float,
    gamma_x: float,
    gamma_w: float,
    turnover: float,
    ends: np.ndarray,
) -> np.ndarray:
    """The ratio over the first `ends` months of each sample, by (A-72), with no path kept."""
    count = shocks.shape[2]
    sales, output = np.zeros(count), np.zeros(count)
    sums, ratios, end = np.zeros((4, count)), np.empty((len(ends), count)), 0
    to_sales, to_costs = sigma_x * (1 + gamma_x / turnover), sigma_w * gamma_w / turnover
    for month in range(len(shocks)):
        for n in range(count):
            sales[n] += sigma_x * shocks[month, 0, n]
            sums[0, n] += sales[n]
            sums[1, n] += sales[n] ** 2
            sums[2, n] += output[n]
            sums[3, n] += output[n] ** 2
            news = to_sales * shocks[month, 0, n] + to_costs * shocks[month, 1, n]
            output[n] = lambda1 * output[n] + (1 - lambda1) * sales[n] + news
        while end < len(ends) and month + 1 == ends[end]:
            for n in range(count):
                of_output = sums[3, n] - sums[2, n] ** 2 / ends[end]
                ratios[end, n] = of_output / (sums[1, n] - sums[0, n] ** 2 / ends[end])
            end += 1
    return ratios
