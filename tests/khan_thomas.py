"""Khan and Thomas's (2008) economy with any costs, for the tests of `capdyn.firms`."""

from capdyn.firms import AR1, Firms, equilibrium

ALPHA, NU, PSI, BETA, DELTA, GAMMA = 0.25648, 0.64, 2.4, 0.97692, 0.069, 1.016
RHO, SIGMA_X, SIGMA_Z = 0.85905, 0.022, 0.013961
TFP = AR1(RHO, SIGMA_Z)


def profit(k, x, wage, tfp):
    return (1 - NU) * (tfp * x * k**ALPHA * (NU / wage) ** NU) ** (1 / (1 - NU))


def household(consumption):
    return {"marginal_utility": 1 / consumption, "wage": PSI * consumption}


def markets(consumption, wage, profit, investment, adjustment_cost, adjustment_hours):
    output = profit / (1 - NU)
    return {
        "output": output,
        "hours": NU * output / wage + adjustment_hours,
        "goods": output - investment - adjustment_cost - consumption,
    }


def plants(costs, **options):
    defaults = {"productivity": AR1(RHO, SIGMA_X), "depreciation": DELTA, "growth": GAMMA, "discount": BETA}
    return Firms(profit, costs=costs, **defaults | options)


def economy(costs, horizon=80, **options):
    return equilibrium(
        [household, plants(costs, **options), markets],
        unknowns={"consumption": 0.4},
        targets=["goods"],
        shocks={"tfp": 1.0},
        horizon=horizon,
    )
