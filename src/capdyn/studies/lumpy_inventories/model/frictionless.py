"""Model NI2 in closed form: the first guess for every other model, and a check on the solvers.

Without fixed costs the two sectors collapse to one, Y = Z K^a N^b with a = theta_k theta_m and
b = theta_l theta_m + theta_n, where log Z is log z, times theta_m if z moves the intermediate sector.
"""

import numpy as np

from capdyn.studies.lumpy_inventories.parameters import Parameters


def frictionless_steady_state(given: Parameters) -> dict[str, float]:
    capital_ratio = given.theta_k * given.theta_m / given.user_cost
    consumption_share = 1 - (given.gamma - 1 + given.delta) * capital_ratio
    hours_per_elasticity = 1 / (given.labor_disutility * consumption_share)
    upstream, downstream = hours_per_elasticity * np.array([given.theta_l * given.theta_m, given.theta_n])
    unit_materials = capital_ratio**given.theta_k * upstream**given.theta_l
    output = (unit_materials**given.theta_m * downstream**given.theta_n) ** (
        1 / (1 - given.theta_k * given.theta_m)
    )
    materials = unit_materials * output**given.theta_k
    return {
        "output": output,
        "consumption": consumption_share * output,
        "investment": (1 - consumption_share) * output,
        "capital": capital_ratio * output,
        "hours": upstream + downstream,
        "materials_used": materials,
        "marginal_utility": 1 / (consumption_share * output),
        "relative_price": given.theta_m * output / materials,
    }


def frictionless_responses(given: Parameters, periods: int) -> dict[str, np.ndarray]:
    """Log-linear responses in percent to one s.d. of productivity, by undetermined coefficients."""
    steady = frictionless_steady_state(given)
    a, b = given.theta_k * given.theta_m, given.theta_l * given.theta_m + given.theta_n
    # Rows are coefficients on (k, c, z). Hours are n = y - c.
    output = np.array([a, -b, 1 if given.shock_sector == "final" else given.theta_m]) / (1 - b)
    investment = (steady["output"] * output - [0, steady["consumption"], 0]) / steady["investment"]
    kept = (1 - given.delta) / given.gamma
    capital = (1 - kept) * investment + [kept, 0, 0]
    # The Euler equation is c = euler . (k', c', z').
    euler = np.array([0, 1, 0]) - (1 - given.beta * kept) * (output - [1, 0, 0])
    slopes = np.roots(
        [euler[1] * capital[1], euler[0] * capital[1] + euler[1] * capital[0] - 1, euler[0] * capital[0]]
    )
    on_capital = min(slopes.real, key=lambda slope: abs(capital[0] + capital[1] * slope))
    carried = euler[0] + euler[1] * on_capital
    on_shock = (carried * capital[2] + euler[2] * given.rho_z) / (
        1 - carried * capital[1] - euler[1] * given.rho_z
    )
    path = np.zeros((periods + 1, 3))
    path[:, 2] = 100 * given.sigma_z * given.rho_z ** np.arange(periods + 1)
    for date in range(periods):
        path[date, 1] = on_capital * path[date, 0] + on_shock * path[date, 2]
        path[date + 1, 0] = capital @ path[date]
    path = path[:-1]
    return {
        "output": path @ output,
        "consumption": path[:, 1],
        "investment": path @ investment,
        "capital": path[:, 0],
        "hours": path @ output - path[:, 1],
    }
