"""One Krusell-Smith solution as tables, and its accuracy checks."""

import numpy as np
import pandas as pd

from capdyn.reporting.results import Check
from capdyn.studies.lumpy_inventories.cycles import cycle_moments
from capdyn.studies.lumpy_inventories.experiments import QUARTERS_KEPT, response_table
from capdyn.studies.lumpy_inventories.model.aggregate_risk import RiskyEconomy, spell_weights

# The rich rule aims at half the errors of Appendix A.2. The paper's rule has no aim but to be usable.
DEN_HAAN_LIMITS = {
    "paper": {"capital": 0.025, "inventories": 0.025},
    "rich": {"capital": 0.0103 / 2, "inventories": 0.0139 / 2},
}
APPENDIX_QUARTERS = 12


def risky_tables(economy: RiskyEconomy, model: str) -> dict[str, pd.DataFrame]:
    rule, test = economy.settings.rule, economy.den_haan()
    summary = {
        **cycle_moments(economy.simulated_series()),
        **{f"{name}_max": value for name, value in test.maximum.items()},
        **{f"{name}_mean": value for name, value in test.mean.items()},
        "least_r_squared": min(economy.solution.r_squared.values()),
        "last_weight": spell_weights(economy.chain)[-1],
    }
    responses = [
        response_table(economy.responses(QUARTERS_KEPT), model, rule),
        response_table(economy.appendix_responses(APPENDIX_QUARTERS), model, f"{rule}, A.3"),
    ]
    paths = [
        pd.DataFrame({"simulated": np.exp(test.simulated[name]), "predicted": np.exp(test.predicted[name])})
        .rename_axis("quarter")
        .reset_index()
        .assign(moment=name)
        for name in DEN_HAAN_LIMITS[rule]
        if name in test.simulated
    ]
    tables = {
        "risky_summary": pd.DataFrame([summary]),
        "risky_responses": pd.concat(responses),
        "forecast_rules": economy.coefficients().rename_axis("forecast").reset_index(),
        "den_haan": pd.concat(paths),
    }
    return {name: table.assign(model=model, rule=rule) for name, table in tables.items()}


def identity_gaps(economy: RiskyEconomy) -> dict[str, float]:
    """The largest relative error in each market and law of motion along the fresh simulation."""
    given, series = economy.state.parameters, economy.risky.levels(economy.fresh_history).to_frame()
    following = series.shift(-1)
    accumulated = ((1 - given.delta) * series["capital"] + series["investment"]) / given.gamma
    stocked = series["opening_inventories"] + series["materials_output"] - series["materials_used"]
    gaps = {
        "final sales": (series["consumption"] + series["investment"]) / series["final_sales"] - 1,
        "capital accumulation": accumulated / following["capital"] - 1,
        "materials balance": (stocked - following["opening_inventories"]) / series["materials_output"],
    }
    return {name: float(gap.abs().max()) for name, gap in gaps.items()}


def risky_checks(economy: RiskyEconomy, model: str) -> list[Check]:
    where, test = f"{model}, Krusell-Smith with the {economy.settings.rule} rule", economy.den_haan()
    return [
        Check(f"{where}: markets and identities, largest gap", max(identity_gaps(economy).values()), 1e-6),
        *(
            Check(f"{where}: Den Haan maximum for {name}", test.maximum[name], limit)
            for name, limit in DEN_HAAN_LIMITS[economy.settings.rule].items()
            if name in test.maximum
        ),
    ]
