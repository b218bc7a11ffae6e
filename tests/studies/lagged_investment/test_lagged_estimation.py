"""The model under simulated moments, and the findings against the list of printed results."""

import numpy as np
import pandas as pd
import pytest

from capdyn.errors import ConfigError
from capdyn.files import PROJECT
from capdyn.reporting.published import read_published
from capdyn.studies.lagged_investment import claims
from capdyn.studies.lagged_investment.empirics.estimation import Estimator, Targets
from capdyn.studies.lagged_investment.exhibits import estimates
from capdyn.studies.lagged_investment.exhibits import model as exhibits
from capdyn.studies.lagged_investment.experiments.readings import CHOSEN, LITERAL, compare_readings
from capdyn.studies.lagged_investment.model.moments import pooled_moments
from capdyn.studies.lagged_investment.model.panel import solve_and_simulate
from capdyn.studies.lagged_investment.settings import ESTIMATED, MAIN, RIGID
from capdyn.studies.lagged_investment.solve import printed_estimator

pytestmark = pytest.mark.slow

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
        return found, [check.value for check in estimates.checks(histories, found)[-3:]]

    found, (miss, at_start, share) = recover(starts)
    assert ((starts[list(planted)] - pd.Series(planted)).abs() > found["tolerance"].to_numpy()).all(axis=None)
    assert miss > 1
    assert (at_start, share) == (0, 1)
    assert recover(starts.assign(xi=planted["xi"]))[1][1] == 4
    assert recover(pd.concat([starts, starts[:3].assign(**planted, criterion=0.0)]))[1] == [0, 0, 0.25]


def test_the_model_is_a_fixed_function_of_its_parameters(shipped):
    estimator = small(shipped)
    values = {name: getattr(shipped.parameters, name) for name in ESTIMATED}
    first = estimator.simulator(MAIN)(values)
    assert estimator.simulator(RIGID)(values)["investment_rate_autocorr"] > 0.9
    assert estimator.simulator(MAIN)(values) == first
    assert estimator.simulator(MAIN, other_draws=True)(values) != first


def test_a_change_of_the_fixed_cost_reuses_the_firms_and_gives_the_same_moments(shipped):
    estimator = small(shipped)
    simulate, values = estimator.simulator(MAIN), shipped.parameters.model_dump(include=set(ESTIMATED))
    simulate(values)
    afresh = solve_and_simulate(
        shipped.parameters.replace(fixed_cost=40), shipped.numerics, estimator.simulation, 7
    )
    assert simulate(values | {"fixed_cost": 40}) == pooled_moments(afresh[1])


def test_the_fit_shows_the_moments_that_are_not_targets_and_the_claims_follow_it(shipped):
    estimator, values = small(shipped), shipped.parameters.model_dump(include=set(ESTIMATED)) | {"xi": 4.0}
    history = pd.DataFrame([values]).assign(variant=MAIN, criterion=1.0)
    tables = estimator.infer_all(history, shipped.parameters.replace(xi=100))
    cells = estimates.fit_table(tables["moments"], shipped.estimation).frame["All parameters"]
    assert cells["I/K autocorrelation"].startswith(
        f"({estimator.simulator(MAIN)(values)[claims.PERSISTENCE]:.3f})"
    )
    assert len(cells) == 24 and (~cells.str.startswith("(")).sum() == 10

    def verdicts(t, error):
        found = claims.estimation(
            tables["parameters"].assign(std_error=error), tables["moments"].assign(t=t), False, True
        )
        return [each.holds for each in found]

    assert (verdicts(1.9, 0.3), verdicts(2.1, 0.5)) == ([True, True], [False, False])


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
    readings = compare_readings(p, shipped.numerics, shipped.simulation.replace(firms=100), 0)
    findings = exhibits.findings(readings, p, 100)
    printed = read_published(PROJECT / "config/published/lagged_investment.csv")
    assert {finding[:2] for finding in findings} <= {(row["exhibit"], row["quantity"]) for row in printed}
    notes = {finding.quantity: finding.note for finding in findings}
    assert notes["model, Q mean"].startswith("fitted:") and not notes["model, I/K mean"].startswith("fitted:")
    assert exhibits.table_2(readings.regressions, p).frame.empty == bool(changes)
    assert len(exhibits.reading_charts(readings, p)) == 2
    verdicts = {
        (each.position, each.reading): each.holds for each in claims.model(readings, p, ["q_mean_low"])
    }
    assert not verdicts[4, ""] and not verdicts[5, ""]
    assert verdicts[4, claims.MIXED] == verdicts[5, claims.FITTED] == (not changes)
    assert not verdicts[4, claims.FITTED]
    assert (exhibits.like_for_like(readings.regressions).frame != "").all(axis=None) == (not changes)
    if not changes:
        lag = (readings.regressions["panel"] == "B") & (
            readings.regressions["term"] == "investment_rate_lag1"
        )
        readings.regressions.loc[lag, "estimate"] = 0.44
        assert next(
            each for each in claims.model(readings, p, ["q_sd"]) if each.reading == claims.FITTED
        ).holds


def test_each_reading_is_the_model_at_those_settings(shipped):
    literal, few = shipped.for_scenario("literal").parameters, shipped.simulation.replace(firms=100)
    assert (len(shipped.parameters.fitted_readings), literal.fitted_readings) == (3, [])
    moments = compare_readings(shipped.parameters, shipped.numerics, few, 0).moments
    appendix = shipped.parameters.replace(q_definition="closing_capital")
    for name, p in {CHOSEN: shipped.parameters, LITERAL: literal, "Appendix 6.1's Q": appendix}.items():
        panel = solve_and_simulate(p, shipped.numerics, few, 0)[1]
        assert moments.at["q_mean", name] == pytest.approx(panel.q.mean(), abs=2e-3)
    np.testing.assert_allclose(panel.q[:-1], panel.value[:-1] / (appendix.gamma * panel.capital[1:]))
