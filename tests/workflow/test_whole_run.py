"""Every study, from nothing to the report, with the quick settings and a user's own scenario and sweep.

The tests share one workspace and run in order; the last ones bring in real data.
"""

import html
import re
import shutil

import pandas as pd
import pytest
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
# For each study: a parameter with a new value, and a module of its model.
CHANGES = {
    "time_to_build": ("beta: 0.985", "model/firm.py"),
    "lumpy_inventories": ("beta: 0.985", "model/steady_state.py"),
    "lagged_investment": ("xi: 0.5", "model/moments.py"),
    "permanent_sales": ("theta1: 60", "model/rule.py"),
    "time_to_produce": ("alpha: 0.33", "model/methods.py"),
    "frictions": ("convex_cost: 0.1", "model/economy.py"),
}


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("whole") / "with a space")
    with (workspace / "config/config.yaml").open("a") as config:
        config.write(OWN_QUESTION)
    workspace.first = workspace.run()
    return workspace


def page(workspace):
    return (workspace / "results/report/index.html").read_text()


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
    for study in PAPERS:
        assert f"SAMPLE DATA stand in for {study}" in workspace.first.output[-4000:]
    assert "SAMPLE DATA" in (workspace / "results/time_to_build/empirics/tables/table_2.tex").read_text()
    assert "SAMPLE DATA" not in (workspace / "results/time_to_build/published/tables/table_4.tex").read_text()
    assert "<strong>Sample data</strong>" in page(workspace)
    assert "changed the settings of: time_to_build" in page(workspace)


def test_the_report_needs_no_network_and_its_links_resolve(workspace):
    text = page(workspace)
    assert text.count("<img") == len(list(workspace.folder.glob("results/*/*/figures/*.png")))
    for link in re.findall(r'(?:href|src)="(?!data:)([^"]*)"', text):
        assert (
            f'id="{link[1:]}"' in text if link[0] == "#" else (workspace / f"results/report/{link}").exists()
        )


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
    assert "Sweep over delta2" in page(workspace)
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


@pytest.mark.parametrize("study", CHANGES)
def test_a_parameter_or_a_module_reruns_its_own_study(workspace, study):
    change, module = CHANGES[study]
    by_parameter = workspace.would_run("--config", f"{study}={{parameters: {{{change}}}}}")
    with workspace.edited(f"src/capdyn/studies/{study}/{module}"):
        by_module = workspace.would_run()
    assert owners(by_parameter) - {"comparisons"} == owners(by_module) - {"comparisons"} == {study}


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
    before = workspace.scorecard()
    shutil.copytree(shared_data, workspace / "data/raw/public", copy_function=shutil.copyfile)
    solved = {path: path.stat().st_mtime_ns for path in workspace.folder.glob("results/*/*/solution.parquet")}
    run = workspace.run()
    again = {path.parent.name for path, time in solved.items() if path.stat().st_mtime_ns != time}
    assert again == {"estimated"}

    card = workspace.scorecard()
    of_models = before["data"] == "model"
    pd.testing.assert_frame_equal(card[of_models], before[of_models])
    assert set(card.loc[card["status"] == "needs_data", "study"]) <= {
        "lagged_investment",
        "permanent_sales",
        "time_to_produce",
    }
    assert "SAMPLE DATA stand in for time_to_build" not in run.output
    changes = pd.read_csv(workspace / "results/changes.csv")
    assert "gdp, 3 years" in set(changes["quantity"])
    assert f"{len(changes)} results moved" in page(workspace)
