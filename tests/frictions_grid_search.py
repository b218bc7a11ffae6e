"""A second solution of the steady state, which shares no code with capdyn: policy iteration on grid nodes.

Idle plants fall by whole nodes, so nothing is interpolated. Run as a script, it prints the values that
`outside` holds for the scenario `cooper_haltiwanger`.
"""

import numpy as np
from scipy import optimize


def normal_chain(rho, sigma, density, width=5.0):
    reach = width * sigma / np.sqrt(1 - rho**2)
    states = np.linspace(-reach, reach, round(2 * reach / sigma * density))
    weights = np.exp(-0.5 * ((states - rho * states[:, None]) / sigma) ** 2)
    return states, weights / weights.sum(axis=1, keepdims=True)


def plants_at(p, wage, chain, log_range, fall):
    """Totals and moments. An idle plant falls by `fall` nodes a period. There is no free band."""
    log_x, transition = chain
    step = np.log(p.gamma / (1 - p.delta)) / fall
    k, x = np.exp(np.arange(*log_range, step)), np.exp(log_x)[:, None]
    output = (x * k**p.alpha * (p.nu / wage) ** p.nu) ** (1 / (1 - p.nu))
    profit, nodes = (1 - p.nu) * output, np.arange(len(k))
    unit = {"hours": wage, "goods": 1.0, "capital": k, "profits": profit}[p.fixed_cost_in]
    fixed, idle = p.fixed_cost * unit + 0 * profit, np.maximum(nodes - fall, 0)
    i = p.gamma * k - (1 - p.delta) * k[:, None]  # from row to column
    spent, convex = np.where(i > 0, i, p.resale_price * i), p.convex_cost * i**2 / (2 * k[:, None])
    outlay, value = (1 - p.investment_subsidy) * spent + convex, profit / (1 - p.beta)
    for _ in range(100):
        future, before = p.beta * transition @ value, value
        target = np.array([(row - outlay).argmax(axis=1) for row in future])
        gain = np.take_along_axis(future, target, 1) - outlay[nodes, target] - future[:, idle]
        adjusts = np.clip(gain / fixed, 0, 1) if p.fixed_cost_draw == "uniform" else 1.0 * (gain > fixed)
        paid = fixed * (adjusts**2 / 2 if p.fixed_cost_draw == "uniform" else adjusts)
        payout = (1 - p.profit_tax) * profit - adjusts * outlay[nodes, target] - paid
        for _ in range(60):
            future = p.beta * transition @ value
            value = payout + adjusts * np.take_along_axis(future, target, 1) + (1 - adjusts) * future[:, idle]
        if np.abs(value / before - 1).max() < 1e-7:
            break
    rows, mass = len(k) * np.arange(len(x))[:, None], np.full(value.shape, 1 / value.size)
    for _ in range(600):
        moved = np.bincount((rows + target).ravel(), (mass * adjusts).ravel(), mass.size)
        moved += np.bincount((rows + idle).ravel(), (mass * (1 - adjusts)).ravel(), mass.size)
        mass = (mass + transition.T @ moved.reshape(mass.shape)) / 2
    assert mass[:, :fall].sum() + mass[:, -1].sum() < 1e-4, "widen log_range"
    acting, rate, in_hours = mass * adjusts, i[nodes, target] / k, p.fixed_cost_in == "hours"
    mean, costs = (acting * rate).sum(), (acting * convex[nodes, target] + mass * paid * (not in_hours)).sum()
    totals = {"output": (mass * output).sum(), "investment": (acting * spent[nodes, target]).sum()}
    return totals | {
        "consumption": totals["output"] - totals["investment"] - costs,
        "capital": (mass * k).sum(),
        "hours": (p.nu * totals["output"] + (mass * paid).sum() * in_hours) / wage,
        "investment_rate_mean": mean,
        "investment_rate_sd": np.sqrt((acting * rate**2).sum() - mean**2),
        "positive_spikes": acting[rate > 0.2].sum(),
        "negative_spikes": acting[rate < -0.2].sum(),
        "inaction_rate": 1 - acting[np.abs(rate) > 0.01].sum(),
    }


def steady_state(p, chain, log_range, fall):
    def gap(wage):
        return np.log(p.psi * plants_at(p, wage, chain, log_range, fall)["consumption"] ** p.sigma / wage)

    wage = optimize.newton(gap, 1.0, x1=1.1, tol=1e-4)
    return {"wage": wage} | plants_at(p, wage, chain, log_range, fall)


if __name__ == "__main__":
    import capdyn

    p = capdyn.default_settings("frictions", "cooper_haltiwanger").parameters
    for name, value in steady_state(p, normal_chain(p.rho_x, p.sigma_x, 3), (-7.0, 6.0), 6).items():
        print(f"{name}: {value:.4g}")
