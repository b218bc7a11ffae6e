"""Hamilton's (1989) filter and Kim's smoother, compiled, for

    y_t - m(s_t) = sum_{i=1..p} a_i (y_{t-i} - m(s_{t-i})) + e_t,    e_t ~ N(0, v(s_t)),

where s is a Markov chain on K regimes and `transition[i, j]` is the probability of moving from i to j, so
that ROWS sum to one. The filter's state is a history (s_t, ..., s_{t-p}), numbered in base K with s_t as the
leading digit. A period in which y or one of its p lags is NaN adds nothing to the likelihood.

These kernels do not check their arguments.
"""

import numpy as np

from capdyn.kernels.jit import kernel

_LOG_TWO_PI = np.log(2 * np.pi)


@kernel
def filter_regimes(
    y: np.ndarray, means: np.ndarray, variances: np.ndarray, transition: np.ndarray, prior: np.ndarray
) -> tuple[np.ndarray, float]:
    """P(s_t | y up to t) as a (periods, regimes) array, and the log likelihood, for the model without lags.

    `prior` holds the regime probabilities of the first period before its y is seen. Other kernels may
    call this one.
    """
    filtered, _, loglike = filter_histories(y, means, variances, transition, prior)
    return filtered, loglike


@kernel
def filter_histories(
    y: np.ndarray, means: np.ndarray, variances: np.ndarray, transition: np.ndarray, prior: np.ndarray
) -> tuple[np.ndarray, np.ndarray, float]:
    """Filtered and predicted probabilities of each history, and the log likelihood.

    Here `y` is y_t - sum a_i y_{t-i}, and `means` and `prior` have one entry for each history.
    """
    periods, states, regimes = len(y), len(means), len(variances)
    block = states // regimes
    filtered, predicted = np.empty((periods, states)), np.zeros((periods + 1, states))
    offsets, precisions = np.empty(states), np.empty(states)
    for state in range(states):
        predicted[0, state] = prior[state]
        offsets[state] = -0.5 * (_LOG_TWO_PI + np.log(variances[state // block]))
        precisions[state] = 0.5 / variances[state // block]
    loglike = 0.0
    for t in range(periods):
        if np.isnan(y[t]):
            for state in range(states):
                filtered[t, state] = predicted[t, state]
        else:
            # Densities are relative to the best possible state's, so an outlier cannot underflow them all.
            peak, total = -np.inf, 0.0
            for state in range(states):
                density = offsets[state] - precisions[state] * (y[t] - means[state]) ** 2
                filtered[t, state] = density if predicted[t, state] > 0 else -np.inf
                peak = max(peak, filtered[t, state])
            for state in range(states):
                filtered[t, state] = predicted[t, state] * np.exp(filtered[t, state] - peak)
                total += filtered[t, state]
            for state in range(states):
                filtered[t, state] /= total
            loglike += peak + np.log(total)
        for state in range(states):
            current, tail = state // block, state // regimes
            for regime in range(regimes):
                predicted[t + 1, regime * block + tail] += filtered[t, state] * transition[current, regime]
    return filtered, predicted, loglike


@kernel
def smooth_histories(
    y: np.ndarray, means: np.ndarray, transition: np.ndarray, filtered: np.ndarray, predicted: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Smoothed probabilities of each history, with the sums that give the likelihood's gradient.

    Returns
    -------
    smoothed : (periods, histories)
    slopes : the derivative of the log likelihood with respect to each entry of `transition`.
    moments : (3, histories), the sums over observed periods of the smoothed probability times 1, e and e^2.
    """
    periods, states = filtered.shape
    regimes = len(transition)
    block = states // regimes
    smoothed, slopes = np.empty((periods, states)), np.zeros((regimes, regimes))
    moments, ratios = np.zeros((3, states)), np.empty(states)
    for t in range(periods - 1, -1, -1):
        for state in range(states):
            weight = filtered[t, state]
            if t < periods - 1:
                current, tail, weight = state // block, state // regimes, 0.0
                for regime in range(regimes):
                    slope = filtered[t, state] * ratios[regime * block + tail]
                    slopes[current, regime] += slope
                    weight += slope * transition[current, regime]
            smoothed[t, state] = weight
            if not np.isnan(y[t]):
                error = y[t] - means[state]
                moments[0, state] += weight
                moments[1, state] += weight * error
                moments[2, state] += weight * error * error
        for state in range(states):
            ratios[state] = smoothed[t, state] / predicted[t, state] if predicted[t, state] > 1e-300 else 0.0
    return smoothed, slopes, moments
