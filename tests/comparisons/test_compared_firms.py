import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capdyn.comparisons.exhibits.firms import exhibits
from capdyn.comparisons.firm_facts import Plants, by_size, measure, siblings, strangers
from capdyn.comparisons.plants import SHARED, facts_by_size, lumpy_plants, time_to_build_plants
from capdyn.comparisons.settings import Firms
from capdyn.studies.lumpy_inventories.model import steady_state as lumpy_model
from capdyn.studies.lumpy_inventories.model.firm_years import annual_statistics
from capdyn.studies.registry import default_settings
from capdyn.studies.time_to_build.model.equilibrium import solve_steady_state
from capdyn.studies.time_to_build.model.panel import simulate_panel
from capdyn.studies.time_to_build.parameters import Simulation

pytestmark = pytest.mark.slow

SMALL = Firms(firms=40, years=8, burn_in_years=5, plants=[4])


def planted(plants=2000, years=20, lag=0.45, q=0.05, cash=0.02):
    random = np.random.default_rng(0)
    log_q, log_cash, error = random.standard_normal((3, plants, years))
    rate = 0.08 + q * log_q + cash * log_cash + 0.03 * error
    rate[:, 0] += 0.08 * lag / (1 - lag)  # start at the mean, or all plants would share a transition
    for year in range(1, years):
        rate[:, year] += lag * rate[:, year - 1]
    capital = np.full((plants, years), 3.0)
    return Plants(capital, capital * rate, capital * np.exp(log_cash), capital * np.exp(log_q))


@pytest.fixture(scope="module")
def builders():
    settings = default_settings("time_to_build")
    coarse = {"capital_step": 0.12, "capital_nodes": 60, "productivity_nodes": 15, "productivity_density": 1}
    parameters = settings.parameters.replace(rho_x=0.9)
    return solve_steady_state(parameters, settings.numerics.replace(**coarse, tolerance=1e-5))


def investors(**changes):
    settings = default_settings("lumpy_inventories")
    numerics = settings.numerics.replace(capital_step=0.02, productivity_nodes=5)
    parameters = settings.parameters.replace(epsilon_bar=0, **changes)
    return lumpy_model.solve_steady_state(parameters, numerics).capital_firms


def test_planted_coefficients_are_recovered():
    facts = measure(planted().rows())
    assert [facts["lag"], facts["log_q"], facts["log_cash_flow"]] == pytest.approx(
        [0.45, 0.05, 0.02], rel=0.02
    )
    assert facts["persistence"] == pytest.approx(0.45, abs=0.02)
    assert facts["lag_within"] < facts["lag"]  # Nickell's bias


def test_shares_are_counted_and_lags_do_not_cross_gaps():
    rows = pd.DataFrame({"firm": 1, "year": [1, 2, 3, 4, 9], "investment_rate": [0, 0.1, 0.3, 0.7, -0.5]})
    facts = measure(rows.assign(q=1.0, cash_flow_rate=1.0))
    assert [facts[name] for name in ("positive_spikes", "negative_spikes", "inaction")] == [0.4, 0.2, 0.2]
    assert facts["persistence"] == pytest.approx(1)  # each rate is 0.1 plus twice the year before's
    assert np.isnan(facts["lag"])


def test_pooling_independent_plants_shrinks_the_spread_and_keeps_the_persistence():
    plants, random = planted(), np.random.default_rng(1)
    facts = by_size(plants, {size: strangers(2000, size, 500, random) for size in (1, 16)}, 2000)
    assert facts.at[1, "sd"] / facts.at[16, "sd"] == pytest.approx(4, rel=0.1)
    assert facts.at[16, "persistence"] == pytest.approx(facts.at[1, "persistence"], abs=0.07)


@given(st.integers(1, 12), st.integers(12, 40), st.integers(1, 30))
def test_a_firm_has_distinct_plants_and_siblings_have_one_family(size, plants, firms):
    members = strangers(plants, size, firms, np.random.default_rng(0))
    assert len(members) >= firms and all(len(set(firm)) == size for firm in members)
    families = siblings(firms, plants, size) // plants
    assert families.shape == (firms * (plants // size), size) and (families == families[:, :1]).all()


def test_unrelated_plants_are_the_studys_own_panel(builders):
    ours = time_to_build_plants(builders, 200, 1, SMALL, seed=3)
    theirs = simulate_panel(builders, Simulation(firms=200, years=8, burn_in_years=5), seed=3)
    for amount, rate in (
        (ours.investment, theirs.investment_rate),
        (ours.value, theirs.value / theirs.capital),
    ):
        np.testing.assert_allclose(amount / ours.capital, rate, atol=1e-10)


def test_siblings_move_together_but_keep_a_plants_spikes(builders):
    apart, together = (time_to_build_plants(builders, 3000 // n, n, SMALL, seed=3) for n in (1, 2))
    links = [np.corrcoef(*np.log(p.capital[:, -1]).reshape(-1, 2).T)[0, 1] for p in (apart, together)]
    assert abs(links[0]) < 0.1 and links[1] > 0.5
    spikes = [measure(plants.rows())["positive_spikes"] for plants in (apart, together)]
    assert spikes[0] == pytest.approx(spikes[1], abs=0.015)


def test_frictionless_firms_have_the_closed_form_value_and_no_regression():
    firms = investors(zeta_bar=0)
    plants, p = lumpy_plants(firms, 30, 6, seed=0), firms.parameters
    quarterly = (plants.cash_flow - plants.investment) / (p.gamma ** np.arange(4)).sum()
    np.testing.assert_allclose(plants.value, quarterly / (1 - p.beta), rtol=2e-3)
    assert np.isnan(measure(plants.rows())["persistence"])


def test_lumpy_plants_match_the_exact_spike_share_and_fill_the_exhibits(builders):
    firms = investors(sigma_idiosyncratic=0.02)
    facts = measure(lumpy_plants(firms, 3000, 8, seed=0).rows())
    assert facts["positive_spikes"] == pytest.approx(annual_statistics(firms)["spike_share"], abs=0.01)

    panel = (
        planted(100)
        .rows()
        .assign(capital=1.0)
        .eval("investment = investment_rate\ncash_flow = cash_flow_rate")
    )
    models = facts_by_size(builders, firms, panel, SMALL, seed=0)
    assert models.loc[models["model"] == SHARED, "plants"].tolist() == [1, 4]
    made = exhibits(pd.DataFrame([measure(panel)] * 2, ["large_firms", "all_firms"]), models)
    assert (
        f"{measure(panel)['lag']:.2f} for large firms (nearest: lagged" in made["lagged_regression"].caption
    )
