"""Write a full-size WRDS extract of random numbers (2.3 GB), then time the readers on it.

python benchmarks/wrds_extract.py write FOLDER
python benchmarks/wrds_extract.py legacy FOLDER    # or ciz; a new process, so the peak memory is its own
"""

import argparse
import resource
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from capdyn.data.wrds import compustat, crsp, link, writers
from capdyn.data.wrds.export import Style

SECURITIES, FIRMS, YEARS = 12_500, 15_200, 29  # the warts add a sixth to the rows


@contextmanager
def timed(task: str) -> Iterator[None]:
    start = time.process_time()
    yield
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e9 if sys.platform == "darwin" else 1e9 / 1024
    )
    print(f"{task}: {time.process_time() - start:.1f} s of CPU, peak so far {peak:.2f} GB", flush=True)


def panel(firm: str, count: int, period: str, per_year: int) -> pd.DataFrame:
    levels = [10_000 + np.arange(count), 1984 * per_year + np.arange(YEARS * per_year)]
    return pd.MultiIndex.from_product(levels, names=[firm, period]).to_frame(index=False)


def write(folder: Path) -> None:
    rng = np.random.default_rng(0)
    stocks = panel("permno", SECURITIES, "month", 12).assign(sic=3571.0)
    stocks["ret"] = rng.normal(0, 0.1, len(stocks)).round(6)
    stocks["price"] = rng.integers(8, 800, len(stocks)) / 8
    stocks["company_value"] = stocks["price"] * rng.integers(1, 200, len(stocks))
    for layout in ("legacy", "ciz"):
        with timed(f"write CRSP, {layout}"):
            path = folder / f"{layout}.csv"
            writers.write_monthly(path, stocks, seed=1, layout=layout, style=Style(extra_columns=10))
    firms = panel("gvkey", FIRMS, "quarter", 4)
    for item in (*compustat.QUARTERLY_BOOK_ITEMS, "capxq", "invtq", "ibcomq"):
        firms[item] = rng.lognormal(3, 1, len(firms)).round(3)
    with timed("write Compustat"):
        writers.write_quarterly(folder / "fundq.csv", firms, seed=1, style=Style(extra_columns=30))
    pairs = firms[["gvkey"]].drop_duplicates()
    writers.write_links(folder / "link.csv", pairs.assign(permno=pairs["gvkey"]), seed=1)


def read(folder: Path, layout: str) -> None:
    with timed(f"read CRSP, {layout}, and compound to quarters"):
        quarters = crsp.compound_to_quarters(crsp.read_monthly(folder / f"{layout}.csv"))
    with timed("read Compustat and link it"):
        items = ["capxy", "invtq", "ibcomq", *compustat.QUARTERLY_BOOK_ITEMS]
        firms = compustat.read_quarterly(folder / "fundq.csv", items)
        firms = link.attach_permno(firms, link.read_links(folder / "link.csv"))
    print(f"{len(quarters):,} security-quarters, {len(firms):,} firm-quarters")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("task", choices=["write", "legacy", "ciz"])
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    if arguments.task == "write":
        write(arguments.folder)
    else:
        read(arguments.folder, arguments.task)
