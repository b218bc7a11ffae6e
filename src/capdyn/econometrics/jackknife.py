"""The simulation error of statistics of one long history."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

BLOCKS = 10


def block_errors(
    statistics: Callable[[pd.DataFrame], Mapping[str, float]], history: pd.DataFrame
) -> dict[str, float]:
    """Standard errors by the jackknife, which makes a gap of each tenth of the rows in turn."""
    blocks = np.arange(len(history)) * BLOCKS // len(history)
    without = pd.DataFrame(
        [statistics(history.mask(pd.Series(blocks == n, history.index), axis=0)) for n in range(BLOCKS)]
    )
    return {str(name): float(error) for name, error in (without.std(ddof=0) * np.sqrt(BLOCKS - 1)).items()}
