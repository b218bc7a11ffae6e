"""A panel that already has the ratios, such as Hall and Hall's (1993). Its values are taken as given."""

from pathlib import Path

import numpy as np

from capdyn.data.firm_panel import read_firm_panel
from capdyn.data.wrds.attrition import Attrition
from capdyn.econometrics.sample import panel_lag
from capdyn.errors import DataError
from capdyn.studies.lagged_investment.empirics import selection
from capdyn.studies.lagged_investment.inputs import LEVELS, is_hall_and_hall, missing_ratios, tidy_names
from capdyn.studies.lagged_investment.settings import RATIOS, PanelChoice, Tidy


def read_tidy(path: Path, tidy: Tidy, choice: PanelChoice) -> selection.FirmData:
    columns = list(read_firm_panel(path).columns)
    names = tidy_names(columns, tidy)
    if absent := list(dict.fromkeys([*missing_ratios(names), *(set(tidy.columns) - set(names))])):
        raise DataError(
            f"{path}: no column for {', '.join(absent)}. Name it under lagged_investment.tidy.columns; "
            f"the file has {', '.join(columns)}."
        )
    table = read_firm_panel(path, list(dict.fromkeys(names.values())))
    rows = table[["firm", "year"]].assign(**{name: table[column] for name, column in names.items()})
    caveats = [f"The firms are those of {path.name}."]
    if public := is_hall_and_hall(columns):
        caveats = ["The firms are Hall and Hall's (1993), whose ratios are to assets, inventories included."]
    if "capital" not in rows:
        rows["capital"] = np.nan
        caveats.append("The panel has no capital, so firms of all sizes are used.")
    for ratio, level in LEVELS.items():
        if ratio not in rows:
            rows[ratio] = rows[level] / rows["capital"].where(rows["capital"] > 0)
    rows[list(RATIOS)] = rows[list(RATIOS)].replace([np.inf, -np.inf], np.nan)

    log, window = Attrition(), selection.choose_window(rows["year"], choice)
    log.start("Panel of firms", len(rows))
    rows = selection.within_window(rows, window, log)
    if (tidy.q_timing or ("closing" if public else "opening")) == "closing":
        rows["q"] = panel_lag(rows, "q")
    caveats += selection.window_caveats(window)
    return selection.FirmData(selection.flag_firms(rows, choice, log), window, log, caveats)
