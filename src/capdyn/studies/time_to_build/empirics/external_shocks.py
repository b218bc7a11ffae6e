"""Table III: the identified shock against shocks that others have measured."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import stdtr

from capdyn.data.series import to_quarterly
from capdyn.econometrics.var import fit_var

SHIFTS = range(-4, 5)
_FERNALD = {
    "TFP": "tfp",
    "UA-TFP": "adjusted_tfp",
    "UA-TFP-I": "investment_tfp",
    "UA-TFP-C": "consumption_tfp",
}
_OIL_LAGS = 4


def productivity_shocks(series: Mapping[str, pd.Series]) -> dict[str, pd.Series]:
    """Fernald's (2014) growth rates."""
    return {row: series[name] for row, name in _FERNALD.items()}


def policy_shocks(series: Mapping[str, pd.Series]) -> dict[str, pd.Series]:
    """Monetary, defence and tax shocks as Ramey (2016) posts them, and an oil shock that we build.

    The oil shock is the surprise in an AR(4) for the log real price of gasoline, with Ramey and Vine's
    (2010) allowance for rationing.
    """
    gasoline = to_quarterly(series["gasoline_price"] * series["rationing_factor"] / series["prices"])
    return {
        "MP": to_quarterly(series["monetary_shock"], "sum"),
        "Oil": fit_var(np.log(gasoline).to_frame("oil"), _OIL_LAGS).residuals["oil"],
        "Defense": series["defense_news"] / series["nominal_gdp"].shift(freq="Q"),
        "Tax": series["tax_shock"],
    }


def correlogram(shock: pd.Series, externals: Mapping[str, pd.Series]) -> pd.DataFrame:
    """`external, shift, correlation, p_value, quarters`: the external shock is `shift` quarters later."""
    rows = []
    for name, external in externals.items():
        for shift in SHIFTS:
            pairs = pd.concat([shock, external.set_axis(external.index - shift)], axis=1).dropna()
            correlation, freedom = pairs.corr().iloc[0, 1], len(pairs) - 2
            statistic = abs(correlation) * np.sqrt(max(freedom, 0) / max(1 - correlation**2, 1e-300))
            rows.append((name, shift, correlation, 2 * stdtr(freedom, -statistic), len(pairs)))
    return pd.DataFrame(rows, columns=["external", "shift", "correlation", "p_value", "quarters"])
