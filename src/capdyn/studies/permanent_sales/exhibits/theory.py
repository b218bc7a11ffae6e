"""What the model gives in closed form: Tables 3, 4 and 6, and Figures 1, 2, 3 and 6."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from capdyn.reporting.results import Chart, Finding, Table
from capdyn.reporting.style import BLACK, GREY, label, legend, mark_printed, panels, zero_line
from capdyn.studies.permanent_sales.exhibits.scoring import paper
from capdyn.studies.permanent_sales.model import paths, rule
from capdyn.studies.permanent_sales.model.calibration import calibrate
from capdyn.studies.permanent_sales.model.paths import TABLE_4_HORIZONS, conditional_variance_ratio
from capdyn.studies.permanent_sales.parameters import PERCENT_A_YEAR, Parameters

CALIBRATED, STEEPER = "Calibrated", "2.5 times theta1"
TABLE_6_RATIOS = ("2.760", "0.2760", "0.0613", "0.0063", "0.0006")
_THREE_QUARTERS = "months to go three quarters of the way"
_HORIZONS = np.arange(1, 101)
_COSTS = ("theta1", "theta2", "delta2")


def table_3(p: Parameters, vector: rule.Vector) -> Table:
    def column(firm: Parameters | None) -> dict[str, float]:
        if firm is None:
            return {}
        return {
            **{name: getattr(firm, name) for name in ("theta1", "theta2", "delta1", "delta2")},
            "psi": firm.stockout_cost,
            **rule.decision_rule(firm)._asdict(),
            **{
                f"{label(name)}, by (23)": value
                for name, value in rule.cointegrating_vector(firm)._asdict().items()
            },
            **{
                f"{label(name)}, by (38)": getattr(rule.long_run_multipliers(firm), name)
                for name in ("b_pi1", "b_pi3")
            },
        }

    printed, long_run = calibrate(vector, p), calibrate(vector, p, "long_run")
    columns = {
        "From the configured costs": p,
        "From Table 2 by (28)-(32)": printed.parameters,
        "From Table 2 by (38)": long_run.parameters,
    }
    caption = (
        "The last column is not in the paper. Equation (23) treats a change in beliefs as permanent, but the "
        "firm expects regimes to end, so dynamic OLS on the model's own data converges on the smaller "
        f"multipliers of (38). The calibration never uses the b_pi1: Table 2 has {vector.b_pi1:.3f}, where "
        f"the configured model implies {rule.cointegrating_vector(p).b_pi1:.3f}. {printed.verdict}"
    )
    frame = pd.DataFrame({name: column(firm) for name, firm in columns.items()}).rename_axis("Quantity")
    published = paper("Table 3").like(frame, lambda row, name: None if name.endswith("(38)") else row)
    return Table(frame, "Table 3: cost parameters and decision rule", caption.strip(), printed=published)


def figure_1(p: Parameters) -> Chart:
    figure, axes_list = panels(2, height=2.8)
    shock, months = 100 * p.sigma_x, np.arange(-1, 73)
    spans = {"The first year": months <= 12, "From the second month, enlarged": months >= 1}
    for axes, (title, shown) in zip(axes_list, spans.items(), strict=True):
        for name, firm in ((CALIBRATED, p), (STEEPER, p.with_curvature(2.5))):
            output = np.r_[0, paths.permanent_shock(firm, len(months) - 1, shock)["output"]]
            axes.plot(months[shown], output[shown], label=f"Output: {name.lower()}")
        axes.plot(months[shown], shock * (months[shown] >= 0), "-", color=BLACK, linewidth=0.9, label="Sales")
        axes.set(title=title, xlabel="Months after impact", ylabel="Percent")
        axes.locator_params(axis="x", integer=True)
    legend(figure)
    caption = (
        "A permanent rise in sales of one s.d. Output is set in advance, so inventories meet the first "
        "month's demand. Output then overshoots sales if the firm wants any of that stock back."
    )
    return Chart(figure, "Figure 1: response of production to a sales shock", caption)


def figure_2(p: Parameters) -> Chart:
    firms = {
        CALIBRATED: p,
        "2.5 times the relative convexity": p.with_smoothing(2.5),
        STEEPER: p.with_curvature(2.5),
    }
    caption = (
        "Equation (33). The paper's caption scales the ratio of the convexities, while its Figure 1 scales "
        "theta1, which moves that ratio by about the square. Both are shown, with the values of Table 4."
    )
    return Chart(
        _ratio_figure(firms), "Figure 2: conditional variance ratio", caption, ["Table 4: analytical"]
    )


def figure_3(p: Parameters) -> Chart:
    firms = {f"{PERCENT_A_YEAR * p.mean_rate:.2g}% a year, calibrated": p}
    firms |= {f"{rate:g}% a year": _at_rate(p, rate) for rate in (0.3, 5)}
    caption = "Equation (33) at three mean real rates. A higher rate gives future stockouts less weight."
    caption += " The marks are Table 4's values for the calibrated rate."
    return Chart(_ratio_figure(firms), "Figure 3: the real rate and the conditional variance ratio", caption)


def table_4(p: Parameters, empirical: pd.DataFrame, source: str) -> Table:
    rows = {
        "Analytical, (33)": conditional_variance_ratio(p, TABLE_4_HORIZONS),
        "Model, measured as (35)": paths.difference_variance_ratio(p, TABLE_4_HORIZONS),
        "Empirical, (35)": empirical.loc[list(TABLE_4_HORIZONS), "ratio"].to_numpy(),
        "Its standard error": empirical.loc[list(TABLE_4_HORIZONS), "error"].to_numpy(),
    }
    frame = pd.DataFrame.from_dict(rows, "index", columns=[f"n = {n}" for n in TABLE_4_HORIZONS])
    caption = (
        "The variance of log output over n months relative to that of log sales over n + 1. The second row "
        f"is not in the paper. Data: {source}. The errors are the jackknife's over ten blocks, and too small "
        "at long horizons. The paper's rows are swapped at n = 1, 2 and 70, and are shown put right."
    )
    printed = paper("Table 4").like(frame, lambda row, n: f"{row.partition(',')[0].lower()}, {n}")
    title = "Table 4: conditional variance ratios"
    return Table(frame.rename_axis("Ratio"), title, caption, decimals=3, printed=printed)


def table_6(p: Parameters) -> Table:
    ratios = {text: float(text) for text in TABLE_6_RATIOS} | {f"{p.convexity_ratio:.4g}*": p.convexity_ratio}
    roots = {name: _root(p, ratio) for name, ratio in sorted(ratios.items(), key=lambda item: -item[1])}
    frame = pd.DataFrame({"lambda1": roots, "Speed of adjustment": 1 - pd.Series(roots)})
    caption = (
        "The ratio is the convexity of stockout costs over that of production costs; * marks the calibration."
    )

    def quantity(ratio: str, column: str) -> str:
        return f"{column.split()[0].lower()}, ratio {'calibrated' if ratio.endswith('*') else ratio}"

    printed, title = paper("Table 6").like(frame, quantity), "Table 6: the speed of adjustment"
    return Table(frame.rename_axis("Ratio"), title, caption, decimals=3, printed=printed)


def figure_6(p: Parameters) -> Chart:
    figure, (axes,) = panels()
    shock = 100 * p.sigma_w
    axes.plot(paths.permanent_shock(p, 101, costs=shock)["inventories"], label="Inventories")
    limit = shock * rule.long_run_multipliers(p).b_w
    axes.axhline(limit, color=GREY, linestyle="--", label="New steady state")
    mark_printed(axes, paper("Figure 6")[_THREE_QUARTERS].value, 0.75 * limit)
    zero_line(axes)
    axes.set(xlabel="Months after impact", ylabel="Percent")
    legend(figure)
    caption = (
        f"A permanent rise in input costs of one s.d., {shock:.2f}%. Inventories are three quarters of "
        f"the way to their new level after {paths.months_to_close(p, 0.75):.1f} months."
    )
    return Chart(figure, "Figure 6: response of inventories to an input cost shock", caption)


def findings(p: Parameters, vector: rule.Vector) -> list[Finding]:
    found = calibrate(vector, p)
    note = found.verdict or "From the printed Table 2, (26) and (27)."
    ratios = conditional_variance_ratio(p, _HORIZONS)
    cost_share = 100 * (1 - conditional_variance_ratio(p.replace(sigma_w=0), _HORIZONS) / ratios).max()
    long = np.arange(1, 10_001)
    low, calibrated, high = (
        conditional_variance_ratio(firm, long) for firm in (_at_rate(p, 0.3), p, _at_rate(p, 5))
    )
    overshoot, steeper, smoother = (
        paths.permanent_shock(firm, 2, 1)["output"][1]
        for firm in (p, p.with_curvature(2.5), p.with_smoothing(2.5))
    )
    speeds = {text: _root(p, float(text)) for text in TABLE_6_RATIOS}
    speeds["calibrated"] = rule.decision_rule(p).lambda1
    sooner = low.max() > 1 and (calibrated.max() <= 1 or np.argmax(low > 1) < np.argmax(calibrated > 1))
    root = paper("Table 3")["lambda1"].value
    return [
        *(Finding("Table 3", name, getattr(found.parameters, name, math.nan), note) for name in _COSTS),
        *(Finding("Table 3", name, value) for name, value in rule.decision_rule(p)._asdict().items()),
        Finding("Footnote 22", "average stockout cost psi", p.stockout_cost),
        Finding("Figure 1", "output's rise in the second month, over that of sales", overshoot),
        Finding(
            "Figure 1",
            "the same with theta1 / delta2 x 2.5",
            steeper,
            f"fitted: read as theta1 x 2.5. With the ratio of convexities x 2.5 it is {smoother:.4f}.",
        ),
        Finding("Figure 3", "largest ratio at 5% a year", high.max()),
        Finding("Figure 3", "at 0.3% a year the ratio exceeds 1 sooner", bool(sooner)),
        *(Finding("Table 4", f"analytical, n = {n}", ratios[n - 1], _swap(n)) for n in TABLE_4_HORIZONS),
        Finding("Section IV.B", "long-run variance ratio", float(conditional_variance_ratio(p, 1e12))),
        Finding("Table 6", "calibrated ratio of convexities", p.convexity_ratio),
        *(Finding("Table 6", f"lambda1, ratio {name}", value) for name, value in speeds.items()),
        *(Finding("Table 6", f"speed, ratio {name}", 1 - value) for name, value in speeds.items()),
        Finding(
            "Figure 6",
            _THREE_QUARTERS,
            paths.months_to_close(p, 0.75),
            f"The printed lambda1 itself gives {math.log(0.25) / math.log(root):.1f}.",
        ),
        Finding("Section IV.D", "cost shocks' largest share of the variance ratio, %", cost_share),
    ]


def empirical_findings(empirical: pd.DataFrame) -> list[Finding]:
    return [
        Finding("Table 4", f"empirical, n = {n}", row["ratio"], _swap(n), row["error"])
        for n, row in empirical.loc[list(TABLE_4_HORIZONS)].iterrows()
    ]


def _swap(horizon: int) -> str:
    swapped = horizon in (1, 2, 70)
    return "Printed in the other row; the text shows that the two are swapped here." if swapped else ""


def _root(p: Parameters, convexity_ratio: float) -> float:
    return rule.roots(convexity_ratio * p.turnover, p.mean_rate)[0]


def _at_rate(p: Parameters, percent_a_year: float) -> Parameters:
    return p.replace(mean_rate=percent_a_year / PERCENT_A_YEAR)


def _ratio_figure(firms: Mapping[str, Parameters]) -> Figure:
    figure, axes_list = panels(2, height=2.8)
    spans = {"Short horizons": _HORIZONS[:12], "Business-cycle horizons": _HORIZONS[11:]}
    for axes, (title, horizons) in zip(axes_list, spans.items(), strict=True):
        for name, firm in firms.items():
            axes.plot(horizons, conditional_variance_ratio(firm, horizons), label=name)
        marked = [n for n in TABLE_4_HORIZONS if n in horizons]
        mark_printed(axes, marked, [paper("Table 4")[f"analytical, n = {n}"].value for n in marked])
        axes.axhline(1, color=GREY, linewidth=0.6, linestyle="-", zorder=0)
        axes.set(title=title, xlabel="Horizon n, months", ylabel="Variance of output over sales")
    legend(figure)
    return figure
