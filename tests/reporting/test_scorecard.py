import math

import pandas as pd
import pytest

from capdyn.errors import DataError
from capdyn.files import PROJECT
from capdyn.reporting.changes import moved
from capdyn.reporting.published import Printed, read_published
from capdyn.reporting.results import Finding
from capdyn.reporting.scorecard import score, status
from capdyn.studies.registry import study_names


@pytest.mark.parametrize(
    ("published", "computed", "error", "expected"),
    [
        ("0.2", 0.249, 0, "match"),
        ("0.20", 0.249, 0, "differs"),
        ("0.00", -0.004, 0, "match"),
        ("0.00", 0.006, 0, "differs"),
        ("18.1", 19.0, 0, "match"),
        ("18.1", 19.1, 0, "close"),
        ("-2.0", -2.4, 0, "close"),
        ("-2.0", -2.41, 0, "differs"),
        ("-2.0", 2.0, 0, "differs"),
        ("0.100", -0.05, 0.08, "match"),
        ("1.3e-9", 0.9e-9, 0, "differs"),
        ("1.0", math.nan, 0, "differs"),
    ],
)
def test_the_one_rule(published, computed, error, expected):
    assert status(published, computed, "real", error) == expected


def printed(quantity, reason=""):
    return {"exhibit": "T", "quantity": quantity, "published": "1.0", "standard_error": "", "reason": reason}


def found(quantity, computed, data="real", note="", caveats=""):
    return {
        "exhibit": "T",
        "quantity": quantity,
        "computed": computed,
        "data": data,
        "note": note,
        "caveats": caveats,
    }


def test_notes_give_reasons_only_for_misses_and_samples_give_no_number():
    card = score(
        "s",
        [printed("a", "Why."), printed("b", "Why."), printed("c")],
        [found("a", 1.0, note="fitted: x."), found("b", 3.0, caveats="Assumed."), found("c", 1.0, "sample")],
    )
    assert list(card["status"]) == ["match", "differs", "needs_data"]
    assert list(card["note"][:2]) == ["fitted: x.", "A guess: Why. Assumed."]
    assert math.isnan(card["computed"][2])


@pytest.mark.parametrize(
    ("findings", "problem"),
    [
        ([], "listed but not computed"),
        ([found("a", 1), found("z", 1)], "not listed"),
        ([found("a", 1)] * 2, "twice"),
    ],
)
def test_no_printed_result_is_dropped_quietly(findings, problem):
    with pytest.raises(DataError, match=problem):
        score("s", [printed("a")], findings)


@pytest.mark.parametrize("study", [name for name in study_names() if name != "frictions"])  # it has no paper
def test_each_study_lists_its_printed_results_once(study):
    keys = [
        (row["exhibit"], row["quantity"]) for row in read_published(PROJECT / f"config/published/{study}.csv")
    ]
    assert len(keys) == len(set(keys)) > 0


def test_moves_are_ranked_and_rounding_is_no_move():
    keys = pd.DataFrame({"study": "s", "exhibit": "T", "quantity": list("abcde")})
    before = keys.assign(value=[1, 1, 1, math.nan, math.nan])
    now = keys.assign(value=[1 + 1e-9, 1.1, 2, 5, math.nan])
    assert list(moved(before, now)["quantity"]) == ["d", "c", "b"]


@pytest.mark.parametrize(
    ("result", "computed", "error", "expected"),
    [
        (Printed("0.960", kind="persistence"), 0.9615, 0, ("match", "test")),
        (Printed("0.960", kind="persistence"), 0.95, 0, ("close", "test")),
        (Printed("99.990", kind="r_squared_percent"), 99.9, 0, ("close", "test")),
        (Printed(">5"), 40, 0, ("match", "test")),
        (Printed(">5"), 4.9, 0, ("close", "test")),
        (Printed(">5"), 4.9, 1, ("close", "noise")),
        (Printed(">5"), 5.1, 1, ("match", "noise")),
        (Printed("-0.13"), 0.12, 0.1, ("differs", "noise")),
        (Printed("<-1"), 0, 0, ("differs", "test")),
        (Printed("<1"), math.nan, 0, ("differs", "test")),
        (Printed("yes"), True, 0, ("match", "test")),
        (Printed("no"), True, 0, ("differs", "test")),
        (Printed("1.00", 0.03), 1.09, 0.04, ("match", "test")),
        (Printed("1.00", 0.03), 1.09, math.nan, ("close", "test")),
        (Printed("1.00", 0.3), 1.5, 0, ("match", "noise")),
        (Printed("1.00", 0.3), 1.01, 0, ("match", "test")),
        (Printed("1.00"), 1.01, 0.6, ("match", "noise")),
        (Printed("1.00", 0.6), 3.0, 0, ("differs", "test")),
    ],
)
def test_bounds_answers_persistences_and_errors(result, computed, error, expected):
    assert result.grade(computed, error) == expected


def test_what_was_left_out_or_is_of_other_firms_is_not_graded():
    other = Finding("T", "b", 0.25).needs_data("Other firms.")._asdict() | {"data": "proxy"}
    rows = [printed("a") | {"scenario": "x"}, printed("b"), printed("c") | {"evidence": "fitted"}]
    card = score("s", rows, [other, found("c", 1.0)])
    assert list(card["status"]) == ["not_run", "needs_data", "match"]
    assert card["computed"][:2].isna().all()
    assert card["note"][1] == "Other firms. The data at hand give 0.25."
    assert card["note"][2].startswith("fitted:")
    assert list(card["evidence"]) == ["test", "test", "fitted"]
    with pytest.raises(DataError, match="not computed"):
        score("s", rows[:1], [], scenarios=["x"])


@pytest.mark.parametrize("row", ["T,a,about 1,,,", "T,a,nan,,,", "T,a,1,-1,,", "T,a,1,yes,,", "T,a,1,,,big"])
def test_a_slip_in_a_published_file_names_its_line(tmp_path, row):
    (tmp_path / "s.csv").write_text(f"exhibit,quantity,published,standard_error,reason,kind\n{row}\n")
    with pytest.raises(DataError, match="line 2"):
        read_published(tmp_path / "s.csv")
