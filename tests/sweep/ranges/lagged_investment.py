from pytest import approx

import capdyn

RANGES = {
    "xi": (0.2, 3.0),
    "fixed_cost": (0.0, 90.0),
    "beta": (0.93, 0.96),
    "regime_gap": (0.0, 0.15),
    "spread_low": (0.1, 0.35),
    "spread_high": (0.2, 0.6),
    "switch_middle": (0.01, 0.06),
    "switch_edge": (0.02, 0.12),
    "rho": (0.3, 0.8),
    "omega": (0.0, 0.1),
    "delta": (0.08, 0.15),
    "gamma": (1.0, 1.035),
    "capital_exponent": (0.65, 0.82),
}
QUICK = ("numerics", "simulation")
DRAWS = 2
DOUBTS = ("400 simulated firms decide investment_rate_skewness",)  # rare jumps, in so small a panel


def check(solution, p, method):
    steady, moments = solution.steady_state, solution.moments
    replacement = p.gamma - 1 + p.delta
    assert steady["investment"] == approx(replacement * steady["capital"])
    assert moments["investment_rate_mean"] == approx(replacement, rel=0.25)
    assert 0 < moments["investment_rate_sd"] < 0.5
    if moments["investment_rate_autocorr"] <= 0:  # flexible investment follows the change in the shock
        rigid = capdyn.solve("lagged_investment", changes=p.model_dump() | {"omega": 0})
        assert rigid.moments["investment_rate_autocorr"] > 0.5
    assert 0 < moments["switching_rate"] < max(p.switch_middle, p.switch_edge)
    assert solution.moment_errors.keys() == moments.keys()
    assert solution.accuracy["bellman_error"] < 0.02
