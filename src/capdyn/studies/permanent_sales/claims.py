"""The paper's main claims, and what it takes for each to hold.

The paper does not say which months' inflation it deducts, so an estimate holds as written only if it does
under both timings. Failing that, we name the reading with the fewest departures under which it holds, on the
paper's vintage, and say in how many of all the combinations it does.
"""

from collections.abc import Callable
from itertools import product

import numpy as np
import pandas as pd

from capdyn.reporting.claims import with_error, with_range
from capdyn.reporting.published import Paper
from capdyn.reporting.results import Claim, Judgement
from capdyn.studies.permanent_sales.model.paths import conditional_variance_ratio
from capdyn.studies.permanent_sales.model.rule import adjustment_speed
from capdyn.studies.permanent_sales.parameters import Parameters

STUDY = "permanent_sales"
_LEVEL = 0.05  # of every test
_SLOW, _RARELY = 0.1, 0.1  # the paper's line for a slow speed; twice a test's size
_YEARS_LATER = 24  # months
_SWAMPED = 200  # a share above this says only that the peak is near zero

_CHARTED = {
    "input_costs": "Table 2: input costs",
    "low_rates": "Table 2: the belief in low rates",
    "high_rates": "Table 2: the belief in high rates",
    "beliefs": "Figure 7: the persistence of beliefs",
    "peak": "Figure 8: the peak in inventories",
    "opportunity_cost": "Figure 9: the opportunity cost's share",
}
CHARTS = {name: f"{title} across the open choices" for name, title in _CHARTED.items()}

UNIT_ROOT = Claim(
    1,
    "Sales have a unit root, and are cointegrated with inventories, costs and beliefs.",
    "p = 0.084 for the unit root; 0.001 for no cointegration",
    "Table 1; Section III.B: Johansen's test",
)
INPUT_COSTS = Claim(
    2,
    "Dearer inputs lower inventories in the long run.",
    "Elasticity -0.753 (s.e. 0.144)",
    f"Table 2; {CHARTS['input_costs']}",
)
RATE_REGIMES = Claim(
    3,
    "Inventories are higher when real rates are believed low, and lower when high.",
    "Coefficients 0.098 (s.e. 0.009) and -0.028 (s.e. 0.007)",
    f"Table 2; {CHARTS['low_rates']}; {CHARTS['high_rates']}",
)
VARIANCE_RATIO = Claim(
    4,
    "In the model output varies less than sales over months, and more over the cycle.",
    "Ratio 0.56 at 1 month, 1.02 at 50, and 1 in the long run; 1.02 in 548 months",
    "Table 4; Table 5",
)
HIDDEN_EFFECTS = Claim(
    5,
    "Inventories adjust so slowly that short-run regressions miss costs and rates.",
    "5.1% of the gap a month; no lag is significant",
    "Table 6; Table 7; Table 8",
)
LASTING_BELIEFS = Claim(
    6,
    "A monetary easing raises the belief in low real rates for years.",
    "Over half the peak is left after two years, and over a third after three",
    f"Figure 7; {CHARTS['beliefs']}",
)
DOUBLE_HUMP = Claim(
    7,
    "After an easing inventories first fall, and peak years later.",
    "Peak after about 36 months",
    f"Figure 8; {CHARTS['peak']}",
)
OPPORTUNITY_COST = Claim(
    8,
    "Interest rates make up three quarters of the model's inventory peak after an easing.",
    "78% of the peak",
    f"Figure 9; {CHARTS['opportunity_cost']}",
)


def of_the_model(p: Parameters, ratios: pd.DataFrame, regressions: pd.DataFrame) -> list[Judgement]:
    """`ratios` and `regressions` are the Monte Carlo's."""
    month, cycle = conditional_variance_ratio(p, [1, 50])
    sample, error = ratios.loc[(1.0, 548), ["median", "error"]]
    speed, found = adjustment_speed(p), regressions.loc[regressions["significant"].idxmax()]
    share = with_error(100 * found["significant"], 100 * found["significant_error"], "%")
    return [
        VARIANCE_RATIO.judge(
            month < 1 < cycle and sample - 2 * error > 1,
            f"{month:.3f} at 1 month and {cycle:.3f} at 50, in closed form; the median in 548 months is "
            f"{sample:.4f} (s.e. {error:.4f})",
        ),
        HIDDEN_EFFECTS.judge(
            speed < _SLOW and found["significant"] < _RARELY,
            f"{speed:.1%} a month; no lag is significant at 5% in more than {share} of the samples",
        ),
    ]


def of_the_regression(rows: pd.DataFrame) -> list[Judgement]:
    """`rows` are the combinations, as `specifications.regressions` gives them for each vintage."""

    def signed(term: str, sign: int) -> pd.Series:
        return (sign * rows[term] > 0) & (rows[f"{term}_pvalue"] < _LEVEL)

    def estimates(*terms: str) -> Callable[[pd.Series], str]:
        return lambda row: " and ".join(with_error(row[term], row[f"{term}_error"]) for term in terms)

    def tests(row: pd.Series) -> str:
        return f"p = {row['sales_pvalue']:.3f} and {row['rank_pvalue']:.2g}"

    fitted = rows["df"].notna()
    integrated = (rows["sales_pvalue"] > _LEVEL) & (rows["rank_pvalue"] < _LEVEL)
    return [
        *_judge(UNIT_ROOT, rows[rows["reported"]], integrated, tests),
        *_judge(INPUT_COSTS, rows[fitted], signed("b_w", -1), estimates("b_w")),
        *_judge(
            RATE_REGIMES, rows[fitted], signed("b_pi1", 1) & signed("b_pi3", -1), estimates("b_pi1", "b_pi3")
        ),
    ]


def of_the_easing(rows: pd.DataFrame, coverage: float) -> list[Judgement]:
    """`rows` are from `specifications.easings`. The verdicts rest on the estimates, as the paper's do."""
    if rows.empty:
        why = "The reserves data are absent, or identify no policy shock"
        return [claim.judge(None, why) for claim in (LASTING_BELIEFS, DOUBLE_HUMP, OPPORTUNITY_COST)]

    def banded(row: pd.Series, name: str, unit: str = "") -> str:
        return with_range(row[name], row[f"{name}_lower"], row[f"{name}_upper"], f"{coverage:.0%} band", unit)

    def beliefs(row: pd.Series) -> str:
        if row["low_move"] <= 0:
            return f"its largest move is a fall, {banded(row, 'low_move')}"
        return f"{banded(row, 'low_after_two_years', '%')} and {row['low_after_three_years']:.0f}% are left"

    def hump(row: pd.Series) -> str:
        first_move, peak = banded(row, "first_move", "%"), banded(row, "peak_month")
        return f"A move of {first_move} at first, and a peak in month {peak}"

    def model(row: pd.Series) -> str:
        if np.isnan(row["share"]):
            return "no peak"
        if row["share"] > _SWAMPED:
            return f"a peak of only {row['model_peak']:.2g}%, as sales and costs undo the rest"
        return f"{banded(row, 'share', '%')} of a peak in month {row['model_peak_month']:.0f}"

    first = rows[rows["surprise"] == rows["surprise"].iloc[0]]
    lasting = (rows["low_after_two_years"] > 50) & (rows["low_after_three_years"] > 100 / 3)
    humped = (rows["first_move"] < 0) & (rows["peak"] > 0) & (rows["peak_month"] >= _YEARS_LATER)
    printed = Paper(STUDY, "Section V.B")["opportunity-cost share of the peak, %, past inflation"]
    modelled = (rows["model_first_move"] < 0) & (rows["model_peak_month"] >= _YEARS_LATER)
    return [
        *_judge(LASTING_BELIEFS, first, lasting & (rows["low_move"] > 0), beliefs),
        *_judge(DOUBLE_HUMP, first[first["inflation"] == first["inflation"].iloc[0]], humped, hump),
        *_judge(OPPORTUNITY_COST, rows, modelled & rows["share"].map(printed.agrees), model),
    ]


def _judge(
    claim: Claim, rows: pd.DataFrame, holds: pd.Series, describe: Callable[[pd.Series], str]
) -> list[Judgement]:
    """`main` marks the rows of the main series, and `reported` those that may stand as a reading."""
    rows = rows.assign(holds=holds)
    readings = rows[rows["reported"] & (rows["vintage"] == "paper")]
    written = readings[readings["main"]]
    if written.empty:
        return [claim.judge(None, "The main series cannot carry this estimate")]
    tally = f"it holds in {rows['holds'].sum()} of {len(rows)} combinations"
    found = [claim.judge(written["holds"].all(), f"{_timed(written, describe)}; {tally}")]
    if found[0].holds:
        return found
    others = []
    for measure, materials in product(readings["measure"].unique(), readings["materials"].unique()):
        pair = readings[(readings["measure"] == measure) & (readings["materials"] == materials)]
        if (good := pair[pair["holds"]]).empty:
            continue
        row = good.iloc[0]
        departures = {
            "stocks are finished goods": measure != written["measure"].iloc[0],
            f"materials are {materials}": materials != written["materials"].iloc[0],
            f"{row['inflation']} inflation is deducted": len(good) < len(pair),
        }
        since = f", from {row['since']}" * (measure != written["measure"].iloc[0])
        doubt = ", with errors that may be too small" * bool(row.get("doubt"))
        ours = f"{_timed(good, describe)}{since}{doubt}; we chose this reading for its fit"
        others.append(([text for text, departs in departures.items() if departs], ours))
    if others:
        departures_made, ours = min(others, key=lambda other: len(other[0]))
        found.append(claim.judge(True, ours, " and ".join(departures_made)))
    return found


def _timed(rows: pd.DataFrame, describe: Callable[[pd.Series], str]) -> str:
    texts = {row["inflation"]: describe(row) for _, row in rows.iterrows()}
    if len(set(texts.values())) == 1:
        return next(iter(texts.values()))
    return "With " + "; with ".join(f"{timing} inflation, {text}" for timing, text in texts.items())
