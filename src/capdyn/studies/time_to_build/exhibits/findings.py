"""The model's counterparts of the numbers that the paper prints, and the evidence on our conjecture."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

import pandas as pd

from capdyn.reporting.published import Paper
from capdyn.reporting.results import Chart, Finding, Table
from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.claims import NEARLY_ALL, STUDY, misallocation_shares
from capdyn.studies.time_to_build.exhibits.history import row_name
from capdyn.studies.time_to_build.experiments.printed_response import features
from capdyn.studies.time_to_build.model.dynamics import Dynamics
from capdyn.studies.time_to_build.parameters import Parameters

TABLE_I, CONJECTURE = "Table I", "Khan and Thomas's exponents"
Shown = TypeVar("Shown", Chart, Table)


def model_findings(
    solution: Solution, summed: pd.DataFrame, dynamics: Dynamics, parameters: Parameters
) -> list[Finding]:
    levels, irf = solution.steady_state, dynamics.one_month
    share, _ = misallocation_shares(irf["output"], dynamics.direct_channel["output"])
    inaction, later = irf["inaction"][0], irf["inaction"][1:9]
    return [
        Finding("Section 5", "hours worked in the model", levels["hours"]),
        Finding("Section 5", "time to build in the model, months", levels["time_to_build"]),
        Finding(
            "Section 5", "markup that the exponents imply, %", 100 / (parameters.alpha + parameters.nu) - 100
        ),
        *(Finding("Figure 3", name, value) for name, value in features(irf).items()),
        Finding("Figure 3", "quarter of the tfp trough", float(irf["tfp"].argmin())),
        Finding("Figure 3", "consumption on impact, %", irf["consumption"][0]),
        Finding(
            "Figure 3",
            "misallocation explains nearly all of the lasting loss",
            share > NEARLY_ALL,
            f"{share:.0%} of the output lost in quarters 4 to 12; we ask for {NEARLY_ALL:.0%}.",
        ),
        *_table_4(solution, summed),
        Finding("Figure 8", "value of orders on impact, %", irf["orders"][0]),
        Finding(
            "Figure 8",
            "more firms order on impact",
            inaction < 0,
            f"Inaction moves by {inaction:+.2f}% and the number of orders by {irf['order_count'][0]:+.1f}%.",
        ),
        Finding("Figure 8", "fewer firms order over the next two years", bool((later > 0).all())),
    ]


def _table_4(solution: Solution, summed: pd.DataFrame) -> Iterable[Finding]:
    values, errors = summed["value"], summed["error"]
    for name in ("positive_spikes", "negative_spikes"):
        yield Finding("Table IV", f"{name}, %", 100 * values[name], "", 100 * errors[name])
    yield Finding("Table IV", "persistence", values["persistence"], "", errors["persistence"])
    name = "productivity_correlation"
    note = f"The text prints 0.24. The year's mean productivity gives {values[f'mean_{name}']:.2f}."
    yield Finding("Table IV", name, values[name], note, errors[name])
    for name in ("skewness", "kurtosis"):
        other = f"Deliveries over opening capital give {solution.moments[name]:.3g}."
        yield Finding(
            "Table IV", name, values[name], f"fitted: quarterly rates are summed. {other}", errors[name]
        )


def with_agreement(exhibit: Shown, findings: Iterable[Finding]) -> Shown:
    """For a scenario that the scorecard leaves out: the caption says how it compares with the paper."""
    label = exhibit.title.partition(": ")[0]
    grades = Counter(
        Paper(STUDY, label)[one.quantity].grade(one.computed)[0]
        for one in findings
        if one.exhibit == label and not math.isnan(one.computed)
    )
    if not grades:
        return exhibit
    counts = f"match {grades['match']}, close {grades['close']}, differ {grades['differs']}"
    return replace(exhibit, caption=f"{exhibit.caption} Against the printed results, unscored: {counts}.")


def moment_findings(moments: Mapping[str, float], column: str) -> list[Finding]:
    return [Finding("Table V", f"{column}: {name}", value) for name, value in moments.items()]


def with_conjecture(findings: Iterable[Finding], conjectured: Iterable[Finding]) -> list[Finding]:
    """Each miss says what the other exponents give, which tests them as its reason."""
    others, noted = {other[:2]: other for other in conjectured}, []
    for one in findings:
        printed, other = Paper(STUDY, one.exhibit)[one.quantity], others.get(one[:2])
        if (
            other
            and other.computed != one.computed
            and not one.ungraded
            and printed.grade(one.computed, one.standard_error)[0] != "match"
        ):
            value = ("no", "yes")[bool(other.computed)] if printed.text == "yes" else f"{other.computed:.3g}"
            status = printed.grade(other.computed)[0]
            verdict = {"match": "a match", "close": "which is close", "differs": "which also differs"}[status]
            one = one._replace(note=f"{one.note} {CONJECTURE} give {value}, {verdict}.".strip())
        noted.append(one)
    return noted


def conjecture_table(baseline: Iterable[Finding], conjectured: Iterable[Finding]) -> Table:
    """Every number that the paper prints of its model, under both pairs of exponents."""
    rows, printed = {}, {}
    for one, other in zip(baseline, conjectured, strict=True):
        paper = Paper(STUDY, one.exhibit)[one.quantity]
        if paper.text[0] in "<>yn" or one.quantity.startswith("time to build"):
            continue
        gaps = abs(one.computed - paper.value), abs(other.computed - paper.value)
        both = all(paper.grade(each.computed)[0] == "match" for each in (one, other))
        side = "neither" if both or gaps[0] == gaps[1] else "for" if gaps[1] < gaps[0] else "against"
        key = one.exhibit, row_name(one.quantity.removeprefix("model: "))
        rows[key], printed[key] = (one.computed, other.computed, side), paper.text
    frame = pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows), [TABLE_I, CONJECTURE, "Evidence"])
    frame.insert(0, "Printed", list(printed.values()))
    counts = frame["Evidence"].value_counts().reindex(["for", "against"], fill_value=0)
    caption = (
        "Our conjecture is that the paper's code used Khan and Thomas's (2008) alpha of 0.256 and nu of "
        "0.64. Table I's psi is theirs. The pair was chosen for its fit, and the rows are not independent. "
        f"It comes nearer in {counts['for']} rows, and Table I in {counts['against']}; where both match, "
        "neither counts. The text, too, prints 0.25 and 0.58."
    )
    title = "Figure 3: the evidence on Khan and Thomas's exponents"
    return Table(frame.rename_axis(["Exhibit", "Quantity"]), title, caption, scored=())
