"""Simulate a linear model from its responses: x_t = sum over shocks s and lags j of r_s(j) e_s(t-j)."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

Responses = Mapping[str, np.ndarray]
_FADING_SHARE = 0.25


def simulate(
    shocks: Sequence[Responses], variables: Sequence[str], periods: int, random: np.random.Generator
) -> pd.DataFrame:
    """A stationary history, given the responses to one s.d. of each independent Gaussian shock."""
    history = np.zeros((periods, len(variables)))
    for responses in shocks:
        weights = faded(np.column_stack([responses[name] for name in variables]))
        innovations = random.standard_normal((periods + len(weights) - 1, 1))
        size = 1 << len(innovations).bit_length()  # what wraps round falls in the part that is dropped
        product = np.fft.rfft(innovations, size, axis=0) * np.fft.rfft(weights, size, axis=0)
        history += np.fft.irfft(product, size, axis=0)[len(weights) - 1 : len(innovations)]
    return pd.DataFrame(history, columns=list(variables))


def sampling_limit(standard_error: float) -> float:
    """For a relative error measured on a simulation: four standard errors, but between 1% and 10%."""
    return float(np.clip(4 * standard_error, 0.01, 0.1))


def faded(responses: np.ndarray) -> np.ndarray:
    """Bring the columns smoothly to zero, since a response that is cut off would echo as a second shock."""
    left = np.minimum(np.linspace(1, 0, len(responses)) / _FADING_SHARE, 1)
    return responses * np.sin(np.pi / 2 * left)[:, None] ** 2
