"""From files of firms to Tables 1 and 2: worked examples, planted ratios and Hall and Hall's panel."""

import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from capdyn.data.catalog import scan
from capdyn.data.needs import select
from capdyn.data.wrds.attrition import Attrition
from capdyn.errors import DataError
from capdyn.reporting.published import published_file, read_published
from capdyn.studies.lagged_investment import claims, inputs, sample
from capdyn.studies.lagged_investment.empirics import appendix, choices, facts, regressions
from capdyn.studies.lagged_investment.empirics.recovery import compare, read_sample
from capdyn.studies.lagged_investment.empirics.selection import Window
from capdyn.studies.lagged_investment.empirics.tidy import read_tidy
from capdyn.studies.lagged_investment.exhibits import evidence
from capdyn.studies.lagged_investment.sample import READINGS
from capdyn.studies.lagged_investment.settings import PAPER_YEARS

pytestmark = pytest.mark.filterwarnings("ignore:.*instruments are many")

PRICES = pd.Series({1980: 100.0, 1981: 110.0, 1982: 110.0})


@pytest.fixture(scope="module")
def made_up():
    return sample.simulate(4, firms=120)


@pytest.fixture(scope="module")
def folder(made_up, tmp_path_factory):
    path = tmp_path_factory.mktemp("sample")
    sample.write_sample(path, made_up, 4)
    return path


@pytest.fixture
def accounts():
    """Two firms in one two-digit industry, with useful lives of 10 and 30 years."""
    every = dict.fromkeys(appendix.items(READINGS.replace(mergers="both"))[1], np.nan)
    common = {"ibc": 5.0, "dpc": 10.0, "txdc": 1.0, "dltt": 30.0, "invt": 20.0, "pstkrv": 2.0, "equity": 96.0}
    rows = [
        every | common | {"firm": firm, "year": year, "sich": sic, "dp": 10.0, "capxv": 10.0, "ppeveb": book}
        for firm, sic, book in ((1, 2011, 80.0), (2, 2086, 280.0))
        for year in PRICES.index
    ]
    return pd.DataFrame(rows).assign(oiadp=1.0, ppent=50.0)


def test_appendix_6_1_by_hand(accounts):
    rows = appendix.construct(accounts, PRICES, READINGS)
    assert_allclose(rows["depreciation_rate"], 0.1)
    assert_allclose(rows["capital"][:3], [80, (88 + 10) * 0.9, (88.2 + 10) * 0.9])
    assert_allclose(
        rows.loc[1, ["investment_rate", "cash_flow_rate", "q"]].tolist(), np.array([10, 16, 108]) / 88.2
    )
    assert rows["q"][[0, 3]].isna().all()


@pytest.mark.parametrize(
    ("reading", "name", "expected"),
    [
        ({"industry_digits": 4}, "capital", 98 * 0.8),
        ({"cash_flow": "income"}, "cash_flow_rate", 15 / 88.2),
        ({"q_numerator": "equity_and_debt"}, "q", 126 / 88.2),
        ({"capital_timing": "opening"}, "investment_rate", 10 / 88),
        ({"book_capital": "net"}, "capital", 65 * 5 / 7),
    ],
)
def test_the_other_readings_by_hand(accounts, reading, name, expected):
    assert appendix.construct(accounts, PRICES, READINGS.replace(**reading))[name][1] == pytest.approx(
        expected
    )


def test_a_missing_year_restarts_capital_and_gives_no_q(accounts):
    rows = appendix.construct(accounts.drop(index=1).reset_index(drop=True), PRICES, READINGS)
    assert rows["capital"][1] == 80
    assert np.isnan(rows["q"][1])


@pytest.mark.parametrize(
    ("mergers", "left"), [("acquired", {2}), ("acquirers", {1}), ("both", set()), ("none", {1, 2})]
)
def test_the_two_merger_filters_drop_different_firms(accounts, mergers, left):
    readings = READINGS.replace(mergers=mergers)
    accounts = accounts.assign(dlrsn=[1, 1, 1, 2, 2, 2], sale_fn=[None] * 4 + ["AB", None])
    rows = appendix.apply_filters(appendix.construct(accounts, PRICES, readings), readings, Attrition())
    assert set(rows["firm"]) == left


@pytest.mark.slow
@pytest.mark.parametrize("merged", [False, True])
def test_the_planted_ratios_come_back(made_up, tmp_path, merged):
    sample.write_sample(tmp_path, made_up, 4, merged)
    data = read_sample(tmp_path, PAPER_YEARS)
    result = compare(made_up.planted, data.rows)
    assert (result["rows_astray"] == 0).all()
    assert (result["largest_error"] < 1e-10).all()
    steps = data.log.to_frame().query("table == 'Appendix 6.2'")
    assert (steps["lost"][1:] > 0).all()
    assert (-steps["left"].diff()[1:] == steps["lost"][1:]).all()
    assert steps["left"].iloc[-1] == data.rows["large"].sum()
    assert data.caveats == []


@pytest.mark.slow
def test_absent_inputs_are_flagged_or_refused(folder, tmp_path):
    shutil.copytree(folder / "wrds", tmp_path / "wrds")
    assert "historical cost" in read_sample(tmp_path, PAPER_YEARS).caveats[0]
    with pytest.raises(DataError, match="not 1970-2003"):
        read_sample(tmp_path, (1970, 2003))
    (tmp_path / "wrds/msf.csv.gz").unlink()
    with pytest.raises(DataError, match="Q needs market values"):
        read_sample(tmp_path, PAPER_YEARS)
    file = tmp_path / "wrds/funda.csv"
    pd.read_csv(file, dtype=str).assign(prcc_f=20, csho=50).to_csv(file, index=False)
    assert "Compustat's" in read_sample(tmp_path, PAPER_YEARS).caveats[0]


def tidy_panel(last=2015):
    index = pd.MultiIndex.from_product([range(40), range(last - 11, last + 1)], names=["firm", "year"])
    values = np.random.default_rng(0).lognormal(size=(len(index), 4))
    return pd.DataFrame(values, index, ["investment_rate", "q", "cash_flow_rate", "capital"]).reset_index()


@pytest.mark.slow
def test_wrds_beats_a_users_panel_which_beats_the_public_one(shipped, folder, tmp_path):
    def chosen():
        choice = inputs.choose(scan(tmp_path), shipped)
        source = choice.selection.sources.get("firms")
        return source and (source.file, source.proxy, choice.own_panel)

    tidy_panel(2020).drop(columns="q").to_csv(tmp_path / "no_q.csv", index=False)
    assert chosen() is None
    tidy_panel().rename(columns=inputs.HALL_AND_HALL).to_csv(tmp_path / "public.csv", index=False)
    assert chosen() == ("public.csv", True, False)
    tidy_panel(1980).to_csv(tmp_path / "mine.csv", index=False)
    assert chosen() == ("mine.csv", True, True)
    shutil.copytree(folder / "wrds", tmp_path / "wrds")
    assert chosen() == ("wrds/funda.csv", False, True)


def test_a_tidy_panel_may_hold_levels_under_other_names(shipped, tmp_path):
    rows, file = tidy_panel(), tmp_path / "mine.csv"
    levels = {"investment": rows["investment_rate"] * rows["capital"], "Tobin": rows["q"]}
    rows.drop(columns=["investment_rate", "q"]).assign(**levels).to_csv(file, index=False)
    with pytest.raises(DataError, match="no column for q"):
        read_tidy(file, shipped.tidy, shipped.panel)
    data = read_tidy(file, shipped.tidy.replace(columns={"q": "Tobin"}), shipped.panel)
    assert data.window == (2004, 2009, 2015)
    assert_allclose(data.rows[rows.columns], rows)
    largest = rows[rows["year"] == 2004].nlargest(10, "capital")["firm"]
    assert set(data.rows.query("large")["firm"]) == set(largest)


@pytest.mark.parametrize(("balance", "firms"), [("none", 40), ("present", 39), ("complete", 38)])
def test_the_readings_of_a_balanced_panel(shipped, tmp_path, balance, firms):
    rows = tidy_panel().drop(index=3)
    rows.loc[20, "q"] = np.nan
    rows.to_csv(tmp_path / "mine.csv", index=False)
    data = read_tidy(tmp_path / "mine.csv", shipped.tidy, shipped.panel.replace(balance=balance))
    assert facts.sample_sizes(data.rows, data.window)["firms"] == firms


def test_table_1_takes_medians_of_each_firms_moments_by_calendar():
    rows, window = tidy_panel().drop(index=[3, 40, 41]), Window(2004, 2009, 2015)
    found = facts.median_moments(rows, window, 400, 0)
    series = [one.set_index("year")["q"].reindex(range(2004, 2016)) for _, one in rows.groupby("firm")]
    expected = {
        "q_autocorr": [q.autocorr() for q in series],
        "q_skewness": [stats.skew(q.dropna()) for q in series],
        "q_sd_low": [q.loc[:2009].std() for q in series],
        "q_mean_high": [q.loc[2010:].mean() for q in series],
    }
    for name, values in expected.items():
        assert found.params[name] == pytest.approx(np.median(values))
        error = stats.bootstrap((values,), np.median, method="basic", rng=0).standard_error
        assert found.std_errors[name] == pytest.approx(error, rel=0.15)


def test_table_2_on_hall_and_halls_panel(shipped, shared_data):
    data = read_tidy(shared_data / "firm/hall_hall_invest1993.csv", shipped.tidy, shipped.panel)
    large = data.rows[data.rows["large"]]
    assert (data.window, large["firm"].nunique()) == ((1969, 1980, 1991), 48)
    parts = [
        regressions.least_squares_panel(large, "A"),
        regressions.least_squares_panel(large, "B", firm_effects=True),
        regressions.arellano_bond_panel(large, data.window, None),
        regressions.arellano_bond_panel(data.rows[data.rows["balanced"]], data.window, None).assign(
            panel="191"
        ),
    ]
    results = pd.concat(parts).set_index(["panel", "column", "term"]).sort_index()
    references = {
        ("A", "5"): [(0.5243, 0.0240), (0.0057, 0.0016), (0.0075, 0.0016)],
        ("B", "5"): [(0.3723, 0.0321), (0.0141, 0.0023), (0.0108, 0.0023)],
        ("C", "2"): [(0.3830, 0.0370), (0.0149, 0.0025), (0.0118, 0.0032)],
        ("C", "3"): [(0.3436, 0.0377), (0.0353, 0.0036), (0.0090, 0.0023)],
        ("191", "2"): [(0.2013, 0.0344), (0.0211, 0.0027), (0.0019, 0.0023)],
    }
    for key, expected in references.items():
        assert_allclose(results.loc[key].loc[regressions.COLUMNS["5"]], expected, atol=5.1e-5)


def test_a_column_that_a_small_panel_cannot_carry_is_left_empty():
    rows, window = tidy_panel().query("firm < 11"), Window(2004, 2009, 2015)
    results = regressions.arellano_bond_panel(rows, window, None)
    slopes = results.query("term == 'investment_rate_lag1'").set_index("column")["estimate"]
    assert list(slopes.index[slopes.isna()]) == ["3"]
    assert "An empty column" in evidence.table_2(results, window).caption


@pytest.mark.slow
def test_every_reading_of_an_extract_is_what_reading_it_afresh_gives(shipped, folder):
    sources, choice = select(inputs.NEEDS, scan(folder)).sources, shipped.panel
    panels = list(choices.extract_panels(folder, sources, READINGS, choice))
    assert len({tuple(labels.values()) for labels, _ in panels}) == 64
    other = {"industry_digits": 4, "cash_flow": "income", "q_numerator": "equity_and_debt"}
    for changes in ({}, other | {"capital_timing": "opening", "mergers": "acquirers"}):
        wanted = READINGS.replace(**changes).model_dump(include=set(choices.CONTRADICTIONS))
        (rows,) = (rows for labels, rows in panels if labels == wanted | {"balance": "present"})
        pd.testing.assert_frame_equal(
            rows, read_sample(folder, PAPER_YEARS, READINGS.replace(**changes)).rows
        )
    estimates = choices.lag_estimates([panels[0], (panels[1][0], None)], None)
    large = panels[0][1].query("large")
    table = regressions.arellano_bond_panel(large, Window(1981, 1992, 2003), None).set_index(
        ["column", "term"]
    )
    assert estimates["value"][0] == pytest.approx(table.at[("2", regressions.LAG), "estimate"])
    assert "Another 4 give no number" in evidence.choices_chart(estimates).caption


@pytest.mark.slow
@pytest.mark.parametrize(("lag", "last"), [(0.4, 2003), (0.0, 1990)])
def test_the_claims_follow_a_planted_lag_and_only_the_papers_years_are_graded(lag, last):
    random, window = np.random.default_rng(0), Window(last - 22, last - 11, last)
    index = pd.MultiIndex.from_product([range(window.start, last + 1), range(150)], names=["year", "firm"])
    q, cash, rate = random.standard_normal((3, 23, 150))
    for year in range(1, 23):
        rate[year] += lag * rate[year - 1] + 0.2 * q[year] + (0.4 - lag) * cash[year]
    columns = {"investment_rate": rate, "q": np.exp(q), "cash_flow_rate": np.exp(cash)}
    rows = pd.DataFrame({name: each.ravel() for name, each in columns.items()}, index).reset_index()
    parts = [regressions.least_squares_panel(rows, name, name == "B") for name in "AB"]
    gap = regressions.r2_gap(rows, 100, 0)
    results = pd.concat([*parts, gap, regressions.arellano_bond_panel(rows, window, 4)])
    r2 = parts[0].query("term == 'r2'").set_index("column")["estimate"]
    assert gap["estimate"][0] == pytest.approx(r2["3"] - r2["4"])
    found = [(each.holds, each.reading) for each in claims.evidence(results, window.is_the_papers)]
    assert found == ([(True, "")] * 3 if lag else [(None, ""), (False, claims.OTHER_FIRMS)] * 3)
    estimators = choices.lag_estimates([({"balance": "present"}, rows.assign(large=True))], 4)
    for shift, holds in ((0.0, bool(lag)), (0.2, False)):
        judged = claims.evidence(results, True, estimators.assign(value=estimators["value"] - shift))
        assert list(judged)[1].holds == holds

    medians = facts.median_moments(rows, window, 50, 0)
    moments = pd.DataFrame({"value": medians.params, "std_error": medians.std_errors})
    sizes = facts.sample_sizes(rows.assign(balanced=True, large=True, capital=1.0), window)
    findings = evidence.graded(evidence.findings(moments, results, sizes), window)
    printed = {
        (row["exhibit"], row["quantity"]) for row in read_published(published_file("lagged_investment"))
    }
    assert {finding[:2] for finding in findings} <= printed
    assert {(each.ungraded, np.isnan(each.computed)) for each in findings} == {
        ("" if lag else "needs_data", not lag)
    }
