"""Our value for each printed result.

Impacts are scored on the nonlinear transition after Appendix A.3's shock, and moments on the linear solution,
with the error of one simulation as long as the paper's. Notes give the values by other methods.
"""

import math
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from capdyn.reporting.published import Paper
from capdyn.reporting.results import Check, Finding
from capdyn.studies.lumpy_inventories.exhibits.tables import (
    CHANGES,
    MEASURES,
    TABLE_3_COLUMNS,
    TARGETS,
    YEARLY,
)
from capdyn.studies.lumpy_inventories.experiments.measures import (
    BASELINE,
    INSIDE,
    PAIRS,
    dampening,
    impacts,
    lumpy_less_free,
)
from capdyn.studies.lumpy_inventories.experiments.responses import STEP
from capdyn.studies.lumpy_inventories.experiments.variants import CONFIGURED, RECALIBRATED, UNSWAPPED
from capdyn.studies.lumpy_inventories.model.aggregate_risk import APPENDIX_PATHS
from capdyn.studies.lumpy_inventories.parameters import CALIBRATED, Parameters
from capdyn.studies.lumpy_inventories.settings import COSTLY, LARGEST_COST, STUDY

DEFINED_BY_FIT = "fitted: the paper leaves the definition open, and this one was chosen because it fits."
TARGETS_BY_FIT = (
    "fitted: the targets' definitions, which the paper leaves open, were chosen because they fit."
)
SWAPPED = "fitted: uses Table 7's two costs the other way round, as the calibration targets imply."
OTHER_METHODS = {"linear": "Linearised", "paper, A.3": "By the paper's forecast rule"}


def _impact(exhibit: str, quantity: str, by_method: pd.Series, before: str = "") -> Finding:
    others = [f"{text}: {by_method[name]:.3g}." for name, text in OTHER_METHODS.items() if name in by_method]
    return Finding(exhibit, quantity, by_method[STEP], " ".join([before, *others]).strip())


def _by_the_rule(value: float) -> str:
    return f"By the paper's forecast rule: {value:.3g}."


def _papers_rule(risky: pd.DataFrame) -> pd.DataFrame:
    names = [f"{name}_{suffix}" for name in TABLE_3_COLUMNS for suffix in MEASURES]
    return risky[risky["rule"] == "paper"].set_index("model").reindex(columns=names)


def steady_findings(summary: pd.DataFrame, given: Parameters) -> Iterator[Finding]:
    """Table 2, and section 3's targets at the printed parameters."""
    for model, row in summary.iterrows():
        for name, text in YEARLY.items():
            note = DEFINED_BY_FIT if model in ("I1", "NI1") else ""
            yield Finding("Table 2", f"{model}, {text}", 100 * row[name], note)
    steady = summary.loc["I1"]
    for name, text in TARGETS.items():
        yield Finding("Section 3", text, steady[name], DEFINED_BY_FIT)
    share = 100 * given.storage_cost * steady["inventories"] / steady["final_sales"]
    note = f"Over the value of inventories, a year's cost is {100 * steady['storage_cost_share']:.3g}%."
    yield Finding("Section 3.2", "storage cost over final output, %", share, note)


def moment_findings(summary: pd.DataFrame, risky: pd.DataFrame, draws: pd.DataFrame) -> Iterator[Finding]:
    """Table 3's model rows and section 4.1."""
    rule = _papers_rule(risky)
    ours, drawn = summary.reindex(columns=rule.columns), draws.reindex(columns=["draw", "model", *rule])
    errors = drawn.groupby("model").std()
    for model in summary.index:
        for variable in list(TABLE_3_COLUMNS)[: 3 if model.startswith("NI") else None]:
            for suffix, text in MEASURES.items():
                value, by_rule, error = (
                    each.at[model, f"{variable}_{suffix}"] for each in (ours, rule, errors)
                )
                quantity = f"{model}, {TABLE_3_COLUMNS[variable]}, {text}"
                yield Finding("Table 3", quantity, value, _by_the_rule(by_rule), error)
    for moment, (sign, text) in CHANGES.items():
        (effects, spread), by_rule = (lumpy_less_free(each, drawn, moment) for each in (ours, rule))
        for name, (lumpy, free) in PAIRS.items():
            note, error = _by_the_rule(sign * by_rule[0][name]), spread[name].std()
            yield Finding("Section 4.1", f"{text}, {free} to {lumpy}", sign * effects[name], note, error)


def response_findings(responses: pd.DataFrame) -> Iterator[Finding]:
    """The numbers that the text draws from Figures 1, 2 and 6."""
    impact = impacts(responses)
    for model in impact:
        yield _impact("Figure 1", f"{model}, impact on investment, %", impact[model])
    for more, less in (("I2", "I1"), ("NI2", "NI1"), ("NI1", "I1"), ("NI2", "I2")):
        yield _impact("Figure 1", f"impact in {more} less {less}, points", impact[more] - impact[less])
    for model in PAIRS[INSIDE]:
        shares = impacts(responses, "inventory_investment")[model] / 100
        yield _impact("Figure 2", f"{model}, impact on NII/GDP", shares)
    fixed = impact.loc[["q fixed, step", "q fixed"]].set_axis([STEP, "linear"])
    for name, values in dampening(fixed).items():
        yield _impact("Section 4.4", f"dampening at a fixed q, {name.lower()}, %", values)
    raised = fixed.at[STEP, "I2"] > fixed.at[STEP, "NI2"]
    yield Finding("Section 4.4", "at a fixed q, inventories raise the frictionless impact", raised)


def data_findings(moments: Mapping[str, float]) -> Iterator[Finding]:
    for name, column in TABLE_3_COLUMNS.items():
        for suffix, text in MEASURES.items():
            yield Finding("Table 3", f"Data, {column}, {text}", moments[f"{name}_{suffix}"])


def case_findings(cases: pd.DataFrame, calibrations: Mapping[str, pd.DataFrame]) -> Iterator[Finding]:
    """Tables 1, 4 and 7. `cases` is the dampening by case, reading and method."""
    for case, calibration in calibrations.items():
        values, readings = calibration.set_index("parameter")["value"], cases.loc[case]
        for name in CALIBRATED:
            where = ("Table 1", name) if case == BASELINE else ("Table 7", f"{case}, {name}")
            yield Finding(*where, values[name], TARGETS_BY_FIT)
        for name, each in readings.items():
            note = f"Recalibrated: {each[RECALIBRATED, STEP]:.3g}."
            if UNSWAPPED in each:
                note = f"{SWAPPED} As printed they give {each[UNSWAPPED, STEP]:.3g}. {note}"
            yield _impact("Table 4", f"{case}, {name.lower()}, %", each[CONFIGURED], note)


def sweep_findings(sweep: pd.DataFrame, risky: pd.DataFrame, draws: pd.DataFrame) -> Iterator[Finding]:
    """Section 4.3. The errors of the autocorrelations are those at the configured cost."""
    costly = sweep[sweep["zeta_bar"] == LARGEST_COST].set_index("stocks").reindex([True, False])
    errors, rule = draws.groupby("model")["investment_autocorr"].std(), _papers_rule(risky)
    found = [
        Finding("Figure 3", f"investment's autocorrelation at zeta_bar 0.4, {name.lower()}", value, "", error)
        for name, value, error in zip(
            PAIRS, costly["investment_autocorr"], errors[["I1", "NI1"]], strict=True
        )
    ]
    for name, text in YEARLY.items():
        found.append(
            Finding("Footnote 20", f"zeta_bar 0.4, {text}", 100 * costly[name].iloc[0], DEFINED_BY_FIT)
        )
    for finding in found:
        yield finding if costly["zeta_bar"].notna().all() else finding.not_run("`zeta_values` lacks 0.4.")

    def lines(column: str) -> list[np.ndarray]:
        values = sweep.reindex(columns=[column])[column]
        return [values[sweep["stocks"] == stocks].to_numpy() for stocks in (True, False)]

    impact, persistence = (lines(f"inventory_investment_{name}")[0] for name in ("impact", "autocorr"))
    own, largest = rule.loc[["I1", COSTLY], "inventory_investment_autocorr"]
    configured = persistence[lines("own")[0]][0]
    upturn = (
        f"From the configured cost to the largest it goes from {configured:.3f} to {persistence[-1]:.3f}. "
        f"By the paper's forecast rule it goes from {own:.3f} to {largest:.3f}."
    )
    yield Finding("Figure 4", "the impact on NII/GDP rises with the cost", all(np.diff(impact) > 0))
    yield Finding("Figure 4", "its persistence falls at first", any(np.diff(persistence)[:1] < 0))
    yield Finding(
        "Figure 4", "its persistence turns up at large costs", any(np.diff(persistence)[-1:] > 0), upturn
    )
    inside, outside = lines("consumption_impact")
    yield Finding("Figure 5", "inventories lower consumption's impact at every cost", all(inside < outside))
    yield Finding("Figure 5", "with them it rises less with the cost", _rise(inside) < _rise(outside))
    inside, outside = lines("consumption_autocorr")
    yield Finding("Figure 5", "with them its persistence falls less", _rise(inside) > _rise(outside))


def robustness_findings(sweeps: Mapping[str, pd.DataFrame]) -> Iterator[Finding]:
    """Section 5's words on Figure 7."""
    for case, sweep in sweeps.items():
        if case != BASELINE:
            rise = sweep.groupby("stocks")["investment_autocorr"].agg(lambda line: _rise(line.to_numpy()))
            note = f"It rises by {rise.loc[True]:.3f} against {rise.loc[False]:.3f}."
            quantity = f"{case}: investment's persistence rises more with inventories"
            yield Finding("Figure 7", quantity, rise.loc[True] > rise.loc[False], note)


def _rise(line: np.ndarray) -> float:
    return line[-1] - line[0]


def rule_findings(rules: pd.DataFrame, draws: pd.DataFrame, steady: pd.Series) -> Iterator[Finding]:
    """Table 6. Both its draw and ours have the error of one simulation."""
    own = rules[(rules["model"] == "I1") & (rules["rule"] == "paper")].set_index("forecast")
    drawn = draws[draws["model"] == "I1"]
    for forecast in ("inventories", "capital", "marginal_utility", "relative_price"):
        moment = "inventories" if forecast == "inventories" else "capital"
        terms = ["constant", moment, "productivity", "r_squared"]
        spread = drawn.reindex(columns=[f"{forecast}: {term}" for term in terms]).set_axis(terms, axis=1)
        spread["constant"] -= spread[moment] * math.log(steady[moment] or 1)
        for term, value in own.reindex(index=[forecast], columns=terms).iloc[0].items():
            yield Finding("Table 6", f"{forecast} rule, {term}", value, "", math.sqrt(2) * spread[term].std())


def appendix_findings(risky: pd.DataFrame, cohorts: pd.DataFrame) -> Iterator[Finding]:
    paper = risky[risky["rule"] == "paper"].set_index("model")
    yield Finding("Footnote 13", "least R squared in any model", paper["least_r_squared"].drop(COSTLY).min())
    for moment in ("capital", "inventories"):
        yield Finding("Appendix A.1", f"mass points of {moment}", (cohorts["sector"] == moment).sum())
    quantity, (weight, staying) = "weight of the 60th path", paper.loc["I1", ["last_weight", "staying"]]
    printed = Paper(STUDY.name, "Appendix A.3")[quantity].value
    needed = staying * (printed / weight) ** (1 / (APPENDIX_PATHS - 1))
    note = f"The chance of staying is {staying:.3f}; about {needed:.3f} would give the printed weight."
    yield Finding("Appendix A.3", quantity, weight, note)


def rule_checks(responses: pd.DataFrame) -> Iterator[Check]:
    """What the chain and the forecast rules do to the main result. The paper's rule has no limit.

    The rich rule is held to the scorecard's 5%, although the chain alone differs from the autoregression.
    """
    impact = impacts(responses)
    for rule in ("paper", "rich"):
        for model, gap in (impact.loc[rule] / impact.loc["transition"] - 1).abs().items():
            text = "investment's impact against the nonlinear transition, relative gap"
            yield Check(
                f"{model}, Krusell-Smith with the {rule} rule: {text}",
                gap,
                0.05 if rule == "rich" else math.inf,
            )
    both = dampening(impact).loc[["paper, A.3", "rich, A.3"]]
    for name, (paper, rich) in both.items():
        text = f"dampening, {name.lower()}: the paper's rule against the rich one, relative gap"
        yield Check(text, abs(paper / rich - 1) if rich else 0.0, math.inf)
