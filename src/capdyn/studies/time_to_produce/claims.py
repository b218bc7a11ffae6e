"""The appendix's main claims, and what it takes for each to hold.

The calibration behind sections C and D is not available. A claim about them `holds` if its statements do in
every scenario. Failing that, we name a calibration under which they do: a scenario that was not fitted to
them if there is one, then one that was, then the point of the grid where they hold by most.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from capdyn.reporting.results import Claim, Finding, Judgement
from capdyn.studies.time_to_produce.experiments.calibrations import choices
from capdyn.studies.time_to_produce.experiments.statements import SECTION_C, SECTION_D, STATEMENTS

DELAY_CHART = "Table C.1: the total delay across the open choices"
DELAYS = Claim(
    1,
    "Stock returns imply 1 or 2 quarters to build, and 2 or 3 to produce.",
    "h + d = 4, with d = 2 or 3",
    f"Table C.1; Section B.3; {DELAY_CHART}",
)
CHARTS = {
    "utility": "Figure D.1: second-order utility across calibrations",
    "responses": "Figure E.1: the statements that hold across calibrations",
}
OVERVIEW = "Section D: each statement of sections C and D across calibrations"
_C, _D = f"Figure D.1; {CHARTS['utility']}; {OVERVIEW}", f"Figure E.1; {CHARTS['responses']}; {OVERVIEW}"
_DRAWN = "A figure, and no number"
_CLAIMS: dict[Claim, list[str]] = {
    Claim(2, "The first- and third-order solutions are close, and the second is far off.", _DRAWN, _C): [
        "second_differs",
        "inventories_diverge",
    ],
    Claim(3, "At second order alone, consumption and utility fall as capital rises.", _DRAWN, _C): [
        "consumption_rises",
        "consumption_falls",
        "utility_falls",
    ],
    Claim(4, "Time to build delays capital by two quarters, and inventories fill the gap.", _DRAWN, _D): [
        "capital_waits",
        "inventories_lead",
    ],
    Claim(5, "With time to build, output and investment peak in the third quarter.", _DRAWN, _D): [
        "output_climbs",
        "output_peaks",
        "investment_peaks",
    ],
    Claim(6, "With time to produce, output, new projects and investment rebound later.", _DRAWN, _D): [
        name for name in SECTION_D if name.endswith(("dips", "recovers", "rebounds", "rebound"))
    ],
    Claim(7, "Time to produce makes investment less volatile.", _DRAWN, _D): ["investment_calmer"],
    Claim(
        8,
        "One calibration gives all the delays, peaks and rebounds in the responses.",
        "All 13 statements",
        _D,
    ): list(SECTION_D),
}
_FITTED = "assumed"  # the scenario whose parameters were chosen for section D
_READINGS = {
    "estimated": "parameters are estimated on US data",
    "ours": "parameters are set by US moments",
    _FITTED: "parameters are fitted to the claim",
}
_IDENTITIES = ("capital_waits",)  # it is the law of motion


class Evidence(NamedTuple):
    """Margins by scenario, on the grids of sections C and D, and at each posterior draw if there are any."""

    scenarios: Mapping[str, pd.Series]
    section_c: pd.DataFrame
    section_d: pd.DataFrame
    draws: pd.DataFrame | None

    def grid(self, statement: str) -> pd.DataFrame:
        return self.section_c if statement in SECTION_C else self.section_d


def of_the_model(evidence: Evidence) -> list[Judgement]:
    """A verdict is shown with its sentence alone, so the sentence says whose calibrations it rests on."""
    return [
        judgement
        for claim, names in _CLAIMS.items()
        for judgement in _judge(
            claim._replace(claim=f"{claim.claim[:-1]} (our calibrations)."), names, evidence
        )
    ]


def of_the_returns(readings: pd.DataFrame, alternatives: pd.DataFrame) -> list[Judgement]:
    """`readings` are the delays by column of Table C.1, and `alternatives` those under each open choice."""

    def agree(delays: pd.DataFrame) -> pd.Series:
        produce, build = delays[["d from leads", "d from lags"]], delays[["h from leads", "h from lags"]]
        return produce.isin([2, 3]).all(axis=1) & build.isin([1, 2]).all(axis=1)

    scored = readings[["A (3)"]].T
    total, leads, lags = scored.iloc[0][["h + d", "d from leads", "d from lags"]]
    ours = (
        f"h + d = {total:.0f}, with d = {leads:.0f} from leads and {lags:.0f} from lags; it holds in "
        f"{agree(alternatives).sum()} of {len(alternatives)} combinations"
    )
    return [DELAYS.judge(agree(scored).all(), ours)]


def findings(evidence: Evidence, baseline: str) -> list[Finding]:
    """Scored at the baseline; the note says what the other calibrations give."""
    found = []
    for name, statement in STATEMENTS.items():
        margin = evidence.scenarios[baseline][name] if baseline in evidence.scenarios else np.nan
        others = {scenario: margins[name] > 0 for scenario, margins in evidence.scenarios.items()}
        notes = [
            f"It {'holds' if holds else 'fails'} in `{scenario}`."
            for scenario, holds in others.items()
            if scenario != baseline
        ]
        notes.append(f"It holds {_elsewhere([name], evidence)}.")
        if name in SECTION_D and name not in _IDENTITIES and baseline == _FITTED:
            notes.insert(0, "fitted: the calibration was chosen for the wording of section D.")
        section = "Section C" if name in SECTION_C else "Section D"
        one = Finding(section, statement, bool(margin > 0), " ".join(notes))
        one = one._replace(evidence="identity") if name in _IDENTITIES else one
        found.append(
            one.not_run("The baseline has no such path, or rests on sample data.")
            if np.isnan(margin)
            else one
        )
    return found


def _judge(claim: Claim, names: list[str], evidence: Evidence) -> list[Judgement]:
    margins = {name: row[names].min(skipna=False) for name, row in evidence.scenarios.items()}
    margins = {name: margin for name, margin in margins.items() if np.isfinite(margin)}
    if not margins:
        return [claim.judge(None, "No scenario has these paths")]
    counts = {name: f"{(evidence.scenarios[name][names] > 0).sum()} of {len(names)} hold" for name in margins}
    shown = counts if len(names) == len(SECTION_D) else {name: f"{x:+.2g}" for name, x in margins.items()}
    ours = ", ".join(f"{text} in `{name}`" for name, text in shown.items())
    lead = "" if shown is counts else "The narrowest margin, in points, is "
    ours = f"{lead}{ours}; it holds {_elsewhere(names, evidence)}. The paper's calibration is not available"
    written = claim.judge(min(margins.values()) > 0, ours)
    if written.holds:
        return [written]
    for name in sorted(margins, key=lambda name: (name == _FITTED, name != "estimated")):
        if margins[name] > 0:
            reading = _READINGS.get(name, f"the parameters are those of `{name}`")
            return [written, claim.judge(True, f"a margin of {margins[name]:.2g} points", reading)]
    grid = evidence.grid(names[0])
    tried = grid[names].min(axis=1, skipna=False)
    if not (tried > 0).any():
        return [written]
    best = grid.loc[tried.idxmax(), [name for name in choices(grid) if name != "expansion"]]
    values = ", ".join(f"{name} = {value:g}" for name, value in best.items())
    return [
        written,
        claim.judge(True, f"a margin of {tried.max():.2g} points at {values}", _READINGS[_FITTED]),
    ]


def _elsewhere(names: list[str], evidence: Evidence) -> str:
    def share(rows: pd.DataFrame) -> str:
        return f"{(rows[names] > 0).all(axis=1).sum()} of {len(rows)}"

    text = f"in {share(evidence.grid(names[0]))} combinations"
    if evidence.draws is not None and names[0] in SECTION_D:
        text += f" and {share(evidence.draws)} posterior draws"
    return text
