"""Downloads against a server on the loopback interface. No other host can be reached from here."""

import datetime as dt
import json
import logging
from dataclasses import replace
from email.utils import format_datetime

import pandas as pd
import pytest
from mock_hosts import zipped

from capdyn.data.catalog import scan
from capdyn.data.download.fetch import download_all
from capdyn.data.download.inputs import DOWNLOADS
from capdyn.data.download.transfer import Limits
from capdyn.data.macro import writers
from capdyn.data.needs import Need, Option, select
from capdyn.errors import CapdynWarning
from capdyn.files import file_hash

ITEMS = {item.file: item for item in DOWNLOADS}
GDP = replace(ITEMS["macro/fred/GDPC1.csv"], copies=(), pin=None)
PRICES = replace(GDP, file="macro/fred/GDPCTPI.csv", paths=("/prices",), series="GDPCTPI")
PANEL = replace(ITEMS["macro/fred_md/current.csv"], copies=(), pin=None)
TODAY = dt.date(2025, 9, 15)
OLD = b"observation_date,GDPC1\n2025-01-01,1.5\n2025-04-01,2.5\n"
REVISED = OLD.replace(b"2.5", b"2.6")
KEY = "0123456789abcdef0123456789abcdef"


def cut(handler):
    handler.send(200, REVISED, Content_Length=500)  # what does arrive would parse


def silent(handler):
    handler.server.finished.wait(10)


def stalled(handler):
    cut(handler)
    silent(handler)


@pytest.fixture
def run(server, tmp_path):
    def download(*replies, items=(GDP,), **limits):
        server.replies[items[0].paths[0]] = list(replies)
        options = {"limits": Limits(**limits), "sleep": server.waits.append, "today": TODAY}
        return download_all(tmp_path / "raw", items=items, **options)

    return download


def files(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.*")}


def test_the_manifest_records_address_date_and_checksum(run, tmp_path):
    run(OLD)
    record = json.loads((tmp_path / "raw" / "manifest.json").read_text())[GDP.file]
    assert record["sha256"] == file_hash(tmp_path / "raw" / GDP.file)
    assert record["address"].endswith("id=GDPC1")
    assert dt.datetime.fromisoformat(record["date"]) <= dt.datetime.now(dt.UTC)


def test_update_keeps_the_earlier_vintage_and_the_new_one_is_chosen(run, tmp_path):
    statuses = [run(body).results[0].status for body in (OLD, OLD.replace(b".5", b".50"), REVISED)]
    assert statuses == ["new", "unchanged", "updated"]
    catalog = scan(tmp_path / "raw")
    (earlier,) = (tmp_path / "raw/macro/fred/earlier").glob("GDPC1.*.csv")
    assert (earlier.read_bytes(), (tmp_path / "raw" / GDP.file).read_bytes()) == (OLD, REVISED)
    assert file_hash(earlier) in (tmp_path / "raw" / "manifest.json").read_text()
    assert select([Need("gdp", (Option("GDPC1"),))], catalog).sources["gdp"].file == GDP.file


def test_damaged_copy_and_manifest_are_replaced(run, tmp_path):
    run(OLD)
    (tmp_path / "raw" / GDP.file).write_text("<html>")
    (tmp_path / "raw" / "manifest.json").write_text("[")
    assert run(OLD).results[0].status == "updated"
    assert [entry.file for entry in scan(tmp_path / "raw").entries] == [GDP.file]


@pytest.mark.parametrize(
    ("reply", "limits", "cause", "attempts"),
    [
        (400, {}, "HTTP 400", 1),
        (403, {}, "HTTP 403", 1),
        (429, {}, "HTTP 429", 3),
        (503, {}, "HTTP 503", 3),
        (lambda handler: handler.send(429, Retry_After=3600), {}, "try again in 3600 s", 1),
        (b"<!DOCTYPE html><html>Please enable JavaScript</html>", {}, "a web page", 1),
        (b"", {}, "empty", 1),
        (OLD.replace(b"GDPC1", b"GDP"), {}, "not a fred file with GDPC1", 1),
        (OLD.replace(b"2025", b"1947"), {}, "ends in 1947-06", 1),
        (cut, {}, "cut off", 3),
        (lambda handler: None, {}, "no connection", 3),
        (silent, {"silence": 0.3, "attempts": 1}, "no answer", None),
        (stalled, {"silence": 0.3, "attempts": 1}, "stalled|no answer", None),
        (REVISED, {"duration": -1}, "took more than", 1),
        (REVISED, {"size": 10}, "exceeds the limit", 1),
    ],
)
def test_failure_leaves_the_folder_as_it_was(run, server, tmp_path, reply, limits, cause, attempts):
    run(OLD)
    before = files(tmp_path / "raw")
    outcome = run(reply, **limits)
    assert any(part in outcome.failed[0].note for part in cause.split("|"))
    assert attempts in (None, len(server.requests) - 1)
    assert files(tmp_path / "raw") == before
    assert f"save as {tmp_path / 'raw' / GDP.file}" in outcome.summary()


def test_waits_double_unless_the_server_names_one(run, server):
    soon = format_datetime(dt.datetime.now(dt.UTC) + dt.timedelta(seconds=100), usegmt=True)
    told = [lambda handler, wait=wait: handler.send(429, Retry_After=wait) for wait in (7, soon)]
    assert not run(500, cut, *told, OLD, attempts=5).failed
    assert server.waits[:3] == [2, 4, 7]
    assert 32 < server.waits[3] <= 100


def test_a_failed_file_spares_the_others_but_a_failed_host_is_left_alone(run, server):
    server.replies[PRICES.paths[0]] = [OLD.replace(b"GDPC1", b"GDPCTPI")]
    assert [result.status for result in run(403, items=(GDP, PRICES)).results] == ["failed", "new"]
    results = run(429, items=(GDP, PRICES, replace(PRICES, host="bea"))).results
    assert [result.status for result in results] == ["failed", "failed", "unchanged"]
    assert "not tried" in results[1].note


API_ROWS = [{"date": "2025-01-01", "value": "1.5"}, {"date": "2025-04-01", "value": "2.5"}]


@pytest.mark.parametrize(
    "reply",
    [
        json.dumps({"observations": API_ROWS}).encode(),
        json.dumps({"error_code": 400, "error_message": f"{KEY} is not registered"}).encode(),
        400,
        cut,
        lambda handler: None,
    ],
)
def test_key_is_used_and_shown_nowhere(run, server, tmp_path, monkeypatch, caplog, reply):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    server.replies["/fred/series/observations?series_id=GDPC1&file_type=json"] = [reply]
    with caplog.at_level(logging.DEBUG):
        outcome = run(OLD)
    assert server.requests[0].endswith(KEY)
    assert (tmp_path / "raw" / GDP.file).read_bytes() == OLD  # by the keyless address, if need be
    assert ("FRED_API_KEY" in outcome.results[0].note) == (len(server.requests) > 1)
    assert KEY not in f"{outcome}{outcome.summary()}{caplog.text}{files(tmp_path / 'raw')}"


@pytest.mark.parametrize(
    ("body", "shown"),
    [
        ({"error_message": "No such series."}, "(No such series)"),
        ({"error_message": f"The key {KEY.upper()} is\nnot registered"}, "(The key ... is not registered)"),
        ({"error_message": "x" * 190 + KEY}, "xx)"),  # the cut would fall inside the key
        ([1, 2], "the request was rejected"),
    ],
)
def test_the_server_s_reason_is_shown_without_the_key(run, server, monkeypatch, body, shown):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    server.replies["/fred/series/observations?series_id=GDPC1&file_type=json"] = [
        lambda handler: handler.send(400, json.dumps(body).encode())
    ]
    line = str(run(404).failed[0])
    assert shown in line and "GDPC1" in line and KEY[:8] not in line.lower()


def test_a_host_that_keeps_failing_is_left_alone(run, server):
    server.replies[PRICES.paths[0]] = [503]
    results = run(503, items=(GDP, PRICES, replace(GDP, file="third.csv"))).results
    assert len(server.requests) == 6 and "not tried" in results[2].note


@pytest.fixture
def panel(server, tmp_path):
    """Offers FRED-MD files, by name and last month. Any other month answers with a web page."""

    def download(**ends):
        server.default = b"<!DOCTYPE html><html>Page not found</html>"
        for name, end in ends.items():
            frame = pd.DataFrame({"AMDMUOx": 1.5}, pd.period_range(end=end, periods=24, freq="M"))
            writers.write_fred_md(tmp_path / "panel", frame)
            server.replies[PANEL.paths[-1].replace("current", name)] = [(tmp_path / "panel").read_bytes()]
        return download_all(tmp_path / "raw", items=[PANEL], today=TODAY)

    return download


@pytest.mark.parametrize(
    ("offered", "taken"),
    [
        ({"2025-08-md": "2025-07", "2025-07-md": "2025-06", "current": "2024-09"}, "2025-08-md"),
        ({"2025-08-md": "2025-07", "2025-rev-08-md": "2025-07"}, "2025-rev-08-md"),
        ({"current": "2025-08"}, "current"),
        ({"2024-12-md": "2024-11", "current": "2025-08"}, "current"),
    ],
)
@pytest.mark.filterwarnings("error::capdyn.errors.CapdynWarning")
def test_the_newest_panel_is_found(panel, offered, taken):
    assert panel(**offered).results[0].address.endswith(f"/monthly/{taken}.csv")


@pytest.mark.parametrize("offered", [{"current": "2024-11"}, {"2024-12-md": "2024-11", "current": "2024-06"}])
def test_a_stale_panel_is_kept_with_a_warning(panel, tmp_path, offered):
    with pytest.warns(CapdynWarning, match="stale: AMDMUOx ends in 2024-11, 10 months ago"):
        outcome = panel(**offered)
    assert not outcome.failed and len(outcome.notes) == 1 and "0 of 1 files" in outcome.summary()
    assert scan(tmp_path / "raw").entries[0].description.end == "2024-11"


def test_a_panel_that_is_not_found_points_to_the_publisher_s_page(panel):
    assert panel().failed[0].address.endswith("/fred-databases")


@pytest.mark.filterwarnings("error::capdyn.errors.CapdynWarning")
def test_a_closed_workbook_comes_out_of_its_archive_and_is_never_stale(run, tmp_path):
    item = replace(ITEMS["macro/ramey/homtaxdat.xlsx"], pin=None)
    frame = pd.DataFrame({"TAXU": 1.5}, pd.period_range("2000Q1", periods=8, freq="Q"))
    writers.write_ramey(tmp_path / "book", frame, "homtaxdat")
    book = (tmp_path / "book").read_bytes()
    assert run(zipped(item.member, book), items=[item]).results[0].status == "new"
    assert run(404, items=[item]).results[0].status == "unchanged"
    assert (tmp_path / "raw" / item.file).read_bytes() == book
