"""The model's side of Tables 1 and 2, under the fitted readings of the paper and the literal ones."""

from contextlib import suppress

import pandas as pd

from capdyn.errors import ConfigError, DataError
from capdyn.studies.lagged_investment.empirics.facts import firm_moments
from capdyn.studies.lagged_investment.empirics.regressions import least_squares_panel
from capdyn.studies.lagged_investment.empirics.selection import Window
from capdyn.studies.lagged_investment.model.moments import pooled_moments, shares
from capdyn.studies.lagged_investment.model.panel import solve_and_simulate
from capdyn.studies.lagged_investment.parameters import Numerics, Parameters, Simulation
from capdyn.studies.lagged_investment.readings import CHOSEN, LITERAL, MEDIANS, RIGID, literal_readings


def compare_readings(
    p: Parameters, numerics: Numerics, simulation: Simulation, seed: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Moments, with a column for each reading; and panel D's regressions, with the reading as `panel`."""
    singly = literal_readings(p)
    together = {name: value for change in singly.values() for name, value in change.items()}
    moments: dict[str, dict[str, float]] = {}
    regressions = []
    for name, change in {CHOSEN: {}, **singly, LITERAL: together, RIGID: {"omega": 0.0}}.items():
        try:
            changed = p.replace(**change)
        except ConfigError:  # omega alone exceeds the stated returns to scale
            moments[name] = {}
            continue
        panel = solve_and_simulate(changed, numerics, simulation, seed)[1]
        moments[name], rows = pooled_moments(panel) | shares(panel), panel.to_frame()
        with suppress(DataError):  # no shocks, or Q is never positive: there is nothing to regress
            regressions.append(least_squares_panel(rows, name))
        if name == CHOSEN:
            medians = firm_moments(rows, Window(1, simulation.years // 2, simulation.years)).median()
    moments[MEDIANS] = {
        name: value for name, value in medians.items() if not name.endswith(("_low", "_high"))
    }
    empty = pd.DataFrame(columns=["panel", "column", "term", "estimate", "std_error"])
    return pd.DataFrame(moments), pd.concat(regressions or [empty], ignore_index=True)
