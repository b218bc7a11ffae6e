"""A user's ordinary slips: each gets an error that names it, and never a number."""

import math

import numpy as np
import pytest
from khan_thomas import RHO, SIGMA_X, TFP, household, markets, plants

from capdyn import CapdynError, CapdynWarning
from capdyn.firms import (
    AR1,
    Chain,
    ChangeCost,
    ChangeLoss,
    Convex,
    Cost,
    Firms,
    Fixed,
    Inventories,
    Resale,
    Taxes,
    Wait,
    equilibrium,
)

SMALL = AR1(RHO, SIGMA_X, 3, "rouwenhorst")
FIRMS = plants([Fixed(0.008)], productivity=SMALL)


def alone(*costs, profit=lambda k, x: x * k**0.6 / 5, given=None, **options):
    firms = Firms(
        profit, **{"depreciation": 0.1, "discount": 0.95, "productivity": SMALL, "costs": costs} | options
    )
    return equilibrium([firms], shocks=given, horizon=40)


def general(blocks=(household, FIRMS, markets), **options):
    usual = {"unknowns": {"consumption": 0.4}, "targets": ["goods"], "shocks": {"tfp": 1.0}, "horizon": 70}
    return equilibrium(blocks, **usual | options)


def stores(*costs, profit=lambda m, x: x * m**0.5):
    return equilibrium([Inventories(profit, price=0.5, storage=0.01, discount=0.97, costs=costs)])


def bumpy(i, k):
    return 0.02 * k * (1 - math.exp(-((i / k / 0.1) ** 2)))


# What the message must say, by slip.
SLIPS = {
    "increasing returns": (lambda: alone(profit=lambda k, x: x * k**1.2), "decreasing rate"),
    "constant returns": (lambda: alone(profit=lambda k, x: x * k / 5), "decreasing rate"),
    "a cost for a profit": (lambda: alone(profit=lambda k, x: -x * k**0.6), "must rise"),
    "math for NumPy": (lambda: alone(profit=lambda k, x: x * math.pow(k, 0.6)), "NumPy"),
    "max for np.maximum": (lambda: alone(profit=lambda k, x: max(x * k**0.6, 0)), "np.maximum"),
    "no return": (lambda: alone(profit=lambda k, x: None), "profit function"),
    "K for k": (lambda: alone(profit=lambda K, x: x * K**0.6), "'K'"),
    "i in profit": (lambda: alone(profit=lambda k, i: k**0.6 - i), "cannot depend on i"),
    "a default that hides a variable": (
        lambda: alone(profit=lambda k, x, wage=1.0: x * k**0.6 / wage, given={"wage": 2.0}),
        "wage",
    ),
    "depreciation in percent": (lambda: alone(depreciation=10), "Depreciation"),
    "net growth": (lambda: alone(growth=0.02), "gross growth"),
    "no discounting": (lambda: alone(discount=1.0), "discount"),
    "a pair for a process": (lambda: alone(productivity=(0.8, 0.1)), "AR1 or a Chain"),
    "a unit root": (lambda: AR1(1.0, 0.1), "rho"),
    "logs for levels": (lambda: Chain([-0.1, 0.1], np.full((2, 2), 0.5)), "not logs"),
    "a transposed chain": (lambda: Chain([0.9, 1.1], [[0.9, 0.2], [0.1, 0.8]]), "transpose"),
    "a number for a grid": (lambda: alone(grid=200), "Grid"),
    "a class for a cost": (lambda: alone(Fixed), "not among the costs"),
    "a bare function for a cost": (lambda: alone(lambda i: i * i), "Cost"),
    "a cost twice": (lambda: alone(Convex(1), Convex(2)), "twice"),
    "an unknown unit": (lambda: Fixed(0.01, "wage"), "hours, goods"),
    "hours without a wage": (lambda: alone(Fixed(0.01)), "'wage'"),
    "a negative wage": (lambda: alone(Fixed(0.01), given={"wage": -1.0}), "wage"),
    "two bands": (lambda: alone(Fixed(0.01, "goods", free_band=0.01), Fixed(0.01, "capital")), "free_band"),
    "resale in percent": (lambda: Resale(95), "at most 1"),
    "a named tax in percent": (lambda: alone(Taxes("tax"), given={"tax": 35.0}), "at most 0.99"),
    "periods for a probability": (lambda: Wait(4), "probability"),
    "two second states": (lambda: alone(Wait(0.5), ChangeCost(1)), "room for one"),
    "inaction with a loss": (lambda: alone(ChangeLoss(1, 0.01), Fixed(0.01, "goods")), "ChangeCost can"),
    "a jump at zero": (lambda: alone(Cost(lambda i: 0.01 * (i != 0))), "jumps"),
    "a jump on a slope": (lambda: alone(Cost(lambda i, k: 0.01 * (i > 0.1 * k) + 50 * i * i / k)), "jumps"),
    "a jump far out": (lambda: alone(Cost(lambda i, k: 0.01 * (i > 1.5 * k))), "jumps"),
    "a cost that sales make nan": (lambda: alone(Cost(lambda i: i**1.5)), "not finite"),
    "a cost wrongly called convex": (lambda: alone(Cost(bumpy, convex=True)), "convex"),
    "a cost that cannot compile": (lambda: alone(Cost(lambda i, k: bumpy(i, k))), "numba.njit"),
    "a total's name is taken": (lambda: alone(totals={"capital": lambda k: k}), "already"),
    "k for m": (lambda: stores(profit=lambda k, x: x * k**0.5), "may use m"),
    "a cost that stores lack": (lambda: stores(Convex(1)), "Inventories"),
    "firms without a list": (lambda: equilibrium(FIRMS), "list"),
    "blocks out of order": (lambda: general([FIRMS, household, markets]), "'wage'"),
    "two kinds without names": (lambda: general([household, FIRMS, FIRMS, markets]), "name"),
    "a block without names": (
        lambda: general([lambda consumption: 1 / consumption, FIRMS, markets]),
        "dictionary",
    ),
    "no guess": (lambda: general(unknowns=["consumption"]), "dictionary"),
    "a misspelt target": (lambda: general(targets=["good"]), "'good'"),
    "no target": (lambda: general(targets=[]), "as many targets"),
    "a process for a level": (lambda: general(shocks={"tfp": TFP}), "'tfp'"),
    "a moving depreciation": (
        lambda: alone(depreciation="wear", given={"wear": 0.1}),
        "among the parameters",
    ),
    "calibration without a guess": (
        lambda: general(calibrate=["size"], to={"adjusting": 0.3}),
        "first guess",
    ),
    "a misspelt shock": (lambda: general().response(tpf=[0.01]), "Did you mean 'tfp'"),
    "a number for a path": (lambda: general().response(tfp=0.01), "list"),
    "a chain for a path": (lambda: general().response(tfp=Chain([1], [[1]])), "AR1"),
    "a path past the horizon": (lambda: general().response(tfp=np.zeros(71)), "at most 70"),
    "negative productivity": (lambda: general().holding().transition(tfp=[-2]), "date 0"),
    "a probability above one": (
        lambda: alone(Wait("q"), given={"q": 0.9}).transition(q=[0.3]),
        "probability",
    ),
    "a cost below zero": (lambda: alone(Convex("c"), given={"c": 0.1}).transition(c=[-0.11]), "Convex"),
    "a path for a start": (lambda: general().transition(start=general().transition()), "at.date"),
    "a distribution of the wrong size": (lambda: general().state(np.ones(3)), "cells"),
    "a misspelt parameter": (lambda: general().changed(tpf=1.1), "Did you mean 'tfp'"),
    "holding what is no unknown": (lambda: general().holding("wage"), "consumption"),
    "an explosive shock": (lambda: general().reiter(tfp=1.2), "persistence"),
    "a process without its name": (lambda: general().krusell_smith(TFP), "dictionary"),
    "a moment not known in advance": (
        lambda: general().krusell_smith({"tfp": TFP}, moments=["output"]),
        "in advance",
    ),
    "a float for a count": (lambda: general().panel(1e4), "whole"),
    "moments of a handful": (lambda: general().panel(5, 1).moments, "firms"),
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_is_named(slip):
    attempt, message = SLIPS[slip]
    with pytest.raises(CapdynError, match=message):
        attempt()


DOUBTS = {
    "a total that is nan": lambda: alone(totals={"root": lambda i: np.where(i > 0, i, np.nan)}),
    "the slope of a total that jumps": lambda: general(
        (
            household,
            plants([Convex(0.1)], productivity=SMALL, totals={"spike": lambda i, k: i / k > 0.2}),
            markets,
        )
    ).response(tfp=[0.01]),
    "levels for deviations": lambda: general().response(tfp=1 + 0.01 * 0.8 ** np.arange(70)),
    "a few levels": lambda: general().response(tfp=[1.01, 1.005, 1.0]),
    "a short horizon": lambda: general(horizon=5).transition(tfp=TFP),
    "a permanent shock at given prices": lambda: general().holding().transition(tfp=np.full(70, 0.01)),
    "a shock that nothing reads": lambda: general(shocks={"tfp": 1.0, "g": 1.0}).response(g=[0.1]),
    "a slope at a bound": lambda: alone(Fixed("size", "goods"), given={"size": 0.0}).response(size=[0.001]),
}


@pytest.mark.filterwarnings("error::capdyn.CapdynWarning")
@pytest.mark.parametrize("doubt", DOUBTS)
def test_a_doubtful_request_is_not_met_in_silence(doubt):
    with pytest.raises((CapdynError, CapdynWarning)):
        DOUBTS[doubt]()


@pytest.mark.filterwarnings("error")
def test_a_sound_request_draws_no_warning():
    assert general().response(tfp=TFP).notes == general().transition(tfp=TFP).notes == ()
