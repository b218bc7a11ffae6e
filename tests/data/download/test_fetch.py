"""Downloads against a server on the loopback interface. No other host can be reached from here."""

import datetime as dt
import io
import json
import logging
import socket
import threading
import zipfile
from dataclasses import replace
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest

from capdyn.data.catalog import scan
from capdyn.data.download.fetch import download_all
from capdyn.data.download.inputs import DOWNLOADS
from capdyn.data.download.transfer import Limits
from capdyn.data.macro import writers
from capdyn.data.needs import Need, Option, select
from capdyn.files import file_hash

GDP, PRICES = DOWNLOADS[:2]
OLD = b"observation_date,GDPC1\n2025-01-01,1.5\n2025-04-01,2.5\n"
REVISED = OLD.replace(b"2.5", b"2.6")
KEY = "0123456789abcdef0123456789abcdef"


class Handler(BaseHTTPRequestHandler):
    """Plays the replies queued for a path, repeating the last. A reply is a body, a status or an action."""

    def do_GET(self):
        self.server.requests.append(self.path)
        queue = self.server.replies.get(self.path.split("&api_key")[0], [404])
        reply = queue.pop(0) if len(queue) > 1 else queue[0]
        if callable(reply):
            reply(self)
        else:
            self.send(*((200, reply) if isinstance(reply, bytes) else (reply, self.path.encode())))

    def send(self, status, body=b"", **headers):
        self.send_response(status)
        for name, value in ({"Content_Length": len(body)} | headers).items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


def cut(handler):
    handler.send(200, REVISED, Content_Length=500)  # what does arrive would parse


def silent(handler):
    handler.server.finished.wait(10)


def stalled(handler):
    cut(handler)
    silent(handler)


@pytest.fixture(autouse=True)
def server(monkeypatch):
    resolve = socket.getaddrinfo

    def loopback_only(host, *arguments, **options):
        assert host == "127.0.0.1"
        return resolve(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as mock:
        mock.replies, mock.requests, mock.waits, mock.finished = {}, [], [], threading.Event()
        threading.Thread(target=mock.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("CAPDYN_DOWNLOAD_MIRROR", f"http://127.0.0.1:{mock.server_port}")
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.delenv("FRED_API_KEY", raising=False)
        yield mock
        mock.finished.set()
        mock.shutdown()


@pytest.fixture
def run(server, tmp_path):
    def download(*replies, items=(GDP,), **limits):
        server.replies[items[0].paths[0]] = list(replies)
        return download_all(tmp_path / "raw", items=items, limits=Limits(**limits), sleep=server.waits.append)

    return download


def files(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.*")}


def published(item, path):
    frame = pd.DataFrame({item.series: 1.5}, pd.period_range("2020-01", periods=8, freq=item.frequency))
    if item.kind == "fred":
        writers.write_fred_csv(path, item.series, frame[item.series])
    else:
        getattr(writers, f"write_{item.kind.removesuffix('_naics')}")(path, frame)
    if not item.member:
        return path.read_bytes()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("programs.do", "")
        archive.write(path, f"folder/{item.member}")
    return packed.getvalue()


def test_whole_list(server, tmp_path):
    server.replies = {item.paths[-1]: [published(item, tmp_path / "scratch")] for item in DOWNLOADS}
    outcome = download_all(tmp_path / "raw")
    assert {result.status for result in outcome.results} == {"new"}
    entries = scan(tmp_path / "raw").entries
    assert {(e.file, e.description.kind) for e in entries} == {(item.file, item.kind) for item in DOWNLOADS}
    manifest = json.loads((tmp_path / "raw" / "manifest.json").read_text())
    assert {file: record["sha256"] for file, record in manifest.items()} == {
        e.file: e.sha256 for e in entries
    }
    assert manifest[GDP.file]["address"].endswith("id=GDPC1")
    assert dt.datetime.fromisoformat(manifest[GDP.file]["date"]) <= dt.datetime.now(dt.UTC)
    assert str(tmp_path / "raw" / "macro" / "census_m3" / "sic") in outcome.summary()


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
        (OLD.replace(b"2025", b"1947"), {}, "ends in 1947Q2", 1),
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
