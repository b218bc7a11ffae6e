"""The Monte Carlo: Tables 5, 7 and 8, the bias of dynamic OLS, and the delay due to learning."""

import pandas as pd

from capdyn.reporting.claims import with_error
from capdyn.reporting.results import Chart, Finding, Table
from capdyn.reporting.style import BLACK, BLUE, GREY, RED, legend, mark_printed, panels, zero_line
from capdyn.studies.permanent_sales.exhibits.cointegration import COEFFICIENTS
from capdyn.studies.permanent_sales.exhibits.scoring import paper
from capdyn.studies.permanent_sales.experiments.dols_bias import OLS, OLS_WITH_TREND
from capdyn.studies.permanent_sales.experiments.lag_regressions import LAGS
from capdyn.studies.permanent_sales.experiments.learning import DESTINATIONS, learning_delay
from capdyn.studies.permanent_sales.model.rule import cointegrating_vector, long_run_multipliers
from capdyn.studies.permanent_sales.parameters import Parameters
from capdyn.studies.permanent_sales.settings import MonteCarlo

_OLS_MEAN, _REMOVED = "mean OLS estimate of b_x", "48 leads and lags remove most of the bias in the b_x"
_BIAS = [f"Section III.B: {quantity}" for quantity in (_OLS_MEAN, _REMOVED)]
_TABLES = {"costs": "Table 7", "rate": "Table 8"}
_STEEPER = "variance ratio with theta1 / delta2 x 2.5, {} months"
_SIGMA_W_FITTED = (
    "fitted: the paper prints no sigma_w, and ours is set to give Table 7's first standard error."
)


def table_5(ratios: pd.DataFrame, size: MonteCarlo) -> Table:
    names = {1.0: "Calibrated", 2.5: "2.5 times theta1"}
    frame = ratios["median"].unstack().rename(index=names).rename_axis("Months in the sample")
    caption = (
        f"Medians over {size.repetitions:,} samples of the variance of log output over that of log "
        f"sales, at a constant real rate. No simulation error exceeds {ratios['error'].max():.4f}."
    )
    printed = paper("Table 5").like(frame, lambda row, n: f"{n} months" if row == names[1.0] else None)
    printed += paper("Section IV.B").like(
        frame, lambda row, n: _STEEPER.format(n) if row == names[2.5] else None
    )
    return Table(
        frame, "Table 5: small-sample bias in the variance ratio", caption, decimals=3, printed=printed
    )


def lag_table(regressions: pd.DataFrame, driver: str, size: MonteCarlo) -> Table:
    fits = regressions.loc[driver]
    columns = {}
    for lags in LAGS:
        columns[f"Median, {lags} lags"] = fits.loc[lags, "coefficient"]
        columns[f"S.e., {lags} lags"] = fits.loc[lags, "standard_error"]
    columns[f"Share significant, {max(LAGS)} lags"] = fits.loc[max(LAGS), "significant"]
    for number in (1, 2) if driver == "costs" else ():
        columns[f"Our sample {number}"] = fits.loc[max(LAGS), f"coefficient_{number}"]
    subject, others = {
        "costs": ("input costs", "log sales and log input costs"),
        "rate": ("the real rate", "log sales, log input costs and the monthly real rate"),
    }[driver]
    caption = (
        f"Log inventories on a constant, their own lag, and lags of {others}. Medians over "
        f"{size.repetitions:,} samples of {size.months} months; a median coefficient has a simulation "
        f"error of up to {fits['error'].max():.4f}. Significance is at 5%."
    )
    if driver == "costs":
        caption += " The paper's two single samples are other draws than ours, and are not compared."
    frame = pd.DataFrame(columns).rename_axis("Lag")

    def quantity(lag: int, column: str) -> str | None:
        kind, _, lags = column.partition(", ")
        return {"Median": f"{lags}, lag {lag}", "S.e.": f"{lags}, lag {lag}, standard error"}.get(kind)

    title = f"{_TABLES[driver]}: {subject} in a short-run regression"
    return Table(frame, title, caption, decimals=4, printed=paper(_TABLES[driver]).like(frame, quantity))


def bias_table(bias: pd.DataFrame, p: Parameters, size: MonteCarlo) -> Table:
    lengths = sorted({*range(0, size.leads_and_lags, 6), size.leads_and_lags})
    names = {OLS: OLS, OLS_WITH_TREND: OLS_WITH_TREND} | {str(n): f"{n} leads and lags" for n in lengths}
    frame = bias["median"].unstack().loc[list(names), list(COEFFICIENTS)].rename(index=names)
    frame.loc["Limit, (38)"], frame.loc["Model, (23)"] = long_run_multipliers(p), cointegrating_vector(p)
    sales = bias.xs("b_x", level="coefficient").rename(index=names)
    frame = frame.rename(columns=COEFFICIENTS).assign(
        **{"Sales, mean": sales["mean"], "Sales, s.d.": sales["sd"]}
    )
    caption = (
        f"The paper describes this experiment without a table. Median coefficients in "
        f"{bias['count'].iloc[0]:,.0f} samples of "
        f"{size.months} months. OLS uses them all; every dynamic regression has a trend and uses the months "
        "that the longest can."
    )
    printed = paper("Section III.B").like(
        frame, lambda *cell: _OLS_MEAN if cell == (OLS, "Sales, mean") else None
    )
    title = "Section III.B: bias of OLS and dynamic OLS"
    return Table(frame.rename_axis("Estimator"), title, caption, decimals=3, printed=printed, scored=_BIAS)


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
    mark_printed(axes_list[0], 0, paper("Section III.B")[_OLS_MEAN].value)
    legend(figure)
    caption = (
        "Not drawn in the paper. Equations (23) and (38) agree on sales and input costs, but not on beliefs."
    )
    return Chart(figure, "Section III.B: bias by the number of leads and lags", caption, scored=_BIAS)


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
        f"half way to its new level {delays} months later, and never quite sure of the change. The paper "
        f"says about {paper('Section V.D')['delay due to learning, months'].text}."
    )
    return Chart(figure, "Section V.D: the delay due to learning", caption)


def findings(
    ratios: pd.DataFrame, regressions: pd.DataFrame, bias: pd.DataFrame, learning: pd.DataFrame, p: Parameters
) -> list[Finding]:
    reading = (
        "fitted: read as theta1 x 2.5, since the ratio of convexities x 2.5 would keep output above sales."
    )
    sales, truth = bias.xs("b_x", level="coefficient"), cointegrating_vector(p).b_x
    means, errors = sales["mean"], sales["sd"] / sales["count"] ** 0.5
    left = (means.iloc[-1] - truth) / (means[OLS] - truth)
    left_note = (
        f"With {sales.index[-1]} the mean is {with_error(means.iloc[-1], errors.iloc[-1])} and the truth "
        f"{truth:.3f}, so {left:.0%} of the bias of OLS is left. We read 'largely eliminates' as over half."
    )
    return [
        *(
            Finding("Table 5", f"{months} months", row["median"], "", row["error"])
            for months, row in ratios.loc[1.0].iterrows()
        ),
        *(
            Finding("Section IV.B", _STEEPER.format(months), row["median"], reading, row["error"])
            for months, row in ratios.loc[2.5].loc[[50, 125]].iterrows()
        ),
        *_lag_findings(regressions),
        Finding(
            "Section III.B", _OLS_MEAN, means[OLS], "Printed as about minus the true value.", errors[OLS]
        ),
        Finding("Section III.B", _REMOVED, abs(left) < 0.5, left_note),
        Finding("Section V.D", "delay due to learning, months", learning_delay(learning, "low")),
    ]


def _lag_findings(regressions: pd.DataFrame) -> list[Finding]:
    found = []
    for (driver, lags, lag), row in regressions.iterrows():
        exhibit, name, note = (
            _TABLES[driver],
            f"{lags} lags, lag {lag}",
            _SIGMA_W_FITTED * (driver == "costs"),
        )
        found.append(Finding(exhibit, name, row["coefficient"], "", row["error"]))
        found.append(Finding(exhibit, f"{name}, standard error", row["standard_error"], note))
    largest = (regressions["coefficient"].abs() / regressions["standard_error"]).groupby("driver").max()
    quantity = "largest median coefficient over its standard error"
    return found + [Finding(_TABLES[driver], quantity, ratio) for driver, ratio in largest.items()]
