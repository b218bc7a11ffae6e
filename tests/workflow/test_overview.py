"""What the last lines and the report say of results that are not scored."""

import pytest

from capdyn.reporting.report import render_report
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
