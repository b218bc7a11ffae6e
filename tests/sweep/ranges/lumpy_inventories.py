from pytest import approx

RANGES = {
    "beta": (0.98, 0.993),
    "theta_m": (0.45, 0.55),
    "theta_n": (0.3, 0.37),
    "theta_k": (0.2, 0.3),
    "theta_l": (0.45, 0.6),
    "rho_z": (0.8, 0.96),
    "sigma_z": (0.005, 0.018),
    "delta": (0.012, 0.03),
    "gamma": (1.0, 1.006),
    "storage_cost": (0.005, 0.025),
    "zeta_bar": (0.0, 0.4),
    "epsilon_bar": lambda random: 10 ** random.uniform(-2, -0.2),
}
QUICK = ("numerics", "krusell_smith")
DRAWS = 1


def check(solution, p, method):
    steady, irf = solution.steady_state, solution.irf
    assert steady["consumption"] + steady["investment"] == approx(steady["final_sales"], rel=1e-5)
    assert steady["investment"] == approx((p.gamma - 1 + p.delta) * steady["capital"], rel=1e-2)
    assert steady["inventories"] >= 0
    assert 0 < steady["hours"] < 1

    assert irf["tfp"][0] == approx(100 * p.sigma_z, rel=1e-3)
    assert irf["capital"][0] == approx(0, abs=1e-6)
    assert 0 < irf["output"][0] < 10 * irf["tfp"][0]
    assert 0 < irf["consumption"][0] < irf["output"][0]
    spending = sum(steady[name] * irf[name][:20] for name in ("consumption", "investment"))
    assert spending / steady["final_sales"] == approx(irf["final_sales"][:20], abs=0.1 * irf["output"].max())
