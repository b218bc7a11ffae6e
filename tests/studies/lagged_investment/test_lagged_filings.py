"""The lagged-investment regressions on accounts in the SEC's layouts."""

import json

import edgar
import numpy as np
import pandas as pd
import pytest
from workspaces import Workspace

import capdyn
from capdyn.data.catalog import scan
from capdyn.data.sec.panel import read_annual
from capdyn.data.wrds.attrition import Attrition
from capdyn.studies.lagged_investment import inputs
from capdyn.studies.lagged_investment.empirics.filings import ratios, regressions
from capdyn.studies.lagged_investment.empirics.regressions import LAG
from capdyn.studies.lagged_investment.exhibits.filings import regression_table, scatter

SETTINGS = capdyn.default_settings("lagged_investment")


def rows_of(accounts, folder, *more, log=None, **changes):
    file = edgar.write_bulk(folder / "companyfacts.zip", edgar.annual_reports(accounts))
    return ratios(read_annual([file, *more]), SETTINGS.sec.replace(**changes), log or Attrition())


def test_planted_slopes_come_back_and_firms_without_a_float_stay_in_the_last_columns(tmp_path):
    accounts = edgar.simulate(300)
    accounts.loc[accounts["firm"] < 1100, "public_float"] = np.nan
    results = regressions(rows_of(accounts, tmp_path)).set_index(["panel", "column", "term"])
    for panel in "AC":
        for term, slope in edgar.PLANTED.items():
            estimate, error = results.loc[(panel, "5", term)]
            assert abs(estimate - slope) < 3 * error < 0.5 * slope
    assert results.loc[("B", "5", LAG), "estimate"] < 0.47  # Nickell's bias
    assert [results.loc[("A", column, "firms"), "estimate"] for column in "156"] == [200, 200, 300]


def test_the_ratios_by_hand_and_each_filter(tmp_path):
    columns = ["firm", "end", "ppe", "capex", "cash_flow", "public_float", "debt", "inventories"]
    first, second = ["2010-12-31", 100, 1, 1, 250, 80, 30], ["2011-12-31", 999, 20, 30, 9, 9, 9]
    accounts = pd.DataFrame(
        [[firm, *row] for firm in range(1, 8) for row in (first, second)], columns=columns
    )
    accounts = accounts.assign(assets=400).set_index(["firm", accounts.index % 2])
    for firm, year, item, value in [
        (2, 0, "public_float", 250_000),
        (3, 0, "end", "2010-09-30"),
        (4, 0, "ppe", 9),
        (5, 1, "capex", -20),
        (6, 1, "capex", 100),
    ]:
        accounts.loc[(firm, year), item] = value
    (bank := tmp_path / "bank.json").write_text(edgar.submissions(7, 6021))
    rows = rows_of(accounts.reset_index("firm"), tmp_path, bank, log=(log := Attrition()))
    expected = [[1, 2011, 3, 0.2, 0.3], [2, 2011, np.nan, 0.2, 0.3]]
    np.testing.assert_allclose(rows[["firm", "year", "q", "investment_rate", "cash_flow_rate"]], expected)
    assert [step.lost for step in log.steps] == [0, 0, 2, 7, 1, 1, 1, 1]
    assert "In 1, public float was set aside" in log.notices[-1]


@pytest.mark.parametrize(("firms", "last"), [(1, 2020), (40, 2009), (40, 2010), (40, 2011)])
def test_too_few_firms_or_years_give_exhibits_that_say_so(tmp_path, firms, last):
    rows = rows_of(edgar.simulate(firms, range(2009, last + 1)), tmp_path)
    results = regressions(rows)
    table = regression_table(results, rows, SETTINGS.sec, "all firms")
    assert set(results["panel"]) == ({"A"} if last == 2011 else set())
    assert ("too few" in table.title) == results.empty
    assert scatter(rows).figure.axes


def test_the_s_and_p_500_give_the_lag_coefficients_computed_from_their_accounts(shared_data, tmp_path):
    file = shared_data.parent / "more-data/sec/sp500_annual_extract.csv"
    if not file.exists():
        pytest.skip(f"no {file}")
    extract = pd.read_csv(file).rename(columns={"cik": "firm", "ocf": "cash_flow"})
    accounts = extract[["firm", "end"]].join(extract[["assets", "capex", "cash_flow"]] / 1e6)
    results = regressions(rows_of(accounts, tmp_path, capital="assets")).set_index(
        ["panel", "column", "term"]
    )
    slopes = [results.loc[(panel, "6", LAG), "estimate"] for panel in "AB"]
    assert slopes == pytest.approx([0.86, 0.44], abs=0.01)


def test_all_sec_files_are_used_unless_one_is_pinned_and_none_becomes_the_scored_panel(tmp_path):
    firms = edgar.annual_reports(edgar.simulate(2))
    (tmp_path / "industry.json").write_text(edgar.submissions(1000, 2834))
    assert inputs.choose_filings(scan(tmp_path), SETTINGS).missing
    edgar.write_bulk(tmp_path / "bulk.zip", firms)
    edgar.write_statements(tmp_path / "set.zip", firms)
    catalog, pinned = scan(tmp_path), SETTINGS.replace(vintages={"filings": "bulk.zip"})
    assert len(inputs.choose_filings(catalog, SETTINGS).sources) == 3
    sources = inputs.choose_filings(catalog, pinned).sources.values()
    assert [source.file for source in sources] == ["bulk.zip", "industry.json"]
    assert inputs.choose(catalog, SETTINGS).selection.missing


@pytest.mark.slow
@pytest.mark.workflow
def test_the_workflow_adds_the_exhibits_only_when_there_are_filings(tmp_path):
    space, study = Workspace(tmp_path), ("--config", "studies=lagged_investment")
    before = space.would_run(*study)
    edgar.write_bulk(space / "data/raw/sec/companyfacts.zip", edgar.annual_reports(edgar.simulate(60)))
    added = {"lagged_investment_sec_ingest", "lagged_investment_sec_exhibits"}
    assert space.would_run(*study) - before == added
    card = "results/lagged_investment/empirics/tables/sec_large_firms.json"
    assert space.run(card, *study, cores=1).rules == added
    assert "lagged I/K" in str(json.loads((space / card).read_text())["cells"])
