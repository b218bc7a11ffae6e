"""Each verdict must be able to go either way."""

import numpy as np
import pandas as pd
import pytest

from capdyn.reporting.claims import verdicts
from capdyn.reporting.results import Finding, Table
from capdyn.studies.time_to_build import claims
from capdyn.studies.time_to_build.empirics.external_shocks import correlogram
from capdyn.studies.time_to_build.exhibits import readings
from capdyn.studies.time_to_build.exhibits.external_shocks import cell_agreement
from capdyn.studies.time_to_build.exhibits.findings import conjecture_table, with_agreement, with_conjecture
from capdyn.studies.time_to_build.experiments.printed_response import FEATURES

RAW = "correlation of GDP growth with raw time to build"


def grid(**columns):
    """The configured reading, the other join, and a reading on which no verdict rests."""
    choices = {"join": ["rescaled", "as is", "as is"], "configured": [True, False, False]}
    return pd.DataFrame(choices | {"judged": [True, True, False]} | columns)


def verdict(judgements):
    (row,) = verdicts("", [one._asdict() | {"data": "real"} for one in judgements]).itertuples()
    return row.verdict, row.reading


@pytest.mark.parametrize(
    ("correlations", "expected"),
    [
        ([-0.3, -0.25, 0.5], ("holds", "")),
        ([-0.3, -0.15, -0.3], ("holds_if", "the earlier backlog ratio is rescaled")),
        ([0.3, -0.3, -0.3], ("holds_if", "the two bases are joined as they are")),
        ([-0.1, 0.3, -0.3], ("fails", "")),
    ],
)
def test_a_claim_holds_outright_only_under_both_joins(correlations, expected):
    assert verdict(claims.countercyclical(grid(**{RAW: correlations, "its standard error": 0.1}))) == expected


@pytest.mark.parametrize(
    ("features", "holds"),
    [
        ((-2.2, -0.3, -0.57, -0.4, 5), True),
        ((-4, -0.3, -0.55, -0.3, 5), False),
        ((-2, -0.5, -0.5, -0.3, 0), False),
    ],
)
def test_the_response_needs_its_sizes_and_its_hump(features, holds):
    assert claims.response(pd.DataFrame([features], columns=FEATURES)).holds is holds


def test_misallocation_is_what_the_direct_channel_leaves():
    total = -np.ones(20)
    assert claims.misallocation(total, 0.1 * total).ours.startswith("90%")
    assert [
        claims.misallocation(*pair).holds
        for pair in ((total, 0.1 * total), (total, total / 2), (-total, 0 * total))
    ] == [True, False, False]


@pytest.mark.parametrize(("share", "expected"), [(0.4, "holds"), (0.2, "fails"), (np.nan, "needs_data")])
def test_both_recessions_count(share, expected):
    name = "{}: the model's share of the fall in output"
    shares = grid(**{name.format("early 1990s"): share, name.format("Great Recession"): 0.5})
    assert verdict(claims.recessions(shares))[0] == expected


def test_the_var_s_claims_need_every_variable():
    numbers = {"gdp, 5 years": 25.0, "consumption, 5 years": 30.0}
    numbers |= {f"{name}, lowest within three years, %": -2.0 for name in claims.FALLING}
    numbers |= {f"{name}, {end}": value for name, value in numbers.items() for end in ("lower", "upper")}
    numbers |= {f"{name} falls significantly": 1.0 for name in claims.FALLING}
    numbers["coverage"] = 0.9
    assert verdict(claims.before_2008(grid(**numbers)))[0] == "needs_data"
    numbers |= {f"early: {name}": value for name, value in numbers.items() if name != "coverage"}
    for judge, name in (
        (claims.var_falls, "investment falls significantly"),
        (claims.var_shares, "consumption, 5 years"),
        (claims.before_2008, "early: investment falls significantly"),
    ):
        assert [verdict(judge(grid(**numbers | change)))[0] for change in ({}, {name: 0.0})] == [
            "holds",
            "fails",
        ]


@pytest.mark.parametrize(("loading", "holds"), [(0.0, True), (0.4, False)])
def test_a_shock_that_is_another_in_disguise_is_caught(loading, holds):
    random = np.random.default_rng(0)
    shock = pd.Series(random.standard_normal(400), pd.period_range("1900Q1", periods=400, freq="Q"))
    found = correlogram(shock, {"TFP": loading * shock + random.standard_normal(400)})
    assert claims.uncorrelated({"productivity": found}).holds is holds


def test_a_miss_says_what_other_readings_and_exponents_give():
    name = "mean time to build in the data, months"
    note = readings.finding("Section 5", name, grid(**{name: [4.7, 5.6, 6.3]})).note
    assert "4.7 to 6.3, and 1 of them matches" in note and "as they are: 5.6" in note
    assert not readings.finding("Section 5", name, grid(**{name: [5.5, 5.6, 6.3]})).note

    rows = ("Figure 3", "investment on impact, %"), ("Table IV", "positive_spikes, %")
    ours, theirs = (
        [Finding(*row, x) for row, x in zip(rows, values, strict=True)] for values in ((-4, 18.5), (-2.2, 14))
    )
    notes = [one.note for one in with_conjecture(ours, theirs)]
    assert notes == ["Khan and Thomas's exponents give -2.2, a match.", ""]
    assert conjecture_table(ours, theirs).frame["Evidence"].tolist() == ["for", "against"]


def test_an_unscored_scenario_s_caption_counts_its_own_exhibit_alone():
    found = [
        Finding("Figure 3", "investment on impact, %", -2.2),
        Finding("Figure 3", "output at its trough, %", -0.62),
        Finding("Figure 3", "quarter of the output trough", 0),
        Finding("Table IV", "skewness", 5.1),
    ]
    exhibit = Table(pd.DataFrame(), "Figure 3: responses", "")
    assert with_agreement(exhibit, found).caption.endswith("match 1, close 1, differ 1.")
    assert with_agreement(exhibit, found[3:]) is exhibit


def test_a_table_that_is_a_quarter_off_shows():
    cells = np.random.default_rng(0).standard_normal((4, 10))
    ours, printed = pd.DataFrame(cells[:, :-1]), pd.DataFrame(cells[:, 1:])
    assert cell_agreement(ours, printed, 1) == pytest.approx(1)
    assert abs(cell_agreement(ours, printed, 0)) < 0.5
