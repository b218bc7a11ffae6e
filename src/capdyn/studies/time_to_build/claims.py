"""The paper's main claims, and the rule by which each is judged."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from capdyn.reporting.claims import with_error, with_range
from capdyn.reporting.published import Paper
from capdyn.reporting.results import Claim, Judgement
from capdyn.studies.time_to_build.empirics.readings import scored
from capdyn.studies.time_to_build.experiments.printed_response import SIZES, TIMING

STUDY = "time_to_build"

COUNTERCYCLICAL = Claim(
    1,
    "Time to build is countercyclical.",
    "Correlation with GDP growth of -0.3",
    "Figure 1; Section 2: the correlation with GDP growth, under every reading",
)
RESPONSE = Claim(
    2,
    "In the model, a month more to build cuts investment 2% and, later, output 0.5%.",
    "Investment -2% on impact; output -0.55% in quarter 5",
    "Figure 3; Figure 3: the evidence on Khan and Thomas's exponents; "
    "Figure 3: investment on impact, under every reading",
)
MISALLOCATION = Claim(
    3,
    "Misallocated capital, not late delivery, causes the model's lasting loss of output.",
    "Nearly all",
    "Figure 3",
)
RECESSIONS = Claim(
    4,
    "Matching shocks explain a third of the fall in output in 1990-91 and 2007-09.",
    "More than a third in each",
    "Figure 4; Figure 4: the model's share of the fall in output, under every reading",
)
VAR_FALLS = Claim(
    5,
    "In a VAR, a longer wait significantly lowers GDP, consumption and investment.",
    "By up to 2%, 2% and 6%",
    "Figure 5; Figure 5: the trough of GDP, under every reading",
)
VAR_SHARES = Claim(
    6,
    "In a VAR, time to build explains over 20% of the variance of GDP and consumption.",
    "23.4% and 28.2% at five years",
    "Table II; Table II: the share of GDP at five years, under every reading",
)
UNCORRELATED = Claim(
    7,
    "Shocks to time to build are unrelated to productivity, policy and oil shocks.",
    "No correlation beyond 0.16",
    "Table III",
)
BEFORE_2008 = Claim(
    8,
    "The VAR's falls in GDP, consumption and investment predate the Great Recession.",
    "Robust to ending the sample in 2007",
    "Section 7.3: the VAR without the Great Recession; "
    "Section 7.3: the trough of investment to 2007, under every reading",
)

CONJECTURE = "the exponents are Khan and Thomas's"
FALLING = ("gdp", "consumption", "investment")
MEDIUM_TERM, NEARLY_ALL = slice(4, 13), 0.75  # quarters after impact; our reading of the words
SMALL = 0.2  # our bound on a small correlation; the largest printed one is 0.16
JOINED = {
    "rescaled": "the earlier backlog ratio is rescaled",
    "as is": "the two bases are joined as they are",
}


def by_join(
    claim: Claim,
    grid: pd.DataFrame,
    holds: Callable[[pd.Series], object],
    ours: Callable[[pd.Series], str],
    reading: str = "",
) -> list[Judgement]:
    """A claim holds outright only if it does under either join, since ours was chosen for its fit."""
    rows = [row for _, row in grid[grid["judged"]].iterrows()]
    holding = [row for row in rows if holds(row)]
    if len(holding) in (0, len(rows)):
        return [claim.judge(bool(holding), ours(scored(grid)), reading)]
    failing = next(row for row in rows if not holds(row))
    narrower = " and ".join(filter(None, [reading, JOINED[holding[0]["join"]]]))
    return [claim.judge(False, ours(failing), reading), claim.judge(True, ours(holding[0]), narrower)]


def countercyclical(grid: pd.DataFrame) -> list[Judgement]:
    """Negative by two standard errors, which come from the jackknife over tenths of the sample."""
    name, error = "correlation of GDP growth with raw time to build", "its standard error"
    return by_join(
        COUNTERCYCLICAL,
        grid,
        lambda row: row[name] + 2 * row[error] < 0,
        lambda row: f"Correlation {with_error(row[name], row[error])}",
    )


def response(cases: pd.DataFrame, reading: str = "") -> Judgement:
    """Both sizes agree with the printed ones, and the trough is within a quarter of its date.

    `cases` are one economy's under each size of shock and method; the first is judged.
    """
    paper, own, (investment, _, trough, _) = Paper(STUDY, "Figure 3"), cases.iloc[0], SIZES
    sizes = all(paper[name].agrees(own[name]) for name in (investment, trough))
    spread = with_range(
        own[investment], cases[investment].min(), cases[investment].max(), "across readings", "%"
    )
    ours = f"Investment {spread}; output {own[trough]:.2f}% in quarter {own[TIMING]:.0f}"
    return RESPONSE.judge(sizes and abs(own[TIMING] - paper[TIMING].value) <= 1, ours, reading)


def misallocation_shares(total: np.ndarray, direct: np.ndarray) -> tuple[float, np.ndarray]:
    """Of the output lost in the second and third years: in all, and by quarter."""
    total, direct = total[MEDIUM_TERM], direct[MEDIUM_TERM]
    return float(1 - direct.sum() / total.sum()), 1 - direct / total


def misallocation(total: np.ndarray, direct: np.ndarray) -> Judgement:
    share, quarterly = misallocation_shares(total, direct)
    ours = with_range(100 * share, 100 * quarterly.min(), 100 * quarterly.max(), "across quarters", "%")
    holds = total[MEDIUM_TERM].sum() < 0 and share > NEARLY_ALL
    return MISALLOCATION.judge(holds, f"{ours} of the loss in quarters 4 to 12")


def recessions(grid: pd.DataFrame, reading: str = "") -> list[Judgement]:
    paper = Paper(STUDY, "Figure 4")
    names = [name for name in paper.rows if name.endswith("share of the fall in output")]
    if grid[names].iloc[0].isna().any():
        return [RECESSIONS.judge(None, "The sample misses one of these recessions", reading)]

    def ours(row: pd.Series) -> str:
        shares = 100 * grid[names]
        return " and ".join(
            f"{100 * row[name]:.0f}% (across readings {shares[name].min():.0f} to {shares[name].max():.0f})"
            for name in names
        )

    return by_join(RECESSIONS, grid, lambda row: all(paper[n].agrees(row[n]) for n in names), ours, reading)


def var_falls(grid: pd.DataFrame) -> list[Judgement]:
    return by_join(VAR_FALLS, grid, _all_significant, _falls)


def var_shares(grid: pd.DataFrame) -> list[Judgement]:
    names = {"GDP": "gdp, 5 years", "consumption": "consumption, 5 years"}
    return by_join(
        VAR_SHARES,
        grid,
        lambda row: min(row[name] for name in names.values()) > 20,
        lambda row: "; ".join(f"{word} {_banded(row, name, 0)}" for word, name in names.items()),
    )


def before_2008(grid: pd.DataFrame) -> list[Judgement]:
    """All three falls stay significant."""
    early = grid.filter(like="early: ").rename(columns=lambda name: name.removeprefix("early: "))
    if early.empty or early.iloc[0].isna().any():
        return [BEFORE_2008.judge(None, "The sample before 2008 is too short for the VAR")]
    early = early.join(grid[["join", "configured", "judged", "coverage"]])
    robust = early.apply(_all_significant, axis=1).sum()
    count = f"; all three are significant in {robust} of {len(early)} readings"
    return by_join(BEFORE_2008, early, _all_significant, lambda row: _falls(row) + count)


def smallness(correlogram: pd.DataFrame) -> tuple[bool | None, str]:
    """None is large, and no more are significant than chance would make one time in twenty."""
    rows = correlogram.dropna()
    if rows.empty:
        return None, "The shocks have no quarters in common"
    largest, significant = rows.iloc[rows["correlation"].abs().argmax()], int((rows["p_value"] < 0.05).sum())
    by_chance = significant == 0 or bdtrc(significant - 1, len(rows), 0.05) > 0.05
    size = with_error(abs(largest["correlation"]), largest["quarters"] ** -0.5)
    ours = f"At most {size}; {significant} of {len(rows)} significant at 5%"
    return bool(abs(largest["correlation"]) < SMALL and by_chance), ours


def uncorrelated(correlograms: Mapping[str, pd.DataFrame]) -> Judgement:
    return UNCORRELATED.judge(*smallness(pd.concat(correlograms.values())))


def _all_significant(row: pd.Series) -> bool:
    return all(row[f"{name} falls significantly"] == 1 for name in FALLING)


def _falls(row: pd.Series) -> str:
    return ", ".join(
        f"{name.replace('gdp', 'GDP')} {_banded(row, f'{name}, lowest within three years, %', 1)}"
        for name in FALLING
    )


def _banded(row: pd.Series, name: str, decimals: int) -> str:
    value, lower, upper = (f"{row[name + end]:z.{decimals}f}" for end in ("", ", lower", ", upper"))
    return f"{value}% ({row['coverage']:.0%} band {lower} to {upper})"
