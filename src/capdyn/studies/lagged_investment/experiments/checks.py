"""The solution against finer grids, closed forms and the linearised model."""

import numpy as np

from capdyn.reporting.results import Check
from capdyn.studies.lagged_investment.model import firm
from capdyn.studies.lagged_investment.model.linear import linear_model, local_rule
from capdyn.studies.lagged_investment.model.moments import pooled_moments
from capdyn.studies.lagged_investment.model.panel import follow_policy, solve_and_simulate, uniforms
from capdyn.studies.lagged_investment.model.policy import Policy
from capdyn.studies.lagged_investment.model.summary import bellman_error
from capdyn.studies.lagged_investment.parameters import Numerics, Parameters, Simulation

_FEW_FIRMS = Simulation(firms=200, years=30, burn_in=60)
_SMALL = 0.01  # scales the shocks down to where the firm is all but linear and never disinvests


def accuracy_checks(p: Parameters, numerics: Numerics, simulation: Simulation, seed: int) -> list[Check]:
    policy, panel = solve_and_simulate(p, numerics, simulation, seed)
    coarse = pooled_moments(panel)
    fine = pooled_moments(solve_and_simulate(p, numerics.refined(2), simulation, seed)[1])
    shapes = [name for name in coarse if name.endswith(("skewness", "autocorr"))]
    gaps = {name: np.nan_to_num(abs(coarse[name] - fine[name])) for name in coarse}
    levels = max(gaps[name] / max(abs(fine[name]), 1e-3) for name in coarse if name not in shapes)
    return [
        Check("Bellman error at simulated states, per unit of capital", bellman_error(policy, panel), 1e-4),
        Check("grid doubling: means and s.d., largest relative change", levels, 0.005),
        Check(
            "grid doubling: skewness and autocorrelation, largest change",
            max(gaps[name] for name in shapes),
            0.01,
        ),
        Check("share of simulated choices over 1% from a global search", missed_choices(policy, seed), 0.002),
        Check(
            "small shocks: investment against the linear rule, in s.d.", linear_gap(p, numerics, seed), 0.02
        ),
        Check(
            "xi = 0: capital against its closed form, in s.d.",
            frictionless_gap(p, numerics, seed),
            0.02,
        ),
        Check("section 3: closed form against the Riccati equation", closed_form_gap(p), 1e-8),
    ]


def with_small_shocks(p: Parameters) -> Parameters:
    """The sizes do not depend on `p`, which may have no shocks at all."""
    return p.replace(
        regime_gap=0.1 * _SMALL, spread_low=0.3 * _SMALL, spread_high=0.6 * _SMALL, investment_floor=0
    )


def missed_choices(policy: Policy, seed: int) -> float:
    paths = follow_policy(policy, uniforms(_FEW_FIRMS.firms, 89, seed), _FEW_FIRMS.years)
    best = policy.choose(paths.capital[1:-1].ravel(), paths.investment[:-1].ravel())[0]
    best = np.take_along_axis(best, paths.states[1:].reshape(1, -1).astype(int), axis=0)[0]
    return float(np.mean(np.abs(paths.investment[1:].ravel() / best - 1) > 0.01))


def linear_gap(p: Parameters, numerics: Numerics, seed: int) -> float:
    """The root mean squared gap between whole paths of investment, over their standard deviation."""
    p = with_small_shocks(p)
    policy = solve_and_simulate(p, numerics, _FEW_FIRMS, seed)[0]
    rule = local_rule(p, policy.transition, firm.profitability(p) - 1)
    paths = follow_policy(policy, uniforms(_FEW_FIRMS.firms, _FEW_FIRMS.years - 1, seed), _FEW_FIRMS.years)
    gaps, linear = np.zeros((2, _FEW_FIRMS.firms)), []
    for now in paths.states:
        gaps = rule.motion @ gaps + np.outer(rule.impact, rule.push[now])
        linear.append(gaps[1])
    exact = paths.investment / p.replacement_rate - 1
    return float(np.sqrt(np.mean((exact - linear) ** 2)) / exact.std())


def frictionless_gap(p: Parameters, numerics: Numerics, seed: int) -> float:
    """Without adjustment costs, the expected marginal profit of next year's capital is its user cost."""
    p = with_small_shocks(p).replace(
        xi=0, delta=max(p.delta, 0.1), capital_exponent=min(p.capital_exponent, 0.8)
    )
    policy = solve_and_simulate(p, numerics, _FEW_FIRMS, seed)[0]
    paths = follow_policy(policy, uniforms(_FEW_FIRMS.firms, _FEW_FIRMS.years - 1, seed), _FEW_FIRMS.years)
    target = (policy.transition @ firm.profitability(p))[paths.states] ** (1 / (1 - p.capital_exponent))
    return float(np.sqrt(np.mean((paths.capital[1:] - target) ** 2)) / target.std())


def closed_form_gap(p: Parameters) -> float:
    """Section 3 is the generalised model with constant returns, no growth and one regime."""
    p = p.model_copy(update={"gamma": 1.0, "capital_exponent": 1.0, "xi": p.xi or 1.0})
    stay = (1 + p.rho) / 2
    rule = local_rule(p, np.array([[stay, 1 - stay], [1 - stay, stay]]), np.array([-1.0, 1.0]))
    return float(abs(rule.push[1] - linear_model(p).cash_flow) + np.abs(rule.motion[1] - [0, 1]).sum())
