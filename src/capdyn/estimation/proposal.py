"""An approximation to a posterior that can be drawn from: a mixture of t distributions, one at each peak.

It starts from the peaks' curvature. Rounds of importance sampling then fit it to the posterior by weighted
EM (Cappe et al., 2008), each reusing all earlier draws (Cornuet et al., 2012).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from capdyn.estimation.mode import Peak
from capdyn.estimation.posterior import Density

FREEDOM = 8.0  # degrees; tails heavier than the posterior's keep the importance weights bounded
_ROUNDS = 3
_LEAST_SHARE = 0.03  # so that a peak whose mass was underrated is still visited


class Proposal(NamedTuple):
    """Each component's share, centre, and the Cholesky factor of its scale matrix."""

    shares: np.ndarray
    centres: np.ndarray
    roots: np.ndarray

    @classmethod
    def at_peaks(cls, peaks: Sequence[Peak]) -> "Proposal":
        shares = _floored(softmax([peak.laplace for peak in peaks]))
        roots = np.linalg.cholesky([peak.covariance for peak in peaks])
        return cls(shares, np.array([peak.scores for peak in peaks]), roots)

    def draw(self, count: int, random: np.random.Generator) -> np.ndarray:
        chosen = random.choice(len(self.shares), count, p=self.shares)
        spreads = np.sqrt(FREEDOM / random.chisquare(FREEDOM, (count, 1)))
        points = spreads * random.standard_normal((count, self.centres.shape[1]))
        for part, (centre, root) in enumerate(zip(self.centres, self.roots, strict=True)):
            points[chosen == part] = centre + points[chosen == part] @ root.T
        return points

    def log_density(self, points: np.ndarray) -> np.ndarray:
        return np.logaddexp.reduce(self._log_parts(points), axis=0)

    def of_some(self, kept: Sequence[int]) -> "Proposal":
        """The marginal distribution of some of the scores."""
        rows = self.roots[:, kept]
        return Proposal(self.shares, self.centres[:, kept], np.linalg.cholesky(rows @ rows.swapaxes(1, 2)))

    def refitted(self, points: np.ndarray, log_weights: np.ndarray, first: "Proposal") -> "Proposal":
        """Match each component to the moments of its draws.

        The `first` proposal counts for as many effective draws as there are moments to fit.
        """
        size = self.centres.shape[1]
        belonging = softmax(self._log_parts(points), axis=0) * softmax(log_weights)
        centres, roots = first.centres.copy(), first.roots.copy()
        for part, weights in enumerate(belonging):
            if weights.sum() < 1e-12:
                continue
            weights = weights / weights.sum()
            effective = 1 / (weights @ weights)
            centres[part] += effective / (effective + size) * (weights @ points - centres[part])
            gaps, trust = points - centres[part], effective / (effective + size * (size + 1) / 2)
            covariance = trust * (gaps.T * weights) @ gaps + (1 - trust) * roots[part] @ roots[part].T
            roots[part] = np.linalg.cholesky(covariance)
        return Proposal(_floored(belonging.sum(axis=1)), centres, roots)

    def _log_parts(self, points: np.ndarray) -> np.ndarray:
        size = self.centres.shape[1]
        whitened = np.linalg.solve(self.roots, (points[None] - self.centres[:, None]).swapaxes(1, 2))
        constant = math.lgamma((FREEDOM + size) / 2) - math.lgamma(FREEDOM / 2)
        scales = np.log(self.roots.diagonal(0, 1, 2) * math.sqrt(FREEDOM * math.pi)).sum(axis=1)
        tails = (FREEDOM + size) / 2 * np.log1p((whitened**2).sum(axis=1) / FREEDOM)
        return (np.log(self.shares) + constant - scales)[:, None] - tails


def fit_proposal(density: Density, first: Proposal, draws: int, random: np.random.Generator) -> Proposal:
    proposals = [first]
    points, heights = np.empty((0, first.centres.shape[1])), np.empty(0)
    for _ in range(_ROUNDS if draws >= _ROUNDS else 0):
        drawn = proposals[-1].draw(draws // _ROUNDS, random)
        points, heights = np.vstack([points, drawn]), np.append(heights, [density(point) for point in drawn])
        log_weights = heights - logsumexp([one.log_density(points) for one in proposals], axis=0)
        refit = np.isfinite(heights).any()
        proposals.append(proposals[-1].refitted(points, log_weights, first) if refit else proposals[-1])
    return proposals[-1]


def _floored(shares: np.ndarray) -> np.ndarray:
    shares = np.maximum(shares, _LEAST_SHARE)
    return shares / shares.sum()
