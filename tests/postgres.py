"""A PostgreSQL server on loopback that stands in for WRDS, holding generated tables under its names.

with postgres.running() as server:            # skips the test without PostgreSQL or psycopg
    server.load_samples(folder)
    environment = server.environment(folder)  # for `capdyn download --wrds`
"""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest

import capdyn
from capdyn.data.firm_tables import read_firm_table
from capdyn.data.wrds import writers
from capdyn.data.wrds.layouts import column_type
from capdyn.data.wrds.queries import QUERIES

USER, PASSWORD = "invented_reader", "in:vented\\pass word"
_OWNER, _OWNER_PASSWORD = "owner", "invented-too"
_TEXT = ("gvkey", "sic", "dlrsn")  # digits, but text in WRDS
_KEYS = ["gvkey", "datadate", "indfmt", "datafmt", "consol", "popsrc"]
_SHIFT = 100_000  # keeps the two studies' made-up firms apart


@dataclass
class Server:
    port: int

    def connect(self, database="wrds"):
        """As the owner, who may do anything."""
        import psycopg

        return psycopg.connect(
            host="127.0.0.1",
            port=self.port,
            dbname=database,
            user=_OWNER,
            password=_OWNER_PASSWORD,
            autocommit=True,
        )

    def execute(self, *statements):
        with self.connect() as connection:
            for statement in statements:
                connection.execute(statement)

    def environment(self, folder, password=PASSWORD):
        """Variables that send capdyn here, with a password file in `folder`."""
        file = Path(folder, ".pgpass")
        escaped = password.replace("\\", "\\\\").replace(":", "\\:")
        file.write_text(f"# WRDS\n127.0.0.1:{self.port}:wrds:{USER}:{escaped}\n")
        file.chmod(0o600)
        return {"CAPDYN_WRDS_SERVER": f"127.0.0.1:{self.port}", "PGPASSFILE": str(file)}

    def load(self, table, frame):
        """Make `schema.table` afresh, readable by `USER`."""
        kinds = {"number": "numeric", "date": "date"}
        columns = [
            f'"{name}" {"varchar" if name in _TEXT else kinds.get(column_type(name), "varchar")}'
            for name in frame
        ]
        with self.connect() as connection, connection.cursor() as cursor:
            cursor.execute(f"DROP TABLE IF EXISTS {table} CASCADE")
            cursor.execute(f"CREATE TABLE {table} ({', '.join(columns)})")
            with cursor.copy(f"COPY {table} FROM STDIN (FORMAT csv)") as stream:
                stream.write(frame.to_csv(index=False, header=False))
            cursor.execute(f"GRANT SELECT ON {table} TO {USER}; ANALYZE {table}")

    def load_samples(self, folder, annual_firms=360, quarterly_firms=400, seed=0):
        """Load both studies' samples, warts and all. Returns each table's twin, a file in `folder`."""
        files = write_samples(Path(folder), annual_firms, quarterly_firms, seed)
        for name, query in QUERIES.items():
            frame = read_firm_table(files[name])
            frame = frame.reindex(columns=frame.columns.union(query.parts[0].columns, sort=False))
            if "gvkey" in frame:
                frame["gvkey"] = frame["gvkey"].map("{:06d}".format)
            if name == "annual":
                standard = frame.query("indfmt == 'INDL' and datafmt == 'STD' and curcd == 'USD'")
                standard = standard.query("consol == 'C' and popsrc == 'D'")
                firms = standard.sort_values("dlrsn").drop_duplicates("gvkey")
                reasons = firms["dlrsn"].astype("string").str.zfill(2)
                self.load("comp.company", firms[["gvkey"]].assign(sic=firms["sich"], dlrsn=reasons))
                notes = frame[[*_KEYS, "sale_fn"]].dropna().drop_duplicates()
                self.load("comp.funda_fncd", notes)
                frame = frame.drop(columns=["dlrsn", "sale_fn"])
            self.load(query.table, frame)
        return files


def write_samples(folder, annual_firms, quarterly_firms, seed):
    from capdyn.studies.lagged_investment import sample as annual_sample
    from capdyn.studies.time_to_produce import sample as quarterly_sample

    annual = annual_sample.simulate(seed, firms=annual_firms)
    settings = capdyn.default_settings("time_to_produce")
    quarterly = quarterly_sample.simulate(
        settings.sample.replace(firms=quarterly_firms), settings.panel, seed
    )
    accounts = annual.accounts.assign(gvkey=annual.accounts["gvkey"] + _SHIFT)
    stocks = annual.stocks.assign(permno=annual.stocks["permno"] + _SHIFT)
    links = pd.DataFrame({"gvkey": accounts["gvkey"].unique(), "permno": stocks["permno"].unique()})
    links = pd.concat([links, quarterly.links], ignore_index=True)
    if "start" in links:
        links["start"] = links["start"].fillna(pd.Timestamp("1950-01-01"))
    defaults = {"price": 20.0, "exchange": 1, "delisted": False}
    stocks = pd.concat(
        [
            part.assign(
                **{
                    key: value
                    for key, value in (defaults | {"permco": part["permno"]}).items()
                    if key not in part
                }
            )
            for part in (stocks, quarterly.stocks)
        ],
        ignore_index=True,
    )
    files = {name: folder / f"{name}.parquet" for name in QUERIES}
    writers.write_annual(files["annual"], accounts, seed=seed)
    writers.write_quarterly(files["quarterly"], quarterly.accounts, seed=seed)
    writers.write_monthly(files["monthly"], stocks, seed=seed, layout="ciz")
    writers.write_links(files["link"], links, seed=seed)
    return files


def programs():
    """The folder of PostgreSQL's server programs, or None. Debian keeps them off the path."""
    found = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True), shutil.which("initdb")]
    return next((Path(path).resolve().parent for path in found if path), None)


@contextmanager
def running():
    """A new, empty server with the schemas `comp` and `crsp`, which is removed afterwards."""
    psycopg = pytest.importorskip("psycopg")
    if (folder := programs()) is None:
        pytest.skip("PostgreSQL is not installed")
    # Not under pytest's own folder, which another user may not enter.
    with tempfile.TemporaryDirectory(prefix="capdyn-postgres-") as home:
        Path(home, "password").write_text(_OWNER_PASSWORD)
        who = {"cwd": home} | _unprivileged(home)
        options = ["--no-sync", "--no-locale", "-E", "UTF8", "-A", "scram-sha-256", "--pwfile=password"]
        made = subprocess.run(
            [folder / "initdb", "-D", "data", "-U", _OWNER, *options], capture_output=True, text=True, **who
        )
        assert made.returncode == 0, made.stderr
        with socket.create_server(("127.0.0.1", 0)) as probe:
            server = Server(probe.getsockname()[1])
        settings = {
            "port": server.port,
            "listen_addresses": "127.0.0.1",
            "unix_socket_directories": "",
            "fsync": "off",
            "jit": "off",
            "max_parallel_workers_per_gather": 0,
            "datestyle": "SQL,DMY",  # a pull must not rely on the server's default
        }
        command = [
            folder / "postgres",
            "-D",
            "data",
            *(f"--{key}={value}" for key, value in settings.items()),
        ]
        log = Path(home, "log")
        with (
            log.open("w") as stream,
            subprocess.Popen(command, stdout=stream, stderr=stream, **who) as process,
        ):
            try:
                for _ in range(600):
                    assert process.poll() is None, log.read_text()
                    try:
                        server.connect("postgres").close()
                        break
                    except psycopg.OperationalError:
                        time.sleep(0.1)
                with server.connect("postgres") as connection:
                    connection.execute("CREATE DATABASE wrds")
                server.execute(
                    f"CREATE ROLE {USER} LOGIN PASSWORD '{PASSWORD}'",
                    "CREATE SCHEMA comp; CREATE SCHEMA crsp",
                    f"GRANT USAGE ON SCHEMA comp, crsp TO {USER}",
                )
                yield server
            finally:
                process.send_signal(signal.SIGINT)  # PostgreSQL's fast shutdown, which waits for no client


def _unprivileged(home):
    """PostgreSQL refuses to run as root."""
    if os.geteuid() != 0:
        return {}
    import pwd

    nobody = pwd.getpwnam("nobody")
    for path in (home, Path(home, "password")):
        os.chown(path, nobody.pw_uid, nobody.pw_gid)
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
