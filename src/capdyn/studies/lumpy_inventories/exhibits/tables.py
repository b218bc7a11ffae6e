"""Tables 1 to 4, 6 and 7, and the comparison of methods."""

from collections.abc import Mapping

import pandas as pd

from capdyn.reporting.results import Table
from capdyn.reporting.style import label
from capdyn.studies.lumpy_inventories.parameters import Parameters, Targets

TABLE_3_COLUMNS = {
    "output": "GDP",
    "consumption": "Consumption",
    "investment": "Fixed investment",
    "inventory_investment": "NII/GDP",
    "inventories": "Inventory level",
}
STATISTICS = {"sd": "Standard deviation, %", "autocorr": "Autocorrelation"}
PAIRS = {"Inventories": ("I1", "I2"), "No inventories": ("NI1", "NI2")}
METHODS = {
    "linear": "Linear",
    "transition": "Nonlinear transition",
    "paper": "Krusell-Smith, paper's rule",
    "paper, A.3": "Krusell-Smith, paper's rule, Appendix A.3",
    "rich": "Krusell-Smith, rich rule",
    "rich, A.3": "Krusell-Smith, rich rule, Appendix A.3",
}
MODEL_KEY = "I models have inventories and NI models none; capital is lumpy in 1 and frictionless in 2."
DAMPENING = "how much larger investment's impact response is without fixed costs of capital, in percent"


def impacts(responses: pd.DataFrame, variable: str = "investment") -> pd.DataFrame:
    """By method (rows) and model."""
    return responses[responses["quarter"] == 0].pivot(index="method", columns="model", values=variable)


def dampening(impact: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {name: 100 * (impact[free] / impact[lumpy] - 1) for name, (lumpy, free) in PAIRS.items()}
    )


def sweep_dampening(sweep: pd.DataFrame) -> dict[str, float]:
    impact = sweep.set_index("stocks")
    lumpy, free = (impact.loc[rows, "investment_impact"] for rows in (impact["own"], impact["zeta_bar"] == 0))
    return {
        name: 100 * (free[stocks] / lumpy[stocks] - 1)
        for name, stocks in zip(PAIRS, (True, False), strict=True)
    }


def calibration_table(calibrations: Mapping[str, pd.DataFrame]) -> Table:
    blocks = {
        name: frame.set_index("parameter")[["configured", "value"]]
        .set_axis(["Configured", "Recovered"], axis=1)
        .T
        for name, frame in calibrations.items()
    }
    caption = (
        "The configured values, which are the paper's unless changed, and those that meet the targets of "
        "section 3 exactly. Table 7 prints the two costs of the less curved model in each other's "
        "columns; they are configured the other way round."
    )
    frame = pd.concat(blocks).rename_axis(["Case", "Values"])
    return Table(frame, "Tables 1 and 7: calibrated parameters", caption, decimals=4)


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
    return Table(frame.rename_axis("Model"), "Table 2: model specifications", caption, decimals=3)


def steady_state_table(summary: pd.DataFrame, targets: Targets) -> Table:
    rows = [name for name in summary if not name.endswith(("_sd", "_autocorr", "_impact"))]
    frame = summary[[*rows, "output_sd"]].T.assign(Target=pd.Series(targets.model_dump()))
    caption = (
        "Not in the paper. Flows are quarterly, and shares are fractions. A firm is out of stock if it "
        "opens with under 0.1% of what an ordering firm uses. The targets are those of section 3, for I1."
    )
    return Table(
        frame.rename(index=label).rename_axis("Quantity"), "The four steady states", caption, digits=4
    )


def _moment_panels(rows: pd.DataFrame) -> pd.DataFrame:
    blocks = {
        title: rows.reindex(columns=[f"{name}_{suffix}" for name in TABLE_3_COLUMNS]).set_axis(
            list(TABLE_3_COLUMNS.values()), axis=1
        )
        for suffix, title in STATISTICS.items()
    }
    return pd.concat(blocks).replace(0.0, float("nan")).rename_axis(["Statistic", "Source"])


def table_3(summary: pd.DataFrame, data: Mapping[str, float], accounts: pd.DataFrame) -> Table:
    caption = (
        f"HP-filtered at 1600. {MODEL_KEY} Model rows are population moments, to first order. The data "
        "are real GDP, nondurables and services, private fixed investment, the change in private inventories "
        f"(NII) and nonfarm inventories. {coverage(accounts)}"
    )
    rows = pd.concat([summary, pd.DataFrame([data], ["Data"])])
    return Table(_moment_panels(rows), "Table 3: business cycle statistics", caption, decimals=3)


def coverage(accounts: pd.DataFrame) -> str:
    spans = {
        name: f"{values.first_valid_index()} to {values.last_valid_index()}"
        for name, values in accounts.items()
    }
    others = [f"; {TABLE_3_COLUMNS[name]} {span}" for name, span in spans.items() if span != spans["output"]]
    return f"They run from {spans['output']}{''.join(others)}."


def simulated_table_3(risky: pd.DataFrame, quarters: int) -> Table:
    rows = risky.sort_values("rule", kind="stable")
    caption = (
        f"The paper's method, over {quarters:,} simulated quarters against its 900. The chain has larger "
        "innovations than the autoregression that it stands for, which raises the volatilities."
    )
    frame = _moment_panels(rows.set_index(rows["model"] + ", " + rows["rule"] + " rule"))
    return Table(frame, "Table 3 by Krusell-Smith", caption, decimals=3)


def table_4(sweeps: Mapping[str, pd.DataFrame]) -> Table:
    frame = pd.DataFrame({name: sweep_dampening(sweep) for name, sweep in sweeps.items()}).T
    caption = f"Linear solution: {DAMPENING}."
    return Table(
        frame.rename_axis("Case"), "Table 4: dampening of the impact on investment", caption, decimals=1
    )


def table_6(rules: pd.DataFrame) -> Table:
    frame = rules[rules["model"] == "I1"].drop(columns="model").set_index(["rule", "forecast"])
    frame = frame[[*frame.columns.drop("r_squared"), "r_squared"]].rename(columns={"r_squared": "R squared"})
    caption = (
        "Model I1, in logs. Capital, inventories and evenness are forecast for the next quarter, and prices "
        "for this one. The rich rule is not in the paper, and its moments are measured from their means."
    )
    frame = frame.rename(columns=label, index=label).rename_axis(["Rule", "Forecast of"])
    return Table(frame, "Table 6: forecast rules", caption, decimals=4)


def den_haan_table(risky: pd.DataFrame) -> Table:
    columns = [f"{name}_{kind}" for name in ("capital", "inventories") for kind in ("max", "mean")]
    frame = risky.set_index(["model", "rule"]).reindex(columns=[*columns, "least_r_squared"])
    caption = (
        "Absolute gaps in logs between a simulation on fresh shocks and the rules iterated alone. The paper "
        "reports its own rule for I1. R squared is near one whatever the errors."
    )
    frame = frame.rename(columns=label).rename_axis(["Model", "Rule"])
    return Table(frame, "Appendix A.2: Den Haan's test", caption, decimals=4)


def method_table(responses: pd.DataFrame) -> Table:
    impact = impacts(responses).loc[list(METHODS)]
    frame = impact.join(dampening(impact).rename(columns=lambda name: f"Dampening, {name.lower()}"))
    caption = (
        f"Not in the paper. Investment's impact response in percent, and the dampening: {DAMPENING}. The gap "
        "between the two rules is what the paper's forecast rule does to its headline numbers."
    )
    return Table(
        frame.rename(index=METHODS).rename_axis("Method"), "The main result by method", caption, decimals=2
    )
