"""Firms' investment rates in the data and in the models, and as plants are pooled."""

import pandas as pd
from matplotlib.ticker import NullLocator

from capdyn.comparisons.exhibits.common import Exhibits, look, name_of, nearest
from capdyn.comparisons.firm_facts import INACTION, SPIKE
from capdyn.comparisons.plants import SHARED
from capdyn.reporting.results import Chart, Table
from capdyn.reporting.style import legend, panels, zero_line

NO_FIRMS = (
    "Time to produce has one representative firm and permanent sales has no capital, so neither gives these."
)
_RATES = {
    "mean": "Mean",
    "sd": "S.d.",
    "positive_spikes": f"Above {SPIKE:.0%}",
    "negative_spikes": f"Below -{SPIKE:.0%}",
    "inaction": f"Within {INACTION:.0%} of zero",
    "persistence": "Autocorrelation",
}
_REGRESSION = {
    "lag": "Lagged I/K",
    "lag_error": "Its standard error",
    "log_q": "ln Q",
    "log_cash_flow": "ln CF/K",
    "r2": "R2",
    "lag_within": "Lagged I/K, firm effects",
}
_POOLED = {
    "lag": ("Lagged I/K, given Q and cash flow", "Coefficient"),
    "persistence": ("Autocorrelation of I/K", "Correlation"),
    "positive_spikes": (f"I/K above {SPIKE:.0%}", "Share of firm-years"),
    "sd": ("S.d. of I/K", "Annual rate"),
}


def exhibits(data: pd.DataFrame, models: pd.DataFrame) -> Exhibits:
    """`data` has the facts of `large_firms` and `all_firms`; `models` has them by `model` and `plants`."""
    single = models[(models["plants"] == 1) & (models["model"] != SHARED)].set_index("model")
    return {
        "investment_rates": rates_table(data, single),
        "lagged_regression": regression_table(data, single),
        "pooling": pooling_figure(data.loc["large_firms"], models),
        "pooling_values": pooling_table(models),
    }


def rates_table(data: pd.DataFrame, models: pd.DataFrame) -> Table:
    large = data.loc["large_firms"]
    frame = _rows(data, models, _RATES | {"firm_years": "Firm-years"}).astype({"Firm-years": int})
    caption = (
        "Annual investment over opening capital, pooled over firms and years; shares are fractions. Large "
        f"firms have an autocorrelation of {large['persistence']:.2f} "
        f"({nearest(models['persistence'], large['persistence'])}) and a spike share of "
        f"{large['positive_spikes']:.2f} ({nearest(models['positive_spikes'], large['positive_spikes'])}). "
        f"The data are firms, while the two models with fixed costs are calibrated to plants. {NO_FIRMS}"
    )
    return Table(frame, "Firms' investment rates", caption, decimals=3)


def regression_table(data: pd.DataFrame, models: pd.DataFrame) -> Table:
    lag = data.at["large_firms", "lag"]
    caption = (
        "I/K on its lag, ln Q and ln CF/K, pooled, with errors clustered by firm. The lag's coefficient is "
        f"{lag:.2f} for large firms ({nearest(models['lag'], lag)}). In the quarterly models a year's cash "
        "flow includes the return on that year's investment, which inflates its coefficient. A blank means "
        f"that the regressors are collinear or Q is not positive. {NO_FIRMS}"
    )
    return Table(_rows(data, models, _REGRESSION), "The lagged-investment regression", caption, decimals=3)


def pooling_figure(large: pd.Series, models: pd.DataFrame) -> Chart:
    figure, axes_list = panels(len(_POOLED), columns=2)
    sizes = sorted(models["plants"].unique())
    for axes, (fact, (title, unit)) in zip(axes_list, _POOLED.items(), strict=True):
        axes.axhline(large[fact], linewidth=0.9, **look("large_firms"))
        for model, rows in models.groupby("model", sort=False):
            axes.plot(rows["plants"], rows[fact], marker="o", markersize=2.5, **look(str(model)))
        zero_line(axes)
        axes.set(title=title, xlabel="Plants in a firm", ylabel=unit, xscale="log")
        axes.set_xticks(sizes, map(str, sizes))
        axes.xaxis.set_minor_locator(NullLocator())
    legend(figure, 3)
    changes = []
    for model, rows in models[models["model"] != "lagged_investment"].groupby("model", sort=False):
        one, most = rows.iloc[0], rows.iloc[-1]
        changes.append(
            f"{name_of(str(model))}, from 1 to {most['plants']} plants: the autocorrelation goes from "
            f"{one['persistence']:z.2f} to {most['persistence']:z.2f}, and the lag's coefficient from "
            f"{one['lag']:z.2f} to {most['lag']:z.2f}."
        )
    caption = (
        f"{' '.join(changes)} Large firms in the data have {large['persistence']:.2f} and "
        f"{large['lag']:.2f}. Plants are independent, except under shared productivity, where only their "
        "fixed costs and deliveries differ."
    )
    return Chart(figure, "Does pooling lumpy plants give a lagged-investment effect?", caption)


def pooling_table(models: pd.DataFrame) -> Table:
    shown = ["sd", "positive_spikes", "inaction", "persistence", "lag", "lag_within"]
    frame = models.assign(model=models["model"].map(name_of)).set_index(["model", "plants"])[shown]
    frame = frame.rename(columns=_RATES | _REGRESSION).rename_axis(["Model", "Plants"])
    caption = "A firm's investment, capital, cash flow and value are the sums over its plants."
    return Table(frame, "Plants pooled into firms", caption, decimals=3)


def _rows(data: pd.DataFrame, models: pd.DataFrame, columns: dict[str, str]) -> pd.DataFrame:
    both = pd.concat([data[list(columns)], models[list(columns)]])
    return both.rename(index=name_of, columns=columns).rename_axis("Source")
