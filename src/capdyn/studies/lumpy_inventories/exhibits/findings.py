"""Our value for each printed result.

Dynamics are scored on the linear solution with the exact autoregression. Where the paper's own method
was run too, the note gives its value.
"""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from capdyn.reporting.results import Finding
from capdyn.studies.lumpy_inventories.exhibits.tables import (
    PAIRS,
    TABLE_3_COLUMNS,
    dampening,
    impacts,
    sweep_dampening,
)
from capdyn.studies.lumpy_inventories.parameters import CALIBRATED
from capdyn.studies.lumpy_inventories.settings import ROBUSTNESS

BASELINE = "Baseline"
MEASURES = {"sd": "s.d.", "autocorr": "autocorrelation"}
YEARLY = {"adjustment_cost_share": "average adjustment cost, %", "spike_share": "firms with a spike, %"}
DEFINED_BY_FIT = "fitted: the paper leaves the definition open, and this one was chosen because it fits."
TARGETS_BY_FIT = (
    "fitted: the targets' definitions, which the paper leaves open, were chosen because they fit."
)
SWAPPED = "fitted: uses Table 7's two costs the other way round, as the calibration targets imply."
LARGEST_COST = 0.4


def _beside(exhibit: str, quantity: str, linear: float, own_method: float) -> Finding:
    return Finding(exhibit, quantity, linear, f"By the paper's method: {own_method:.3g}.")


def model_findings(summary: pd.DataFrame, risky: pd.DataFrame, responses: pd.DataFrame) -> Iterator[Finding]:
    """Tables 2 and 3, and the numbers that the text draws from them and from Figures 1, 2 and 6."""
    names = [f"{name}_{suffix}" for name in TABLE_3_COLUMNS for suffix in MEASURES]
    both = [
        frame.reindex(columns=names)
        for frame in (summary, risky[risky["rule"] == "paper"].set_index("model"))
    ]
    for model in summary.index:
        for name, text in YEARLY.items():
            yield Finding("Table 2", f"{model}, {text}", 100 * summary.at[model, name], DEFINED_BY_FIT)
        for name in list(TABLE_3_COLUMNS)[: 3 if model.startswith("NI") else None]:
            for suffix, text in MEASURES.items():
                values = (frame.at[model, f"{name}_{suffix}"] for frame in both)
                yield _beside("Table 3", f"{model}, {TABLE_3_COLUMNS[name]}, {text}", *values)
    changes = {
        "investment_autocorr": (1, "rise in investment's autocorrelation"),
        "consumption_sd": (1, "rise in consumption's s.d."),
        "consumption_autocorr": (-1, "fall in consumption's autocorrelation"),
    }
    for lumpy, free in PAIRS.values():
        for name, (sign, text) in changes.items():
            values = (sign * (frame.at[lumpy, name] - frame.at[free, name]) for frame in both)
            yield _beside("Section 4.1", f"{text}, {free} to {lumpy}", *values)

    impact, methods = impacts(responses), ["linear", "paper, A.3"]
    for model in summary.index:
        yield _beside("Figure 1", f"{model}, impact on investment, %", *impact.loc[methods, model])
    for more, less in (("I2", "I1"), ("NI2", "NI1"), ("NI1", "I1"), ("NI2", "I2")):
        gaps = impact[more] - impact[less]
        yield _beside("Figure 1", f"impact in {more} less {less}, points", *gaps[methods])
    for model in PAIRS["Inventories"]:
        shares = impacts(responses, "inventory_investment").loc[methods, model] / 100
        yield _beside("Figure 2", f"{model}, impact on NII/GDP", *shares)
    for name, values_by_method in dampening(impact).items():
        yield _beside("Table 4", f"{BASELINE}, {name.lower()}, %", *values_by_method[methods])
        yield Finding(
            "Section 4.4", f"dampening at a fixed q, {name.lower()}, %", values_by_method["q fixed"]
        )


def data_findings(moments: Mapping[str, float]) -> Iterator[Finding]:
    for name, column in TABLE_3_COLUMNS.items():
        for suffix, text in MEASURES.items():
            yield Finding("Table 3", f"Data, {column}, {text}", moments[f"{name}_{suffix}"])


def variant_findings(
    sweeps: Mapping[str, pd.DataFrame], calibrations: Mapping[str, pd.DataFrame]
) -> Iterator[Finding]:
    """Tables 1, 4 and 7 and section 4.3. Both arguments are by the title of the case."""
    for scenario, case in {"": BASELINE, **ROBUSTNESS}.items():
        absent = "" if case in sweeps else f"The scenario '{scenario}' is not in this run."
        values = {} if absent else calibrations[case].set_index("parameter")["value"]
        for name in CALIBRATED:
            where = ("Table 7", f"{case}, {name}") if scenario else ("Table 1", name)
            yield Finding(*where, values.get(name, math.nan), absent or TARGETS_BY_FIT)
        if scenario:
            dampened = dict.fromkeys(PAIRS, math.nan) if absent else sweep_dampening(sweeps[case])
            note = absent or (SWAPPED if scenario == "less_curvature" else "")
            for name, value in dampened.items():
                yield Finding("Table 4", f"{case}, {name.lower()}, %", value, note)
    sweep = sweeps[BASELINE]
    costly = sweep[sweep["zeta_bar"] == LARGEST_COST].set_index("stocks").reindex([True, False])
    absent = "" if costly["zeta_bar"].notna().all() else f"zeta_values lacks {LARGEST_COST}."
    for name, value in zip(PAIRS, costly["investment_autocorr"], strict=True):
        yield Finding(
            "Figure 3", f"investment's autocorrelation at zeta_bar 0.4, {name.lower()}", value, absent
        )
    for name, text in YEARLY.items():
        yield Finding(
            "Footnote 20", f"zeta_bar 0.4, {text}", 100 * costly[name].iloc[0], absent or DEFINED_BY_FIT
        )


def appendix_findings(risky: pd.DataFrame, rules: pd.DataFrame, cohorts: pd.DataFrame) -> Iterator[Finding]:
    """Table 6 and the appendix, from the paper's rule in I1."""
    own = rules[(rules["model"] == "I1") & (rules["rule"] == "paper")].set_index("forecast")
    for forecast in ("inventories", "capital", "marginal_utility", "relative_price"):
        moment = "inventories" if forecast == "inventories" else "capital"
        for term in ("constant", moment, "productivity", "r_squared"):
            value = own.at[forecast, term] if forecast in own.index else math.nan
            yield Finding("Table 6", f"{forecast} rule, {term}", value)
    paper = risky[risky["rule"] == "paper"].set_index("model")
    yield Finding("Footnote 13", "least R squared in any model", paper["least_r_squared"].min())
    for moment in ("capital", "inventories"):
        yield Finding("Appendix A.1", f"mass points of {moment}", (cohorts["sector"] == moment).sum())
        for kind in ("max", "mean"):
            value = paper.loc["I1"].get(f"{moment}_{kind}", math.nan)
            yield Finding("Appendix A.2", f"Den Haan {kind} for {moment}", value)
    yield Finding("Appendix A.3", "weight of the 60th path", paper.at["I1", "last_weight"])
