"""Chen's model, and his regressions on a simulated WRDS extract."""

import multiprocessing
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import SEED, Trial, Unavailable
from capdyn.data.wrds.attrition import Attrition
from capdyn.files import PROJECT
from capdyn.reporting.results import Check
from capdyn.solvers.perturbation import Perturbation, perturb
from capdyn.studies.registry import default_settings
from capdyn.studies.time_to_produce.empirics.panel import read_panel
from capdyn.studies.time_to_produce.empirics.regressions import Regressions, estimate
from capdyn.studies.time_to_produce.exhibits.regressions import recovery_checks, table_c1
from capdyn.studies.time_to_produce.model.economy import Economy
from capdyn.studies.time_to_produce.model.methods import Solved, solve_economy
from capdyn.studies.time_to_produce.model.moments import accuracy
from capdyn.studies.time_to_produce.sample import write_sample
from capdyn.studies.time_to_produce.settings import Settings

CALM_QUARTERS = (
    3500  # Dynare starts at the deterministic steady state, and needs these to reach the risky one
)
FILES = {"stocks": "crsp_monthly.csv", "accounts": "compustat_quarterly.csv", "links": "ccm_links.csv"}
FULL_SIZE = {"firms": 44_000, "extra_columns": 20}


def third_order() -> Trial:
    """Dynare's time is that of `stoch_simul` alone, after Octave has started and the model is parsed."""
    sys.path.append(str(PROJECT / "tests"))
    dynare = import_module("dynare")
    if not dynare.available():
        raise Unavailable("Dynare and Octave are not installed")
    parameters = default_settings("time_to_produce").parameters
    shocks = np.random.default_rng(SEED).standard_normal(200)

    def in_octave() -> Any:
        return dynare.run(Path(tempfile.mkdtemp()), parameters, 3, np.r_[np.zeros(CALM_QUARTERS), shocks])

    def check(ours: Perturbation, theirs: Any) -> list[Check]:
        paths = ours.simulate(shocks[None, :, None])
        gaps = [paths[name][:, 0] - path[CALM_QUARTERS:] for name, path in theirs.paths.items()]
        return [Check("Pruned paths against the peer's, in logs", np.abs(gaps).max(), 1e-7)]

    return Trial(
        lambda: perturb(Economy(parameters).model, 3), check, lambda: in_octave, lambda run: run.solve_seconds
    )


def projection() -> Trial:
    """The time includes the third-order start and the simulation of 100,000 quarters."""
    settings = default_settings("time_to_produce")

    def check(solved: Solved) -> list[Check]:
        errors = accuracy(solved)
        return [
            Check("Largest Euler error", errors["euler_error_max"], 1e-5),
            Check("Stock price against the value of assets", errors["price_identity_error_max"], 1e-3),
        ]

    return Trial(
        lambda: solve_economy(
            settings.parameters, settings.numerics, settings.simulation, "projection", SEED
        ),
        check,
    )


def quarters(factor: int) -> Callable[[], Solved]:
    settings = default_settings("time_to_produce")
    usual = settings.simulation
    simulation = usual.replace(quarters=factor * usual.quarters, burn_in=factor * usual.burn_in)
    return lambda: solve_economy(settings.parameters, settings.numerics, simulation, "order3", SEED)


def rows(factor: int) -> Callable[[], Regressions]:
    settings = default_settings("time_to_produce")
    return _extract_to_table(settings.replace(sample={"firms": factor * settings.sample.firms}))


def full_extract(layout: str = "legacy") -> Trial:
    settings = default_settings("time_to_produce").replace(sample=FULL_SIZE | {"crsp_layout": layout})
    return Trial(
        _extract_to_table(settings),
        lambda results: recovery_checks(results, settings.regression, settings.sample),
    )


def full_extract_ciz() -> Trial:
    return full_extract("ciz")


def _extract_to_table(settings: Settings) -> Callable[[], Regressions]:
    """Another process writes the files, so that its memory is not counted. The runner removes them."""
    folder = Path(tempfile.mkdtemp())
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        pool.submit(write_sample, folder, settings.sample, settings.panel, SEED).result()
    files = {need: folder / "wrds" / name for need, name in FILES.items()}

    def work() -> Regressions:
        results = estimate(read_panel(files, settings.panel, Attrition()), settings.regression)
        table_c1(results, settings.regression)
        return results

    return work
