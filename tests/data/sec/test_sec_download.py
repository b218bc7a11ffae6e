"""`capdyn download --sec` against a server of our own."""

import argparse
import datetime as dt
import os

import edgar
import numpy as np
import pytest

from capdyn.data.catalog import scan
from capdyn.data.sec import command, fetch
from capdyn.data.sec.panel import read_annual
from capdyn.errors import ConfigError

FIRMS = edgar.annual_reports(edgar.simulate(4))
ONE_FIRM = "/api/xbrl/companyfacts/CIK0000001000.json"


def download(folder, *arguments):
    parser = argparse.ArgumentParser()
    command.add_arguments(parser)
    return command.run(parser.parse_args(["--sec", *arguments]), folder)


@pytest.fixture
def site(tmp_path, monkeypatch):
    """The files on offer, which a test may change, and the requests so far."""
    day = dt.date.today() - dt.timedelta(184)  # the last quarter's set is not out yet
    statements = edgar.write_statements(tmp_path / "set.zip", FIRMS).read_bytes()
    files = {
        edgar.BULK_PATH: edgar.write_bulk(tmp_path / "bulk.zip", FIRMS).read_bytes(),
        f"{edgar.SETS_PATH}{day.year}q{(day.month + 2) // 3}.zip": statements,
        f"{edgar.SETS_PATH}2010q4.zip": statements,
        ONE_FIRM: edgar.companyfacts(1000, FIRMS[1000]).encode(),
        "/submissions/CIK0000001000.json": edgar.submissions(1000, 2834).encode(),
    }
    with edgar.serving(files) as (address, requests):
        monkeypatch.setenv("CAPDYN_DOWNLOAD_MIRROR", address)
        monkeypatch.setenv("CAPDYN_SEC_CONTACT", edgar.CONTACT)
        monkeypatch.setattr(fetch, "GAP_SECONDS", 0)
        yield files, requests


def panel(folder):
    return read_annual(folder / entry.file for entry in scan(folder).entries)


def test_all_firms_come_with_the_latest_industries_and_are_not_fetched_twice(site, tmp_path):
    folder, requests = tmp_path / "raw", site[1]
    assert download(folder) == 0
    rows = panel(folder)
    assert (rows["firm"].nunique(), set(rows["sic"])) == (4, {3571})
    assert {agent for _, agent in requests} == {edgar.CONTACT}
    assert not any(b"capdyn.invalid" in path.read_bytes() for path in folder.rglob("*.*"))
    assert download(folder) == 0
    assert [path for path, _ in requests].count(edgar.BULK_PATH) == 1


def test_chosen_firms_and_quarters_go_on_past_one_that_is_absent(site, tmp_path, capsys):
    folder = tmp_path / "raw"
    assert download(folder, "--sec-firms", "5,CIK0000001000", "--sec-quarters", "2010Q4-2011Q1") == 1
    shown = capsys.readouterr().out
    assert "3 of 6" in shown and shown.count("no such file") == 3
    assert panel(folder).groupby("firm")["sic"].first().tolist() == [2834, 3571, 3571, 3571]


@pytest.mark.parametrize("status", [403, 429])
def test_nothing_more_is_asked_once_the_sec_turns_us_away(site, tmp_path, capsys, status):
    site[0][ONE_FIRM] = status
    assert download(tmp_path / "raw", "--sec-firms", "1000,1001") == 1
    assert {path for path, _ in site[1]} == {ONE_FIRM}
    assert f"turned the request away (HTTP {status})" in capsys.readouterr().out


def test_a_bad_reply_leaves_the_earlier_file(site, tmp_path, capsys):
    folder = tmp_path / "raw"
    download(folder)
    file, good = folder / "sec/companyfacts.zip", site[0][edgar.BULK_PATH]
    os.utime(file, (0, 1e9))
    fewer = edgar.write_bulk(tmp_path / "fewer.zip", {1000: FIRMS[1000]}).read_bytes()
    replies = {b"<html>Slow down</html>": "web page", good[:-99]: "cut short", fewer: "much smaller"}
    for reply, cause in (replies | {b"a,b\n1,2\n": "not the file"}).items():
        site[0][edgar.BULK_PATH] = reply
        assert download(folder) == 1 and cause in capsys.readouterr().out
        assert file.read_bytes() == good and not list(folder.rglob(".*"))


def test_requests_are_spaced_out_to_under_ten_a_second(site, monkeypatch):
    address, now, sent = os.environ["CAPDYN_DOWNLOAD_MIRROR"], [5.0], []
    monkeypatch.undo()
    with fetch.polite_session(edgar.CONTACT) as session:
        assert isinstance(session.get_adapter("https://host.invalid"), fetch.Paced)
        session.mount("http://", fetch.Paced(lambda: now[0], lambda wait: now.append(now.pop() + wait)))
        for _ in range(4):
            session.get(address)
            sent.append(now[0])
    assert np.diff(sent).min() > 0.1


@pytest.mark.parametrize("contact", ["", "Only A Name", "only@address.invalid", "A\nB: c a@b.invalid"])
def test_no_request_goes_out_without_a_name_and_an_address(site, tmp_path, monkeypatch, contact):
    monkeypatch.setenv("CAPDYN_SEC_CONTACT", contact)
    with pytest.raises(ConfigError, match="--sec-contact"):
        download(tmp_path)
    assert not site[1]


def test_accents_and_brackets_make_a_valid_header(site, tmp_path):
    download(
        tmp_path / "raw", "--sec-firms", "1000", "--sec-contact", "T\u00e9st Suite <tests@capdyn.invalid>"
    )
    assert site[1][0][1] == edgar.CONTACT


@pytest.mark.parametrize(
    "arguments", [("--sec-firms", "NVDA"), ("--sec-quarters", "2008q4"), ("--sec-quarters", "2012q1-2011q1")]
)
def test_bad_options_are_named(arguments, tmp_path):
    with pytest.raises(ConfigError, match=" ".join(arguments)):
        download(tmp_path, *arguments)
