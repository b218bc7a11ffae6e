"""The Monte Carlo: Tables 5, 7 and 8, the bias of dynamic OLS, and the delay due to learning."""

import pandas as pd

from capdyn.reporting.results import Chart, Finding, Table
from capdyn.reporting.style import BLACK, BLUE, GREY, RED, legend, panels, zero_line
from capdyn.studies.permanent_sales.exhibits.claims import claim
from capdyn.studies.permanent_sales.exhibits.cointegration import COEFFICIENTS
from capdyn.studies.permanent_sales.model.rule import cointegrating_vector, long_run_multipliers
from capdyn.studies.permanent_sales.monte_carlo.dols_bias import OLS, OLS_WITH_TREND
from capdyn.studies.permanent_sales.monte_carlo.lag_regressions import LAGS
from capdyn.studies.permanent_sales.monte_carlo.learning import DESTINATIONS, learning_delay
from capdyn.studies.permanent_sales.parameters import Parameters
from capdyn.studies.permanent_sales.settings import MonteCarlo

_TABLES = {"costs": "Table 7", "rate": "Table 8"}
_SIGMA_W_FITTED = (
    "fitted: the paper prints no sigma_w, and ours is set to give Table 7's first standard error."
)


def table_5(ratios: pd.DataFrame, size: MonteCarlo) -> Table:
    names = {1.0: "Calibrated", 2.5: "theta1 x 2.5"}
    frame = ratios["median"].unstack().rename(index=names).rename_axis("Months in the sample")
    caption = (
        f"Medians over {size.repetitions:,} samples of the variance of log output over that of log "
        f"sales, at a constant real rate. No simulation error exceeds {ratios['error'].max():.4f}."
    )
    return Table(frame, "Table 5: small-sample bias in the variance ratio", caption, decimals=3)


def lag_table(regressions: pd.DataFrame, driver: str, size: MonteCarlo) -> Table:
    fits = regressions.loc[driver]
    columns = {}
    for lags in LAGS:
        columns[f"Median, {lags} lags"] = fits.loc[lags, "coefficient"]
        columns[f"S.e., {lags} lags"] = fits.loc[lags, "standard_error"]
    for number in (1, 2) if driver == "costs" else ():
        columns[f"Sample {number}"] = fits.loc[max(LAGS), f"coefficient_{number}"]
        columns[f"S.e., sample {number}"] = fits.loc[max(LAGS), f"standard_error_{number}"]
    subject, others = {
        "costs": ("input costs", "log sales and log input costs"),
        "rate": ("the real rate", "log sales, log input costs and the monthly real rate"),
    }[driver]
    caption = (
        f"Log inventories on a constant, their own lag, and lags of {others}. Medians over "
        f"{size.repetitions:,} samples of {size.months} months; a median coefficient has a simulation "
        f"error of up to {fits['error'].max():.4f}."
    )
    title = f"{_TABLES[driver]}: {subject} in a short-run regression"
    return Table(pd.DataFrame(columns).rename_axis("Lag"), title, caption, decimals=4)


def bias_table(bias: pd.DataFrame, p: Parameters, size: MonteCarlo) -> Table:
    lengths = sorted({*range(0, size.leads_and_lags, 6), size.leads_and_lags})
    names = {OLS: OLS, OLS_WITH_TREND: OLS_WITH_TREND} | {str(n): f"{n} leads and lags" for n in lengths}
    frame = bias["median"].unstack().loc[list(names), list(COEFFICIENTS)].rename(index=names)
    frame.loc["Limit, (38)"], frame.loc["Model, (23)"] = long_run_multipliers(p), cointegrating_vector(p)
    sales = bias.xs("b_x", level="coefficient").rename(index=names)
    frame = frame.add_prefix("Median ").assign(**{"Mean b_x": sales["mean"], "S.d. of b_x": sales["sd"]})
    caption = (
        f"The paper describes this experiment without a table. {bias['count'].iloc[0]:,.0f} samples of "
        f"{size.months} months. OLS uses them all; every dynamic regression has a trend and uses the months "
        "that the longest can."
    )
    return Table(
        frame.rename_axis("Estimator"), "Section III.B: bias of OLS and dynamic OLS", caption, decimals=3
    )


def bias_figure(bias: pd.DataFrame, p: Parameters) -> Chart:
    figure, axes_list = panels(4, columns=2)
    limit, printed = long_run_multipliers(p)._asdict(), cointegrating_vector(p)._asdict()
    for axes, (name, title) in zip(axes_list, COEFFICIENTS.items(), strict=True):
        medians = bias["median"].xs(name, level="coefficient")
        axes.plot(medians.drop([OLS, OLS_WITH_TREND]).to_numpy(), color=BLUE, label="Dynamic OLS")
        axes.axhline(medians[OLS], color=RED, linestyle="-.", label="OLS")
        axes.axhline(limit[name], color=BLACK, linestyle="--", linewidth=1, label="Limit, (38)")
        axes.axhline(printed[name], color=GREY, linestyle=":", label="Model, (23)")
        axes.set(title=title, xlabel="Leads and lags, months", ylabel="Median coefficient")
    legend(figure)
    caption = (
        "Not drawn in the paper. Equations (23) and (38) agree on sales and input costs, but not on beliefs."
    )
    return Chart(figure, "Section III.B: bias by the number of leads and lags", caption)


def learning_figure(responses: pd.DataFrame) -> Chart:
    figure, axes_list = panels(2, height=2.6)
    for axes, regime in zip(axes_list, DESTINATIONS, strict=True):
        axes.plot(responses[f"{regime}_informed"][:61], label="Told the regime")
        axes.plot(responses[f"{regime}_learning"][:61], label="Learning it")
        zero_line(axes)
        axes.set(
            title=f"From middle to {regime}", xlabel="Months after the switch", ylabel="Inventories, percent"
        )
    legend(figure)
    delays = " and ".join(f"{learning_delay(responses, regime):.1f}" for regime in DESTINATIONS)
    caption = (
        "Not drawn in the paper. Mean inventories after a lasting change of regime. The learning firm is "
        f"half way to its new level {delays} months later, and never quite sure of the change."
    )
    return Chart(figure, "Section V.D: the delay due to learning", caption)


def findings(
    ratios: pd.DataFrame, regressions: pd.DataFrame, bias: pd.DataFrame, learning: pd.DataFrame, p: Parameters
) -> list[Finding]:
    steeper = ratios.loc[2.5, "median"]
    reading = "fitted: read as theta1 x 2.5; scaling only the ratio of convexities leaves it above 1."
    sales, truth = bias["mean"].xs("b_x", level="coefficient"), cointegrating_vector(p).b_x
    return [
        *(
            Finding("Table 5", f"{months} months", value)
            for months, value in ratios.loc[1.0, "median"].items()
        ),
        *(
            Finding(
                "Section IV.B", f"variance ratio with theta1 / delta2 x 2.5, {n} months", steeper[n], reading
            )
            for n in (50, 125)
        ),
        *_lag_findings(regressions),
        Finding(
            "Section III.B", "mean OLS estimate of b_x", sales[OLS], "Printed as about minus the true value."
        ),
        claim(
            "Section III.B",
            "48 leads and lags remove most of the bias in b_x",
            abs(sales.iloc[-1] - truth) < abs(sales[OLS] - truth) / 2,
            f"With {sales.index[-1]}, the mean is {sales.iloc[-1]:.3f}; the true value is {truth:.3f}.",
        ),
        Finding("Section V.D", "delay due to learning, months", learning_delay(learning, "low")),
    ]


def _lag_findings(regressions: pd.DataFrame) -> list[Finding]:
    found = []
    for (driver, lags, lag), row in regressions.iterrows():
        exhibit, note = _TABLES[driver], _SIGMA_W_FITTED if driver == "costs" else ""
        columns = {f"{lags} lags": ""}
        if driver == "costs" and lags == max(LAGS):
            columns |= {f"sample {number}": f"_{number}" for number in (1, 2)}
        for name, suffix in columns.items():
            found += [
                Finding(exhibit, f"{name}, lag {lag}", row[f"coefficient{suffix}"]),
                Finding(exhibit, f"{name}, lag {lag}, standard error", row[f"standard_error{suffix}"], note),
            ]
    first_three = regressions.loc[("costs", max(LAGS))].iloc[:3].sum()
    return found + [
        Finding("Section IV.D", f"sum of the first three lags, sample {n}", first_three[f"coefficient_{n}"])
        for n in (1, 2)
    ]
