"""Which statements of sections C and D hold: in one scenario, across calibrations, and over a posterior."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from capdyn.reporting.results import Chart, Table
from capdyn.reporting.specifications import specification_chart
from capdyn.reporting.style import label
from capdyn.studies.time_to_produce.claims import CHARTS, OVERVIEW, Evidence
from capdyn.studies.time_to_produce.experiments.calibrations import choices
from capdyn.studies.time_to_produce.experiments.statements import SECTION_C, SECTION_D, STATEMENTS
from capdyn.studies.time_to_produce.parameters import Parameters

_MARGIN = "The margin, in percentage points, is the narrowest gap that has to be positive."


def scenario_table(margins: pd.DataFrame) -> Table:
    columns = {
        "Holds": _answers(margins["margin"]),
        "Margin": margins["margin"],
        "Holds in the variant": _answers(margins["variant"]),
    }
    caption = (
        f"Each statement as we read it, for h = d = 2. {_MARGIN} Section C is judged on expansions in "
        "levels, and its variant is in logs; section D on the projection, and its variant is first order."
    )
    return _table(columns, "Sections C and D: which claims hold", caption)


def posterior_table(at_mode: pd.Series, draws: pd.DataFrame, mode: Parameters, model: str) -> Table:
    columns = {
        "Holds at the mode": _answers(at_mode),
        "Margin": at_mode,
        "Posterior probability": (draws > 0).sum() / draws.count(),
    }
    caption = (
        f"{(at_mode > 0).sum()} of {len(at_mode)} hold at the mode, to first order. The probability is the "
        f"share of {len(draws)} posterior draws at which a claim holds; the benchmarks take each draw's "
        f"parameters. {_MARGIN} The claims are about h = d = 2; this model has h = {mode.h} and d = {mode.d}."
    )
    return _table(columns, f"Section D at the estimated parameters ({model})", caption)


def overview_table(evidence: Evidence) -> Table:
    columns = {label(name): _answers(margins) for name, margins in evidence.scenarios.items()}
    shares = [
        (evidence.section_c[list(SECTION_C)] > 0).mean(),
        (evidence.section_d[list(SECTION_D)] > 0).mean(),
    ]
    columns["Share of the combinations"] = pd.concat(shares)
    if evidence.draws is not None:
        columns["Posterior probability"] = (evidence.draws > 0).mean().reindex(list(STATEMENTS))
    caption = (
        "Whether each statement holds, by scenario. The paper asserts them all, under a calibration that is "
        "not available. `assumed` was fitted to section D, so a yes there confirms nothing; `ours` inherits "
        "five of its six fitted parameters, and `estimated` none. To fall with capital is to do so anywhere "
        "from 80% to 150% of its steady state."
    )
    return _table(columns, OVERVIEW, caption, 2, ["Section C", "Section D"])


def charts(evidence: Evidence, baseline: Parameters) -> dict[str, Chart]:
    def chart(
        grid: pd.DataFrame, value: pd.Series, title: str, unit: str, printed: float, caption: str
    ) -> Chart:
        varied = choices(grid) or ["calibration"]
        default = {name: getattr(baseline, name, "levels") for name in choices(grid)}
        frame = grid.assign(value=value, calibration="the baseline's")
        frame[varied] = frame[varied].map(lambda x: x if isinstance(x, str) else f"{x:g}")
        default = {name: x if isinstance(x, str) or x is None else f"{x:g}" for name, x in default.items()}
        return specification_chart(frame, varied, title, unit, printed, default, caption)

    policies, responses = evidence.section_c, evidence.section_d[list(SECTION_D)]
    return {
        "calibrations_utility": chart(
            policies,
            -policies["utility_falls"],
            CHARTS["utility"],
            "Least rise over 10 points of capital",
            0,
            "The paper has utility fall with capital, which is any value below its line.",
        ),
        "calibrations_responses": chart(
            evidence.section_d,
            (responses > 0).sum(axis=1).where(responses.notna().any(axis=1)),
            CHARTS["responses"],
            "Statements that hold",
            len(SECTION_D),
            "To first order, with the other parameters as in the baseline.",
        ),
    }


def _answers(margins: pd.Series) -> pd.Series:
    return pd.Series(
        np.where(margins.isna(), "does not apply", np.where(margins > 0, "yes", "no")), margins.index
    )


def _table(
    columns: Mapping[str, pd.Series],
    title: str,
    caption: str,
    decimals: int = 4,
    scored: list[str] | None = None,
) -> Table:
    frame = pd.DataFrame(columns)
    frame = frame.loc[[name for name in STATEMENTS if name in frame.index]]
    rows = [("C" if name in SECTION_C else "D", label(STATEMENTS[name])) for name in frame.index]
    frame.index = pd.MultiIndex.from_tuples(rows, names=["Section", "Claim"])
    return Table(frame, title, caption, decimals=decimals, scored=scored or ())
