import numpy as np
from pytest import approx

RANGES = {
    "theta1": lambda random: 1 + 10 ** random.uniform(-2, 2.5),
    "theta2": lambda random: 10 ** random.uniform(-1, 2.5),
    "delta1": lambda random: 10 ** random.uniform(-2, 1),
    "delta2": (-3.0, -0.1),
    "mean_rate": [0.0, 0.0005, 0.001, 0.003, 0.008],
    "inventory_ratio": (0.2, 3.0),
    "average_cost": (0.5, 0.95),
    "p12": (0.005, 0.2),
    "p21": (0.005, 0.2),
    "p23": (0.005, 0.2),
    "p32": (0.005, 0.2),
    "sigma_x": (0.005, 0.04),
    "sigma_w": (0.0, 0.03),
}
QUICK = ()
DRAWS = 10


def check(solution, p, method):
    rule, irf, moments = solution.decision_rule, solution.irf, solution.moments
    root, zeta = rule["lambda1"], p.convexity_ratio * p.turnover
    assert 0 < root < 1
    assert root**2 + 1 + p.mean_rate == approx((2 + p.mean_rate + zeta) * root)
    assert solution.accuracy["euler_residual"] < 1e-8
    assert rule["gamma_x"] / (1 - root) == approx(moments["b_x"])
    assert rule["gamma_w"] / (1 - root) == approx(moments["b_w"])
    assert rule["gamma_w"] <= 0
    assert rule["gamma_pi1"] > 0 > rule["gamma_pi3"]

    # Output is set before sales are seen, and the stock then closes its gap geometrically.
    assert irf["output"][0] == approx(0, abs=1e-9)
    gap = irf["inventories"] - moments["b_x"] * irf["sales"]
    assert gap == approx(gap[0] * root ** np.arange(len(gap)), abs=1e-8 * abs(gap[0]))
    assert np.cumsum(irf["output"] - irf["sales"]) * p.turnover == approx(irf["inventories"], abs=1e-8)
    from_sales = (irf["output"][:9] ** 2).sum() / (irf["sales"][:9] ** 2).sum()
    if p.mean_rate * p.sigma_w:
        assert moments["variance_ratio_8"] >= from_sales * (1 - 1e-9)
    else:
        assert moments["variance_ratio_8"] == approx(from_sales)
