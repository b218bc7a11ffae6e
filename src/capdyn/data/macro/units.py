"""Units of the series that circulate in more than one, told from their size. Nothing is rescaled."""

import re

import numpy as np

MILLIONS, BILLIONS = "millions of dollars", "billions of dollars"
M3_CODE = re.compile(r"[AU][0-9A-Z]{3}(VS|NO|UO|TI|MI|WI|FI|IS|US)")
_RESERVES = {"NONBORRES", "TOTRESNS", "BOGNONBR"}


def units_from_size(name: str, values: np.ndarray) -> str:
    name = name.upper()
    if name in _RESERVES:
        # Bank reserves have stayed between about $10 billion and $4,200 billion since 1959.
        return MILLIONS if np.median(np.abs(values)) > 9000 else BILLIONS
    if M3_CODE.fullmatch(name) and not name.endswith(("IS", "US")):
        # The largest M3 total is under $2 million million; the smallest is over $20 million.
        return "dollars" if np.median(np.abs(values)) > 2e7 else MILLIONS
    return ""
