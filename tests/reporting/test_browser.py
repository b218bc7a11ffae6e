"""The report as a reader meets it. It needs Chromium and playwright, and skips without them."""

from contextlib import chdir
from dataclasses import replace

import pytest
from typesetting import DESKTOP, PHONE, broken_links, browser_page, clipped

from capdyn.reporting.report import render_report

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def folder(report):
    (folder := report.root / "results/report").mkdir()
    changes = [{"study": "first", "exhibit": "Table II", "quantity": "sd", "before": 1.0, "now": 2.0}]
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(report.root)
        for name, text in render_report(report.chapters, report.run, changes).items():
            (folder / f"{name}.html").write_text(text)
    for name in ("claims", "scorecard", "accuracy", "changes"):
        (folder.parent / f"{name}.csv").touch()
    return folder


@pytest.fixture(scope="module")
def page():
    with browser_page() as page:
        yield page


def in_view(page, selector):
    box, window = page.locator(selector).first.bounding_box(), page.viewport_size
    return box["x"] >= 0 and box["x"] + box["width"] <= window["width"] and 0 <= box["y"] < window["height"]


def test_every_link_lands(folder):
    assert broken_links(folder) == []


def test_nothing_is_clipped_no_script_fails_and_nothing_is_fetched(folder, page):
    for file in folder.glob("*.html"):
        assert clipped(page, file) == [], file.name
    assert page.problems == []


def test_the_verdicts_of_five_papers_fit_a_laptops_screen(report, page, tmp_path):
    verdicts = [("holds", "")] * 4 + [("holds_if", f"a reading of some length, {n}") for n in (1, 2)]
    sentence = {"claim": "Fixed costs dampen investment about twice as much with inventories."}
    (chapter,) = report.chapters
    claims = [
        chapter.claims[0] | sentence | {"verdict": verdict, "reading": reading}
        for verdict, reading in [*verdicts, ("fails", ""), ("needs_data", "")]
    ]
    paper = replace(chapter, claims=claims)
    with chdir(report.root):
        text = render_report([paper] * 5, report.run | {"overridden": []}, None)["index"]
    (file := tmp_path / "index.html").write_text(text)
    page.set_viewport_size(DESKTOP)
    page.goto(file.as_uri())
    box = page.locator("#summary").bounding_box()
    assert page.locator("#verdicts dd a").count() == 40
    assert box["y"] + box["height"] <= DESKTOP["height"]


@pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_a_verdict_leads_to_its_evidence_even_in_a_folded_scenario(folder, page, size):
    page.set_viewport_size(size)
    page.goto((folder / "index.html").as_uri())
    assert in_view(page, "#verdicts .bar .differs")
    page.get_by_role("link", name="Output falls in a hump.").click()
    page.wait_for_url("**/first.html#claim-1")
    assert in_view(page, "#claim-1")
    page.locator("#claim-1").get_by_role("link", name="Figure 3").click()
    page.locator("#other-f3 img").wait_for()
    assert in_view(page, "#other-f3 img")
    assert "Reproduces." in page.locator("#other-f3 figcaption").inner_text()
    assert "Does not reproduce." in page.locator("#base-f3 figcaption").inner_text()


@pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_the_filters_choose_exactly_and_the_numbers_stay_in_view(folder, page, size):
    def shown():
        return page.locator("#scores tbody tr:visible").evaluate_all(
            "rows => rows.map(r => r.dataset.exhibit)"
        )

    page.set_viewport_size(size)
    page.goto((folder / "scorecard.html").as_uri() + "?study=first&status=differs")
    assert shown() == ["Table III", "Figure 3"]
    page.select_option("[name=status]", "")
    for words, expected in {
        "table ii": ["Table II"] * 2,
        "Figure 1": [],
        "trough, %": ["Figure 3"],
        "(": [],
    }.items():
        page.fill("[name=text]", words)
        assert shown() == expected
    page.fill("[name=text]", "")
    page.select_option("[name=exhibit]", "Table III")
    assert page.locator("output").inner_text() == "1 of 7 rows"
    page.locator("#scores tbody tr:visible").scroll_into_view_if_needed()
    assert all(in_view(page, f"#scores tr:visible [data-name={name}]") for name in ("Paper", "Ours"))
