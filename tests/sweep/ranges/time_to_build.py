from pytest import approx

RANGES = {
    "beta": (0.98, 0.995),
    "sigma": (1.0, 3.0),
    "mu_m": (0.35, 0.7),
    "rho_m": (0.7, 0.96),
    "sigma_m": (0.01, 0.045),
    "alpha": (0.2, 0.28),
    "nu": (0.5, 0.62),
    "delta": (0.015, 0.035),
    "gamma": (1.0, 1.006),
    "rho_x": (0.85, 0.97),
    "sigma_x": (0.02, 0.07),
    "xi_bar": lambda random: 10 ** random.uniform(-3, -1.5),
    "resale_price": (0.7, 1.0),
}
QUICK = ("numerics", "simulation", "collocation", "forecast_rules")
DRAWS = 1


def check(solution, p, method):
    steady, irf = solution.steady_state, solution.irf
    assert steady["consumption"] + steady["investment"] == approx(steady["output"], rel=1e-5)
    assert steady["investment"] == approx(
        (p.gamma - 1 + p.delta) * steady["capital"], rel=0.03
    )  # coarse grids
    assert steady["investment"] == approx(steady["delivery_probability"] * steady["backlog"])
    assert steady["wage"] == approx(p.psi * steady["consumption"] ** p.sigma)
    assert 0 <= steady["inaction"] <= 1

    # Slower deliveries cut investment and output, and cannot touch the capital in place.
    assert irf["capital"][0] == approx(0, abs=1e-6)
    assert irf["investment"][0] < 0
    assert irf["output"][:8].mean() < 0
    spending = sum(steady[name] * irf[name][:20] for name in ("consumption", "investment"))
    assert spending / steady["output"] == approx(irf["output"][:20], abs=0.15 * abs(irf["output"]).max())
