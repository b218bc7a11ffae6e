"""Tables 1 to 4, 6 and 7, and the comparison of methods."""

from collections.abc import Mapping

import pandas as pd

from capdyn.reporting.published import Paper
from capdyn.reporting.results import Table
from capdyn.reporting.symbols import label
from capdyn.studies.lumpy_inventories.experiments.draws import PAPER_QUARTERS
from capdyn.studies.lumpy_inventories.experiments.measures import (
    BASELINE,
    GENERAL,
    PAIRS,
    dampening,
    impacts,
    lumpy_less_free,
)
from capdyn.studies.lumpy_inventories.experiments.responses import STEP
from capdyn.studies.lumpy_inventories.experiments.risky import PRINTED_DEN_HAAN
from capdyn.studies.lumpy_inventories.experiments.variants import CONFIGURED
from capdyn.studies.lumpy_inventories.parameters import Parameters, Targets
from capdyn.studies.lumpy_inventories.settings import COSTLY, STUDY

TABLE_3_COLUMNS = {
    "output": "GDP",
    "consumption": "Consumption",
    "investment": "Fixed investment",
    "inventory_investment": "NII/GDP",
    "inventories": "Inventory level",
}
STATISTICS = {"sd": "Standard deviation, %", "autocorr": "Autocorrelation"}
MEASURES = {"sd": "s.d.", "autocorr": "autocorrelation"}
YEARLY = {"adjustment_cost_share": "average adjustment cost, %", "spike_share": "firms with a spike, %"}
TARGETS = {
    "hours": "hours",
    "material_share": "material share",
    "labor_share": "labor share",
    "inventory_sales_ratio": "inventory-to-sales ratio",
}
CHANGES = {
    "investment_autocorr": (1, "rise in investment's autocorrelation"),
    "consumption_sd": (1, "rise in consumption's s.d."),
    "consumption_autocorr": (-1, "fall in consumption's autocorrelation"),
}
RULES = {"paper": "Paper's", "rich": "Rich"}
MODEL_KEY = "I models have inventories and NI models none; capital is lumpy in 1 and frictionless in 2."
DAMPENING = "how much larger investment's impact response is without fixed costs of capital, in percent"


def paper(exhibit: str) -> Paper:
    return Paper(STUDY.name, exhibit)


def calibration_table(calibrations: Mapping[str, pd.DataFrame]) -> Table:
    frame = pd.DataFrame({case: each.set_index("parameter")["value"] for case, each in calibrations.items()})
    printed = paper("Table 7").like(frame, "{column}, {row}")
    printed[BASELINE] = paper("Table 1").like(frame, "{row}")[BASELINE]
    caption = (
        "The values that meet the targets of section 3 exactly; the other exhibits use the printed ones. "
        "With less curvature, each of the two costs comes out near the other's printed value."
    )
    title, scored = "Tables 1 and 7: calibrated parameters", ["Table 1", "Table 7"]
    return Table(frame.rename_axis("Parameter"), title, caption, decimals=4, printed=printed, scored=scored)


def table_2(summary: pd.DataFrame, given: Parameters) -> Table:
    frame = pd.DataFrame(
        {
            "zeta_bar": [given.model(model).zeta_bar for model in summary.index],
            "epsilon_bar": [given.model(model).epsilon_bar for model in summary.index],
            "Average adjustment cost, %": 100 * summary["adjustment_cost_share"],
            "Firms with a spike, %": 100 * summary["spike_share"],
        }
    )
    caption = (
        f"{MODEL_KEY} The cost is a year's fixed costs over revenue, among firms that adjust. A spike "
        "is a year's investment above 20% of opening capital."
    )
    printed = paper("Table 2").like(frame, lambda model, column: f"{model}, {column.lower()}")
    return Table(
        frame.rename_axis("Model"), "Table 2: model specifications", caption, digits=4, printed=printed
    )


def steady_state_table(summary: pd.DataFrame, targets: Targets) -> Table:
    rows = [name for name in summary if not name.endswith(("_sd", "_autocorr", "_impact"))]
    frame = summary[[*rows, "output_sd"]].T.assign(Target=pd.Series(targets.model_dump()))
    caption = (
        "The paper gives only the targets, which are for I1. Flows are quarterly, and shares are fractions. "
        "The storage cost is a year's, over the value of inventories. A firm is out of stock if it opens "
        "with under 0.1% of what an ordering firm uses."
    )
    printed = paper("Section 3").like(frame, lambda name, model: TARGETS.get(name) if model == "I1" else None)
    frame = frame.rename(index=label).rename_axis("Quantity")
    return Table(frame, "Section 3: the targets and the four steady states", caption, 4, printed=printed)


def _moment_panels(rows: pd.DataFrame) -> pd.DataFrame:
    blocks = {
        title: rows.reindex(columns=[f"{name}_{suffix}" for name in TABLE_3_COLUMNS]).set_axis(
            list(TABLE_3_COLUMNS.values()), axis=1
        )
        for suffix, title in STATISTICS.items()
    }
    return pd.concat(blocks).replace(0.0, float("nan")).rename_axis(["Statistic", "Source"])


def _printed_moments(frame: pd.DataFrame) -> pd.DataFrame:
    measures = {title: MEASURES[suffix] for suffix, title in STATISTICS.items()}
    return paper("Table 3").like(frame, lambda row, column: f"{row[1]}, {column}, {measures[row[0]]}")


def table_3(summary: pd.DataFrame, data: Mapping[str, float], accounts: pd.DataFrame) -> Table:
    caption = (
        f"HP-filtered at 1600. {MODEL_KEY} Model rows are population moments, to first order; the paper's "
        f"are one simulation of {PAPER_QUARTERS} quarters, whose error the scorecard allows for. The data "
        "are real GDP, nondurables and services, private fixed investment, net inventory investment "
        f"(NII) and nonfarm inventories. {coverage(accounts)}"
    )
    frame = _moment_panels(pd.concat([summary, pd.DataFrame([data], ["Data"])]))
    title = "Table 3: business cycle statistics"
    return Table(frame, title, caption, decimals=3, printed=_printed_moments(frame))


def cross_table(summary: pd.DataFrame, draws: pd.DataFrame) -> Table:
    rows = {}
    for moment, (sign, text) in CHANGES.items():
        effects, drawn = lumpy_less_free(summary, draws, moment)
        rows[text] = {**(sign * effects), **drawn.std().rename(lambda name: f"Error, {name.lower()}")}
    frame = pd.DataFrame(rows).T
    changes = {name: f"{free} to {lumpy}" for name, (lumpy, free) in PAIRS.items()}
    printed = paper("Section 4.1").like(frame, lambda text, name: f"{text}, {changes.get(name)}")
    caption = (
        f"Differences between the rows of Table 3. The errors are the s.d. over {draws['draw'].nunique()} "
        f"simulations of {PAPER_QUARTERS} quarters, in which the models share their shocks."
    )
    title = "Section 4.1: what fixed costs of capital do to the cycle"
    return Table(frame.rename(index=label).rename_axis("Effect"), title, caption, decimals=3, printed=printed)


def coverage(accounts: pd.DataFrame) -> str:
    spans = {
        name: f"{values.first_valid_index()} to {values.last_valid_index()}"
        for name, values in accounts.items()
    }
    others = [f"; {TABLE_3_COLUMNS[name]} {span}" for name, span in spans.items() if span != spans["output"]]
    return f"They run from {spans['output']}{''.join(others)}."


def simulated_table_3(risky: pd.DataFrame, quarters: int) -> Table:
    rules = {
        rule: _moment_panels(rows.set_index("model").drop(COSTLY, errors="ignore"))
        for rule, rows in risky.groupby("rule")
    }
    frame, printed = (
        pd.concat(parts, names=["Rule"])
        for parts in (rules, {rule: _printed_moments(each) for rule, each in rules.items()})
    )
    caption = (
        f"The paper's method, over {quarters:,} simulated quarters against its {PAPER_QUARTERS}. The draws "
        "differ, so this table is not scored."
    )
    return Table(frame.rename(index=RULES), "Table 3 by Krusell-Smith", caption, decimals=3, printed=printed)


def table_4(cases: pd.DataFrame) -> Table:
    frame = cases.xs((CONFIGURED, STEP), level=["reading", "method"])
    printed = paper("Table 4").like(frame, lambda case, name: f"{case}, {name.lower()}, %")
    caption = f"The nonlinear transition after Appendix A.3's shock: {DAMPENING}."
    title = "Table 4: dampening of the impact on investment"
    return Table(frame.rename_axis("Case"), title, caption, decimals=1, printed=printed)


def table_6(rules: pd.DataFrame) -> Table:
    frame = rules[rules["model"] == "I1"].drop(columns="model").set_index(["rule", "forecast"])
    terms = ["constant", "capital", "inventories", "productivity", "r_squared"]
    frame = frame.reindex(columns=terms)
    printed = paper("Table 6").like(frame, lambda row, term: f"{row[1]} rule, {term}" * (row[0] == "paper"))
    caption = (
        "Model I1, in logs. Capital, inventories and evenness are forecast for the next quarter, and prices "
        "for this one. The rich rule is ours: its moments are measured from their means, and its further "
        "terms are in forecast_rules_I1.parquet."
    )
    frame = frame.rename(index=RULES).rename(columns=label, index=label).rename_axis(["Rule", "Forecast of"])
    scored = ["Table 6", "Footnote 13"]
    return Table(frame, "Table 6: forecast rules", caption, decimals=5, printed=printed, scored=scored)


def den_haan_table(risky: pd.DataFrame) -> Table:
    errors = {
        f"{name}_{kind}": value for name, each in PRINTED_DEN_HAAN.items() for kind, value in each.items()
    }
    frame = (
        risky[risky["model"] != COSTLY]
        .set_index(["model", "rule"])
        .reindex(columns=[*errors, "least_r_squared"])
    )
    printed = pd.DataFrame("", frame.index, frame.columns)
    printed.loc[("I1", "paper"), list(errors)] = [str(value) for value in errors.values()]
    caption = (
        "Absolute gaps in logs between a simulation on fresh shocks and the rules iterated alone. They "
        "depend on the draw, so the paper's are not scored but set the limits in the accuracy table. "
        "R2 is near one whatever the errors."
    )
    frame = (
        frame.rename(columns={"least_r_squared": "Least R2"})
        .rename(columns=label, index=RULES)
        .rename_axis(["Model", "Rule"])
    )
    return Table(frame, "Appendix A.2: Den Haan's test", caption, decimals=5, printed=printed)


def method_table(responses: pd.DataFrame) -> Table:
    impact = impacts(responses).loc[list(GENERAL)]
    frame = impact.join(dampening(impact))
    printed = paper("Figure 1").like(frame, "{column}, impact on investment, %")
    printed += paper("Table 4").like(frame, lambda _, name: f"{BASELINE}, {name.lower()}, %")
    printed[printed.index != STEP] = ""
    caption = (
        f"Investment's impact response in percent, and in the last two columns {DAMPENING}. The printed "
        "values stand under the row that is scored. A step of the chain is rescaled to one s.d."
    )
    frame.index = pd.MultiIndex.from_tuples(GENERAL.values(), names=["Method", "Shock"])
    frame = frame.rename(columns={name: f"Dampening, {name.lower()}, %" for name in PAIRS})
    return Table(frame, "Figure 1: the impacts by method", caption, decimals=2, printed=printed, scored=())
