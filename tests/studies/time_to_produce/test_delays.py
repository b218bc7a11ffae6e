import numpy as np
import pandas as pd
import pytest

from capdyn.data.wrds.attrition import Attrition
from capdyn.data.wrds.writers import write_monthly, write_quarterly
from capdyn.errors import CapdynWarning, DataError
from capdyn.files import PROJECT
from capdyn.reporting.published import read_published
from capdyn.studies.time_to_produce.claims import of_the_returns
from capdyn.studies.time_to_produce.empirics.panel import read_panel, regression_panel
from capdyn.studies.time_to_produce.empirics.regressions import (
    delays_by_choice,
    delays_by_column,
    estimate,
    implied_delays,
)
from capdyn.studies.time_to_produce.empirics.terms import MODELS
from capdyn.studies.time_to_produce.exhibits.regressions import findings, recovery_checks, sample_table
from capdyn.studies.time_to_produce.sample import simulate, write_sample

PUBLISHED = read_published(PROJECT / "config/published/time_to_produce.csv")

pytestmark = pytest.mark.slow


def sample_files(folder, settings):
    write_sample(folder, settings.sample, settings.panel, 0)
    names = {"stocks": "crsp_monthly", "accounts": "compustat_quarterly", "links": "ccm_links"}
    return {need: folder / "wrds" / f"{name}.csv" for need, name in names.items()}


@pytest.fixture(scope="module")
def settings(shipped):
    return shipped.replace(sample={"firms": 900, "h": 2, "d": 2})


@pytest.fixture(scope="module")
def files(settings, tmp_path_factory):
    return sample_files(tmp_path_factory.mktemp("raw"), settings)


@pytest.fixture(scope="module")
def panel(files, settings):
    return read_panel(files, settings.panel, Attrition())


def test_planted_delays_and_slopes_are_recovered(panel, settings):
    results = estimate(panel, settings.regression)
    assert all(
        check.value <= check.limit for check in recovery_checks(results, settings.regression, settings.sample)
    )
    printed = {row["quantity"] for row in PUBLISHED if row["exhibit"] in ("Table C.1", "Section B.3")}
    assert {finding.quantity for finding in findings(results, settings.regression)} == printed


def test_persistent_slopes_cast_doubt_on_newey_west_errors_alone(panel, settings):
    drift = np.sin(pd.factorize(panel["quarter"], sort=True)[0] / 15)
    with pytest.warns(CapdynWarning) as caught:
        estimate(panel.assign(ret=panel["ret"] + 10 * drift), settings.regression.replace(newey_west_lags=1))
    assert all("too much for 1 lags" in str(warning.message) for warning in caught)


@pytest.mark.parametrize(("h", "d", "lag"), [(0, 0, 0), (4, 4, 2)])
def test_other_delays_are_recovered_from_the_new_crsp_layout(settings, tmp_path, h, d, lag):
    settings = settings.replace(sample={"h": h, "d": d, "crsp_layout": "ciz"}, panel={"reporting_lag": lag})
    rules = settings.regression.replace(critical_t=3.5)
    results = estimate(read_panel(sample_files(tmp_path, settings), settings.panel, Attrition()), rules)
    assert all(check.value <= check.limit for check in recovery_checks(results, rules, settings.sample))


def test_warts_and_a_merged_query_give_the_panel_of_clean_files(panel, settings, tmp_path):
    firms = simulate(settings.sample, settings.panel, 0)
    clean = {"stocks": tmp_path / "a.parquet", "accounts": tmp_path / "b.parquet"}
    write_monthly(clean["stocks"], firms.stocks, seed=1, warts=0)
    write_quarterly(clean["accounts"], firms.accounts, seed=1, links=firms.links, warts=0)
    pd.testing.assert_frame_equal(read_panel(clean, settings.panel, Attrition()), panel, atol=1e-9)


def test_a_row_worked_by_hand():
    quarters = np.arange(100, 108)
    stocks = pd.DataFrame(
        {"permno": 7, "quarter": quarters, "ret": quarters / 1000, "company_value": 2.0 * quarters}
    )
    accounts = pd.DataFrame({"gvkey": 1, "permno": 7, "quarter": quarters, "book_equity": quarters - 50.0})
    accounts = accounts.assign(invtq=quarters - 90, capxq=quarters - 95, ibcomq=quarters - 99, atq=400.0)
    stocks["sic"] = np.where(
        quarters == 103, 6021, 2834
    )  # a bank for one quarter, which still serves as a lead
    rows = regression_panel(stocks, accounts[accounts["quarter"] != 104], 1, Attrition()).set_index("quarter")
    assert list(rows.index) == [101, 102, 104, 106]
    expected = {
        "ret": 0.103,
        "log_size(t)": np.log(204),
        "mb(t-2)": np.nan,
        "mb(t)": 204 / 51,
        "mb(t+1)": 206 / 52,
        "mb(t+3)": np.nan,
        "mb(t+4)": 212 / 55,
        "inventory(t)": 11 / 204,
        "net_income(t+2)": 4 / 204,
        "net_income(t+6)": 8 / 204,
        "investment(t+1)": 7 / 204,
        "investment_rate(t)": 6 / 400,
    }
    assert rows.loc[102, list(expected)].to_dict() == pytest.approx(expected, nan_ok=True)


def test_a_column_equals_linearmodels(panel, settings):
    peer = pytest.importorskip("linearmodels")
    rows = panel[panel["manufacturing"]].set_index(["gvkey", "quarter"])[["ret", *MODELS[2]]].dropna()
    theirs = peer.FamaMacBeth(rows["ret"], rows[MODELS[2]].assign(constant=1.0)).fit()
    ours = estimate(panel, settings.regression).coefficients.set_index(["column", "term"]).loc["B (2)"]
    np.testing.assert_allclose(ours["estimate"], 100 * theirs.params[ours.index])
    np.testing.assert_allclose(ours["t"], theirs.tstats[ours.index])


def test_a_rank_deficient_quarter_is_reported(panel, settings):
    flat = panel.assign(**{"inventory(t)": panel["inventory(t)"].mask(panel["quarter"] == 4 * 1995, 0.0)})
    results = estimate(flat, settings.regression.replace(common_sample=True))
    assert set(results.left_out["quarter"]) == {"1995Q1"}
    assert list(results.fits["left_out"]) == [0, 1, 1, 1] * 2
    assert results.fits["firm_quarters"][1:4].nunique() == 1
    assert "1995Q1" in sample_table(Attrition().to_frame(), [], results).caption


def test_winsorising_tames_outliers(panel, settings):
    wild = panel.assign(**{"mb(t+1)": panel["mb(t+1)"].mask(panel["gvkey"] % 101 == 0, 5000.0)})
    slopes = [
        estimate(wild, settings.regression.replace(winsorise=share)).coefficients.set_index(
            ["column", "term"]
        )
        for share in (0, 0.04)
    ]
    raw, clipped = (table["estimate"].to_dict()["A (4)", "mb(t+1)"] for table in slopes)
    assert raw < 1 < 2 < clipped


def test_the_printed_panel_a_gives_the_papers_reading(settings):
    rows = [row for row in PUBLISHED if row["quantity"].startswith("A (3)") and row["standard_error"]]
    tstats = {row["quantity"][7:]: float(row["published"]) / float(row["standard_error"]) for row in rows}
    delays = implied_delays(tstats, settings.regression.critical_t)
    assert [delays[name] for name in ("d from leads", "d from lags", "h + d")] == [2, 3, 4]


def test_short_data_are_reported(files, settings):
    log = Attrition()
    read_panel(files, settings.panel.replace(start="2005Q1", end="2030Q4"), log)
    assert sum("stop early" in notice for notice in log.notices) == 2
    assert any("later than the assumed 3 months" in notice for notice in log.notices)
    with pytest.raises(DataError, match="no row lies from 1950Q1"):
        read_panel(files, settings.panel.replace(start="1950Q1", end="1960Q1"), Attrition())


def test_the_claim_follows_the_delays_under_every_choice(panel, settings):
    results = estimate(panel, settings.regression, [3])
    alternatives = delays_by_choice(panel, results, settings.regression)
    readings = delays_by_column(results.coefficients, settings.regression.critical_t)
    assert len(alternatives) == 24 and alternatives["h + d"].median() == settings.sample.h + settings.sample.d
    assert of_the_returns(readings, alternatives)[0].holds
    readings.loc["d from leads"] = 4
    assert not of_the_returns(readings, alternatives)[0].holds
