"""The model's exhibits: its columns of Table 1, panel D, Table 4, section 3 and the policy."""

import numpy as np
import pandas as pd

from capdyn.reporting.published import MATCH_SHARE
from capdyn.reporting.results import Chart, Finding, Table
from capdyn.reporting.specifications import specification_chart
from capdyn.reporting.style import GREY, legend, panels, response_panels
from capdyn.studies.lagged_investment.empirics.regressions import COLUMNS, LAG
from capdyn.studies.lagged_investment.exhibits.labels import (
    ERROR,
    TERMS,
    moment_label,
    paper,
    printed_regressions,
    regression_cells,
    with_error,
)
from capdyn.studies.lagged_investment.experiments.readings import (
    CHOICES,
    CHOSEN,
    ESTIMATORS,
    LITERAL,
    MEDIANS,
    RIGID,
    RIGID_LITERAL,
    Readings,
    combinations,
)
from capdyn.studies.lagged_investment.model import firm
from capdyn.studies.lagged_investment.model.linear import linear_model, linear_paths
from capdyn.studies.lagged_investment.parameters import Parameters
from capdyn.studies.lagged_investment.settings import MOMENTS

PAPER_FIRMS = 1940  # that it simulates
MEASUREMENT_ERROR = 1.47  # section 4.1's factor on the s.d. of Q, from Erickson and Whited (2000)
_SHARES = {
    "fixed_cost_share": "fixed cost over mean cash flow, %",
    "flexible_capital_share": "flexible share of capital, %",
    "flexible_investment_share": "flexible share of investment, %",
}
_STATES = [f"{regime} {state}" for regime in ("low", "high") for state in (1, 2, 3)]


_RIGID = "omega = 0, I/K autocorrelation"


def _shown(p: Parameters) -> list[str]:
    names = combinations(p).query("shown").index
    return sorted(names, key=lambda name: (name != CHOSEN, name == LITERAL))


def table_1(moments: pd.DataFrame, p: Parameters) -> Table:
    percent, moments = (
        _SHARES | {"share_at_floor": "years at the floor, %"},
        moments[[*_shown(p), RIGID, MEDIANS]],
    )
    frame = pd.concat(
        [
            moments.loc[list(MOMENTS)].rename(index=moment_label),
            100 * moments.loc[list(percent)].rename(index=percent),
        ]
    )
    printed = paper("Table 1").like(frame, "model, {row}") + paper("Section 4.1").like(frame, "{row}")
    printed.loc[:, printed.columns != CHOSEN] = ""
    printed.loc[moment_label("investment_rate_autocorr"), RIGID] = paper("Section 4.1")[_RIGID].text
    caption = (
        f"Moments pool all firms and years; low and high go by the current regime. {_fitted(p)} The next "
        "columns follow the text in one reading each, and then in all three. The last takes medians across "
        "firms, as the data columns do."
    )
    scored = ["Table 1: model", *(f"Section 4.1: {text}" for text in (*_SHARES.values(), _RIGID))]
    title = "Table 1: the model, with fitted and literal readings"
    return Table(frame.rename_axis("Moment"), title, caption, decimals=3, printed=printed, scored=scored)


def table_2(results: pd.DataFrame, p: Parameters) -> Table:
    terms, shown = TERMS | {"rows": "rows"}, [name for name in _shown(p) if (results["panel"] == name).any()]
    blocks = {name: regression_cells(results[results["panel"] == name], terms) for name in shown}
    frame, printed = pd.DataFrame({"Term": []}), None
    if blocks:
        frame = pd.concat(blocks).sort_index(axis=1).rename_axis(["Reading", "Term"])
        printed = printed_regressions(frame.droplevel("Reading"), "D")
        printed[frame.index.get_level_values("Reading") != CHOSEN] = ""
    caption = (
        f"Pooled least squares of I/K, with classical errors. {_fitted(p)} Rows in which Q or cash flow is "
        "not positive have no logarithm and drop out."
    )
    title = "Table 2, panel D: investment regressions in the model"
    return Table(frame, title, caption, printed=printed, scored=["Table 2D"])


def like_for_like(results: pd.DataFrame) -> Table:
    slopes, terms = results.set_index(["panel", "column", "term"]), COLUMNS["5"]
    cells, printed = {}, {}
    for name, (ours, (panel, column)) in ESTIMATORS.items():
        found = slopes.reindex([(*ours, term) for term in terms])[["estimate", "std_error"]].to_numpy(float)
        cells[name] = [with_error(value, error, 4) for value, error in found]
        printed[name] = [paper(f"Table 2{panel}")[f"column {column}, {TERMS[term]}"].text for term in terms]
    caption = (
        "The model's regression by each estimator; the printed values are the paper's data by the same one. "
        "The paper instead sets the model's pooled regression against the data's Arellano-Bond. Q and cash "
        "flow are taken as exogenous, as in our panel C."
    )
    frame, beside = (
        pd.DataFrame(part, pd.Index([TERMS[term] for term in terms], name="Term"))
        for part in (cells, printed)
    )
    return Table(
        frame, "Table 2: the model and the data by the same estimator", caption, printed=beside, scored=()
    )


def reading_charts(readings: Readings, p: Parameters) -> dict[str, Chart]:
    """The intervals are two standard errors of the simulation."""
    lags = (
        readings.regressions.set_index("panel").query("column == '5'").loc[lambda rows: rows["term"] == LAG]
    )
    charts = {
        "lag_readings": (
            "Table 2: the lag's coefficient in the model",
            "Coefficient on lagged I/K",
            paper("Table 2D")["column 5, lagged I/K"],
            lags["estimate"],
            lags["std_error"],
        ),
        "q_readings": (
            "Table 1: mean Q in the model",
            "Mean Q",
            paper("Table 1")["model, Q mean"],
            readings.moments.loc["q_mean"],
            readings.errors.loc["q_mean"],
        ),
    }
    caption = (
        f"As set, capital's exponent is {p.capital_exponent:.3g} and the floor on investment "
        f"{p.investment_floor:g} of the steady state's. Literally they are {p.literal_exponent:.3g} and none."
    )
    grid = combinations(p)[list(CHOICES)]
    return {
        name: specification_chart(
            grid.assign(value=value, lower=value - 2 * error, upper=value + 2 * error).astype(
                {"value": float}
            ),
            CHOICES,
            f"{title} under every reading",
            unit,
            printed.value,
            grid.loc[CHOSEN].to_dict(),
            caption,
        )
        for name, (title, unit, printed, value, error) in charts.items()
    }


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
    printed = paper("Table 4").like(
        frame,
        lambda state, column: f"shock, {state}" if column == "Shock z" else f"from {state} {column.lower()}",
    )
    return Table(frame, "Table 4: the Markov chain", caption, decimals=4, printed=printed)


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
    return Table(frame, "Section 3: the linearised model", caption, scored=())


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


def findings(readings: Readings, p: Parameters, firms: int) -> list[Finding]:
    """A number that the readings hardly move is a test; the others rest on the fitted ones."""
    moments, names = readings.moments, combinations(p).index
    errors = readings.errors[CHOSEN] * np.sqrt(1 + firms / PAPER_FIRMS)  # the paper's panel has its own

    def judged(exhibit: str, quantity: str, values: pd.Series, error: float = 0.0) -> Finding:
        own, low, high = values[CHOSEN], values[names].min(), values[names].max()
        note = f"The readings give {low:.3g} to {high:.3g}, and the literal one {values[LITERAL]:.3g}."
        scale = abs(1 - own if "autocorrelation" in quantity else own)
        fitted = p.fitted_readings and not high - low <= MATCH_SHARE * scale
        return Finding(exhibit, quantity, own, f"fitted: {note}" if fitted else note, error)

    found = [
        judged("Table 1", f"model, {moment_label(name)}", moments.loc[name], errors[name]) for name in MOMENTS
    ]
    terms = [(column, term) for column, slopes in COLUMNS.items() for term in ("constant", *slopes, "r2")]
    slopes, spreads = (
        readings.regressions.pivot(index=["column", "term"], columns="panel", values=part)
        .reindex(index=terms, columns=names)
        .astype(float)
        for part in ("estimate", "std_error")
    )
    for key in terms:
        quantity = f"column {key[0]}, {TERMS[key[1]]}"
        found.append(judged("Table 2D", quantity, slopes.loc[key], spreads.at[key, CHOSEN]))
        if key[1] != "r2":
            found.append(judged("Table 2D", quantity + ERROR, spreads.loc[key]))
    for name, text in _SHARES.items():
        share = judged("Section 4.1", text, 100 * moments.loc[name], 100 * errors[name])
        median = f"fitted: the share is the median firm's. {share.note.removeprefix('fitted: ')}"
        found.append(share._replace(note=median) if name == "flexible_investment_share" else share)
    rigid = moments.loc["investment_rate_autocorr"]
    return [
        *found,
        Finding(
            "Section 4.1",
            "model, Q s.d. with measurement error",
            MEASUREMENT_ERROR * moments.at["q_sd", CHOSEN],
        ),
        Finding("Section 4.1", _RIGID, rigid[RIGID], f"Read literally, it is {rigid[RIGID_LITERAL]:.3g}."),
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
    names = ", ".join(f"`{name}`" for name in p.fitted_readings)
    return f"'{CHOSEN}' uses settings fitted to Table 1: {names}." if names else "Nothing is fitted."
