"""Simulated histories of the firm, with the Gaussian shocks and zero drifts of the paper's footnote 44."""

from typing import NamedTuple

import numpy as np

from capdyn.econometrics.regime_filter import filter_regimes
from capdyn.errors import ConfigError, SolverError
from capdyn.kernels.markov import simulate_chain, stationary_distribution
from capdyn.studies.permanent_sales.model.paths import inventory_path, output_path
from capdyn.studies.permanent_sales.parameters import Parameters


class Histories(NamedTuple):
    """Arrays of (months, samples). Quantities and costs are in logs, from 0; the real rate is a month's."""

    sales: np.ndarray
    costs: np.ndarray
    output: np.ndarray
    inventories: np.ndarray
    rate: np.ndarray
    pi1: np.ndarray
    pi3: np.ndarray


def simulate(p: Parameters, months: int, samples: int, random: np.random.Generator) -> Histories:
    """Independent histories that start from rest, in a regime drawn from the ergodic distribution."""
    sales, costs = random_walks(p, months, samples, random)
    transition = np.array(p.transition)
    try:
        ergodic = stationary_distribution(transition)
    except SolverError:  # there are several
        ergodic = np.zeros(3)
    if ergodic[0] < 1e-14:
        raise ConfigError(
            "parameters.p21, p31, p32: to simulate, the low regime must be reachable from the others."
        )
    regimes = simulate_chain(transition, random.choice(3, samples, p=ergodic), months, random)
    rate, beliefs = rates_and_beliefs(p, regimes, ergodic, random)
    pi1, pi3 = beliefs[..., 0], beliefs[..., 2]
    stock = inventory_path(p, sales, costs, pi1 - ergodic[0], pi3 - ergodic[2])
    return Histories(sales, costs, output_path(p, sales, stock), stock, rate, pi1, pi3)


def random_walks(
    p: Parameters, months: int, samples: int, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Log sales and log input costs, (A-22)."""
    sales, costs = random.standard_normal((2, months, samples)).cumsum(axis=1)
    return p.sigma_x * sales, p.sigma_w * costs


def rates_and_beliefs(
    p: Parameters, regimes: np.ndarray, prior: np.ndarray, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Real rates in `regimes`, (11), and what the firm infers from them, with regimes on a last axis."""
    means, sds, transition = np.array(p.regime_rates), np.array(p.regime_sds), np.array(p.transition)
    rate = means[regimes] + sds[regimes] * random.standard_normal(regimes.shape)
    beliefs = [filter_regimes(path, means, sds**2, transition, prior)[0] for path in rate.T.copy()]
    return rate, np.stack(beliefs, axis=1)
