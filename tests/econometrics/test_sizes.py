"""Short runs of benchmarks/sizes.py: a 5% test rejects about 5% of true nulls, or else it warns."""

import runpy
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import binom

from capdyn.econometrics.johansen import johansen

sizes = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "sizes.py")))
SOUND = {
    "ADF": (partial(sizes.unit_root, periods=120), 200),
    "Johansen": (partial(sizes.rank, periods=56, series=3, draws=99), 100),
    "dynamic OLS": (sizes.DESIGNS["Dynamic OLS, 200 periods, rho 0.5"], 200),
    "Newey-West": (partial(sizes.newey_west, periods=200, rho=0.3), 200),
    "clustered": (sizes.DESIGNS["Clustered, 50 firms"], 200),
    "Fama-MacBeth": (partial(sizes.cross_sections, periods=4), 200),
    "Arellano-Bond": (sizes.DESIGNS["Arellano-Bond, 500 firms, 6 years"], 100),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SOUND)
def test_sizes_are_near_the_level(name):
    design, samples = SOUND[name]
    rejected, warned, _ = sizes.measure(design, samples)
    assert rejected.min() > 0
    assert rejected.max() <= binom.ppf(0.999, samples, 0.05) / samples
    assert warned < 0.1


@pytest.mark.parametrize(
    "name",
    [
        "ADF, 25 periods, trend",
        "Johansen, 56 periods, 3 series, `max_lags=12`",
        "Johansen, 400 periods, 2 series",
        "Dynamic OLS, 200 periods, rho 0.9",
        "Dynamic OLS, 200 periods, rho 0.8, Bartlett",
        "Newey-West, 200 periods, rho 0.9",
        "Clustered, 50 firms, 3 treated",
        "Fama-MacBeth, 60 periods, rho 0.5",
        "Arellano-Bond, 100 firms, 8 years, two steps, plain",
        "Arellano-Bond, 50 firms, 12 years",
    ],
)
def test_bad_sizes_are_warned_of(name):
    assert sizes.measure(sizes.DESIGNS[name], 20)[1] >= 0.7


@pytest.mark.parametrize("case", ["none", "restricted_constant", "constant", "restricted_trend"])
def test_johansen_s_bootstrap_meets_the_tables_in_a_long_sample(case):
    drift = 1.0 if case in ("constant", "restricted_trend") else 0.0
    walks = (np.random.default_rng(0).normal(size=(400, 2)) + drift).cumsum(axis=0)
    drawn, tabulated = (
        johansen(walks, lags=2, deterministic=case, inference=way) for way in ("bootstrap", "asymptotic")
    )
    for test in ("trace", "max_eigenvalue"):
        columns = ["statistic", "critical_10", "critical_5"]
        assert_allclose(*(getattr(each, test).loc[0, columns] for each in (drawn, tabulated)), rtol=0.12)


def test_johansen_s_bootstrap_finds_a_planted_relation_in_a_short_sample():
    shocks = np.random.default_rng(0).normal(size=(20, 60, 2))
    tests = [johansen(np.c_[a.cumsum(), a.cumsum() + b], draws=99) for a, b in shocks.swapaxes(1, 2)]
    assert {test.inference for test in tests} == {"bootstrap"}
    assert sum(test.rank() == 1 for test in tests) >= 16
