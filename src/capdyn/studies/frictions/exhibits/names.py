"""Words for the study's parameters, facts and cases."""

from capdyn.reporting.symbols import label

FRICTIONS = {
    "fixed_cost": "fixed cost",
    "free_band": "free band",
    "convex_cost": "convex cost",
    "resale_price": "resale loss",
    "delivery_probability": "wait",
    "change_cost": "change cost",
    "habit": "habit",
}
FACTS = {
    "investment_rate_mean": "Mean",
    "investment_rate_sd": "S.d.",
    "inaction_rate": "Inaction",
    "negative_rate": "Negative",
    "positive_spikes": "Above 20%",
    "negative_spikes": "Below -20%",
    "persistence": "Autocorrelation",
    "productivity_correlation": "Correlation with log x",
    "skewness": "Skewness",
    **{f"change_sd_{lag}": f"{lag}-year change" for lag in range(1, 5)},
}


def case_name(case: str) -> str:
    word, _, friction = case.partition("_")
    if friction in FRICTIONS:
        return f"{'No' if word == 'without' else 'With a'} {FRICTIONS[friction]}"
    return {"all": "All the costs", "none": "No cost at all"}.get(case, label(case))
