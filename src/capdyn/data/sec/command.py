"""`capdyn download --sec`. Building the parser imports nothing heavy."""

import argparse
import datetime as dt
import os
import re
import sys
import unicodedata
from contextlib import suppress
from pathlib import Path

from capdyn.data.options import implying
from capdyn.errors import ConfigError, DataError

_FIRST_QUARTER = 4 * 2009
_RECENT = 4  # quarters in which to look for the latest data set


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group, option = parser.add_argument_group("accounts filed with the SEC (docs/sec.md)"), implying("sec")
    group.add_argument("--sec", action="store_true", help="fetch those of all firms: over 1 GB, no licence")
    group.add_argument(
        "--sec-contact",
        action=option,
        metavar='"NAME E-MAIL"',
        help="yours, which the SEC requires of scripts; default: CAPDYN_SEC_CONTACT, or ask",
    )
    group.add_argument("--sec-firms", action=option, metavar="CIK,CIK", help="only these firms")
    group.add_argument(
        "--sec-quarters",
        action=option,
        metavar="FIRST-LAST",
        help="only these Financial Statement Data Sets, as in 2010q1-2012q4",
    )
    group.add_argument("--sec-refresh", action=option, nargs=0, help="fetch again what is already there")


def run(options: argparse.Namespace, folder: Path) -> int:
    """0 if every file is in `folder`/sec."""
    firms, quarters = _firms(options.sec_firms), _quarters(options.sec_quarters)
    contact = _contact(options.sec_contact)
    from capdyn.data.sec import fetch

    # Each entry lists files of which the first that is published will do.
    wanted = [[item] for cik in firms for item in fetch.one_firm(cik)]
    wanted += [[fetch.statement_set(quarter)] for quarter in quarters]
    if not wanted:
        # companyfacts has no industries; the latest data set has those of all firms that still file.
        recent = [fetch.statement_set(_this_quarter() - back) for back in range(1, _RECENT + 1)]
        wanted = [[fetch.all_firms()], recent]
        print(
            "Fetching the accounts of all firms, over 1 GB, unless they are less than a day old.", flush=True
        )
    done = 0
    with fetch.polite_session(contact) as session:
        fetcher = fetch.Fetcher(session, Path(folder, "sec"))
        for choices in wanted:
            try:
                for item in choices:
                    with suppress(*[fetch.NotPublishedError] * (item != choices[-1])):
                        status = fetcher.update(item, bool(options.sec_refresh))
                        break
            except DataError as error:
                print(f"{'failed':<9} {fetcher.folder / item.file}: {error}.")
                print(f"{'':<9} From a browser: {fetcher.address(item)}")
                if isinstance(error, fetch.TurnedAwayError):
                    break
            except OSError as error:
                raise DataError(f"{fetcher.folder}: cannot write there ({error.strerror}).") from None
            else:
                print(f"{status:<9} {fetcher.folder / item.file}", flush=True)
                done += 1
    print(f"{done} of {len(wanted)} SEC files are up to date.")
    return 0 if done == len(wanted) else 1


def _contact(given: str | None) -> str:
    """There is no default: the SEC wants to be able to reach whoever runs the script."""
    text = given or os.environ.get("CAPDYN_SEC_CONTACT", "")
    if not text and sys.stdin and sys.stdin.isatty():
        with suppress(EOFError):
            text = input("The SEC asks scripts to say who runs them. Your name and e-mail address: ")
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()  # as a header must be
    words = [word for word in re.split(r"[\s<>,]+", plain) if word]
    addresses = [word for word in words if re.fullmatch(r"[\w.+'-]+@[\w-]+(\.[\w-]+)+", word)]
    names = [word for word in words if word not in addresses]
    if len(addresses) != 1 or not re.search("[A-Za-z]", "".join(names)) or not plain.strip().isprintable():
        raise ConfigError(
            "The SEC requires your name, in Latin letters, and your e-mail address with each request. Add "
            '--sec-contact "NAME E-MAIL", or set CAPDYN_SEC_CONTACT. They are sent to the SEC and not stored.'
        )
    return " ".join([*names, *addresses])


def _firms(text: str | None) -> list[int]:
    if text is None:
        return []
    words = text.upper().replace("CIK", "").replace(",", " ").split()
    if not words or not all(re.fullmatch("[0-9]{1,10}", word) and int(word) for word in words):
        raise ConfigError(
            f"--sec-firms {text}: give the firms' CIK numbers, as in 1045810,320193; not tickers."
        )
    return list(dict.fromkeys(map(int, words)))


def _quarters(text: str | None) -> range:
    if text is None:
        return range(0)
    if found := re.fullmatch(r"(\d{4})q([1-4])(?: ?[-:] ?(\d{4})q([1-4]))?", text.strip().lower()):
        first = 4 * int(found[1]) + int(found[2]) - 1
        last = 4 * int(found[3]) + int(found[4]) - 1 if found[3] else first
        if _FIRST_QUARTER <= first <= last < _this_quarter():
            return range(first, last + 1)
    raise ConfigError(
        f"--sec-quarters {text}: give past quarters from 2009q1, in order, as in 2010q1-2012q4."
    )


def _this_quarter() -> int:
    today = dt.date.today()
    return 4 * today.year + (today.month - 1) // 3
