"""Table IV under the reading that we score: an annual investment rate is the sum of the quarterly ones."""

from dataclasses import replace

import pandas as pd

from capdyn.firms.panel import Panel


def summed_rate_moments(panel: Panel) -> pd.DataFrame:
    """The `value` and the simulation's `error` of each plant moment."""
    moments = replace(panel, investment_rate=panel.summed_rate).moments
    return pd.DataFrame({"value": dict(moments), "error": dict(moments.errors)})
