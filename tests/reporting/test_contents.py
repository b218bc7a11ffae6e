import math

import pandas as pd
import pytest

from capdyn.files import PROJECT
from capdyn.reporting.contents import chapters
from capdyn.reporting.labels import label_of, paper_order
from capdyn.reporting.latex import escape, own_caption
from capdyn.reporting.published import Paper, exhibit_order, read_published
from capdyn.reporting.report import typeset
from capdyn.reporting.summary import exhibit_verdict, ours_shown


def test_exhibits_come_in_the_papers_order_each_with_its_own_verdict(report):
    paper, beyond, other = report.chapters[0].groups
    assert [(entry.title, entry.verdict[1]) for entry in paper.entries] == [
        ("Section 2: printed results", "Reproduces"),
        ("Figure 1: responses", ""),
        ("Table II: moments", "Reproduces"),
        ("Table II by year", ""),
        ("Table III: correlations", "Does not reproduce"),
        ("Figure 3: responses", "Does not reproduce"),
        ("Figure 10: responses", "Reproduces"),
    ]
    assert [entry.short_title for entry in paper.entries if entry.follows] == ["by year"]
    assert [(group.folded, group.other_scenario) for group in (paper, beyond, other)] == [
        (False, False),
        (True, False),
        (True, True),
    ]
    assert other.entries[0].verdict[1] == "Reproduces"


def test_a_claim_links_to_the_scenario_that_decided_it(report):
    (chapter,) = report.chapters
    assert [chapter.evidence(claim) for claim in chapter.claims] == [
        [("Figure 3", "other-f3")],
        [("Section 2", "text-Section-2")],
    ]
    cited = {entry.anchor: [n for n, _ in chapter.claims_on(entry)] for entry in chapter.entries}
    assert {anchor: numbers for anchor, numbers in cited.items() if numbers} == {
        "other-f3": [1],
        "text-Section-2": [2],
    }


@pytest.mark.parametrize(
    ("exhibit", "anchor"), [("Table II by year", "base-long"), ("Table II", "base-small"), ("Table IX", "")]
)
def test_a_claim_that_gives_a_whole_title_links_to_that_exhibit(report, exhibit, anchor):
    assert report.chapters[0].evidence({"exhibit": exhibit, "folder": "base"}) == [(exhibit, anchor)]


def test_a_page_drops_the_notes_that_only_decode_the_csv(report):
    assert {row["note"] for row in report.chapters[0].scorecard if row["status"] == "match"} == {""}


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        ("match test, close test", "Reproduces"),
        ("close test", "Comes close"),
        ("match test, needs_data test", "Reproduces where it can be tested"),
        ("match test, differs fitted", "Reproduces in part"),
        ("close test, close test, differs test", "Comes close in part"),
        ("match test, close test, differs test, differs test", "Does not reproduce"),
        ("match test, differs noise, differs noise", "Reproduces where it can be tested"),
        ("match fitted, match noise, match identity", "No test"),
        ("match noise, match noise, differs fitted", "No test"),
        ("differs fitted", "Does not reproduce"),
        ("match test, differs test, differs test", "Does not reproduce"),
        ("needs_data test", "Needs data"),
        ("not_run test", "Not run"),
    ],
)
def test_only_a_test_speaks_for_an_exhibit(rows, verdict):
    rows = [dict(zip(["status", "evidence"], row.split(), strict=True)) for row in rows.split(", ")]
    assert exhibit_verdict(rows)[1] == verdict


def test_labels_are_found_and_unlisted_ones_go_in_by_number():
    titles = [
        "Tables 1 and 7: x",
        "Table 2, panel D",
        "Figure D.1: x",
        "Equations (26) and (27)",
        "Table Mountain",
    ]
    assert list(map(label_of, titles)) == ["Table 1", "Table 2", "Figure D.1", "Equation (26)", ""]
    others = ["Table IX", "Table V", "Figure 10", "Figure 2", "Table IV"]
    expected = ["Table I", "Table IV", "Table V", "Table IX", "Figure 2", "Figure 9", "Figure 10"]
    assert paper_order(["Table I", "Figure 9"], others) == expected


@pytest.mark.parametrize("file", sorted(PROJECT.glob("config/published/*.txt")), ids=lambda file: file.stem)
def test_a_papers_order_lists_labels_once(file):
    order = exhibit_order(file.stem)
    assert list(map(label_of, order)) == order
    assert len(set(order)) == len(order)


@pytest.mark.parametrize(
    ("text", "html", "latex"),
    [
        ("xi_bar", '<var class="bar">ξ</var>', r"$\bar{\xi}$"),
        ("B pi1", "B <var>π</var><sub>1</sub>", r"B $\pi_{1}$"),
        ("Gamma pi3", "<var>γ</var><sub>π3</sub>", r"$\gamma_{\pi 3}$"),  # noqa: RUF001
        ("a storage_cost of -2", "a storage cost of \u22122", "a storage cost of $-$2"),
        (
            "Beta, beta(1, 2), etas, 1968-01",
            "Beta, beta(1, 2), etas, 1968-01",
            "Beta, beta(1, 2), etas, 1968-01",
        ),
        ("`rho` <b>", "<code>rho</code> &lt;b&gt;", r"\texttt{rho} \textless{}b\textgreater{}"),
    ],
)
def test_code_names_become_symbols_and_words(text, html, latex):
    assert (typeset(text), escape(text)) == (html, latex)


def test_a_caption_has_one_number():
    assert own_caption("Table II: variance shares") == "Variance shares (the paper's Table II)"
    assert own_caption("Table 1: sigma_x") == "sigma_x (the paper's Table 1)"


@pytest.mark.parametrize(
    ("printed", "computed", "shown"),
    [
        ("0.96", 0.95712, "0.957"),
        ("5", 5.0, "5"),
        ("99.98", 99.99961, "99.9996"),
        ("0.3", 0.0012, "0.0012"),
        ("no", 1, "yes"),
    ],
)
def test_our_number_is_shown_finely_enough_to_compare(printed, computed, shown):
    assert ours_shown({"printed": printed, "computed": computed, "standard_error": 0}) == shown


def test_printed_values_take_the_shape_of_our_table():
    row = read_published(PROJECT / "config/published/time_to_build.csv")[0]
    frame = pd.DataFrame({"Ours": [1.0, 2.0]}, [row["quantity"], "not in the paper"])
    assert list(Paper("time_to_build", row["exhibit"]).like(frame, "{row}")["Ours"]) == [row["published"], ""]


def test_an_error_without_a_limit_is_not_counted_as_within_it():
    errors = {
        "small": (1e-9, 1.0),
        "near": (0.9, 1.0),
        "free": (54.0, math.inf),
        "failed": (math.nan, math.inf),
    }
    rows = [{"study": "s", "check": name, "value": v, "limit": limit} for name, (v, limit) in errors.items()]
    (chapter,) = chapters([{"name": "s", "folders": {}, "order": []}], [], [], [], rows)
    assert [(row["check"], row["standing"], row["used"]) for row in chapter.checks] == [
        ("failed", "over", ""),
        ("free", "reported", ""),
        ("near", "within", "90%"),
        ("small", "within", "<0.1%"),
    ]
    assert chapter.checks_in_words == (
        "Of 3 accuracy checks, 2 are within their limits and 1 is over its limit. "
        "1 more error is reported without a limit."
    )
