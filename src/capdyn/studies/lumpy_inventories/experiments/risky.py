"""One Krusell-Smith solution as tables, and its accuracy checks."""

import math

import numpy as np
import pandas as pd

from capdyn.reporting.results import Check
from capdyn.studies.lumpy_inventories.empirics.cycles import cycle_moments
from capdyn.studies.lumpy_inventories.experiments.responses import QUARTERS_KEPT, response_table
from capdyn.studies.lumpy_inventories.experiments.variants import CONFIGURED
from capdyn.studies.lumpy_inventories.model.aggregate_risk import RiskyEconomy, solve_with_risk, spell_weights
from capdyn.studies.lumpy_inventories.parameters import MODELS, KrusellSmithSettings, Numerics, Parameters
from capdyn.studies.lumpy_inventories.settings import COSTLY

# Appendix A.2's errors, from the paper's own draw. Its rule is held to them, and the rich one to half.
# It prints none for prices, which are held to those of capital.
PRINTED_DEN_HAAN = {
    "capital": {"max": 0.0103, "mean": 0.0027},
    "inventories": {"max": 0.0139, "mean": 0.0041},
}
APPENDIX_QUARTERS = 12


def risky_tables(economy: RiskyEconomy, model: str) -> dict[str, pd.DataFrame]:
    rule, test = economy.settings.rule, economy.den_haan()
    weights = spell_weights(economy.chain)
    summary = {
        **cycle_moments(economy.simulated_series()),
        **{f"{name}_max": value for name, value in test.maximum.items()},
        **{f"{name}_mean": value for name, value in test.mean.items()},
        "least_r_squared": min(economy.solution.r_squared.values()),
        "last_weight": weights[-1],
        "staying": weights[1] / weights[0],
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
        for name in PRINTED_DEN_HAAN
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
    rule, test = economy.settings.rule, economy.den_haan()
    where, share = f"{model}, Krusell-Smith with the {rule} rule", 0.5 if rule == "rich" else 1.0
    share = math.inf if model == COSTLY else share  # the paper prints nothing for a cost twice its own
    return [
        Check(f"{where}: markets and identities, largest gap", max(identity_gaps(economy).values()), 1e-6),
        *(
            Check(
                f"{where}: Den Haan {text} for {name}",
                error,
                share * PRINTED_DEN_HAAN.get(name, PRINTED_DEN_HAAN["capital"])[kind],
            )
            for kind, text, errors in (("max", "maximum", test.maximum), ("mean", "mean", test.mean))
            for name, error in errors.items()
        ),
    ]


def paper_method_impacts(
    given: Parameters, numerics: Numerics, settings: KrusellSmithSettings, seed: int
) -> pd.DataFrame:
    """The four impacts on investment by the paper's rule and Appendix A.3, as in `reading_impacts`."""
    own = settings.replace(rule="paper")
    found = [
        solve_with_risk(given.model(model), numerics, own, seed).appendix_responses(2)["investment"][0]
        for model in MODELS
    ]
    return pd.DataFrame(
        {"reading": CONFIGURED, "method": "paper, A.3", "model": list(MODELS), "investment": found}
    )
