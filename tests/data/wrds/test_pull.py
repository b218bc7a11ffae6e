"""`capdyn download --wrds` against a PostgreSQL server of our own."""

import argparse
import builtins
import getpass
import logging
import os
import socket
import sys
import threading
from contextlib import contextmanager, suppress

import pandas as pd
import postgres
import pytest

import capdyn
from capdyn.data.catalog import scan
from capdyn.data.needs import select
from capdyn.data.wrds import command
from capdyn.data.wrds.attrition import Attrition
from capdyn.data.wrds.queries import QUERIES
from capdyn.errors import ConfigError, DataError
from capdyn.studies.lagged_investment import inputs as lagged_inputs
from capdyn.studies.lagged_investment.empirics.extract import read_extract
from capdyn.studies.time_to_produce import inputs as produce_inputs
from capdyn.studies.time_to_produce.empirics.panel import read_panel

SHORT = ["--wrds-tables", "quarterly", "--wrds-years", "1990-1997"]

pytestmark = pytest.mark.slow  # it starts a PostgreSQL server


def download(folder, *arguments):
    parser = argparse.ArgumentParser()
    command.add_arguments(parser)
    options = parser.parse_args(arguments or ["--wrds"])
    assert options.wrds
    return command.run(options, folder)


def visible(folder):
    return [entry.file for entry in scan(folder).entries]


@pytest.fixture(scope="module")
def twins(tmp_path_factory):
    return tmp_path_factory.mktemp("twins")


@pytest.fixture(scope="module")
def server(twins):
    with postgres.running() as server:
        server.load_samples(twins, annual_firms=90)
        yield server


@pytest.fixture
def folder(server, tmp_path, monkeypatch):
    for name, value in server.environment(tmp_path).items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr("capdyn.data.wrds.pull.WAITS", (0, 0))
    return tmp_path / "raw"


@contextmanager
def revoked(server, *tables):
    server.execute(f"REVOKE SELECT ON {', '.join(tables)} FROM {postgres.USER}")
    try:
        yield
    finally:
        server.execute(f"GRANT SELECT ON {', '.join(tables)} TO {postgres.USER}")


@contextmanager
def cut_line(server, folder, monkeypatch, budgets):
    """A relay to the server that drops each connection after the next of `budgets` bytes of reply."""
    budgets, asked = iter(budgets), bytearray()

    def relay(source, sink, budget, record):
        with suppress(OSError):
            while budget > 0 and (data := source.recv(min(budget, 4096))):
                record += data
                sink.sendall(data)
                budget -= len(data)
        for end in (source, sink):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
        source.close()

    def serve():
        with suppress(OSError):
            while True:
                near, far = listener.accept()[0], socket.create_connection(("127.0.0.1", server.port))
                for ends in ((near, far, 10**9, asked), (far, near, next(budgets), bytearray())):
                    threading.Thread(target=relay, args=ends, daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener, monkeypatch.context() as patch:
        threading.Thread(target=serve, daemon=True).start()
        for name, value in postgres.Server(listener.getsockname()[1]).environment(folder.parent).items():
            patch.setenv(name, value)
        yield asked
        with suppress(OSError):
            listener.shutdown(socket.SHUT_RDWR)
    server.environment(folder.parent)


def annual_panel(folder):
    settings = capdyn.default_settings("lagged_investment")
    sources = lagged_inputs.choose(scan(folder), settings).selection.sources
    return read_extract(folder, sources, settings.wrds.replace(mergers="both"), settings.panel).rows


def quarterly_panel(folder):
    settings = capdyn.default_settings("time_to_produce")
    sources = select(produce_inputs.datasets(settings)["firms"].needs, scan(folder)).sources
    return read_panel(
        {need: folder / source.file for need, source in sources.items()}, settings.panel, Attrition()
    )


def test_both_studies_get_the_same_panels_from_the_database_as_from_files(folder, twins, capsys, caplog):
    caplog.set_level(logging.DEBUG)
    assert download(folder) == 0
    assert visible(folder) == sorted(f"wrds/{query.file}" for query in QUERIES.values())
    for panel in (annual_panel, quarterly_panel):
        pulled = panel(folder)
        assert len(pulled) > 1000
        pd.testing.assert_frame_equal(pulled, panel(twins), rtol=1e-12)
    shown = capsys.readouterr()
    assert "4 of 4" in shown.out and "comp.funda" in shown.err  # progress
    written = b"".join(path.read_bytes() for path in folder.rglob("*") if path.is_file()).decode("latin-1")
    assert postgres.PASSWORD not in shown.out + shown.err + caplog.text + written
    assert postgres.USER not in shown.out + shown.err + written


def test_years_are_whole_fiscal_years_with_prices_to_their_ends(folder):
    download(folder, "--wrds-years", "1990-1992", "--wrds-tables", "annual,monthly")
    annual = pd.read_parquet(folder / "wrds/funda.parquet")
    assert set(annual["fyear"]) >= {1990, 1991, 1992} and str(annual["datadate"].max()) == "1993-03-31"
    assert pd.read_parquet(folder / "wrds/msf_v2.parquet")["mthcaldt"].max() > annual["datadate"].max()


def test_the_printed_sql_gives_the_rows_of_a_pull(folder, server, capsys):
    assert download(folder, "--wrds-sql", "--wrds-years", "1990-1991") == 0
    statements = capsys.readouterr().out.split(";")[:-1]
    assert not folder.exists()
    download(folder, "--wrds-years", "1990-1991")
    with server.connect() as connection:
        for statement, query in zip(statements, QUERIES.values(), strict=True):
            cursor, pulled = connection.execute(statement), pd.read_parquet(folder / "wrds" / query.file)
            assert ([column.name for column in cursor.description], cursor.rowcount) == (
                list(pulled),
                len(pulled),
            )


def test_a_cut_connection_keeps_the_finished_years_and_the_next_run_asks_only_for_the_rest(
    folder, server, monkeypatch, capsys
):
    download(folder.parent / "whole", *SHORT)
    with cut_line(server, folder, monkeypatch, [150_000, 5000, 5000, 10**9]) as asked:
        with pytest.raises(DataError, match=r"cut during comp\.fundq.*run the same command again"):
            download(folder, *SHORT)
        saved = len(list(folder.rglob("*.parquet")))
        assert 0 < saved < 9 and visible(folder) == []
        asked.clear()
        assert download(folder, *SHORT) == 0
    assert asked.count(b"COPY (") == 9 - saved and f"after {saved} of 9 years" in capsys.readouterr().out
    assert (folder / "wrds/fundq.parquet").read_bytes() == (
        folder.parent / "whole/wrds/fundq.parquet"
    ).read_bytes()
    assert len(list(folder.rglob("*.parquet"))) == 1


def test_one_cut_is_bridged(folder, server, monkeypatch, capsys):
    download(folder.parent / "whole", *SHORT)
    with cut_line(server, folder, monkeypatch, [100_000, 10**9]):
        assert download(folder, *SHORT) == 0
    assert "trying again" in capsys.readouterr().out
    assert (folder / "wrds/fundq.parquet").read_bytes() == (
        folder.parent / "whole/wrds/fundq.parquet"
    ).read_bytes()


def test_a_pull_is_kept_for_a_week_and_what_it_replaces_for_good(folder, capsys):
    file = folder / "wrds/fundq.parquet"
    download(folder, *SHORT)
    first = file.read_bytes()
    download(folder, *SHORT)
    download(folder, *SHORT, "--wrds-refresh")
    os.utime(file, (0, 1e9))
    download(folder, *SHORT)
    download(folder, *SHORT[:3], "1990-1991")
    statuses = [line.split()[0] for line in capsys.readouterr().out.splitlines() if "fundq.parquet" in line]
    assert statuses == ["new", "kept", "unchanged", "unchanged", "updated"]
    assert [path.read_bytes() for path in folder.glob("wrds/.earlier/*")] == [first]
    shorter = file.read_bytes()
    assert download(folder, *SHORT[:3], "1930-1931") == 1 and "no rows" in capsys.readouterr().out
    assert file.read_bytes() == shorter and visible(folder) == ["wrds/fundq.parquet"]


def test_a_missing_subscription_costs_only_its_table(folder, server, capsys):
    with revoked(server, "crsp.ccmxpf_lnkhist", "comp.funda_fncd"):
        assert download(folder, "--wrds-years", "1990-1991") == 1
    shown = capsys.readouterr().out
    assert "subscription to CRSP/Compustat Merged" in shown and "going without sale_fn" in shown
    assert len(visible(folder)) == 3 and "3 of 4" in shown
    assert download(folder, "--wrds-years", "1990-1991") == 0
    assert "sale_fn" in pd.read_parquet(folder / "wrds/funda.parquet")


def test_without_the_link_one_study_uses_compustat_s_prices_and_the_other_says_what_it_lacks(folder):
    download(folder, "--wrds-tables", "annual,quarterly,monthly", "--wrds-years", "1980-1990")
    file = folder / "wrds/funda.parquet"
    pd.read_parquet(file).assign(prcc_f=10.0, csho=lambda rows: rows["ppegt"]).to_parquet(file)
    assert annual_panel(folder)["q"].notna().all()
    dataset = produce_inputs.datasets(capdyn.default_settings("time_to_produce"))["firms"]
    assert dataset.choose(scan(folder)).missing == ("links (ccm_link)",)


def test_a_renamed_column_is_named(folder, server, capsys):
    server.execute("ALTER TABLE comp.fundq RENAME capxy TO other")
    try:
        assert download(folder, *SHORT) == 1
    finally:
        server.execute("ALTER TABLE comp.fundq RENAME other TO capxy")
    assert "comp.fundq has no column capxy" in capsys.readouterr().out


def test_a_wrong_password_is_tried_once_and_never_shown(folder, server, monkeypatch):
    with cut_line(server, folder, monkeypatch, [10**9] * 9) as asked:
        port = int(os.environ["CAPDYN_WRDS_SERVER"].split(":")[1])
        postgres.Server(port).environment(folder.parent, "mistyped-secret")
        with pytest.raises(DataError, match=r"refused the user name or password in .*\.pgpass") as caught:
            download(folder)
    assert asked.count(postgres.USER.encode()) == 1 and not folder.exists()
    assert "mistyped" not in str(caught.value) and postgres.USER not in str(caught.value)
    assert caught.value.__context__ is None


def test_without_a_password_file_it_asks_on_a_terminal_and_else_explains(folder, monkeypatch):
    (folder.parent / ".pgpass").unlink()
    for arguments, lacking in ((SHORT, "user name"), ([*SHORT, "--wrds-user", postgres.USER], "password")):
        with pytest.raises(DataError, match=f"needs a {lacking}.*chmod 600"):
            download(folder, *arguments)
    monkeypatch.setattr(sys, "stdin", argparse.Namespace(isatty=lambda: True))
    monkeypatch.setattr(builtins, "input", lambda question: postgres.USER)
    monkeypatch.setattr(getpass, "getpass", lambda question: postgres.PASSWORD)
    assert download(folder, *SHORT) == 0
    assert [path.name for path in folder.parent.rglob("*") if path.is_file()] == ["fundq.parquet"]


def test_where_tls_is_required_a_server_without_it_gets_no_credentials(folder, server, monkeypatch):
    monkeypatch.setenv("PGSSLMODE", "require")
    with cut_line(server, folder, monkeypatch, [10**9]) as asked, pytest.raises(DataError, match="SSL"):
        download(folder)
    assert asked and postgres.USER.encode() not in asked


def test_a_server_that_is_not_there(tmp_path):
    pytest.importorskip("psycopg")
    with pytest.raises(DataError, match=r"No connection to 127\.0\.0\.1:\d+ \(Connection refused"):
        download(tmp_path, "--wrds-user", postgres.USER)


def test_a_mirror_keeps_the_pull_away_from_wrds_and_other_hosts_need_tls(monkeypatch):
    pytest.importorskip("psycopg")
    from capdyn.data.wrds.connection import Login

    monkeypatch.setenv("PGSSLMODE", "disable")
    assert Login("database.invalid", 1, "someone", "secret").sslmode == "require"
    assert "secret" not in repr(Login("database.invalid", 1, "someone", "secret"))
    monkeypatch.delenv("CAPDYN_WRDS_SERVER")
    with pytest.raises(ConfigError, match="CAPDYN_DOWNLOAD_MIRROR is set"):
        Login.find("someone")  # which only settles the address


def test_without_psycopg_the_message_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    with pytest.raises(ConfigError, match="pip install"):
        download(tmp_path)
    assert download(tmp_path, "--wrds-sql") == 0


@pytest.mark.parametrize(
    "arguments", [("--wrds-years", "2003-1981"), ("--wrds-years", "81-03"), ("--wrds-tables", "daily")]
)
def test_bad_options_are_named(arguments, tmp_path):
    with pytest.raises(ConfigError, match=" ".join(arguments)):
        download(tmp_path, *arguments)
