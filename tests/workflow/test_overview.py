"""What the run's last lines and the README's table say."""

import os

import pytest

from capdyn.reporting.report import render_report
from capdyn.workflow import readme
from capdyn.workflow.overview import closing_lines
from capdyn.workflow.project import Project


@pytest.mark.parametrize("name", ["frictions", "comparisons"])
def test_a_section_without_scores_has_its_closing_line(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "results" / name).mkdir(parents=True)
    (folder / "accuracy.csv").write_text("check,value,limit\nresidual,0,1\nmass,0,1\n")
    assert f"{name}: no printed results to score; 2 accuracy checks" in closing_lines(Project({}, None))


@pytest.mark.parametrize("estimated", [True, False])
def test_the_report_links_the_posterior_if_there_is_one(estimated):
    page = render_report([], {"estimated": estimated, "overridden": [], "unrecognised": []}, None)["index"]
    assert ('href="../posterior.csv"' in page) == estimated


CLAIMS = """study,claim,paper,ours,verdict,reading,exhibit
time_to_build,It is |large|.,5,1,fails,,Table II
time_to_build,Output falls.,-1,-1,holds_if,xi_bar is 0.1,Figure 3
time_to_build,Waits vary.,1,1,holds,,Figure 1
time_to_build,Hours fall.,1,1,holds,,Figure 3
"""


def test_the_last_lines_name_what_does_not_simply_hold_and_an_outdated_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"report/index.html": "", "time_to_build/claims.csv": CLAIMS}.items():
        (file := tmp_path / "results" / name).parent.mkdir(parents=True)
        file.write_text(text)
    assert closing_lines(project := Project({}, None)).splitlines()[:4] == [
        "time_to_build: Of 4 main claims, 2 hold, 1 holds under a named reading and 1 fails.",
        "  Holds if xi_bar is 0.1: Output falls.",
        "  Fails: It is |large|.",
        "Report: results/report/index.html",
    ]
    (tmp_path / "results/time_to_build/scorecard.csv").touch()
    os.utime(tmp_path / "results/report/index.html", (0, 0))
    assert "index.html (older than these results" in closing_lines(project)


def test_the_readmes_table_says_just_what_the_claims_say(tmp_path):
    (claims := tmp_path / "claims.csv").write_text(CLAIMS)
    (page := tmp_path / "README.md").write_text(f"Above\n{readme.START}\nAll holds.\n{readme.END}\nBelow")
    readme.main([str(claims), "--write", str(page)])
    lines = page.read_text("utf-8").splitlines()
    assert (lines[0], lines[-1], len(lines)) == ("Above", "Below", 9)
    assert lines[5].endswith(
        "| **Holds:** Waits vary. Hours fall.<br>**Holds if ξ\u0304 is 0.1:** Output falls.<br>"
        r"**Fails:** It is \|large\|. |"
    )


def test_the_readme_is_left_alone_without_claims_or_markers(tmp_path):
    (page := tmp_path / "README.md").write_text("Text")
    arguments = [str(claims := tmp_path / "claims.csv"), "--write", str(page)]
    with pytest.raises(SystemExit, match="holds no claims"):
        readme.main(arguments)
    claims.write_text(CLAIMS)
    with pytest.raises(SystemExit, match="needs the lines"):
        readme.main(arguments)
    assert page.read_text() == "Text"
