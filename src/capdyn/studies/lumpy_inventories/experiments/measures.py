"""What the paper reads off its four models: the effects of fixed costs, with inventories and without."""

from collections.abc import Mapping
from itertools import product

import pandas as pd

from capdyn.studies.lumpy_inventories.parameters import Parameters

BASELINE = "Baseline"
INSIDE, OUTSIDE = "Inventories", "No inventories"
PAIRS = {INSIDE: ("I1", "I2"), OUTSIDE: ("NI1", "NI2")}
# The methods in general equilibrium: how each solves the model, and its shock.
GENERAL = {
    "linear": ("linear", "one s.d."),
    "transition": ("nonlinear transition", "one s.d."),
    "transition, step": ("nonlinear transition", "one step of the chain"),
    "paper": ("Krusell-Smith, paper's rule", "one s.d."),
    "paper, A.3": ("Krusell-Smith, paper's rule", "one step of the chain"),
    "rich": ("Krusell-Smith, rich rule", "one s.d."),
    "rich, A.3": ("Krusell-Smith, rich rule", "one step of the chain"),
}


def impacts(responses: pd.DataFrame, variable: str = "investment") -> pd.DataFrame:
    """By method (rows) and model."""
    return responses[responses["quarter"] == 0].pivot(index="method", columns="model", values=variable)


def dampening(impact: pd.DataFrame) -> pd.DataFrame:
    """How much larger the impact is without fixed costs of capital, in percent."""
    return pd.DataFrame(
        {name: 100 * (impact[free] / impact[lumpy] - 1) for name, (lumpy, free) in PAIRS.items()}
    )


def case_dampening(cases: Mapping[str, pd.DataFrame], responses: pd.DataFrame) -> pd.DataFrame:
    """By `case`, `reading` and `method`. The baseline also gets the paper's own method, from `responses`."""
    own = responses[(responses["quarter"] == 0) & (responses["method"] == "paper, A.3")]
    cases = {**cases, BASELINE: pd.concat([cases[BASELINE], own.assign(reading="configured")])}
    rows = pd.concat(cases, names=["case"]).reset_index("case")
    index = ["case", "reading", "method"]
    impact = rows.pivot(index=index, columns="model", values="investment")
    return dampening(impact).reindex(pd.MultiIndex.from_frame(rows[index].drop_duplicates()))


def lumpy_less_free(
    summary: pd.DataFrame, draws: pd.DataFrame, moment: str
) -> tuple[pd.Series, pd.DataFrame]:
    """The effect of fixed costs on a moment: in the population, and in each draw."""
    drawn = draws.pivot(index="draw", columns="model", values=moment)
    effects = (
        {name: values[lumpy] - values[free] for name, (lumpy, free) in PAIRS.items()}
        for values in (summary[moment], drawn)
    )
    return pd.Series(next(effects)), pd.DataFrame(next(effects))


def inventory_ratios(steady: pd.Series, given: Parameters) -> pd.DataFrame:
    """The inventory-to-sales ratio under each definition. The first is ours."""
    price, closing = steady["relative_price"], steady["inventories"]
    stocks = {"at the quarter's end": closing, "after deliveries": closing + steady["materials_used"]}
    prices = {"at the price of materials": price, "in units": 1.0}
    sales = {"net of storage": steady["final_sales"]}
    sales["gross"] = steady["final_sales"] + given.storage_cost * closing
    rows = [(*key, stocks[key[0]] * prices[key[1]] / sales[key[2]]) for key in product(stocks, prices, sales)]
    return pd.DataFrame(rows, columns=["stocks", "valued", "sales", "value"])
