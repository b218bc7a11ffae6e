"""Spare loops over large temporary arrays the cost of fresh pages."""

from functools import cache

import numpy as np

LARGEST_KEPT_BYTES = 31 * 2**20  # just under the most that glibc will adapt to


@cache
def keep_freed_memory() -> None:
    """Make glibc reuse large blocks instead of returning each to the system; harmless elsewhere.

    It keeps freed memory up to twice the largest block that it has seen freed (see mallopt(3)).
    """
    np.empty(LARGEST_KEPT_BYTES, np.uint8)
