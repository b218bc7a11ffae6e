"""Appendices 6.1 and 6.2: the ratios from Compustat's items, and the filters on them.

    L_j = the mean over industry j's firms of (PPE_t-1 + DEPR_t-1 + I_t) / DEPR_t,   delta_j = 2 / L_j,
    K_t = (K_t-1 P_t / P_t-1 + I_t) (1 - delta_j),   from book value,
    Q_t = (equity_t-1 + preferred_t-1 + debt_t-1 - inventories_t-1) / K_t.

Rows have `firm`, `year`, `equity` (the market value) and Compustat's items, and are sorted by firm and year.
"""

import numpy as np
import pandas as pd

from capdyn.data.wrds.attrition import Attrition
from capdyn.data.wrds.periods import PanelCalendar
from capdyn.studies.lagged_investment.settings import Wrds

ADJUSTMENTS = ("xidoc", "txdc", "esubc", "sppiv", "fopo", "recch", "invch", "apalch", "txach", "aoloch")
ACCUMULATION_CHECKED_BEFORE = 1994
MOST_PROFIT = 2.5  # times closing capital
_FASTEST_DEPRECIATION = 0.9  # a useful life of two years or less would leave no capital
_TAKEN_OVER, _LARGE_ACQUISITION = 1, "AB"


def items(readings: Wrds) -> tuple[list[str], list[str]]:
    """The Compustat columns that these readings require, and those that they use if present."""
    required = ["dp", "oiadp", "dltt", "ibc", "dpc"]
    optional = ["capxv", "capx", "ppeveb", "ppegt", "ppevbb", "ppevr", "ppevo", "sppe", "sich", "sic"]
    if readings.cash_flow == "operating":
        optional += ["oancf", *ADJUSTMENTS]
    if readings.q_numerator == "net_of_inventories":
        required, optional = [*required, "invt"], [*optional, "pstkrv"]
    if readings.book_capital == "net":
        required.append("ppent")
    return required, optional + merger_items(readings)


def merger_items(readings: Wrds) -> list[str]:
    flags = {"acquired": ["dlrsn"], "acquirers": ["sale_fn"], "both": ["dlrsn", "sale_fn"], "none": []}
    return flags[readings.mergers]


def construct(rows: pd.DataFrame, prices: pd.Series, readings: Wrds) -> pd.DataFrame:
    """Add `investment`, `ppe`, `depreciation_rate`, `capital` and the three ratios; `prices` is by year."""
    calendar = PanelCalendar(rows, "firm", "year")
    rows = rows.assign(
        investment=rows["capxv"].fillna(rows["capx"]), ppe=rows["ppeveb"].fillna(rows["ppegt"])
    )
    book = rows["ppe" if readings.book_capital == "gross" else "ppent"]
    rows["depreciation_rate"] = depreciation_rates(rows, book, calendar, readings.industry_digits)
    inflation = (rows["year"].map(prices) / (rows["year"] - 1).map(prices)).to_numpy()
    capital = perpetual_inventory(rows, book, inflation, calendar)
    if readings.capital_timing == "opening":
        capital = calendar.lag(capital) * inflation
    rows["capital"] = np.where(capital > 0, capital, np.nan)
    value = rows["equity"] + rows["dltt"]
    if readings.q_numerator == "net_of_inventories":
        value += rows["pstkrv"].fillna(0) - rows["invt"]
    flows = {"investment_rate": rows["investment"], "cash_flow_rate": cash_flow(rows, readings)}
    numerators = flows | {"q": calendar.lag(value)}
    return rows.assign(**{name: numerator / rows["capital"] for name, numerator in numerators.items()})


def depreciation_rates(
    rows: pd.DataFrame, book: pd.Series, calendar: PanelCalendar, digits: int
) -> pd.Series:
    """Double declining balance. A firm's industry is its latest; one with none gets the mean life of all."""
    life = (calendar.lag(book) + calendar.lag("dp") + rows["investment"]) / rows["dp"].where(rows["dp"] > 0)
    firms = (
        rows.assign(life=life.where(life > 0))
        .groupby("firm")
        .agg({"life": "mean", "sich": "last", "sic": "last"})
    )
    industry = firms["sich"].fillna(firms["sic"]) // 10 ** (4 - digits)
    lives = industry.map(firms["life"].groupby(industry).mean()).fillna(firms["life"].mean())
    return rows["firm"].map((2 / lives).clip(upper=_FASTEST_DEPRECIATION))


def perpetual_inventory(
    rows: pd.DataFrame, book: pd.Series, inflation: np.ndarray, calendar: PanelCalendar
) -> np.ndarray:
    """Capital at each year's end. The recursion starts again from book value after a gap."""
    capital, previous = book.to_numpy(float, copy=True), calendar.rows(-1)
    investment, surviving = rows["investment"].to_numpy(), 1 - rows["depreciation_rate"].to_numpy()
    for year in np.unique(rows["year"]):
        now = np.flatnonzero((rows["year"] == year) & (previous >= 0))
        carried = (capital[previous[now]] * inflation[now] + investment[now]) * surviving[now]
        capital[now] = np.where(np.isnan(carried), capital[now], carried)
    return capital


def cash_flow(rows: pd.DataFrame, readings: Wrds) -> pd.Series:
    """`oancf` begins around 1988; before that, operating cash flow sums the parts that are reported."""
    income = rows["ibc"] + rows["dpc"]
    if readings.cash_flow == "income":
        return income
    return rows["oancf"].fillna(income + rows[list(ADJUSTMENTS)].sum(axis=1))


def apply_filters(rows: pd.DataFrame, readings: Wrds, log: Attrition) -> pd.DataFrame:
    """Appendix 6.2, in its order. A merger removes the firm, any other failure only the year."""
    ppe, profit = rows["ppe"], rows["oiadp"]
    discrepancy = rows["ppevbb"] + rows["investment"] - rows["ppevr"] + rows["ppevo"] - ppe
    wrong = (discrepancy.abs() > readings.accumulation_tolerance * ppe) & (
        rows["year"] < ACCUMULATION_CHECKED_BEFORE
    )
    mergers = {
        "dlrsn": ("firm was not taken over", _TAKEN_OVER),
        "sale_fn": ("firm made no large acquisition", _LARGE_ACQUISITION),
    }
    filters = {
        mergers[item][0]: ~rows[item].isin([mergers[item][1]]).groupby(rows["firm"]).transform("any")
        for item in merger_items(readings)
    } | {
        "closing capital given": ppe.notna(),
        "investment given": rows["investment"].notna(),
        "operating profit given": profit.notna(),
        f"capital accumulates correctly (before {ACCUMULATION_CHECKED_BEFORE})": ~wrong,
        "disinvestment at most closing capital": ~(rows["sppe"] > ppe),
        "operating loss at most closing capital": -profit <= ppe,
        f"operating profit at most {MOST_PROFIT} times closing capital": profit <= MOST_PROFIT * ppe,
        "Q given and not negative": rows["q"] >= 0,
        "investment not negative": rows["investment"] >= 0,
        "disinvestment not negative": ~(rows["sppe"] < 0),
    }
    kept = pd.Series(True, rows.index)
    for step, passes in filters.items():
        log.record(step, int(kept.sum()), int((kept & passes).sum()))
        kept &= passes
    return rows[kept].reset_index(drop=True)
