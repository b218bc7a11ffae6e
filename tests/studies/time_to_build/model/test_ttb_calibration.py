"""The calibration, with planted parameters, and the search for Figure 3."""

import math

import pandas as pd
import pytest

from capdyn.errors import ConfigError, SolverError
from capdyn.studies.time_to_build.exhibits.search import grid_table
from capdyn.studies.time_to_build.experiments.printed_response import FEATURES, gives_figure_3
from capdyn.studies.time_to_build.experiments.search import coarse_grids, other_parameters, recalibrate
from capdyn.studies.time_to_build.model.calibration import calibrate
from capdyn.studies.time_to_build.model.equilibrium import solve_steady_state
from capdyn.studies.time_to_build.model.panel import simulate_panel, spike_shares
from capdyn.studies.time_to_build.solve import solve

pytestmark = pytest.mark.slow

PRINTED = dict(zip(FEATURES, (-2, -0.3, -0.55, -0.3, 5), strict=True))


@pytest.fixture(scope="module")
def small(defaults, coarse):
    numerics = coarse.replace(
        productivity_chain="rouwenhorst", productivity_nodes=7, capital_nodes=60, horizon=60
    )
    search = {"simulation": {"firms": 1500, "years": 10}, "sigma_x": [0.03], "resale_price": [0.9]}
    return defaults.replace(numerics=numerics, simulation={"firms": 3000, "years": 12}, search=search)


def test_planted_parameters_are_recovered(small, unlike_the_paper):
    planted = unlike_the_paper.replace(xi_bar=0.03, resale_price=0.9, psi=3.0, sigma_x=0.09)
    truth = solve_steady_state(planted, small.numerics)
    positive, negative = spike_shares(simulate_panel(truth, small.simulation, 3))
    targets = small.calibration.replace(
        hours=truth.aggregates["hours"],
        positive_spikes=positive,
        negative_spikes=negative,
        months_to_build=planted.months_to_build,
        time_to_build_autocorr=planted.rho_m,
        time_to_build_sd=planted.sigma_m / math.sqrt(1 - planted.rho_m**2),
    )
    start = planted.replace(xi_bar=0.015, resale_price=0.8, psi=2.0, mu_m=0.7, rho_m=0.5, sigma_m=0.01)
    fitted = calibrate(start, small.numerics, small.simulation, targets, 3)
    for name, value in fitted.items():
        assert value == pytest.approx(getattr(planted, name), rel=0.15 if name == "xi_bar" else 0.01), name
    hours = solve_steady_state(start.replace(**fitted), small.numerics).aggregates["hours"]
    assert hours == pytest.approx(targets.hours, rel=1e-3)


def test_targets_out_of_reach_are_reported(small, unlike_the_paper):
    model = unlike_the_paper, small.numerics, small.search.simulation.replace(firms=200)
    with pytest.raises(SolverError, match="the nearest xi_bar and resale_price give"):
        calibrate(*model, small.calibration.replace(negative_spikes=0.6), 0)
    with pytest.raises(ConfigError, match="months_to_build"):
        calibrate(*model, small.calibration.replace(months_to_build=2), 0)


def test_a_recalibrated_grid_is_an_equilibrium_that_meets_its_targets(small):
    steady_state, fit = recalibrate(small.parameters, (14, 9), small.search, small.calibration, 0)
    assert fit.matched
    assert steady_state.markets.search_cost == pytest.approx(fit.steady_state.markets.search_cost, rel=1e-3)
    assert steady_state.economy.steady["goods_market"] == pytest.approx(0, abs=1e-7)
    assert steady_state.aggregates["hours"] == pytest.approx(small.calibration.hours, rel=1e-3)


def test_a_grid_that_cannot_be_solved_keeps_its_row(small):
    grids = coarse_grids(
        small.parameters, 9, small.search.replace(capital_nodes=[14, 8]), small.calibration, 0
    )
    assert grids[FEATURES[0]].isna().tolist() == [True, False]
    assert "1 could not be solved" in grid_table(grids, PRINTED, small.calibration).caption


@pytest.mark.filterwarnings("ignore:.*has not died out")
def test_the_sweep_gives_what_solve_does(small):
    row = other_parameters(small.parameters, small.numerics, small.search, 0).iloc[0]
    same = small.replace(parameters={"sigma_x": 0.03, "resale_price": 0.9}, numerics={"capital_step": 0.06})
    assert row[FEATURES[0]] == pytest.approx(solve(same, "linear", 0).irf["investment"][0], rel=5e-3)


def test_figure_3_needs_both_its_sizes_and_its_hump():
    cases = [
        (-2.3, -0.25, -0.5, -0.35, 6),
        (-2.5, -0.3, -0.55, -0.3, 5),
        (-2, -0.3, -0.55, -0.3, 3),
        (math.nan,) * 5,
    ]
    assert gives_figure_3(pd.DataFrame(cases, columns=FEATURES), PRINTED).tolist() == [
        True,
        False,
        False,
        False,
    ]
