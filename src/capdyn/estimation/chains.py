"""One Metropolis-Hastings chain, which mixes independent draws from a proposal with a random walk.

Where the proposal fits, its draws are nearly independent and cross between peaks; where it does not, the walk
takes over. The warm-up sets the walk's stride and the share of each kind of step. Both are then fixed.
"""

import math
from typing import NamedTuple

import numpy as np

from capdyn.errors import SolverError
from capdyn.estimation.posterior import Density
from capdyn.estimation.proposal import Proposal
from capdyn.progress import progress

_ACCEPTANCE = 0.25  # of the walk, near the best for a normal posterior
_SHARES = (0.1, 0.85)  # the least and most of independent steps


class Chain(NamedTuple):
    """`heights` and `tried` are the log posterior less the log proposal density.

    The first is at the draws, and the second at every independent proposal, taken or not.
    """

    scores: np.ndarray
    heights: np.ndarray
    tried: np.ndarray


def run_chain(
    density: Density, proposal: Proposal, draws: int, warm_up: int, seed: int, number: int
) -> Chain:
    """The result depends on the seed and the chain's number alone."""
    random, total = np.random.default_rng([seed, number]), warm_up + draws
    point, height = _start(density, proposal, random)
    excess = height - proposal.log_density(point[None])[0]
    offers = proposal.draw(total, random)
    offered = proposal.log_density(offers)
    walks = random.standard_normal(offers.shape) @ proposal.roots[proposal.shares.argmax()].T
    kinds, thresholds = random.random(total), -random.standard_exponential(total)
    stride, share, chances = 2.38 / math.sqrt(len(point)), 0.5, [0.0]
    scores, heights, tried = np.empty_like(offers), np.empty(total), []
    for step in progress(range(total), f"chain {number}"):
        if step == warm_up:
            share = float(np.clip(3 * np.mean(chances), *_SHARES))
        independent = kinds[step] < share
        trial = offers[step] if independent else point + stride * walks[step]
        there = density(trial)
        ratio = there - offered[step] - excess if independent else there - height
        if independent:
            tried.append(there - offered[step])
        if step < warm_up and independent:
            chances.append(math.exp(min(ratio, 0)))
        elif step < warm_up:
            stride *= math.exp((math.exp(min(ratio, 0)) - _ACCEPTANCE) / math.sqrt(1 + step / 4))
        if ratio > thresholds[step]:
            point, height = trial, there
            excess = there - (offered[step] if independent else proposal.log_density(trial[None])[0])
        scores[step], heights[step] = point, excess
    return Chain(scores[warm_up:], heights[warm_up:], np.array(tried))


def _start(density: Density, proposal: Proposal, random: np.random.Generator) -> tuple[np.ndarray, float]:
    """A draw from the proposal, which is wider than the posterior, so that R-hat can tell chains apart."""
    for point in proposal.draw(1000, random):
        if math.isfinite(height := density(point)):
            return point, height
    raise SolverError("The model has no solution at 1,000 points round the mode, so no chain can start.")
