"""The economy, detrended. A plant with capital k and productivity x has

    y = z x k^alpha n^nu,        gamma k' = (1 - delta) k + i
    payout = (1 - profit_tax) (y - w n) - (1 - investment_subsidy) P(i) i - convex_cost i^2 / (2 k)
             - change_cost (i / k - last period's i / k)^2 k / 2 - the fixed cost, unless |i| <= free_band k

P is 1 for purchases and `resale_price` for sales. An order arrives with `delivery_probability` a period.
The household's marginal utility is ((C - habit last period's C) / (1 - habit))^-sigma, and an hour costs it
psi. It takes the habit as given, and gets the taxes back as lump sums.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Literal

from capdyn.errors import DataError
from capdyn.firms import (
    AR1,
    ChangeCost,
    Convex,
    Equilibrium,
    Firms,
    Fixed,
    Grid,
    Resale,
    Taxes,
    Wait,
    equilibrium,
    lag,
)
from capdyn.firms.costs import Friction
from capdyn.studies.frictions.model.frictionless import frictionless
from capdyn.studies.frictions.parameters import Numerics, Parameters

Path = Any  # a number, or an array by date or by plant
Movable = Literal["sigma_x", "investment_subsidy", "psi"]


def household(marginal_utility: Path, psi: float) -> dict[str, Path]:
    return {"wage": psi / marginal_utility}


def profit(k: Path, x: Path, wage: Path, productivity: Path, alpha: float, nu: float) -> Path:
    return (1 - nu) * (productivity * x * k**alpha * (nu / wage) ** nu) ** (1 / (1 - nu))


def plants(p: Parameters, n: Numerics, volatility: float | str) -> Firms:
    costs: list[Friction] = [
        Fixed(p.fixed_cost, p.fixed_cost_in, p.fixed_cost_draw, p.free_band),
        Convex(p.convex_cost),
        Resale(p.resale_price),
        Taxes(p.profit_tax, "investment_subsidy"),
        Wait(p.delivery_probability, n.waiting_nodes) if p.waits else ChangeCost(p.change_cost),
    ]
    density = max(n.productivity_density / 2, 0.8) if p.change_cost > 0 else n.productivity_density
    chain = n.productivity_nodes, n.productivity_chain, n.productivity_width, density
    return Firms(
        profit,
        productivity=AR1(p.rho_x, volatility, *chain),
        depreciation=p.delta,
        growth=p.gamma,
        discount=p.beta,
        costs=costs,
        grid=Grid(n.capital_step, n.capital_nodes, second_nodes=n.rate_nodes),
    )


def accounts(
    profit: Path, investment: Path, adjustment_cost: Path, adjustment_hours: Path, wage: Path, nu: float
) -> dict[str, Path]:
    output = profit / (1 - nu)
    return {
        "output": output,
        "consumption": output - investment - adjustment_cost,
        "hours": nu * output / wage + adjustment_hours,
    }


def solow_residual(output: Path, capital: Path, wage: Path, alpha: float, nu: float) -> dict[str, Path]:
    """Of the hours in production, so that it moves with z and with how well capital is allocated."""
    return {"tfp": output / (capital**alpha * (nu * output / wage) ** nu)}


def goods_market(
    consumption: Path, investment: Path, marginal_utility: Path, habit: float, sigma: float
) -> dict[str, Path]:
    """The only block with a lag, so Krusell-Smith can take either lag as a moment."""
    surplus = (consumption - habit * lag(consumption)) / (1 - habit)
    return {
        "excess_supply": surplus * marginal_utility ** (1 / sigma) - 1,
        "last_consumption": lag(consumption),
        "last_investment": lag(investment),
    }


def economy(p: Parameters, n: Numerics, shocks: Sequence[Movable] = ()) -> Equilibrium:
    """The steady state. Besides `productivity`, which is z, the parameters named in `shocks` may move."""
    firms = plants(p, n, "sigma_x" if "sigma_x" in shocks else p.sigma_x)
    named = ("alpha", "nu", "psi", "sigma", "habit", "investment_subsidy")
    return equilibrium(
        [household, firms, accounts, solow_residual, goods_market],
        unknowns={"marginal_utility": frictionless(p)["consumption"] ** -p.sigma},
        targets=["excess_supply"],
        shocks={"productivity": 1.0} | {name: getattr(p, name) for name in shocks},
        parameters={name: getattr(p, name) for name in named if name not in shocks},
        horizon=n.horizon,
        tolerance=n.tolerance,
    )


def plants_alone(p: Parameters, n: Numerics, near: Mapping[str, Any] | None = None) -> Equilibrium:
    """Enough for their investment rates, which prices leave alone if a fixed cost grows with the plant.

    The arrays of a `near` solution spare the search for grids.
    """
    if p.fixed_cost > 0 and p.fixed_cost_in in ("hours", "goods"):
        return economy(p, n)
    given = {name: getattr(p, name) for name in ("alpha", "nu", "investment_subsidy")}
    prices = {"wage": frictionless(p)["wage"], "productivity": 1.0}
    solve = partial(equilibrium, [plants(p, n, p.sigma_x)], parameters=given | prices, tolerance=n.tolerance)
    try:
        return solve(stored=near)
    except DataError:  # its grids have another shape
        return solve()
