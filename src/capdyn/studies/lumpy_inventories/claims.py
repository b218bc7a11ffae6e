"""The paper's main claims, and the rule by which each is judged."""

from collections.abc import Iterator

import pandas as pd

from capdyn.reporting.claims import with_error, with_range
from capdyn.reporting.published import Paper
from capdyn.reporting.results import Claim, Judgement
from capdyn.studies.lumpy_inventories.experiments.measures import (
    BASELINE,
    GENERAL,
    INSIDE,
    OUTSIDE,
    PAIRS,
    dampening,
    impacts,
    lumpy_less_free,
)
from capdyn.studies.lumpy_inventories.experiments.responses import STEP
from capdyn.studies.lumpy_inventories.experiments.variants import CONFIGURED, UNSWAPPED
from capdyn.studies.lumpy_inventories.settings import STUDY

DAMPENS = Claim(
    1,
    "Fixed costs of capital dampen investment about twice as much with inventories.",
    "Its impact is 46% larger without the costs; 26% if there are no inventories",
    "Figure 1; Figure 1: the dampening with inventories under every reading",
)
PROPAGATES = Claim(
    2,
    "With inventories, fixed costs of capital make investment much more persistent.",
    "Autocorrelation up 0.14; 0.04 without inventories",
    "Section 4.1; Figure 3",
)
SAVING = Claim(
    3,
    "Saving moves into inventories when capital is costly to adjust.",
    "Their impact is 0.32% of GDP; 0.24% with frictionless capital",
    "Figure 2; Figure 4",
)
INSULATES = Claim(
    4,
    "Inventories insulate consumption from the costs of adjusting capital.",
    "Its s.d. rises 0.007 points; 0.023 without inventories",
    "Section 4.1; Figure 5",
)
FIXED_PRICE = Claim(
    5,
    "Inventories still add to the dampening, but less, at a fixed price of materials.",
    "41% against 33%",
    "Figure 6",
)
ROBUST = Claim(
    6,
    "Inventories add to the dampening under other persistence, curvature and shocks.",
    "Inventories add 11 to 36 points in four checks",
    "Table 4; Table 4 under every reading",
)
SWAPPED = "two costs in Table 7 are swapped"


def main_result(responses: pd.DataFrame) -> Iterator[Judgement]:
    """The ranking must hold by every method, and the scored sizes agree with the printed ones."""
    by_method = dampening(impacts(responses))
    general, own = by_method.loc[list(GENERAL)], by_method.loc[STEP]
    paper = Paper(STUDY.name, "Table 4")
    sizes = all(paper[f"{BASELINE}, {name.lower()}, %"].agrees(own[name]) for name in PAIRS)
    ours = " against ".join(
        f"{own[name]:.0f}% (across methods {general[name].min():.0f} to {general[name].max():.0f})"
        for name in PAIRS
    )
    yield DAMPENS.judge(sizes and (general[INSIDE] > general[OUTSIDE]).all(), ours)

    stocks = impacts(responses, "inventory_investment").loc[list(GENERAL)]
    ours = " against ".join(
        with_range(stocks.at[STEP, model], stocks[model].min(), stocks[model].max(), "across methods", "%")
        for model in PAIRS[INSIDE]
    )
    yield SAVING.judge((stocks["I1"] > stocks["I2"]).all(), ours)

    fixed = by_method.loc[["q fixed, step", "q fixed"]]
    gaps, free = fixed[INSIDE] - fixed[OUTSIDE], (own, by_method.loc["linear"])
    narrower = all(0 < gap < each[INSIDE] - each[OUTSIDE] for gap, each in zip(gaps, free, strict=True))
    nonlinear, linear = (f"{row[INSIDE]:.0f}% against {row[OUTSIDE]:.0f}%" for _, row in fixed.iterrows())
    yield FIXED_PRICE.judge(narrower, f"{nonlinear} ({linear} if linearised)")


def unconditional(summary: pd.DataFrame, draws: pd.DataFrame) -> Iterator[Judgement]:
    """The two effects must differ by two standard errors of a simulation as long as the paper's."""
    for claim, moment, sign in ((PROPAGATES, "investment_autocorr", 1), (INSULATES, "consumption_sd", -1)):
        effects, drawn = lumpy_less_free(summary, draws, moment)
        gap, error = effects[INSIDE] - effects[OUTSIDE], (drawn[INSIDE] - drawn[OUTSIDE]).std()
        ours = " against ".join(with_error(effects[name], drawn[name].std()) for name in PAIRS)
        yield claim.judge(sign * gap > 2 * error, f"Up {ours}, with the errors of 900 quarters")


def robustness(cases: pd.DataFrame) -> Iterator[Judgement]:
    """Inventories must add to the dampening in every case, by every method and under every other reading.

    `cases` is the dampening by `case`, `reading` and `method`.
    """
    gaps = (cases[INSIDE] - cases[OUTSIDE]).drop(BASELINE, level="case").rename("gap").reset_index()
    if gaps.empty:
        yield ROBUST.judge(None, "The robustness checks were left out")
        return

    def judge(rows: pd.DataFrame, reading: str = "") -> Judgement:
        scored = rows.loc[(rows["method"] == STEP) & rows["reading"].isin([CONFIGURED, UNSWAPPED]), "gap"]
        ours = (
            f"They add {scored.min():.0f} to {scored.max():.0f} points in {rows['case'].nunique()} checks "
            f"(across methods and readings, {rows['gap'].min():.0f} to {rows['gap'].max():.0f})"
        )
        return ROBUST.judge((rows["gap"] > 0).all(), ours, reading)

    printed = gaps["reading"] == UNSWAPPED
    yield judge(gaps[printed | ~gaps["case"].isin(gaps.loc[printed, "case"])])
    if printed.any():
        yield judge(gaps[~printed], SWAPPED)
