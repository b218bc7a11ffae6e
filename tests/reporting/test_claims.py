import pandas as pd
import pytest

from capdyn.errors import DataError
from capdyn.reporting.claims import verdicts, with_error
from capdyn.reporting.results import Claim
from capdyn.reporting.specifications import specification_chart
from capdyn.reporting.summary import verdict_lines

HUMP = Claim(1, "Output falls in a hump.", "-0.55%", "Figure 3")


def judged(holds, reading="", data="model", claim=HUMP):
    return claim.judge(holds, "7", reading)._asdict() | {"data": data}


@pytest.mark.parametrize(
    ("judgements", "verdict", "reading"),
    [
        ([judged(False, "b"), judged(True)], "holds", ""),
        ([judged(False), judged(True, "b"), judged(False, "c"), judged(True, "d")], "holds_if", "b; or d"),
        ([judged(True, "b")], "holds_if", "b"),
        ([judged(False)], "fails", ""),
        ([judged(False, "b"), judged(False, "c")], "fails", ""),
        ([judged(False), judged(True, "b", "sample")], "fails", ""),
        ([judged(True, data="sample")], "needs_data", ""),
        ([judged(None), judged(False, "b")], "needs_data", ""),
        ([judged(None), judged(True, "b")], "holds_if", "b"),
    ],
)
def test_a_verdict_follows_from_the_readings(judgements, verdict, reading):
    assert verdicts("s", judgements)[["verdict", "reading"]].to_numpy().tolist() == [[verdict, reading]]


def test_ours_names_each_reading_and_hides_numbers_from_samples():
    later = HUMP._replace(position=2, claim="Later.")
    rows = [judged(True, data="sample", claim=later), judged(True, "b", "proxy"), judged(False)]
    assert list(verdicts("s", rows)["ours"]) == [
        "7. If b: 7, on proxy data.",
        "Only sample data were at hand.",
    ]
    with pytest.raises(DataError, match="twice"):
        verdicts("s", [judged(True), judged(False)])


def test_a_value_is_rounded_to_its_error():
    assert with_error(0.31234, 0.0141, "%") == "0.312% (s.e. 0.014)"
    assert with_error(18.1234, 1e-5) == "18.12 (s.e. 1e-05)"
    assert with_error(2.0, float("nan")) == "2"


def test_the_last_lines_count_only_tests(tmp_path):
    (tmp_path / "s").mkdir()
    verdicts("s", [judged(False)]).to_csv(tmp_path / "s/claims.csv")
    rows = [("match", "test"), ("differs", "test"), ("match", "noise"), ("needs_data", "test")]
    pd.DataFrame(rows, columns=["status", "evidence"]).to_csv(tmp_path / "s/scorecard.csv")
    assert verdict_lines("s", tmp_path) == [
        "s: Its one main claim fails. Of 2 tested numbers, 1 matches and 1 differs. Lacking data: 1.",
        "  Fails: Output falls in a hump.",
    ]


def test_the_specification_chart_sorts_values_and_marks_the_scored_and_the_printed():
    frame = pd.DataFrame({"join": list("aabb"), "lags": [1, 2, 1, 2], "value": [3, 1, 2, float("nan")]})
    chart = specification_chart(frame, ["join", "lags"], "T", "%", 4, {"join": "b", "lags": 1})
    every, scored, printed = chart.figure.axes[0].lines
    assert list(every.get_ydata()) == [1, 2, 3]
    assert scored.get_xydata().tolist() == [[1, 2]]
    assert printed.get_ydata()[0] == 4
    assert list(chart.figure.axes[1].collections[0].get_offsets()[:, 0]) == [0, 2]
    assert "outside" in chart.caption
    assert "Another 1" in chart.caption
