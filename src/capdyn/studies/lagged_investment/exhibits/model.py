"""The model's exhibits: its columns of Table 1, panel D, Table 4, section 3 and the policy."""

import numpy as np
import pandas as pd

from capdyn.reporting.results import Chart, Finding, Table
from capdyn.reporting.style import GREY, legend, panels, response_panels
from capdyn.studies.lagged_investment.empirics.regressions import COLUMNS
from capdyn.studies.lagged_investment.exhibits.labels import TERMS, moment_label, regression_cells
from capdyn.studies.lagged_investment.model import firm
from capdyn.studies.lagged_investment.model.linear import linear_model, linear_paths
from capdyn.studies.lagged_investment.parameters import Parameters
from capdyn.studies.lagged_investment.readings import CHOSEN, LITERAL, RIGID, fitted_readings
from capdyn.studies.lagged_investment.settings import MOMENTS

MEASUREMENT_ERROR = 1.47  # section 4.1's factor on the s.d. of Q, from Erickson and Whited (2000)
_SHARES = {
    "fixed_cost_share": "fixed cost over mean cash flow, %",
    "flexible_capital_share": "flexible share of capital, %",
    "flexible_investment_share": "flexible share of investment, %",
}
_STATES = [f"{regime} {state}" for regime in ("low", "high") for state in (1, 2, 3)]


def table_1(moments: pd.DataFrame, p: Parameters) -> Table:
    percent = _SHARES | {"share_at_floor": "years at the investment floor, %"}
    frame = pd.concat(
        [
            moments.loc[list(MOMENTS)].rename(index=moment_label),
            100 * moments.loc[list(percent)].rename(index=percent),
        ]
    )
    caption = (
        f"Moments pool all firms and years; low and high go by the current regime. {_fitted(p)} The next "
        "columns follow the text in one reading each, and then in all three. The last takes medians across "
        "firms, as the data columns do."
    )
    return Table(
        frame.rename_axis("Moment"),
        "Table 1: the model, with fitted and literal readings",
        caption,
        decimals=3,
    )


def table_2(results: pd.DataFrame, p: Parameters) -> Table:
    terms = TERMS | {"rows": "rows"}
    shown = [name for name in results["panel"].unique() if name != RIGID]
    blocks = {name: regression_cells(results[results["panel"] == name], terms) for name in shown}
    frame = (
        pd.concat(blocks).sort_index(axis=1).rename_axis(["Reading", "Term"])
        if blocks
        else pd.DataFrame({"Term": []})
    )
    caption = (
        f"Pooled least squares of I/K, with classical errors. {_fitted(p)} Rows in which Q or cash flow is "
        "not positive have no logarithm and drop out."
    )
    return Table(frame, "Table 2, panel D: investment regressions in the model", caption)


def table_4(p: Parameters) -> Table:
    chain = firm.shock_chain(p)
    frame = pd.DataFrame(
        chain.transition, pd.Index(_STATES, name="From"), [f"To {state}" for state in _STATES]
    )
    frame.insert(0, "Shock z", chain.states)
    caption = (
        f"The shocks are Table 3's, divided by A = {firm.profit_constant(p):.4f}; the paper does not say so, "
        "but its support agrees. The long-run shares are not in the paper."
    )
    frame["Long-run share"] = firm.state_shares(chain.transition)
    return Table(frame, "Table 4: the Markov chain", caption, decimals=4)


def linear_table(p: Parameters) -> Table:
    model = linear_model(p)
    rows = [
        ("I/K to its own lag", "(3.16)", model.lagged_investment),
        ("I/K to cash flow over capital", "(3.16)", model.cash_flow),
        ("I/K to Q, in place of cash flow", "(3.15), (3.16)", model.q),
        ("Q to the shock", "(3.15)", model.q_to_shock),
    ]
    caption = (
        "The paper gives the formulas but no numbers. These use beta, delta, rho and chi = 2 xi, with "
        "constant returns, no growth and no flexible capital. The coefficient on Q has rho in its "
        "numerator, where the paper prints z."
    )
    frame = pd.DataFrame(rows, columns=["Elasticity of", "Equation", "Value"])
    return Table(frame, "Section 3: the linearised model", caption)


def response_figure(responses: pd.DataFrame, p: Parameters) -> Chart:
    linear = linear_paths(p, np.eye(len(responses))[0])
    scaled = responses / (responses["tfp"].iloc[0] or np.nan)
    lines = {"Generalised model": scaled, "Linearised model of section 3": linear}
    figure = response_panels(lines, ["tfp", "investment", "capital", "q"], len(responses), "Years", columns=2)
    figure.axes[0].set_title("Shock")
    caption = (
        "Not in the paper. In the generalised model firms move one state up within their regime, and totals "
        "are scaled to a shock of 1%; investment jumps because of flexible capital. With section 3's "
        "constant returns, the level of investment never comes back."
    )
    return Chart(figure, "Responses to a rise in productivity", caption)


def policy_figure(slices: pd.DataFrame) -> Chart:
    figure, axes_list = panels(2, columns=2, height=2.6)
    for axes, (capital, lines) in zip(axes_list, slices.groupby("capital"), strict=False):
        for state, line in lines.groupby("state"):
            step = line["investment"].diff().abs()
            smooth = line["investment"].mask(step > 8 * line["lagged"].diff() + 5 * step.median())
            axes.plot(line["lagged"], smooth, label=f"State: {_STATES[state]}")
        axes.axline((1, 1), slope=1, color=GREY, linewidth=0.6, linestyle="-")
        axes.set(title=f"Capital at {capital:.2f} of its steady state", ylim=(0, None))
        axes.set(xlabel="Last year's investment / steady state", ylabel="Investment / steady state")
    legend(figure)
    caption = (
        "Not in the paper. Investment other than flexible; the thin line is no change. The cost of a cut is "
        "a share of what is still invested, so a firm with too much capital jumps to the floor."
    )
    return Chart(figure, "The investment policy is not continuous", caption)


def findings(moments: pd.DataFrame, results: pd.DataFrame, p: Parameters) -> list[Finding]:
    fitted = ", ".join(fitted_readings(p))

    def both(exhibit: str, quantity: str, values: pd.Series, extra: str = "") -> Finding:
        note = f"fitted: {fitted}{extra}. The literal reading gives {values[LITERAL]:.3g}." if fitted else ""
        return Finding(exhibit, quantity, values[CHOSEN], note)

    terms = [(column, term) for column, slopes in COLUMNS.items() for term in ("constant", *slopes, "r2")]
    slopes = results.pivot(index=["column", "term"], columns="panel", values="estimate")
    slopes = slopes.reindex(index=terms, columns=[CHOSEN, LITERAL])
    median = {"flexible_investment_share": ", and the share is the median firm's"}
    rigid = moments.loc["investment_rate_autocorr", RIGID]
    return [
        *(both("Table 1", f"model, {moment_label(name)}", moments.loc[name]) for name in MOMENTS),
        *(
            both("Table 2D", f"column {column}, {TERMS[term]}", slopes.loc[(column, term)])
            for column, term in terms
        ),
        *(
            both("Section 4.1", text, 100 * moments.loc[name], median.get(name, ""))
            for name, text in _SHARES.items()
        ),
        both("Section 4.1", "model, Q s.d. with measurement error", MEASUREMENT_ERROR * moments.loc["q_sd"]),
        Finding(
            "Section 4.1", "omega = 0, I/K autocorrelation", rigid, f"fitted: {fitted}." if fitted else ""
        ),
        *_chain_findings(p),
    ]


def _chain_findings(p: Parameters) -> list[Finding]:
    chain = firm.shock_chain(p)
    rate = firm.switching_rate(chain.transition)
    scaled = "fitted: Table 3's shocks are divided by A, which the paper does not state."
    return [
        *(
            Finding("Table 4", f"shock, {name}", z, scaled)
            for name, z in zip(_STATES, chain.states, strict=True)
        ),
        *(
            Finding("Table 4", f"from {_STATES[row]} to {_STATES[column]}", chance)
            for (row, column), chance in np.ndenumerate(chain.transition)
            if row // firm.REGIME_STATES == column // firm.REGIME_STATES
        ),
        Finding("Section 4.1", "probability of a regime switch, %", 100 * rate),
        Finding("Section 4.1", "years between regime switches", 1 / rate if rate else np.nan),
    ]


def _fitted(p: Parameters) -> str:
    names = fitted_readings(p)
    return (
        f"'{CHOSEN}' uses readings fitted to Table 1: {', '.join(names)}." if names else "Nothing is fitted."
    )
