"""The model's side of Tables 1 and 2, under every combination of the three readings."""

from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import pandas as pd

from capdyn.errors import ConfigError, DataError
from capdyn.studies.lagged_investment.empirics.facts import firm_moments
from capdyn.studies.lagged_investment.empirics.regressions import (
    RESULT,
    least_squares_panel,
    with_firm_effects,
)
from capdyn.studies.lagged_investment.empirics.selection import Window
from capdyn.studies.lagged_investment.model.moments import moments_with_errors
from capdyn.studies.lagged_investment.model.panel import accounts, solve_and_follow
from capdyn.studies.lagged_investment.parameters import Numerics, Parameters, Simulation

CHOICES = ("exponent", "floor", "Q")
OWN, TEXT = "as set", "literal"
Q_DEFINITIONS = {
    "next_capital": "without flexible capital",
    "closing_capital": "Appendix 6.1",
    "opening_capital": "footnote 8",
}
CHOSEN, LITERAL, MEDIANS = "As set", "All literal", "Median firm"
RIGID, RIGID_LITERAL = "omega = 0", "omega = 0, literal"
# Each estimator: the `panel` and `column` of the chosen reading's regression, and those of the paper's data.
ESTIMATORS = {
    "Pooled": ((CHOSEN, "5"), ("A", "5")),
    "Fixed effects": (("B", "5"), ("B", "5")),
    "Arellano-Bond": (("C", "2"), ("C", "2")),
}
_PAPER_LENGTH, _FIRMS_FOR_ALL_INSTRUMENTS = 23, 1000


class Readings(NamedTuple):
    """`moments` and `errors` have a column for each reading, which is the `panel` of `regressions`.

    Its panels B and C are the chosen reading by the data's estimators.
    """

    moments: pd.DataFrame
    errors: pd.DataFrame
    regressions: pd.DataFrame


def combinations(p: Parameters) -> pd.DataFrame:
    """The `CHOICES` behind each reading. Those that the tables show have names of their own."""
    own_q, footnote = Q_DEFINITIONS[p.q_definition], Q_DEFINITIONS["opening_capital"]
    named = {
        (OWN, OWN, footnote): "Footnote 8's Q",
        (OWN, OWN, Q_DEFINITIONS["closing_capital"]): "Appendix 6.1's Q",
        (TEXT, OWN, own_q): "Literal exponent",
        (OWN, TEXT, own_q): "No floor",
        (TEXT, TEXT, footnote): LITERAL,
        (OWN, OWN, own_q): CHOSEN,
    }
    every = list(product((OWN, TEXT), (OWN, TEXT), Q_DEFINITIONS.values()))
    frame = pd.DataFrame(every, [named.get(each, "; ".join(each)) for each in every], list(CHOICES))
    return frame.assign(shown=[each in named for each in every])


def compare_readings(p: Parameters, numerics: Numerics, simulation: Simulation, seed: int) -> Readings:
    """Q is only a way to measure, so readings that differ in nothing else share their firms."""
    settings = {text: name for name, text in Q_DEFINITIONS.items()}
    cases: list[tuple[float, Any, dict[str, str]]] = [
        (p.omega, literal, rows["Q"].map(settings).to_dict())
        for literal, rows in combinations(p).groupby(["exponent", "floor"])
    ]
    cases += [
        (0.0, (OWN, OWN), {RIGID: p.q_definition}),
        (0.0, (TEXT, TEXT), {RIGID_LITERAL: "opening_capital"}),
    ]
    moments: dict[str, Any] = {name: {} for *_, names in cases for name in names}
    errors, regressions = dict(moments), []
    for omega, (exponent, floor), names in cases:
        changed = p.replace(omega=omega, investment_floor=0.0 if floor == TEXT else p.investment_floor)
        try:
            changed = (
                changed.replace(capital_exponent=changed.literal_exponent) if exponent == TEXT else changed
            )
        except ConfigError:  # omega alone exceeds the stated returns to scale
            continue
        policy, histories = solve_and_follow(changed, numerics, simulation, seed)
        for name, definition in names.items():
            panel = accounts(replace(policy, parameters=changed.replace(q_definition=definition)), histories)
            found, rows = moments_with_errors(panel), panel.to_frame()
            moments[name], errors[name] = dict(found), dict(found.errors)
            if name not in (RIGID, RIGID_LITERAL):
                with suppress(DataError):  # no shocks, or Q is never positive: there is nothing to regress
                    regressions.append(least_squares_panel(rows, name))
            if name == CHOSEN:
                with suppress(DataError):
                    max_lag = None if simulation.firms >= _FIRMS_FOR_ALL_INSTRUMENTS else 3
                    regressions.append(with_firm_effects(rows[rows["year"] <= _PAPER_LENGTH], max_lag))
                medians = firm_moments(rows, Window(1, simulation.years // 2, simulation.years)).median()
                moments[MEDIANS] = medians[~medians.index.str.endswith(("_low", "_high"))].to_dict()
    table = pd.DataFrame(moments, dtype=float)
    spread = pd.DataFrame(errors, dtype=float).reindex_like(table)
    return Readings(
        table, spread, pd.concat(regressions or [pd.DataFrame(columns=RESULT)], ignore_index=True)
    )
