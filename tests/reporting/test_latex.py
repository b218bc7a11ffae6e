import re
import shutil

import pytest
from typesetting import faults, faults_of_tables

from capdyn.errors import CapdynError
from capdyn.reporting.pdf import build_pdf

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")


def test_a_table_has_one_caption_and_its_own_label(report):
    texts = [file.read_text() for file in report.root.rglob("*.tex")]
    labels = [re.findall(r"\\label\{(.*?)\}", text) for text in texts]
    assert all(text.count(r"\caption") == 1 for text in texts)
    assert ["tab:first:base:small"] in labels
    assert len({label for (label,) in labels}) == len(texts)


def test_a_table_cut_into_panels_or_pages_keeps_every_number(report):
    for entry in report.chapters[0].entries:
        if entry.anchor in ("empirics-wide", "base-long"):
            text = (report.root / f"{entry.card['stem']}.tex").read_text().replace("$-$", "-")
            cells = [cell for row in entry.card["cells"][1:] + entry.card["printed"] for cell in row[1:]]
            assert text.count(r"\begin{tabular}") > 1
            assert all(re.search(rf"[ {{]{re.escape(cell)}[ }}]", text) for cell in cells if cell)


@needs_latex
@pytest.mark.slow
def test_tables_fit_an_articles_page(report, tmp_path):
    assert faults_of_tables(report.root.rglob("*.tex"), tmp_path) == []


@needs_latex
@pytest.mark.slow
def test_the_check_of_the_tables_can_fail(tmp_path):
    (file := tmp_path / "wide.tex").write_text(r"\begin{tabular}{l}" + "word " * 40 + r"\end{tabular}")
    assert faults_of_tables([file], tmp_path)


@needs_latex
@pytest.mark.slow
def test_the_report_builds_as_one_pdf(report, tmp_path, monkeypatch):
    monkeypatch.chdir(report.root)
    log = build_pdf(report.chapters, report.run, tmp_path / "r.pdf")
    assert faults(log) == [], log
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")


def test_without_latex_the_pdf_says_what_to_install(report, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(CapdynError, match=r"needs LaTeX.*texlive"):
        build_pdf(report.chapters, report.run, tmp_path / "r.pdf")
