from pytest import approx


def sometimes(off, low, high, chance=0.5):
    return lambda random: random.uniform(low, high) if random.random() < chance else off


RANGES = {  # for annual periods, and a fixed cost in hours; `restrict` converts them
    "periods_per_year": [1, 1, 1, 4],
    "beta": (0.94, 0.98),
    "sigma": (0.8, 3.0),
    "alpha": (0.18, 0.27),
    "nu": (0.55, 0.65),
    "delta": (0.05, 0.12),
    "gamma": (1.0, 1.025),
    "rho_x": (0.6, 0.9),
    "sigma_x": (0.015, 0.07),
    "rho_z": (0.6, 0.9),
    "sigma_z": (0.005, 0.02),
    "fixed_cost": lambda random: 10 ** random.uniform(-3.3, -1.7) * (random.random() < 0.8),
    "fixed_cost_in": ["hours", "goods", "capital", "profits"],
    "fixed_cost_draw": ["uniform", "uniform", "constant"],
    "free_band": sometimes(0, 0.002, 0.03),
    "convex_cost": sometimes(0, 0.01, 2),
    "resale_price": sometimes(1, 0.5, 1),
    "profit_tax": sometimes(0, 0, 0.4),
    "investment_subsidy": sometimes(0, -0.05, 0.2),
    "change_cost": sometimes(0, 0.05, 10, chance=0.25),
    "delivery_probability": sometimes(1, 0.5, 0.95, chance=0.4),
    "habit": sometimes(0, 0.1, 0.8),
    "numerics.productivity_chain": ["normal", "normal", "rouwenhorst", "tauchen"],
}
QUICK = ("numerics", "simulation", "coarse", "forecast_rules")
DRAWS = 1
# The quick grids can be that far off.
DOUBTS = ("Panel against distribution", "on the two grids", "is coarse for this cost")


def restrict(draw):
    periods = draw["periods_per_year"]
    draw = draw | {name: draw[name] ** (1 / periods) for name in ("beta", "gamma", "rho_x", "rho_z")}
    draw |= {name: draw[name] / periods**0.5 for name in ("sigma_x", "sigma_z")}
    draw |= {name: draw[name] / periods for name in ("delta", "free_band")}
    draw["convex_cost"] *= periods
    draw["fixed_cost"] *= 5 if draw["fixed_cost_in"] == "profits" else 1
    draw["delivery_probability"] = 1 if draw["change_cost"] else draw["delivery_probability"]
    if periods > 1 and draw["numerics.productivity_chain"] == "tauchen":  # it would hardly ever move
        draw["numerics.productivity_chain"] = "normal"
    draw["numerics.horizon"] = 60 if periods == 1 else 240
    draw["forecast_rules.periods"] = 80 * periods
    return {
        name: float(f"{value:.5g}") if isinstance(value, float) else value for name, value in draw.items()
    }


def check(solution, p, method):
    steady, irf, moments = solution.steady_state, solution.irf, solution.moments
    spending = steady["consumption"] + steady["investment"] + steady["adjustment_cost"]
    assert spending == approx(steady["output"])
    assert steady["wage"] == approx(p.psi * steady["consumption"] ** p.sigma, rel=1e-5)
    assert steady["hours"] == approx(p.nu * steady["output"] / steady["wage"] + steady["adjustment_hours"])
    assert steady["investment"] >= 0.999 * p.upkeep * steady["capital"]  # sales fetch less than they remove
    assert 0 <= moments["negative_spikes"] <= moments["negative_rate"] + 0.005
    assert moments["positive_spikes"] + moments["inaction_rate"] + moments["negative_rate"] <= 1.01

    # On impact capital is given, so output follows from productivity and the wage.
    assert irf["capital"][0] == approx(0, abs=1e-6)
    assert irf["tfp"][0] == approx(100 * p.sigma_z, rel=1e-3)
    assert (1 - p.nu) * irf["output"][0] == approx(100 * p.sigma_z - p.nu * irf["wage"][0], abs=1e-3)
    assert irf["consumption"][:8].mean() > 0
    assert irf["capital"][1:8].mean() > 0
