"""A solved model as a `Solution`, with measures of its error, and its response to a shock."""

import numpy as np

from capdyn.deferred import pd
from capdyn.errors import caution
from capdyn.solvers.solution import Solution
from capdyn.studies.lagged_investment.model import firm
from capdyn.studies.lagged_investment.model.grid import spline_matrix
from capdyn.studies.lagged_investment.model.linear import linear_model
from capdyn.studies.lagged_investment.model.moments import moments_with_errors
from capdyn.studies.lagged_investment.model.panel import Panel, accounts, follow_policy, uniforms
from capdyn.studies.lagged_investment.model.policy import Policy
from capdyn.studies.lagged_investment.parameters import Simulation

_CHECKED_STATES = 2000


def summarise(policy: Policy, panel: Panel) -> Solution:
    p = policy.parameters
    simulated = moments_with_errors(panel)
    moments = {**simulated, "switching_rate": firm.switching_rate(policy.transition)}
    notes = [caution(note) for note in simulated.notes]
    if fitted := p.fitted_readings:
        notes.append(f"Readings fitted to Table 1, not stated in the paper: {', '.join(fitted)}.")
    if moments["q_mean"] < 0:
        notes.append("Mean Q is negative: the fixed cost outweighs profits, and firms cannot exit.")
    return Solution(
        steady_state=firm.steady_state(p),
        moments=moments,
        moment_errors={**simulated.errors, "switching_rate": 0.0},  # which is the chain's own
        decision_rule={f"linear_{name}": value for name, value in linear_model(p)._asdict().items()},
        accuracy={"bellman_error": bellman_error(policy, panel)},
        notes=tuple(notes),
    )


def bellman_error(policy: Policy, panel: Panel) -> float:
    """The mean gap between the spline of v and a fresh maximisation at simulated states, per unit of k."""
    unit, problem = firm.steady_capital(policy.parameters), policy.problem
    capital = (panel.capital - panel.flexible_capital)[-1, :_CHECKED_STATES] / unit
    lagged = (panel.investment - panel.flexible_investment)[-2, :_CHECKED_STATES] / unit
    down = problem.capital.spline_weights(np.log(capital)) @ spline_matrix(problem.capital.nodes)
    across = problem.investment.spline_weights(np.log(lagged / problem.replacement))
    interpolated = (down @ policy.values * (across @ spline_matrix(problem.investment.nodes))).sum(axis=2)
    gaps = np.abs(policy.choose(capital, lagged)[1] - interpolated) / capital
    return float(gaps[panel.states[-1, :_CHECKED_STATES], np.arange(len(capital))].mean())


def policy_slices(policy: Policy, panel: Panel) -> "pd.DataFrame":
    """Investment against its lag, relative to the steady state, at median and at high capital."""
    unit, axis = firm.steady_capital(policy.parameters), policy.problem.investment
    highest = (panel.investment - panel.flexible_investment).max() / unit / policy.problem.replacement
    lagged, slices = np.linspace(np.exp(axis.low), highest, 300), []
    for capital in np.quantile(panel.capital - panel.flexible_capital, [0.5, 0.95]) / unit:
        chosen = policy.choose(np.full_like(lagged, capital), policy.problem.replacement * lagged)[0]
        for state in (0, 1, 4, 5):
            columns = {"lagged": lagged, "investment": chosen[state] / policy.problem.replacement}
            slices.append(pd.DataFrame(columns).assign(capital=capital, state=state))
    return pd.concat(slices, ignore_index=True)


def responses(policy: Policy, simulation: Simulation, seed: int, years: int = 20) -> "pd.DataFrame":
    """Percent gaps in totals over firms, by year from impact, after a surprise rise in the shock.

    Every firm that can moves one state up within its regime. `tfp` is the gap in the mean shock, by which
    the other columns can be scaled; `capital` is at the start of the year.
    """
    past, future = (
        uniforms(simulation.firms, simulation.burn_in, seed),
        uniforms(simulation.firms, years - 1, seed + 1),
    )
    totals = []
    for surprise in (None, 1):
        panel = accounts(policy, follow_policy(policy, np.vstack([past, future]), years + 1, surprise))
        levels = {
            name: getattr(panel, name) for name in ("output", "investment", "capital", "cash_flow", "q")
        }
        levels["tfp"] = firm.relative_shocks(policy.parameters)[panel.states]
        totals.append(pd.DataFrame({name: values.sum(axis=1) for name, values in levels.items()}))
    return 100 * (totals[1] - totals[0]) / totals[0].abs()
