"""Pinned copies and the chain of sources, on files made here."""

import datetime as dt
import hashlib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import rdata
from mock_hosts import zipped

from capdyn.data.download.extracts import EXTRACTS
from capdyn.data.download.fetch import download_all, download_reference
from capdyn.data.download.inputs import DOWNLOADS, Download
from capdyn.data.download.pins import PINS, Pin
from capdyn.data.download.r_frame import read_r_frame
from capdyn.data.firm_panel import read_firm_panel
from capdyn.errors import CapdynWarning

HEADER = b"observation_date,GDPC1\n"
PINNED, LATER = HEADER + b"2024-07-01,1\n2024-10-01,2\n", HEADER + b"2025-01-01,3\n2025-04-01,4\n"
STALE = HEADER + b"2020-01-01,3\n2020-04-01,4\n"


def checksum(body):
    return hashlib.sha256(body).hexdigest()


PIN = Pin("macro/gdp.csv", "owner/name", "0" * 40, "data/gdp.csv", checksum(PINNED), "2024-12", ())
FIRST, SECOND, THIRD = (path for _, path in PIN.routes)
COPY = Download("macro/copy.csv", "fred", ("/copy",), "fred", "GDPC1", "Q")
ITEM = Download(PIN.file, "bea", ("/publisher",), "fred", "GDPC1", "Q", copies=(COPY,), pin=PIN)


@pytest.fixture
def today(server, tmp_path):
    def download(offered, item=ITEM):
        server.replies, server.requests = {path: [body] for path, body in offered.items()}, []
        return download_all(tmp_path, items=[item], today=dt.date(2025, 9, 1)).results[0]

    return download


def test_a_wrong_copy_is_never_kept_and_the_next_host_serves(server, tmp_path):
    server.replies = {FIRST: [LATER]}
    outcome = download_reference(tmp_path, pins=[PIN])
    assert "wrong checksum" in outcome.failed[0].note and PIN.sha256 in outcome.summary()
    assert not list(tmp_path.iterdir())
    server.replies[THIRD] = [PINNED]
    assert download_reference(tmp_path, pins=[PIN]).results[0].address.endswith(THIRD)
    server.requests.clear()
    assert download_reference(tmp_path, pins=[PIN]).results[0].status == "unchanged"
    assert not server.requests and (tmp_path / PIN.file).read_bytes() == PINNED


def test_other_data_in_a_reference_folder_are_kept_and_warned_of(today, server, tmp_path):
    today({"/publisher": LATER})
    server.replies[FIRST] = [PINNED]
    with pytest.warns(CapdynWarning, match="also holds macro/earlier/gdp.*empty folder"):
        assert download_reference(tmp_path, pins=[PIN]).results[0].status == "updated"
    assert {path.read_bytes() for path in tmp_path.rglob("*.csv")} == {PINNED, LATER}


def test_an_original_saved_by_hand_is_checked_and_cut_down(tmp_path):
    original, extract = b"month,other,npgas,rvfactor\n1959,5,7.30,1\n", b"month,npgas,rvfactor\n1959,7.30,1\n"
    pin = replace(PIN, sha256=checksum(original), extract="gasoline_price", extract_sha256=checksum(extract))
    saved = tmp_path / pin.original
    saved.parent.mkdir()
    saved.write_bytes(original + b"1960,5,7.4,1\n")
    assert f"save as {saved}" in download_reference(tmp_path, pins=[pin]).summary()
    saved.write_bytes(original)
    assert download_reference(tmp_path, pins=[replace(pin, extract_sha256="0")]).failed
    assert not download_reference(tmp_path, pins=[pin]).failed
    assert (tmp_path / pin.file).read_bytes() == extract


@pytest.mark.parametrize(
    ("offered", "status", "asked"),
    [
        (["/publisher", "/copy", FIRST], "new", ["/publisher"]),
        (["/copy", FIRST], "stand-in", ["/publisher", "/copy"]),
        ([FIRST], "stand-in", ["/publisher", "/copy", FIRST]),
        ([], "failed", ["/publisher", "/copy", FIRST, SECOND, THIRD]),
    ],
)
def test_the_publisher_comes_first_then_fred_then_the_pin(today, server, offered, status, asked):
    result = today({path: PINNED if path == FIRST else LATER for path in offered})
    assert (result.status, server.requests) == (status, asked)


def test_a_pin_serves_through_an_outage_and_never_displaces_later_data(today, tmp_path):
    assert [today({FIRST: PINNED}).status for _ in range(2)] == ["stand-in", "stand-in"]
    assert today({"/publisher": LATER}).status == "updated"
    assert today({FIRST: PINNED}).status == "failed"
    assert (tmp_path / PIN.file).read_bytes() == LATER


def test_a_stale_file_brings_in_the_other_sources(today, tmp_path):
    with pytest.warns(CapdynWarning, match="stale"):
        today({"/publisher": STALE, "/copy": LATER})
    assert (tmp_path / COPY.file).read_bytes() == LATER


def test_hall_and_hall_come_from_hansen_s_archive_if_the_pin_is_gone(today, server, tmp_path):
    item = next(item for item in DOWNLOADS if item.kind == "firm_panel")
    ratios = dict.fromkeys(["inva", "vala", "cfa", "debta", "netcap"], (0.25, 0.5, 0.75))
    keys = {"cusip": [907, 32, 32], "year": [1970, 1971, 1970], "nyseamex": [0, 1, 1], "ardsic": 11}
    pd.DataFrame(keys | ratios).to_stata(tmp_path / ".panel", write_index=False)
    assert "Stata" in today({item.paths[0]: zipped(item.member, b"cut short")}, item).note
    assert (
        today({item.paths[0]: zipped(item.member, (tmp_path / ".panel").read_bytes())}, item).status == "new"
    )
    panel = read_firm_panel(tmp_path / item.file)[["firm", "year", "inva", "nyseamex"]]
    assert panel.to_numpy().tolist() == [[1, 1970, 0.75, 1], [1, 1971, 0.5, 1], [2, 1970, 0.25, 0]]
    assert today({}, item).status == "unchanged" and not server.requests


@pytest.mark.parametrize(("compression", "version"), [("gzip", 2), ("bzip2", 2), ("xz", 2)])
def test_an_r_frame_reads_as_another_library_wrote_it(tmp_path, compression, version):
    columns = {"x": [1.5, np.nan, -2.0], "n": np.int32([1, 2, 3]), "word": ["a", "Zoë", ""]}
    frame = pd.DataFrame(columns | {"level": pd.Categorical(["No", None, "Yes"])}).astype({"word": object})
    rdata.write_rda(tmp_path / "a.rda", {"a": frame}, compression=compression, format_version=version)
    pd.testing.assert_frame_equal(read_r_frame(tmp_path / "a.rda").astype(object), frame.astype(object))


def test_every_pin_is_well_formed_and_backs_a_download():
    assert {item.pin.file for item in DOWNLOADS if item.pin} == set(PINS)
    for pin in PINS.values():
        assert len(bytes.fromhex(pin.commit)) == 20 and len(bytes.fromhex(pin.kept_sha256)) == 32
        assert pin.extract in ("", *EXTRACTS)
