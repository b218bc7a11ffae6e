"""Which frictions the data need: what the fit loses without one, or gains with one more."""

import math
from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import Any

import pandas as pd

from capdyn.errors import caution
from capdyn.reporting.results import Check
from capdyn.studies.frictions.empirics.settings import ALL, NONE
from capdyn.studies.frictions.parameters import NO_FRICTIONS

NEEDED, HELPS, IDLE, HURTS = "Needed", "Helps", "Not needed", "Hurts"
# A chi-squared test would take the model to be true, and none is. So a gap must be large in proportion too.
CLEAR, SLIGHT = (2.0, 10.0), (1.25, 4.0)  # the distance without it: times, and above, that with it
CLEAR_ODDS, SLIGHT_ODDS = 5.0, 3.0  # in log marginal likelihood


def distances(results: pd.DataFrame) -> pd.Series:
    return results[results["name"] == "distance"].set_index("case")["value"]


def gather(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """All the cases. An added friction may stay off, so where it fits worse the fit without it stands."""
    results = pd.concat(parts, ignore_index=True)
    found, plain = distances(results), results[results["case"] == ALL]
    if NONE in found and any(row.value > row.limit for row in _nesting(found)):
        caution(
            "A case fits worse than one that it contains, so a search stopped short and the verdicts are in "
            "doubt. Raise the steps, rounds or starts under frictions.fit.search."
        )
    idle = [case for case in found.index if case.startswith("with_") and found[case] > found[ALL]]
    copies = [plain[plain["name"] != "exact_gap"].assign(case=case) for case in idle]
    return pd.concat([results[~results["case"].isin(idle)], *copies], ignore_index=True)


def by_distance(without: float, having: float) -> str:
    for verdict, (times, above) in ((NEEDED, CLEAR), (HELPS, SLIGHT)):
        if without > max(times * having, having + above):
            return verdict
    return IDLE


def by_odds(gain: float) -> str:
    if abs(gain) <= SLIGHT_ODDS:
        return IDLE
    return HURTS if gain < 0 else NEEDED if gain > CLEAR_ODDS else HELPS


def of_costs(results: pd.DataFrame) -> pd.DataFrame:
    """By friction: the distances `without` and `having` it, and the `verdict`."""
    found, rows = distances(results), {}
    for case, distance in found.items():
        word, _, friction = str(case).partition("_")
        if friction:
            pair = (distance, found[ALL]) if word == "without" else (found[ALL], distance)
            rows[friction] = (*pair, by_distance(*pair))
    return pd.DataFrame.from_dict(rows, orient="index", columns=["without", "having", "verdict"])


def of_aggregates(marginals: pd.DataFrame, variants: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """By friction, from the variants that hold it alone: the `gain` from its best `size`, and the `verdict`.

    The size is NaN if it is the model's own, which is that of the variant that holds nothing.
    """
    odds, rows = marginals.set_index("variant")["log_marginal"].dropna(), {}
    own = next((odds[name] for name in odds.index if not variants[name]), math.nan)
    for friction, off in NO_FRICTIONS.items() if math.isfinite(own) else ():
        held = {
            variants[name][friction]: odds[name] for name in odds.index if [*variants[name]] == [friction]
        }
        if held:
            without, having = (held.pop(off), held | {math.nan: own}) if off in held else (own, held)
            size = max(having, key=having.__getitem__)
            rows[friction] = having[size] - without, size, by_odds(having[size] - without)
    return pd.DataFrame.from_dict(rows, orient="index", columns=["gain", "size", "verdict"])


def interactions(
    marginals: pd.DataFrame, variants: Mapping[str, Mapping[str, Any]]
) -> list[tuple[str, str, float, float]]:
    """Each friction, another with its size, and the first's gain there: from the variants that hold both."""
    odds = marginals.set_index("variant")["log_marginal"].dropna()
    alone = {
        next(iter(variants[name].items())): odds[name] for name in odds.index if len(variants[name]) == 1
    }
    return [
        (friction, *other, (odds[name] - alone[other]) * (-1 if size == NO_FRICTIONS[friction] else 1))
        for name in odds.index
        if len(variants[name]) == 2 and variants[name].keys() <= NO_FRICTIONS.keys()
        for (friction, size), other in permutations(variants[name].items())
        if other in alone
    ]


def search_checks(results: pd.DataFrame, source: str) -> list[Check]:
    text = f"Fit to {source}: panel against distribution, over 4 standard errors and 2% of each fact"
    gaps = [Check(text, gap, 1.0) for gap in results.loc[results["name"] == "exact_gap", "value"]]
    return [
        row._replace(check=f"Fit to {source}: {row.check}") for row in _nesting(distances(results))
    ] + gaps


def _nesting(found: pd.Series) -> list[Check]:
    """A case must fit no worse than one that it contains, within what counts as no difference."""
    (times, above), without = SLIGHT, found[found.index.str.startswith("without_")]
    pairs = {
        "distance with all the costs, against the best with fewer": (
            found[ALL],
            found[[*without.index, NONE]].min(),
        ),
        "largest distance without one cost, against that with none": (without.max(), found[NONE]),
    }
    return [Check(name, ours, max(times * fewer, fewer + above)) for name, (ours, fewer) in pairs.items()]
