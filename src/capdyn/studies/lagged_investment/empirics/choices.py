"""The lag's coefficient in panel C's column 2, under every combination of what the paper leaves open."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from capdyn.data.source import Source
from capdyn.econometrics.arellano_bond import arellano_bond
from capdyn.errors import DataError
from capdyn.progress import progress
from capdyn.studies.lagged_investment.empirics import appendix, extract
from capdyn.studies.lagged_investment.empirics.regressions import CASH, LAG, RATE, Q, with_regressors
from capdyn.studies.lagged_investment.empirics.selection import flag_firms
from capdyn.studies.lagged_investment.empirics.tidy import read_tidy
from capdyn.studies.lagged_investment.settings import PanelChoice, Tidy, Wrds

# The appendix's reading, then section 2's.
CONTRADICTIONS: dict[str, tuple[Any, ...]] = {
    "industry_digits": (2, 4),
    "cash_flow": ("operating", "income"),
    "q_numerator": ("net_of_inventories", "equity_and_debt"),
    "capital_timing": ("closing", "opening"),
    "mergers": ("acquired", "acquirers"),
}
BALANCES = ("present", "complete")
_SHORT_INSTRUMENTS = 3  # the oldest lag of I/K, where not all are used

Panels = Iterator[tuple[dict[str, Any], pd.DataFrame | None]]


def extract_panels(
    folder: Path, sources: Mapping[str, Source], readings: Wrds, choice: PanelChoice
) -> Panels:
    """The files are read once. A reading whose items the extract lacks gives no panel."""
    every = [readings.replace(**each) for each in _grid(CONTRADICTIONS, readings.model_dump())]
    wanted = {item for each in every for items in appendix.items(each) for item in items}
    loaded = extract.load_extract(folder, sources, readings, choice, sorted(wanted))
    for each in progress(every, "readings of the extract"):
        labels, log = {name: getattr(each, name) for name in CONTRADICTIONS}, deepcopy(loaded.log)
        needed = [item for item in _needs(each) if item not in _needs(readings)]
        usable = loaded.rows[needed].notna().any().all()
        rows = extract.filtered_ratios(loaded._replace(log=log), each) if usable else None
        for balance in dict.fromkeys([choice.balance, *BALANCES]):
            panel = None
            with suppress(DataError):  # too few firms are left
                panel = None if rows is None else flag_firms(rows, choice.replace(balance=balance), log)
            yield labels | {"balance": balance}, panel


def _needs(readings: Wrds) -> list[str]:
    return [*appendix.items(readings)[0], *appendix.merger_items(readings)]


def tidy_panels(path: Path, tidy: Tidy, choice: PanelChoice) -> Panels:
    """Its ratios are given, so only the firms can be chosen: the largest, or all."""
    for each in _grid({"balance": BALANCES, "largest_share": (1.0,)}, choice.model_dump()):
        try:
            yield each, read_tidy(path, tidy, choice.replace(**each)).rows
        except DataError:
            yield each, None


def lag_estimates(panels: Panels, max_lag: int | None) -> pd.DataFrame:
    """Each panel by one step and two, with all instruments and with few, and a 95% interval."""
    estimators = _grid(
        {"steps": (1, 2), "oldest_instrument": ("all", _SHORT_INSTRUMENTS)},
        {"steps": 1, "oldest_instrument": max_lag or "all"},
    )
    rows = []
    for labels, panel in panels:
        large = None if panel is None else with_regressors(panel[panel["large"]])
        for each in estimators:
            value = error = np.nan
            oldest = None if each["oldest_instrument"] == "all" else each["oldest_instrument"]
            if large is not None:
                with suppress(DataError):
                    fit = arellano_bond(
                        large, RATE, [Q, CASH], steps=each["steps"], max_instrument_lag=oldest
                    )
                    value, error = fit.params[LAG], fit.std_errors[LAG]
            names = {name: str(option) for name, option in (labels | each).items()}
            rows.append(
                names | {"value": value, "lower": value - 1.96 * error, "upper": value + 1.96 * error}
            )
    return pd.DataFrame(rows)


def _grid(options: Mapping[str, tuple[Any, ...]], configured: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Every combination, the configured one first."""
    each = [dict.fromkeys([configured[name], *values]) for name, values in options.items()]
    return [dict(zip(options, values, strict=True)) for values in product(*each)]
