import numpy as np
from pytest import approx

RANGES = {
    "h": [0, 1, 2, 3, 4],
    "d": [0, 1, 2, 3, 4],
    "alpha": (0.25, 0.42),
    "delta": (0.015, 0.035),
    "beta": (0.98, 0.996),
    "gamma": lambda random: 50 ** random.uniform(0, 1),
    "psi": lambda random: 0.1 * 20 ** random.uniform(0, 1),
    "rho": (0.8, 0.99),
    "sigma": (0.004, 0.03),
    "xi": [0.5, 1.0, 3.0, 10.0, None],
    "omega": [0.0, 0.05, 0.1, 0.2, 0.3],
    "eta": (0.05, 0.5),
    "tau": (1.1, 3.0),
}
QUICK = ("numerics", "simulation")
DRAWS = 3


def restrict(values):
    """With a delay and no adjustment cost, large shocks drive new projects to zero: the model refuses."""
    if values["h"] and values["xi"] is None:
        return values | {"sigma": round(values["sigma"] / 5, 6)}
    return values


def check(solution, p, method):
    steady, irf, moments = solution.steady_state, solution.irf, solution.moments
    spending = steady["consumption"] + steady["investment"] + steady["holding_cost"]
    assert spending == approx(steady["output"])
    assert steady["investment"] == approx(p.delta * steady["capital"])
    inputs = steady["capital"] ** (1 - p.omega) * steady["inventories"] ** p.omega
    assert steady["output"] == approx(inputs**p.alpha)

    # Inputs are given on impact, and capital waits for the first new project.
    assert irf["tfp"] == approx(100 * p.sigma * p.rho ** np.arange(len(irf["tfp"])), rel=1e-4, abs=1e-6)
    assert irf["output"][0] == approx((1 - p.alpha) * irf["tfp"][0], rel=1e-3)
    assert irf["capital"][: p.h] == approx(0, abs=1e-6)
    assert irf["utility"][0] > 0
    assert 0 < irf["consumption"].mean() < 2 * irf["tfp"][0]

    assert list(solution.moment_errors) == list(moments)
    if not p.d and not p.omega:
        assert moments["output_growth_sd"] == approx(100 * p.sigma * (1 - p.alpha), rel=0.2)
    rough = any("is rough" in note for note in solution.notes)
    if method == "linear":
        assert moments["dividend_premium"] == approx(0, abs=1e-8)
    else:
        assert moments["consumption_premium"] > 0 or rough
        assert solution.accuracy["euler_error_mean"] < 5e-3 or rough
    if method == "projection":
        assert solution.accuracy["euler_error_mean"] < 0.02  # on the quick run's quadratic
        assert solution.accuracy["euler_error_max"] < 1e-3 or rough
