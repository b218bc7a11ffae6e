"""A server on the loopback interface that plays every publisher."""

import datetime as dt
import io
import threading
import zipfile
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd

from capdyn.data.download.inputs import DOWNLOADS, HOSTS
from capdyn.data.download.pins import PINS
from capdyn.data.macro import writers
from capdyn.data.series import read_series
from capdyn.files import file_hash

TODAY = dt.date(2026, 3, 15)  # soon after the real files' vintages
MIRROR = "mirror"  # the host that has every path


class Handler(BaseHTTPRequestHandler):
    """Plays the replies queued for a path, repeating the last. A reply is a body, a status or an action."""

    def do_GET(self):
        host, _, path = self.path[1:].partition("/")
        self.server.requests.append(f"/{path}")
        queue = self.server.replies.get(f"/{path}".split("&api_key")[0], [self.server.default])
        reply = queue.pop(0) if len(queue) > 1 else queue[0]
        reply = self.server.outages.get(host, reply)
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


@contextmanager
def serve(replies=()):
    """Each host is a folder of the one server, so that `outages` can take one down at a time."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as mock:
        mock.replies, mock.default, mock.outages = (
            {path: [body] for path, body in dict(replies).items()},
            404,
            {},
        )
        mock.requests, mock.waits, mock.finished = [], [], threading.Event()
        mock.hosts = {host: f"http://127.0.0.1:{mock.server_port}/{host}" for host in HOSTS}
        mock.environment = {
            "CAPDYN_DOWNLOAD_MIRROR": f"http://127.0.0.1:{mock.server_port}/{MIRROR}",
            "FRED_API_KEY": "",
            "no_proxy": "*",
        }
        threading.Thread(target=mock.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield mock
        finally:
            mock.finished.set()
            mock.shutdown()


def zipped(member, body):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("programs.do", "")
        archive.writestr(f"folder/{member}", body)
    return packed.getvalue()


def pinned_copies(shared_data):
    """The real file for each pin's addresses, found by its checksum."""
    folders = shared_data, shared_data.parent / "more-data"
    found = {file_hash(path): path for folder in folders for path in folder.rglob("*") if path.is_file()}
    bodies = {}
    for pin in PINS.values():
        bodies |= dict.fromkeys((path for _, path in pin.routes), found[pin.sha256].read_bytes())
    return bodies


def published_files(shared_data, scratch):
    """A file for each publisher's address: a real one if there is one, else one made in its layout.

    The made ones carry real series where they can, with the last value repeated up to `TODAY`. They prove a
    path, and are no evidence about any economy.
    """
    macro, more = shared_data / "macro", shared_data.parent / "more-data"
    real = {path.name: path for path in macro.rglob("*.*") if "layouts" not in path.parts}
    real |= {"fred_md": real["2026-02-MD.csv"], "fred_qd": real["2026-02-QD.csv"]}
    real["gscpi_data.xlsx"] = more / "nyfed/gscpi_data.xls"
    tables = [real[name] for name in ("GDPC1.csv", "fred_md", "fred_qd", "Section1All_xls.xlsx")]
    tables += [more / "census_m3/advance_m3_2023-11.csv", real["inventories_2016_extract.csv"]]
    tables += [*macro.glob("fred/*.csv"), *macro.glob("fred_resaved/*.csv"), real["naicsvsp.xls"]]
    tables.append(real["naicsinvp.xlsx"])
    known = {(s.name, s.frequency): s.values for path in reversed(tables) for s in read_series(path)}

    def series(code, frequency, closed=False):
        values = known[_SAME_AS.get(code, code), frequency]
        last = values.index[-1] if closed else max(values.index[-1], pd.Period(TODAY, frequency) - 1)
        return values.reindex(pd.period_range(values.index[0], last)).ffill()

    def body(item):
        name, made = item.file.rpartition("/")[2], scratch / "made"
        if item.kind == "fred":
            writers.write_fred_csv(made, item.series, series(item.series, item.frequency, item.closed))
        elif item.kind == "m3_naics":
            writers.write_m3(made, pd.DataFrame({c.series: series(c.series, "M") for c in item.copies}))
        elif name.startswith(("Section1", "Section5")):
            codes = _NIPA[name[:8]]
            writers.write_bea_nipa(made, pd.DataFrame({code: series(code, "Q") for code in codes}))
        elif name.startswith("Section0"):
            writers.write_bea_underlying(made, _manufacturing(series))
        else:
            made = real.get(item.kind if name == "current.csv" else name)
        return zipped(item.member, made.read_bytes()) if item.member else made.read_bytes()

    items = {item.file: item for first in DOWNLOADS for item in (first, *first.copies)}
    paths = {item.file: item.paths_on(TODAY) for item in items.values()}
    # A panel has last month's name, and an archive is offered under the last name that is tried.
    return {
        paths[file][3 if item.page else -1 if item.member else 0]: body(item)
        for file, item in items.items()
        if item.paths and not item.extract
    }


_NIPA = {"Section1": ("A191RX", "A014RX", "DNDGRA", "A008RD"), "Section5": ("A373RX",)}
_SAME_AS = {
    "A373RX": "A373RX1",
    "A373RX1Q020SBEA": "A373RX1",
    "A008RD3A086NBEA": "A008RD",
    "B008RA3Q086SBEA": "A008RA",
    "DNDGRA3Q086SBEA": "DNDGRA",
    "DNDGRA3M086SBEA": "DPCERA3M086SBEA",
    "CMRMTSPL": "CMRMTSPLx",
}


def _manufacturing(series):
    """BEA's monthly tables, made up from manufacturing and trade at a plausible scale."""
    sales, prices = 0.45 * series("CMRMTSPLx", "M").loc["1967-01":], series("WPSFD49207", "M")
    ratio = series("ISRATIOx", "M")
    stocks = (0.47 * ratio / ratio.mean() * sales).dropna()
    old, new = (100 * prices.loc["1967-01":] / prices.loc[year].mean() for year in ("1996", "2017"))
    sic = {"KHPM": sales * new.loc["1996"].mean() / 100, "PSM": old, "STMF": stocks}
    naics = {"KP30": sales, "PK30": new, "KS30F": stocks}
    parts = [pd.DataFrame(sic).loc[:"1997-12"], pd.DataFrame(naics).loc["1997-01":]]
    return pd.concat(parts, axis=1).sort_index()
