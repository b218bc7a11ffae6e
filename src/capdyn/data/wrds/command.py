"""`capdyn download --wrds`. Building the parser imports nothing heavy."""

import argparse
import datetime as dt
import re
from contextlib import closing
from pathlib import Path

from capdyn.data.options import implying
from capdyn.data.wrds.queries import FIRST_YEAR, QUERIES
from capdyn.errors import ConfigError, DataError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group, option = parser.add_argument_group("CRSP and Compustat (docs/wrds.md)"), implying("wrds")
    group.add_argument("--wrds", action="store_true", help="pull them from WRDS, with your account")
    group.add_argument("--wrds-sql", action=option, nargs=0, help="print the SQL instead of connecting")
    group.add_argument(
        "--wrds-user", action=option, metavar="NAME", help="default: the one in ~/.pgpass, or ask"
    )
    group.add_argument(
        "--wrds-years", action=option, metavar="FIRST-LAST", help=f"fiscal years; default: from {FIRST_YEAR}"
    )
    group.add_argument(
        "--wrds-tables",
        action=option,
        metavar="A,B",
        help=f"some of {', '.join(QUERIES)}; default: all",
    )
    group.add_argument(
        "--wrds-refresh", action=option, nargs=0, help="pull again what was pulled in the last week"
    )


def run(options: argparse.Namespace, folder: Path) -> int:
    """0 if every table is in `folder`/wrds. A table that the account lacks does not stop the others."""
    first, last = _years(options.wrds_years)
    queries = [QUERIES[name] for name in _tables(options.wrds_tables)]
    if options.wrds_sql:
        for query in queries:
            print(f"-- {query.name}: {query.product}. Save the result in {Path(folder, 'wrds')}.")
            print(f"{query.sql(query.years(first, last))};\n")
        return 0
    try:
        import psycopg  # noqa: F401
    except ImportError:
        raise ConfigError(
            "--wrds needs psycopg. In capdyn's environment, run: python -m pip install 'psycopg[binary]' "
            "(it is capdyn's extra `wrds`)."
        ) from None
    from capdyn.data.wrds.connection import ConnectionLostError, Login, LoginError
    from capdyn.data.wrds.pull import Puller

    failed = 0
    with closing(Puller(Login.find(options.wrds_user), Path(folder, "wrds"), _say)) as puller:
        for query in queries:
            try:
                puller.pull(query, query.years(first, last), bool(options.wrds_refresh))
            except (LoginError, ConnectionLostError):
                raise
            except DataError as error:
                _say(f"{'failed':<9} {puller.folder / query.file}: {error}")
                failed += 1
            except OSError as error:
                raise DataError(f"{puller.folder}: cannot write there ({error.strerror or error}).") from None
    _say(f"{len(queries) - failed} of {len(queries)} WRDS tables are up to date.")
    return 1 if failed else 0


def _say(line: str) -> None:
    from tqdm import tqdm

    tqdm.write(line)  # above the progress bar


def _years(text: str | None) -> tuple[int, int]:
    now = dt.date.today().year
    if text is None:
        return FIRST_YEAR, now
    if found := re.fullmatch(r"(\d{4}) ?[-:\u2013] ?(\d{4})?", text.strip()):
        first, last = int(found[1]), min(int(found[2] or now), now)
        if 1925 <= first <= last:
            return first, last
    raise ConfigError(f"--wrds-years {text}: give two years from 1925 to {now}, in order, as in 1980-2012.")


def _tables(text: str | None) -> list[str]:
    names = list(QUERIES) if text is None else text.lower().replace(",", " ").split()
    if not names or not set(names) <= set(QUERIES):
        raise ConfigError(f"--wrds-tables {text}: choose among {', '.join(QUERIES)}, with commas between.")
    return list(dict.fromkeys(names))
