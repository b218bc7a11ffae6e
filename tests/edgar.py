"""Made-up accounts in the SEC's layouts, and a server on loopback that stands in for the SEC."""

import json
import threading
import zipfile
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pandas as pd

from capdyn.data.sec.facts import FLOWS, ITEMS

CONTACT = "Test Suite tests@capdyn.invalid"
BULK_PATH = "/Archives/edgar/daily-index/xbrl/companyfacts.zip"
SETS_PATH = "/files/dera/data/financial-statement-data-sets/"
PLANTED = {"investment_rate_lag1": 0.5, "log_q": 0.02, "log_cash_flow_rate": 0.015}


def fact(tag, start, end, value, filed, form="10-K", unit="USD"):
    """One figure in dollars; a balance has no `start`. Figures filed on one day share a filing."""
    accession = f"0000000001-{filed[2:4]}-00{filed[5:7]}{filed[8:10]}"
    row = {"start": start, "end": end, "val": value, "accn": accession, "fy": 1999, "fp": "FY", "form": form}
    return tag, unit, {key: cell for key, cell in row.items() if cell is not None} | {"filed": filed}


def companyfacts(cik, facts):
    taxonomies = {}
    for tag, unit, row in facts:
        tags = taxonomies.setdefault("dei" if tag.startswith("Entity") else "us-gaap", {})
        tags.setdefault(tag, {"label": tag, "units": {}})["units"].setdefault(unit, []).append(row)
    return json.dumps({"cik": cik, "entityName": f"SAMPLE FIRM {cik}", "facts": taxonomies})


def submissions(cik, sic):
    return json.dumps(
        {"cik": str(cik), "entityType": "operating", "sic": str(sic), "name": f"SAMPLE FIRM {cik}"}
    )


def write_bulk(path, firms):
    """`firms` maps a CIK to its facts."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("CIK0000000000.json", "{}")
        for cik, facts in firms.items():
            archive.writestr(f"CIK{cik:010d}.json", companyfacts(cik, facts))
    return path


def write_statements(path, firms, industries=None, segments=True):
    """The same as a Financial Statement Data Set, with a segment's rival beside each figure."""
    filings, figures = {}, []
    for cik, facts in firms.items():
        for tag, unit, row in facts:
            adsh, end = f"{cik:010d}{row['accn'][10:]}", np.datetime64(row["end"])
            quarters = round(((end - np.datetime64(row.get("start", row["end"]))).astype(int)) / 91.3)
            day = str(((end - 15).astype("M8[M]") + 1).astype("M8[D]") - 1).replace("-", "")
            sic = (industries or {}).get(cik, 3571)
            filings[adsh] = [adsh, cik, f'FIRM "{cik}', sic, row["form"], day, row["filed"].replace("-", "")]
            start = [adsh, tag, "us-gaap/2024", day, quarters, unit]
            figures += [[*start, *[""] * segments, "", row["val"]], [*start, *[""] * segments, "Unit", 7]]
            figures += [[*start, "Segment=West;", "", 9]] * segments
    tables = {
        "sub.txt": [["adsh", "cik", "name", "sic", "form", "period", "filed"], *filings.values()],
        "num.txt": [
            ["adsh", "tag", "version", "ddate", "qtrs", "uom", *["segments"] * segments, "coreg", "value"],
            *figures,
        ],
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, rows in tables.items():
            archive.writestr(name, "".join("\t".join(map(str, row)) + "\n" for row in rows))
        archive.writestr("readme.htm", "<html></html>")
    return path


def annual_reports(panel):
    """Facts by firm, from rows of `firm`, `end` and items in $ million. Odd years use other tags."""
    firms = {}
    for row in panel.to_dict("records"):
        end = pd.Timestamp(row["end"])
        start, filed, middle, last = (str((end + pd.Timedelta(days=n)).date()) for n in (-364, 60, -184, 0))
        for item, tags in ITEMS.items():
            if pd.notna(row.get(item)):
                span = (start if item in FLOWS else None, middle if item == "public_float" else last)
                figure = fact(tags[end.year % 2 % len(tags)], *span, round(row[item] * 1e6), filed)
                firms.setdefault(row["firm"], []).append(figure)
    return firms


def simulate(firms=120, years=range(2009, 2022), seed=0):
    """Accounts whose investment rate follows the `PLANTED` regression, with no firm effects."""
    rng, rows = np.random.default_rng(seed), []
    capital, rate, q = rng.lognormal(6, 1, firms), np.full(firms, 0.2), np.ones(firms)
    for year in years:
        cash, next_q = rng.lognormal(-1.5, 0.5, firms), rng.lognormal(0.5, 0.5, firms)
        rate = 0.11 + np.dot(list(PLANTED.values()), [rate, np.log(q), np.log(cash)])
        rate += rng.normal(0, 0.02, firms)
        opening, capital, q = capital, capital * (0.85 + rate), next_q
        items = {"capex": rate * opening, "cash_flow": cash * opening, "ppe": capital, "assets": 3 * capital}
        items |= {
            "debt": 0.2 * q * capital,
            "inventories": 0.1 * capital,
            "public_float": (0.8 * q + 0.1) * capital,
        }
        rows.append(pd.DataFrame({"firm": 1000 + np.arange(firms), "end": f"{year}-12-31", **items}))
    return pd.concat(rows, ignore_index=True)


@contextmanager
def serving(files):
    """`files` maps a path to bytes or a status. Yields the address, and each request's path and agent."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            agent = self.headers["User-Agent"]
            requests.append((self.path, agent))
            reply = files.get(self.path, 404) if "@" in agent else 403
            body = b"" if isinstance(reply, int) else reply
            self.send_response(reply if isinstance(reply, int) else 200)
            self.send_header("Content-Length", str(len(body)))
            self.send_header("Retry-After", "0")
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", requests
        finally:
            server.shutdown()
