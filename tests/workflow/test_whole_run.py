"""Every study, from nothing to the report, with the quick settings and a user's own scenario and sweep.

The tests share one workspace and run in order; the last ones bring in real data.
"""

import html
import re
import shutil
from contextlib import ExitStack

import pandas as pd
import pytest
from typesetting import broken_links, browser_page, clipped, faults_of_tables
from workspaces import Workspace

from capdyn.data.artifacts import read_metadata
from capdyn.reporting.published import read_published
from capdyn.reporting.scorecard import COLUMNS
from capdyn.studies.registry import study_names

pytestmark = pytest.mark.workflow

MARKUP = "<script>alert(1)</script> 100% $(touch pwned)"
OWN_QUESTION = f"""
permanent_sales:
  scenarios:
    dear_money: {{description: "{MARKUP}", caveat: "{MARKUP}", parameters: {{mean_rate: 0.004}}}}
  sweeps:
    curvature: {{parameter: delta2, values: [-0.5, -1.0]}}
"""
PAPERS = [study for study in study_names() if study != "frictions"]
JOINT = {"scorecard", "posterior", "html_report", "all"}


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("whole") / "with a space")
    with (workspace / "config/config.yaml").open("a") as config:
        config.write(OWN_QUESTION)
    workspace.first = workspace.run(console=True)
    return workspace


def page(workspace):
    return "".join(file.read_text() for file in sorted(workspace.folder.glob("results/report/*.html")))


def owners(rules):
    return {
        next(name for name in [*study_names(), "comparisons"] if rule.startswith(name))
        for rule in rules - JOINT
    }


def test_each_printed_result_is_scored_and_no_sample_number_is(workspace):
    card = workspace.scorecard()
    assert list(card) == COLUMNS
    assert set(card["study"]) == set(PAPERS)
    for study in PAPERS:
        printed = read_published(workspace / f"config/published/{study}.csv")
        assert (card["study"] == study).sum() == len(printed)
    assert set(card["data"]) == {"model", "sample"}
    assert card.loc[card["data"] == "sample", "computed"].isna().all()
    assert set(card.loc[card["data"] == "sample", "status"]) <= {"needs_data", "not_run"}
    assert card.loc[card["status"] == "differs", "note"].notna().all()
    assert set(pd.read_csv(workspace / "results/accuracy.csv")["study"]) >= set(study_names())


def test_the_last_lines_the_tables_and_the_report_say_that_the_data_are_a_sample(workspace):
    assert len(workspace.first.output.partition("Finished")[2].splitlines()) < 60
    for study in PAPERS:
        assert f"SAMPLE DATA stand in for {study}" in workspace.first.output
    assert "SAMPLE DATA" in (workspace / "results/time_to_build/empirics/tables/table_2.tex").read_text()
    assert "SAMPLE DATA" not in (workspace / "results/time_to_build/published/tables/table_4.tex").read_text()
    assert "<strong>Sample data</strong>" in page(workspace)
    assert "changed the settings of: time_to_build" in page(workspace)


def test_the_report_needs_no_network_and_its_links_resolve(workspace):
    assert page(workspace).count("<img") == len(list(workspace.folder.glob("results/*/*/figures/*.png")))
    assert broken_links(workspace / "results/report") == []


def test_no_page_is_clipped(workspace):
    with browser_page() as browser:
        for file in workspace.folder.glob("results/report/*.html"):
            assert clipped(browser, file) == [], file.name
        assert browser.problems == []


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_every_table_fits_a_page_and_the_pdf_builds(workspace, tmp_path):
    assert faults_of_tables(workspace.folder.glob("results/*/*/tables/*.tex"), tmp_path) == []
    workspace.run("report_pdf")
    assert (workspace / "results/report/report.pdf").read_bytes().startswith(b"%PDF")


def test_a_users_scenario_and_sweep_appear_and_their_text_stays_text(workspace):
    sweep = pd.read_csv(workspace / "results/permanent_sales/sweeps/tables/sweep_curvature_values.csv")
    assert (
        sweep.set_index("Quantity").loc["Lambda1", ["published", "delta2 = -0.5", "delta2 = -1.0"]].is_unique
    )
    assert (
        read_metadata(workspace / "results/permanent_sales/dear_money/solution.parquet")["parameters"][
            "mean_rate"
        ]
        == 0.004
    )
    assert "Sweep over <var>δ</var><sub>2</sub>" in page(workspace)
    assert html.escape(MARKUP) in page(workspace)
    assert MARKUP not in page(workspace)
    assert not (workspace / "pwned").exists()


def test_snakemake_finds_nothing_to_lint_and_makes_its_own_report(workspace):
    assert "good condition" in workspace.run("--lint=text").output
    workspace.run("--report=own.html")
    assert "figure_3.png" in (workspace / "own.html").read_text()


def test_touching_every_file_reruns_nothing(workspace):
    for folder in ("src", "scripts", "config", "workflow"):
        for path in (workspace / folder).rglob("*"):
            path.touch()
    assert "Nothing to be done" in workspace.run().output


def test_a_parameter_or_a_module_reruns_its_own_study(workspace):
    changes = {
        "time_to_build": "beta: 0.985",
        "lagged_investment": "xi: 0.5",
        "frictions": "convex_cost: 0.1",
    }
    settings = [f"{study}={{parameters: {{{change}}}}}" for study, change in changes.items()]
    assert owners(workspace.would_run("--config", *settings)) - {"comparisons"} == set(changes)
    others = set(study_names()) - set(changes)
    with ExitStack() as edits:
        for study in others:
            edits.enter_context(workspace.edited(f"src/capdyn/studies/{study}/parameters.py"))
        assert owners(workspace.would_run()) - {"comparisons"} == others


def test_the_plot_style_reruns_only_jobs_that_draw(workspace):
    with workspace.edited("src/capdyn/reporting/style.py"):
        output = workspace.run("--dry-run").output
    jobs = re.findall(
        r"^(?:rule|checkpoint) (\w+):\n(?:    input: .*\n)?    output: (.*)$", output, re.MULTILINE
    )
    assert len(jobs) > 10
    for rule, outputs in jobs:
        assert "solution.parquet" not in outputs, rule
        assert (
            rule in JOINT or rule.endswith("_scorecard") or "/figures/" in outputs or "/tables/" in outputs
        ), rule


def test_a_failed_study_costs_the_others_nothing(workspace):
    solution = workspace / "results/permanent_sales/curvature_-0.5/solution.parquet"
    solution.unlink()
    broken = "results/time_to_build/empirics/var_monthly.parquet"
    run = workspace.run(
        broken,
        solution.relative_to(workspace.folder),
        "--config",
        "time_to_build={robustness: {monthly_lags: 36}, var: {start: 2010Q1}}",
        cores=1,
        check=False,
    )
    assert run.code != 0
    assert solution.exists()


def test_real_data_rerun_only_the_empirics_and_the_report_shows_what_moved(workspace, shared_data):
    """For one study; the others' own tests read their real data."""
    before = workspace.scorecard().query("study == 'time_to_build'").reset_index(drop=True)
    shutil.copytree(shared_data, workspace / "data/raw/public", copy_function=shutil.copyfile)
    solved = {path: path.stat().st_mtime_ns for path in workspace.folder.glob("results/*/*/solution.parquet")}
    run = workspace.run("--config", "studies=time_to_build")
    again = {path.parent.name for path, time in solved.items() if path.stat().st_mtime_ns != time}
    assert "estimated" in again and not again & {"published", "khan_thomas"}

    card = workspace.scorecard()
    of_models = before["data"] == "model"
    pd.testing.assert_frame_equal(card[of_models], before[of_models])
    assert "sample" not in set(card["data"])
    assert "SAMPLE DATA stand in for time_to_build" not in run.output
    changes = pd.read_csv(workspace / "results/changes.csv")
    assert "gdp, 3 years" in set(changes["quantity"])
    assert f"{len(changes)} results moved" in page(workspace)
