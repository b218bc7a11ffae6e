"""Rank-normalised split R-hat and effective sample sizes (Vehtari et al., 2021).

Each takes one quantity's draws as (chains, draws).
"""

import numpy as np
from scipy.special import ndtri


def r_hat(draws: np.ndarray) -> float:
    """The larger of those for the centre and for the spread; infinite if no chain moves."""
    halves = _split(draws)
    folded = np.abs(halves - np.median(halves))
    return max(_variance_ratio(_normal_scores(halves)), _variance_ratio(_normal_scores(folded))) ** 0.5


def bulk_size(draws: np.ndarray) -> float:
    return _effective_size(_normal_scores(_split(draws)))


def tail_size(draws: np.ndarray) -> float:
    """The smaller of those for the 5% and the 95% quantile."""
    return min(mean_size(draws <= edge) for edge in np.quantile(draws, [0.05, 0.95]))


def mean_size(draws: np.ndarray) -> float:
    return _effective_size(_split(draws).astype(float))


def _split(draws: np.ndarray) -> np.ndarray:
    half = draws.shape[1] // 2
    return np.vstack([draws[:, :half], draws[:, -half:]])


def _normal_scores(draws: np.ndarray) -> np.ndarray:
    _, places, counts = np.unique(draws.ravel(), return_inverse=True, return_counts=True)
    ranks = (counts.cumsum() - (counts - 1) / 2)[places]  # a rejected step makes a tie
    return ndtri((ranks - 3 / 8) / (draws.size + 1 / 4)).reshape(draws.shape)


def _variance_ratio(draws: np.ndarray) -> float:
    length, within = draws.shape[1], draws.var(axis=1, ddof=1).mean()
    if not np.ptp(draws, axis=1).any():
        return np.inf
    return float((length - 1) / length + draws.mean(axis=1).var(ddof=1) / within)


def _effective_size(draws: np.ndarray) -> float:
    """Autocorrelations are summed in pairs, while those are positive and falling (Geyer, 1992)."""
    length = draws.shape[1]
    if not np.ptp(draws):
        return 1.0
    spectrum = np.abs(np.fft.rfft(draws - draws.mean(axis=1, keepdims=True), 2 * length)) ** 2
    covariances = np.fft.irfft(spectrum)[:, :length].mean(axis=0) / length
    within, total = covariances[0] * length / (length - 1), covariances[0] + draws.mean(axis=1).var(ddof=1)
    correlations = 1 - (within - covariances) / total
    correlations[0] = 1.0
    count = max((length - 1) // 2, 1)
    pairs = correlations[: 2 * count].reshape(count, 2).sum(axis=1)
    last = int(np.argmax(pairs <= 0)) if (pairs <= 0).any() else count - 1
    rest = correlations[2 * last] if pairs[last] >= 0 else max(correlations[2 * last], 0.0)
    time = -1 + 2 * np.minimum.accumulate(pairs[:last]).sum() + rest
    return float(draws.size / max(time, 1 / np.log10(draws.size)))
