"""Repetitions in batches with a random stream each, and medians in memory that does not grow with them."""

from collections.abc import Iterator

import numpy as np

from capdyn.progress import progress

_BINS = 4096


def batches(label: str, repetitions: int, size: int, seed: int) -> Iterator[tuple[int, np.random.Generator]]:
    """The size and generator of each batch. Experiments with different labels are independent."""
    for first in progress(range(0, repetitions, size), f"batches of {label}"):
        yield min(size, repetitions - first), np.random.default_rng([seed, first, *label.encode()])


class RunningMedian:
    """Medians of several statistics, each from a histogram over the central 90% of the first batch.

    A bin is about 0.001 s.d. wide, a tenth of the sampling error of a median of 10,000 draws.
    """

    def __init__(self) -> None:
        self.counts = np.zeros((0, _BINS + 2), np.int64)  # the outer bins are open-ended

    def add(self, batch: np.ndarray) -> None:
        """`batch` has a row for each repetition and a column for each statistic."""
        if not len(self.counts):
            self.lowest, highest = np.quantile(batch, [0.05, 0.95], axis=0)
            self.width = np.maximum(highest - self.lowest, 1e-12 * np.abs(highest) + 1e-100) / _BINS
            self.counts = np.zeros((batch.shape[1], _BINS + 2), np.int64)
        bins = np.clip((batch - self.lowest) / self.width + 1, 0, _BINS + 1).astype(int)
        np.add.at(self.counts, (np.arange(batch.shape[1]), bins), 1)

    def median(self) -> np.ndarray:
        total = int(self.counts[0].sum())
        return (self._ranked((total + 1) // 2) + self._ranked(total // 2 + 1)) / 2

    def standard_error(self) -> np.ndarray:
        """Of the median, from the order statistics two binomial standard errors to either side."""
        total = int(self.counts[0].sum())
        return (self._ranked(total / 2 + total**0.5) - self._ranked(total / 2 - total**0.5)) / 4

    def _ranked(self, rank: float) -> np.ndarray:
        """The centre of the bin that holds the draw of this rank, counted from 1."""
        return self.lowest + ((self.counts.cumsum(axis=1) < rank).sum(axis=1) - 0.5) * self.width
