"""The whole list of downloads, from a mock that serves real files. These skip without the real data."""

from functools import partial

import pandas as pd
import postgres
import pytest
from mock_hosts import TODAY, pinned_copies, published_files
from workspaces import Workspace

from capdyn.cli import main
from capdyn.data import identify
from capdyn.data.download import extracts, store
from capdyn.data.download.fetch import download_all
from capdyn.data.download.inputs import DOWNLOADS, HOSTS
from capdyn.data.download.pins import PINS
from capdyn.data.series import load_sources
from capdyn.files import file_hash
from capdyn.studies.registry import study_names
from capdyn.workflow.overview import closing_lines
from capdyn.workflow.project import Project

LICENSED = {"time_to_produce"}
ONLY_IN_THE_REFERENCE = ("comparisons", "capital_goods")  # an extra, which has no row in the scorecard


@pytest.fixture(scope="module")
def site(shared_data, tmp_path_factory):
    if not (shared_data.parent / "more-data").is_dir():
        pytest.skip("no more-data beside the real data")
    return pinned_copies(shared_data) | published_files(shared_data, tmp_path_factory.mktemp("site"))


@pytest.fixture(scope="module", autouse=True)
def each_file_is_parsed_once():
    def once(function):
        known = {}

        def remembering(path):
            if (digest := file_hash(path)) not in known:
                known[digest] = function(path)
            return known[digest]

        return remembering

    with pytest.MonkeyPatch.context() as patch:
        describe = once(identify.describe)
        for module in (identify, store):
            patch.setattr(module, "describe", describe)
        for name, extract in extracts.EXTRACTS.items():
            patch.setitem(extracts.EXTRACTS, name, once(extract))
        yield


@pytest.fixture(autouse=True)
def publishers(site, server, tmp_path, monkeypatch):
    server.replies = {path: [body] for path, body in site.items()}
    monkeypatch.chdir(tmp_path)


def project(folder, **settings):
    return Project({"data_dir": str(folder), **settings}, await_estimates=None)


def selections(project):
    return {
        (name, key): each for name, plan in project.plans.items() for key, each in plan.selections.items()
    }


def files_used(project):
    usable = [each for each in selections(project).values() if not each.missing]
    return {source.file for each in usable for source in each.sources.values()}


def download(server):
    return download_all("raw", hosts=server.hosts, sleep=server.waits.append, today=TODAY)


@pytest.mark.filterwarnings("error::capdyn.errors.CapdynWarning")
def test_the_reference_gives_every_dataset_the_very_files_of_the_documented_results(shared_data):
    assert main(["download", "--reference", "reference"]) == 0
    ours, documented = project("reference"), project(shared_data)
    mine, theirs = selections(ours), selections(documented)
    extra = mine.pop(ONLY_IN_THE_REFERENCE)
    assert theirs.pop(ONLY_IN_THE_REFERENCE).missing and not extra.missing
    # A source holds the file's name and checksum, and the series: all that a job is given to ingest.
    assert {key: each.missing or each for key, each in mine.items()} == {
        key: each.missing or each for key, each in theirs.items()
    }
    assert files_used(ours) == set(PINS)
    for each in (ours, documented):
        assert "The data are those behind the docs" in closing_lines(each)
        assert "OTHER DATA" not in closing_lines(each)

    published = pd.read_csv(shared_data.parent / "more-data/census_m3/advance_m3_2023-11.csv")
    backlog = published.query("Category == 'NDE' and Seasonally_Adj == 'yes'").sort_values("Time")["UO"]
    assert load_sources(ours.data_dir, extra.sources)["capital_goods_backlog"].tolist() == backlog.tolist()


def test_closing_lines_name_the_files_that_differ(tmp_path):
    main(["download", "--reference", "data"])
    (tmp_path / "data/macro/census_m3/sic/nop.xls").unlink()
    energy = tmp_path / "data/macro/fred_resaved/PPIENG.csv"
    energy.write_text(energy.read_text().rstrip() + "\n2023-12-01,230\n")
    (tmp_path / "data/own.csv").write_text("date,AHETPI\n1960-01,2\n1960-02,2\n2030-01,40\n")
    lines = closing_lines(project("data")).splitlines()
    assert "  permanent_sales uses another version of macro/fred_resaved/PPIENG.csv" in lines
    assert "  comparisons uses own.csv; does not use macro/fred/AHETPI.csv" in lines
    assert any(line.startswith("  time_to_build") and "census_m3/sic/nop.xls" in line for line in lines)
    assert any("those behind the docs for" in line and "lumpy_inventories" in line for line in lines)


@pytest.mark.filterwarnings("error::capdyn.errors.CapdynWarning")
def test_today_s_data_leave_only_the_licensed_gap_and_nothing_unused(server):
    outcome = download(server)
    assert {result.status for result in outcome.results} == {"new"}
    today = project("raw")
    assert set(today.gaps()) == LICENSED and not today.catalog.unrecognised
    assert len(today.catalog.entries) == len(DOWNLOADS)
    assert {entry.file for entry in today.catalog.entries} == files_used(today)
    assert "OTHER DATA" in closing_lines(today)
    assert {result.status for result in download(server).results} == {"unchanged"}


@pytest.mark.parametrize(
    "down", [*HOSTS, "fred fred_api stlouisfed", "fred census bea frbsf ramey", "github jsdelivr"]
)
@pytest.mark.filterwarnings("ignore::capdyn.errors.CapdynWarning")
def test_no_outage_turns_a_study_into_a_sample(server, down):
    server.outages = dict.fromkeys(down.split(), 403 if down == "census" else 503)
    failed = {result.file.rpartition("/")[2] for result in download(server).failed}
    assert failed <= {"Section0All_xls.xlsx", "gscpi_data.xlsx"}  # no copy is known; both are optional
    today = project("raw")
    assert set(today.gaps()) == LICENSED
    assert today.plans["comparisons"].has_data("capital_goods")
    assert "sic_orders" in today.plans["time_to_build"].selections["orders"].sources


def test_old_vintages_come_from_the_publisher_s_archives_if_every_copy_is_gone(server, shared_data, tmp_path):
    server.outages = dict.fromkeys(("github", "jsdelivr", "software_heritage"), 404)
    download(server)
    for file in ("macro/fred_md/2004-11.csv", "macro/fred_md/2016-01.csv"):
        assert file_hash(tmp_path / "raw" / file) == file_hash(shared_data / file)


@pytest.mark.workflow
def test_a_fresh_clone_takes_all_five_studies_down_their_real_data_paths(tmp_path, monkeypatch):
    clone = Workspace(tmp_path / "clone")
    monkeypatch.chdir(clone.folder)
    monkeypatch.setattr("capdyn.data.download.fetch.download_all", partial(download_all, today=TODAY))
    assert main(["download"]) == 0
    with postgres.running() as database:
        database.load_samples(tmp_path, annual_firms=90)
        for name, value in database.environment(tmp_path).items():
            monkeypatch.setenv(name, value)
        assert main(["download", "--wrds"]) == 0
    run = project("data/raw", require_real_data=True)
    assert set(run.plans) == {*study_names(), "comparisons"} and not run.gaps()
    for study, need in (("lagged_investment", "firms"), ("time_to_produce", "accounts")):
        assert run.plans[study].selections["firms"].sources[need].file.startswith("wrds/")
    rules = clone.would_run("--config", "require_real_data=true")
    assert {"lagged_investment_ingest", "time_to_produce_panel", "comparisons_capital_goods"} <= rules
    # That one is made in every run, to check the readers against planted ratios.
    assert [rule for rule in rules if rule.endswith("_sample")] == ["lagged_investment_sample"]
