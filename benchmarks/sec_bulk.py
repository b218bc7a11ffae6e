"""Peak memory and CPU time for reading a generated archive with as many figures as the SEC's bulk file.

python -m benchmarks.sec_bulk [FILERS]
"""

import json
import sys
import tempfile
import time
import zipfile
from pathlib import Path

from capdyn.data.sec.facts import BALANCES, FLOWS
from capdyn.data.sec.panel import read_annual
from capdyn.data.wrds.attrition import Attrition
from capdyn.usage import peak_megabytes

FILERS, YEARS = 19_000, range(2010, 2026)
_ENDS = ("03-31", "06-30", "09-30", "12-31")


def one_filer() -> bytes:
    """Every item in every quarter, and again in next year's report. Few real filers have as much."""
    tags = {}
    for item, (tag, *_) in (BALANCES | FLOWS).items():
        facts = [
            {
                **({"start": f"{year}-01-01"} if item in FLOWS else {}),
                "end": f"{year}-{end}",
                "val": 10**6 * (year + quarter + later),
                "accn": f"0000000001-{(year + later) % 100}-00000{quarter}",
                "form": "10-K" if quarter == 4 else "10-Q",
                "filed": f"{year + later}-{end}",
            }
            for year in YEARS
            for quarter, end in enumerate(_ENDS, 1)
            for later in (0, 1)
        ]
        tags[tag] = {"units": {"USD": facts}}
    return json.dumps({"entityName": "SAMPLE FIRM", "facts": {"us-gaap": tags}}).encode()


def main(filers: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path, text, log = Path(folder, "companyfacts.zip"), one_filer(), Attrition()
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for cik in range(1, filers + 1):
                archive.writestr(f"CIK{cik:010d}.json", text)
        started = time.process_time()
        rows = read_annual(path, attrition=log)
    peak = peak_megabytes()
    print(
        f"{filers * len(text) / 1e9:.1f} GB unpacked, {log.steps[0].left:,} figures, {len(rows):,} firm-years"
    )
    print(f"{time.process_time() - started:.0f} CPU seconds, {peak:.0f} MB at the peak")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else FILERS)
