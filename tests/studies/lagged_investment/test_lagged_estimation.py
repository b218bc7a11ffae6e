"""The model under simulated moments, and the findings against the list of printed results."""

import numpy as np
import pandas as pd
import pytest

from capdyn.errors import ConfigError
from capdyn.files import PROJECT
from capdyn.reporting.published import read_published
from capdyn.studies.lagged_investment.empirics.comparison import compare_readings
from capdyn.studies.lagged_investment.empirics.estimation import Estimator, Targets
from capdyn.studies.lagged_investment.exhibits import estimates
from capdyn.studies.lagged_investment.exhibits import model as exhibits
from capdyn.studies.lagged_investment.readings import fitted_readings
from capdyn.studies.lagged_investment.settings import ESTIMATED, MAIN, RIGID
from capdyn.studies.lagged_investment.solve import printed_estimator

FREE = {"xi": 1.5, "spread_high": 0.75, "omega": 0.04}


def small(shipped, **estimation):
    changes = {"derivative_panels": 1} | estimation
    return printed_estimator(shipped.replace(simulation={"firms": 400}, estimation=changes), 7)


def test_planted_parameters_are_recovered_from_a_distant_start(shipped):
    fixed = {name: getattr(shipped.parameters, name) for name in ESTIMATED if name not in FREE}
    variant = {"fixed": fixed, "planted": FREE, "extra_moments": ["investment_rate_autocorr"]}
    estimator = small(shipped, variants={"mine": variant})
    found = estimator.search("mine", 0)
    assert found.history["criterion"].iloc[0] > 100
    result = estimator.infer("mine", found.estimates).parameters
    assert ((result["estimate"] - pd.Series(FREE)).abs() < 2 * result["std_error"]).all()
    assert not result["weak"].any()


def test_no_planted_parameter_passes_at_its_start_however_wide_its_error(shipped):
    settings = shipped.estimation
    planted = settings.variants["planted"].planted
    still = small(shipped, annealing_steps=0, polishing_steps=0)
    starts = pd.concat(
        [still.search("planted", n).history.assign(variant="planted", start=n) for n in range(4)]
    )

    def recover(histories):
        best = histories.iloc[histories["criterion"].argmin()]
        rows = {"variant": "planted", "parameter": list(planted), "estimate": best[list(planted)].to_list()}
        found = estimates.recovery(pd.DataFrame(rows).assign(std_error=np.inf), histories, settings)
        return found, [check.value for check in estimates.checks(histories, found)[-2:]]

    found, (miss, share) = recover(starts)
    assert ((starts[list(planted)] - pd.Series(planted)).abs() > found["tolerance"].to_numpy()).all(axis=None)
    assert miss > 1
    assert share == 1
    assert recover(pd.concat([starts, starts[:3].assign(**planted, criterion=0.0)]))[1] == [0, 0.25]


def test_the_model_is_a_fixed_function_of_its_parameters(shipped):
    estimator = small(shipped)
    values = {name: getattr(shipped.parameters, name) for name in ESTIMATED}
    first = estimator.simulator(MAIN)(values)
    assert estimator.simulator(RIGID)(values)["investment_rate_autocorr"] > 0.9
    assert estimator.simulator(MAIN)(values) == first
    assert estimator.simulator(MAIN, other_draws=True)(values) != first


def test_a_panels_covariance_sets_the_weights(shipped):
    names = shipped.estimation.moments
    covariance = pd.DataFrame(np.eye(len(names)) + 0.3, names, names)
    targets = Targets.from_frame(covariance.assign(value=1.0, firms=970))
    base = printed_estimator(shipped, 0)
    problem = Estimator(base.calibrated, base.numerics, base.simulation, base.settings, targets, 0).problem(
        MAIN
    )
    weights = problem.root_weights.T @ problem.root_weights
    np.testing.assert_allclose(weights, np.linalg.inv((1 + 1 / 2) * covariance))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"moments": ["q_mean"]}, "1 moments for 10"),
        ({"bounds": {"xi": [2, 1]}}, "bounds.xi"),
        ({"variants": {"mine": {"fixed": {"omga": 0}}}}, "Did you mean 'omega'"),
        ({"variants": {"mine": {"planted": {"xi": 1}}}}, "planted.fixed_cost"),
        ({"variants": {MAIN: None}}, "cannot be removed"),
    ],
)
def test_estimations_that_cannot_run_are_refused(shipped, change, message):
    with pytest.raises(ConfigError, match=message):
        shipped.replace(estimation=change)


@pytest.mark.parametrize(
    "changes", [{}, {"regime_gap": 0, "spread_low": 0, "spread_high": 0, "fixed_cost": 900}]
)
def test_every_model_finding_is_a_printed_result(shipped, changes):
    p = shipped.parameters.replace(**changes)
    moments, results = compare_readings(p, shipped.numerics, shipped.simulation.replace(firms=100), 0)
    findings = exhibits.findings(moments, results, p)
    printed = read_published(PROJECT / "config/published/lagged_investment.csv")
    assert {finding[:2] for finding in findings} <= {(row["exhibit"], row["quantity"]) for row in printed}
    assert all(finding.note.startswith("fitted:") for finding in findings if finding.exhibit == "Table 1")
    assert exhibits.table_2(results, p).frame.empty == bool(changes)


def test_the_literal_scenario_has_nothing_fitted(shipped):
    assert len(fitted_readings(shipped.parameters)) == 3
    assert fitted_readings(shipped.for_scenario("literal").parameters) == []
