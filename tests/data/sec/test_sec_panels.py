"""The SEC's files as panels of firms."""

import gzip
import json
import warnings
import zipfile

import edgar
import numpy as np
import pandas as pd
import pytest
from edgar import fact
from hypothesis import given, settings
from hypothesis import strategies as st

from capdyn.data.identify import describe
from capdyn.data.sec.facts import ITEMS
from capdyn.data.sec.panel import read_annual, read_quarterly
from capdyn.data.wrds.attrition import Attrition
from capdyn.errors import CapdynWarning, DataError, UnknownFormatError

CAPEX, OTHER_CAPEX, _ = ITEMS["capex"]
PPE, M = ITEMS["ppe"][0], 10**6
YEAR = ("2018-01-01", "2018-12-31")


@pytest.fixture
def save(tmp_path):
    def write(*facts):
        path = tmp_path / "firm.json"
        path.write_text(edgar.companyfacts(7, facts))
        return path

    return write


@pytest.fixture(scope="module")
def real(shared_data):
    if not (folder := shared_data.parent / "more-data" / "sec").is_dir():
        pytest.skip(f"no SEC files in {folder}")
    return folder


def lost(log):
    return {step.step: step.lost for step in log.steps if step.lost}


def test_a_restatement_wins_even_under_another_tag_unless_first_figures_are_asked_for(save):
    path, log = save(
        fact(CAPEX, *YEAR, 10 * M, "2019-02-01"),
        fact(OTHER_CAPEX, *YEAR, 99 * M, "2019-02-01"),
        fact(CAPEX, *YEAR, 10 * M, "2020-02-01"),
        fact(OTHER_CAPEX, *YEAR, 12 * M, "2021-02-01"),
    ), Attrition()  # fmt: skip
    assert read_annual(path, attrition=log)[["year", "capex"]].to_numpy().tolist() == [[2018, 12]]
    assert list(lost(log).values()) == [1, 1, 1] and log.steps[-3].left == 1
    assert read_annual(path, restated=False)["capex"].tolist() == [10]


def test_each_unusable_figure_is_counted_under_its_cause(save):
    path, log = save(
        fact(CAPEX, *YEAR, 10 * M, "2019-02-01"),
        fact(PPE, None, "2018-12-31", 50 * M, "2019-02-01"),
        fact(PPE, None, "2019-01-01", 40 * M, "2019-05-01", "10-Q"),
        fact(CAPEX, *YEAR, 1, "2019-06-01", unit="EUR"),
        fact(CAPEX, *YEAR, 2, "2019-06-02", "8-K"),
        fact(CAPEX, *YEAR, "n/a", "2019-06-03"),
        fact(CAPEX, "2108-01-01", "2108-12-31", 3, "2019-06-04"),
        fact(CAPEX, "2018-02-01", "2018-12-31", 4, "2019-06-05"),
        fact(CAPEX, "2003-01-01", "2018-12-31", 5, "2019-06-06"),
    ), Attrition()  # fmt: skip
    assert read_annual(path, attrition=log)[["capex", "ppe"]].to_numpy().tolist() == [[10, 50]]
    assert lost(log) == {
        "in US dollars": 1,
        "from an annual or quarterly report": 1,
        "with a value, for a period ended when filed": 2,
        "a balance, or a flow over one to four quarters": 2,
        "if a balance, on the period's last day": 1,
    }


def test_years_of_52_or_53_weeks_line_up_and_trailing_twelve_months_are_no_year(save):
    years = read_annual(
        save(
            fact(CAPEX, "2014-12-28", "2016-01-02", 1 * M, "2016-03-01"),
            fact(CAPEX, "2016-01-03", "2016-12-31", 2 * M, "2017-03-01"),
            fact(CAPEX, "2016-07-03", "2017-07-01", 9 * M, "2017-08-01", "10-Q"),
        )
    )
    assert years[["year", "capex"]].to_numpy().tolist() == [[2015, 1], [2016, 2]]
    assert years["month"].diff().iloc[1] == 12 and str(years["end"][0].date()) == "2016-01-02"


def test_public_float_goes_with_the_year_of_its_report(save):
    years = read_annual(
        save(
            fact(CAPEX, "2017-01-01", "2017-12-31", M, "2019-03-01"),
            fact(CAPEX, *YEAR, M, "2019-03-01"),
            fact("EntityPublicFloat", None, "2019-02-20", 70 * M, "2019-03-01"),
            fact(CAPEX, "2019-01-01", "2019-12-31", M, "2020-03-01"),
            fact("EntityPublicFloat", None, "2019-06-30", 0, "2020-03-01"),
            fact("EntityPublicFloat", None, "2019-06-30", 5, "2020-05-01", "10-Q"),
        )
    )
    np.testing.assert_array_equal(years["public_float"], [np.nan, 70, np.nan])


@pytest.mark.parametrize(
    ("start", "ends"),
    [
        ("2018-01-01", ["2018-03-31", "2018-06-30", "2018-09-30", "2018-12-31"]),
        ("2020-08-31", ["2020-11-22", "2021-02-14", "2021-05-09", "2021-08-29"]),  # 12, 12, 12 and 16 weeks
        ("2021-01-31", ["2021-05-22", "2021-08-14", "2021-11-06", "2022-01-29"]),  # 16, 12, 12 and 12
    ],
)
def test_flows_for_the_year_to_date_are_differenced_and_a_gap_stays_a_gap(save, start, ends):
    totals = zip((CAPEX, CAPEX, OTHER_CAPEX, CAPEX), ends, (10, 25, 45, 70), strict=True)
    facts = [fact(tag, start, end, total * M, "2022-06-01") for tag, end, total in totals]
    assert read_quarterly(save(*facts))["capex"].tolist() == [10, 15, 20, 25]
    assert read_quarterly(save(*facts[:2], facts[3]))["capex"].tolist() == [10, 15]


@pytest.mark.slow
@settings(max_examples=10)
@given(st.integers(0, 99), st.randoms(use_true_random=False), st.booleans())
def test_any_layout_order_or_mixture_gives_the_planted_accounts(tmp_path_factory, seed, random, segments):
    folder, accounts = tmp_path_factory.mktemp("sec"), edgar.simulate(3, range(2015, 2019), seed)
    firms = edgar.annual_reports(accounts)
    halves = [{}, {}]
    for cik, facts in firms.items():
        random.shuffle(facts)
        for row in facts:
            halves[int(row[2]["filed"][3]) % 2].setdefault(cik, []).append(row)
    files = [
        edgar.write_bulk(folder / "a.zip", random.choice([firms, halves[0]])),
        edgar.write_statements(folder / "b.zip", random.choice([firms, halves[1]]), segments=segments),
    ]
    read = read_annual(random.sample(files, 2))
    items = accounts.columns.drop("end")
    np.testing.assert_allclose(read[items], accounts.sort_values(["firm", "end"])[items], atol=1e-6)
    assert set(read["sic"]) == {3571}


def test_small_batches_give_the_same_panel_and_counts(tmp_path, monkeypatch):
    path, logs = (
        edgar.write_bulk(tmp_path / "a.zip", edgar.annual_reports(edgar.simulate(5))),
        (Attrition(), Attrition()),
    )
    whole = read_annual(path, attrition=logs[0])
    monkeypatch.setattr("capdyn.data.sec.companyfacts._BATCH", 100)
    monkeypatch.setattr("capdyn.data.sec.facts.GROUP_ROWS", 100)
    pd.testing.assert_frame_equal(read_annual(path, attrition=logs[1]), whole)
    assert logs[0] == logs[1]


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-8-sig"),
        lambda text: gzip.compress(text.encode()),
        lambda text: json.dumps(json.loads(text), indent=4, sort_keys=True).encode(),
    ],
)
def test_a_file_saved_another_way_reads_the_same(save, resave):
    path = save(fact(CAPEX, *YEAR, 10 * M, "2019-02-01"))
    path.write_bytes(resave(path.read_text()))
    assert describe(path).kind == "sec_companyfacts" and read_annual(path)["capex"].tolist() == [10]


def test_damage_is_named_and_one_bad_firm_does_not_spoil_an_archive(tmp_path, save):
    firms = edgar.annual_reports(edgar.simulate(3))
    bulk, one = edgar.write_bulk(tmp_path / "bulk.zip", firms), save(*firms[1000])
    with zipfile.ZipFile(bulk, "a") as archive:
        archive.writestr("CIK0000000009.json", one.read_text()[:900])
    with pytest.warns(CapdynWarning, match="1 damaged files.*CIK0000000009"):
        assert read_annual(bulk)["firm"].nunique() == 3
    for path in (bulk, one, edgar.write_statements(tmp_path / "set.zip", firms)):
        path.write_bytes(path.read_bytes()[:900])
        for read in (describe, read_annual):
            with pytest.raises(DataError, match=f"{path.name}.*damaged or cut short"):
                read(path)


_CELLS = st.sampled_from([None, "", "x", -1, 1e400, 10**30, True, [], {}, "9999-99-99", "0001-01-01", [1]])


@pytest.mark.slow
@given(st.dictionaries(st.sampled_from(["start", "end", "val", "accn", "form", "filed"]), _CELLS, min_size=1))
def test_no_cell_causes_a_traceback(tmp_path_factory, changes):
    path, (tag, unit, row) = tmp_path_factory.mktemp("sec") / "firm.json", fact(CAPEX, *YEAR, M, "2019-02-01")
    path.write_text(edgar.companyfacts(7, [(tag, unit, row | changes)]))
    for read in (read_annual, read_quarterly):
        with warnings.catch_warnings(record=True, action="always") as caught:
            rows = read(path)
        if rows.empty:
            assert any("firm.json: no firm has a whole" in str(warning.message) for warning in caught)
        else:
            assert set(changes) == {"val"} and np.isfinite(rows["capex"]).all()


def test_files_that_hold_no_accounts_are_passed_over_with_the_reason(tmp_path, save):
    with pytest.raises(UnknownFormatError, match="no annual or quarterly accounts in US GAAP and dollars"):
        describe(save(fact(CAPEX, *YEAR, M, "2019-02-01", "20-F", "JPY")))
    (loose := tmp_path / "num.txt").write_text("adsh\ttag\tversion\tddate\n")
    with pytest.raises(UnknownFormatError, match="Keep the set as its zip"):
        describe(loose)
    (other := tmp_path / "other.csv").write_text("date,GDP\n2000-01-01,1\n")
    with pytest.raises(DataError, match=r"other\.csv: not SEC"):
        read_annual(other)


def test_nvidia_s_published_figures(real):
    years = read_annual(real / "CIK0001045810.json").set_index("year")
    # Its "fiscal 2025" ended on 26 January 2025.
    known = {"revenue": 130_497, "net_income": 72_880, "cash_flow": 64_089, "capex": 3236, "assets": 111_601}
    known |= {"ppe": 6283, "inventories": 10_080, "debt": 8463, "public_float": 2_700_000}
    assert years.loc[2024, list(known)].to_dict() == known
    assert years.loc[2011, "capex"] == 138.735  # under another tag
    assert years.index.tolist() == list(range(2007, 2026))
    quarters = read_quarterly(real / "CIK0001045810.json").set_index("end")
    assert quarters.loc["2024-04":"2025-01", "capex"].tolist() == [369, 977, 813, 1077]
    sums = quarters.groupby((quarters["month"] - 1) // 12)[["revenue", "cash_flow"]].sum(min_count=4)
    np.testing.assert_allclose(sums.loc[2010:2025], years.loc[2010:2025, sums.columns], rtol=2e-3)


def test_nvidia_s_years_equal_those_that_someone_else_took_from_its_filings(real):
    ours = read_annual(real / "CIK0001045810.json").set_index("end")
    theirs = pd.read_csv(real / "sp500_annual_extract.csv", parse_dates=["end"], index_col="end")
    theirs = theirs.query("cik == 1045810").rename(
        columns={"ocf": "cash_flow", "netIncome": "net_income", "ltDebt": "debt"}
    )
    items = theirs.columns.intersection(list(ITEMS))
    gaps = (ours[items] - theirs[items] / M).abs()
    assert gaps.count().sum() == 63 and gaps.max().max() < 1e-9


def test_the_data_set_of_2010q2_agrees_with_companyfacts_and_with_ford_s_report(real):
    about = describe(real / "2010q2.zip")
    assert (about.kind, "522 filings" in about.title) == ("sec_statements", True)
    quarters = read_quarterly(real / "2010q2.zip").set_index(["firm", "month"])
    nvidia = read_quarterly(real / "CIK0001045810.json", restated=False).set_index(["firm", "month"])
    key, items = (1045810, 12 * 2010 + 3), ["assets", "ppe", "inventories", "cash_flow", "net_income"]
    assert quarters.loc[key, items].tolist() == nvidia.loc[key, items].tolist()
    assert quarters.loc[(37996, 12 * 2010 + 2), ["sic", "net_income"]].tolist() == [3711, 2085]
    assert "Tesla, Inc., CIK 1318605, industry 3711" in describe(real / "company_submission.json").title
