"""How much the paper's statistics move from one draw of shocks to the next, in the linear solution.

Table 3, section 4.1 and Table 6 each come from a single simulation, whose shocks are not known.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.fft import irfft, next_fast_len, rfft

from capdyn.econometrics.filters import hp_cycle
from capdyn.studies.lumpy_inventories.empirics.cycles import CYCLICAL, SMOOTHING
from capdyn.studies.lumpy_inventories.model.dynamics import Responses

PAPER_QUARTERS, DRAWS = 900, 100


def paper_draws(responses: Mapping[str, Responses], seed: int, draws: int = DRAWS) -> pd.DataFrame:
    """A row for each `draw` and `model`, with Tables 3 and 6. The models share their shocks."""
    longest = max(len(paths["tfp"]) for paths in responses.values())
    shocks = np.random.default_rng(seed).standard_normal((longest + PAPER_QUARTERS + 1, draws))
    size = next_fast_len(len(shocks) + longest)
    spectrum, tables = rfft(shocks, size, axis=0), []
    for model, paths in responses.items():
        series = {
            name: irfft(spectrum * rfft(path, size)[:, None], size, axis=0)[longest : len(shocks)]
            for name, path in paths.items()
            if name in (*CYCLICAL, "relative_price", "capital", "tfp") and path.any()
        }
        tables.append(pd.DataFrame(_moments(series) | _rules(series), range(draws)).assign(model=model))
    return pd.concat(tables).rename_axis("draw").reset_index()


def _moments(series: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """To first order, a cycle in logs is also one in levels over the trend."""
    found = {}
    for name in (name for name in CYCLICAL if name in series):
        cycles = hp_cycle(series[name][1:], SMOOTHING)
        found[f"{name}_sd"] = cycles.std(axis=0, ddof=1)
        found[f"{name}_autocorr"] = (cycles[1:] * cycles[:-1]).mean(axis=0) / cycles.var(axis=0)
    return found


def _rules(series: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Equations 8 to 11 as `<forecast>: <term>`. The constant is for logs measured from the steady state."""
    if "inventories" not in series:
        return {}
    capital, stocks, shock = series["capital"], series["inventories"], series["tfp"]
    equations = {
        "inventories": (stocks[1:], "inventories", stocks[:-1], shock[1:]),
        "capital": (capital[1:], "capital", capital[:-1], shock[:-1]),
        "marginal_utility": (-series["consumption"], "capital", capital, shock),
        "relative_price": (series["relative_price"], "capital", capital, shock),
    }
    found: dict[str, np.ndarray] = {}
    for forecast, (y, moment, own, productivity) in equations.items():
        x = np.stack([np.full_like(own, 100), own, productivity]).T  # the series are in percent
        slopes = np.linalg.solve(x.swapaxes(1, 2) @ x, x.swapaxes(1, 2) @ y.T[..., None])
        terms = dict(zip(("constant", moment, "productivity"), slopes[..., 0].T, strict=True))
        terms["r_squared"] = 1 - (y.T - (x @ slopes)[..., 0]).var(axis=1) / y.var(axis=0)
        found |= {f"{forecast}: {term}": values for term, values in terms.items()}
    return found
