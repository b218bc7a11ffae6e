"""Table 1's data columns: each firm's moments over time, and their medians across firms."""

import numpy as np
import pandas as pd

from capdyn.econometrics.firm_bootstrap import Bootstrap, firm_bootstrap
from capdyn.studies.lagged_investment.empirics.selection import Window
from capdyn.studies.lagged_investment.settings import RATIOS

_FEWEST_YEARS = 3  # for anything but a mean


def firm_moments(rows: pd.DataFrame, window: Window) -> pd.DataFrame:
    """A row for each firm. Names are those of the model's moments, with `_low` and `_high` for subsamples."""
    years = range(window.start, window.end + 1)
    wide = {name: rows.pivot(index="year", columns="firm", values=name).reindex(years) for name in RATIOS}
    moments = {}
    for name, values in wide.items():
        for suffix, (first, last) in window.parts.items():
            part = values.loc[first:last]
            gaps, enough = part - part.mean(), part.count() >= _FEWEST_YEARS
            moments[f"{name}_mean{suffix}"] = part.mean()
            moments[f"{name}_sd{suffix}"] = part.std().where(enough)
            skewness = (gaps**3).mean() / (gaps**2).mean() ** 1.5
            moments[f"{name}_skewness{suffix}"] = skewness.where(enough & (part.max() > part.min()))
        moments[f"{name}_autocorr"] = _correlations(values, values.shift())
    moments["q_cash_flow_correlation"] = _correlations(wide["q"], wide["cash_flow_rate"])
    return pd.DataFrame(moments)


def median_moments(rows: pd.DataFrame, window: Window, draws: int, seed: int) -> Bootstrap:
    """Medians with their covariance. Drawing whole firms leaves each firm's own moments as they are."""
    by_firm = firm_moments(rows, window)
    values, names = by_firm.to_numpy(), by_firm.columns

    def medians(drawn: pd.DataFrame) -> pd.Series:
        ordered = np.sort(values[drawn["row"]], axis=0)  # missing values sort last
        counts, columns = np.isfinite(ordered).sum(axis=0), np.arange(len(names))
        return pd.Series((ordered[(counts - 1) // 2, columns] + ordered[counts // 2, columns]) / 2, names)

    firms = pd.DataFrame({"firm": range(len(values)), "row": range(len(values))})
    return firm_bootstrap(firms, medians, draws=draws, seed=seed)


def sample_sizes(rows: pd.DataFrame, window: Window) -> dict[str, float]:
    """The counts and sizes of section 2. `first_investment` is the large firms' total in the first year."""
    balanced, large = rows[rows["balanced"]], rows[rows["large"]]
    capital = large.groupby("firm")["capital"].mean()
    first = large[large["year"] == window.start]
    return {
        "firms": balanced["firm"].nunique(),
        "rows": len(balanced),
        "large_firms": len(capital),
        "least_capital": capital.min(),
        "most_capital": capital.max(),
        "first_investment": (first["investment_rate"] * first["capital"]).sum(min_count=1),
    }


def _correlations(one: pd.DataFrame, other: pd.DataFrame) -> pd.Series:
    both = one.notna() & other.notna()
    x, y = (frame.where(both) - frame.where(both).mean() for frame in (one, other))
    return ((x * y).sum() / np.sqrt((x * x).sum() * (y * y).sum())).where(both.sum() >= _FEWEST_YEARS)
