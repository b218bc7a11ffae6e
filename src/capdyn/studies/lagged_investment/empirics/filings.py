"""Ours, not the paper's: its regressions on the accounts that firms have filed with the SEC.

    I/K = capex_t / K_t-1,   CF/K = operating cash flow_t / K_t-1,
    Q = (public float_t-1 + debt_t-1 - inventories_t-1) / K_t-1,

where K is book capital. The filings lack the long history that the paper's replacement cost needs.
"""

from math import ceil

import numpy as np
import pandas as pd

from capdyn.data.wrds.attrition import Attrition
from capdyn.data.wrds.periods import PanelCalendar
from capdyn.econometrics.arellano_bond import arellano_bond
from capdyn.econometrics.panel import fixed_effects, pooled
from capdyn.errors import DataError
from capdyn.studies.lagged_investment.empirics.regressions import CASH, COLUMNS, LAG, RATE, Q, with_regressors
from capdyn.studies.lagged_investment.empirics.selection import FEWEST_FIRMS
from capdyn.studies.lagged_investment.settings import RATIOS, Sec

WITHOUT_Q = {"6": [LAG], "7": [LAG, CASH]}  # each on all the rows that have its own regressors
OLDEST_INSTRUMENT = 4  # years back; it keeps the instruments few beside the firms
_FINANCE = (6000, 6999)
_FLOAT_TO_ASSETS = (0.005, 200)  # beyond these, the cover's figure is most likely out by a factor of 1,000


def ratios(years: pd.DataFrame, choice: Sec, log: Attrition) -> pd.DataFrame:
    """From `sec.panel.read_annual` to firm, year, the three ratios, capital, sic and the flag `large`."""
    calendar = PanelCalendar(years, "firm", "year")
    credible = (years["public_float"] / years["assets"]).between(*_FLOAT_TO_ASSETS)
    value = years["public_float"].where(credible) + years["debt"].fillna(0) - years["inventories"].fillna(0)
    capital = pd.Series(calendar.lag(choice.capital), years.index)
    rows = years.assign(
        capital=capital,
        investment_rate=years["capex"] / capital,
        cash_flow_rate=years["cash_flow"] / capital,
        q=calendar.lag(value) / capital,
        follows=years["month"] - calendar.lag("month") == 12,
        doubtful_float=calendar.lag(years["public_float"].notna() & ~credible) == 1,
    )
    log.start("Regressions", len(rows), "firm-years")
    span = f"in {choice.start}-{choice.end}" if choice.end else f"from {choice.start}"
    rows = log.keep(rows, rows["year"].between(choice.start, choice.end or np.inf), span)
    if not choice.financial_firms:
        rows = log.keep(rows, ~rows["sic"].between(*_FINANCE), "not known to be financial")
    rows = log.keep(rows, rows["follows"], "previous year ended twelve months before")
    least = f"opening {choice.capital} of at least ${choice.least_capital:g} million"
    rows = log.keep(rows, rows["capital"] >= choice.least_capital, least)
    rows = log.keep(rows, rows[RATE] >= 0, "capital spending given and not negative")
    rows = log.keep(rows, rows[RATE] < choice.highest_rate, f"I/K below {choice.highest_rate:g}")
    log.notices.append(
        f"Of the rows left, {(rows['q'] > 0).sum():,} have a positive Q. "
        f"In {rows['doubtful_float'].sum():,}, public float was set aside for not being "
        f"{_FLOAT_TO_ASSETS[0]:g} to {_FLOAT_TO_ASSETS[1]:g} times assets."
    )
    sizes = rows.sort_values("year").groupby("firm")["capital"].first()
    largest = sizes.nlargest(ceil(round(choice.largest_share * len(sizes), 9))).index
    large = rows["firm"].isin(largest)
    log.record(f"the {len(largest):,} largest of {len(sizes):,} firms", len(rows), int(large.sum()))
    return rows[["firm", "year", *RATIOS, "capital", "sic"]].assign(large=large)


def regressions(rows: pd.DataFrame) -> pd.DataFrame:
    """Long results, as `regressions.least_squares_panel` gives. A column with too few firms is left out.

    Columns 1 to 5 are Table 2's, on the rows that have every regressor.
    """
    results = []
    data = with_regressors(rows) if len(rows) else rows.reindex(columns=["firm", RATE, LAG, Q, CASH])
    for column, x in (COLUMNS | WITHOUT_Q).items():
        needed = x if column in WITHOUT_Q else [LAG, Q, CASH]
        sample = data.dropna(subset=[RATE, *needed])
        if sample["firm"].nunique() < FEWEST_FIRMS:
            continue
        for panel in "ABC" if LAG in x and x == needed else "AB":
            try:
                results += [(panel, column, *row) for row in _fit(panel, sample, data, x)]
            except DataError:  # too few years for this estimator
                continue
    frame = pd.DataFrame(results, columns=["panel", "column", "term", "estimate", "std_error"])
    return frame.astype({"estimate": float, "std_error": float})


def _fit(
    panel: str, sample: pd.DataFrame, data: pd.DataFrame, x: list[str]
) -> list[tuple[str, float, float]]:
    if panel == "C":
        # Rows outside the sample still supply instruments, but no equation.
        others = [name for name in x if name != LAG]
        gmm = arellano_bond(data, RATE, others, max_instrument_lag=OLDEST_INSTRUMENT)
        params, errors = gmm.params, gmm.std_errors
        statistics = {"ar2": gmm.ar2.value, "rows": gmm.nobs, "firms": gmm.firms}
    else:
        fit = (pooled if panel == "A" else fixed_effects)(sample, RATE, x, errors="clustered")
        params, errors = fit.params, fit.std_errors
        statistics = {"r2": fit.r2} if panel == "A" else {"r2_within": fit.r2_within}
        statistics |= {"rows": fit.nobs, "firms": sample["firm"].nunique()}
    slopes = [(name, params[name], errors[name]) for name in x]
    return slopes + [(name, value, np.nan) for name, value in statistics.items()]
