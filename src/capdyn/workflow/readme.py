"""Write the README's table of what reproduces from a run's claims, so that it can say no more than they do.

python -m capdyn.workflow.readme [--write README.md] [results/claims.csv]
"""

import argparse
import html
import re
from pathlib import Path

from capdyn.errors import CapdynError, DataError
from capdyn.files import write_text
from capdyn.reporting.claims import COLUMNS
from capdyn.reporting.summary import VERDICTS, Rows, by_verdict, read_rows
from capdyn.reporting.symbols import Code, Symbol, pieces
from capdyn.studies.registry import find_study

START, END = "<!-- verdicts: written by python -m capdyn.workflow.readme -->", "<!-- end of verdicts -->"


def verdict_table(claims: Rows) -> str:
    """Markdown with a row for each paper."""
    lines = ["| Paper | Its main claims |", "|---|---|"]
    for study in dict.fromkeys(row["study"] for row in claims):
        verdicts = [
            f"**{_markdown(f'{VERDICTS[verdict]} {reading}'.strip())}:** "
            + " ".join(_markdown(row["claim"]) for _, row in group)
            for verdict, reading, group in by_verdict([row for row in claims if row["study"] == study])
        ]
        paper = f"{find_study(study).paper}<br>[`{study}`](docs/studies/{study}.md)"
        lines.append(f"| {paper} | {'<br>'.join(verdicts)} |")
    return "\n".join(lines)


def _markdown(text: str) -> str:
    def written(part: str | Symbol | Code) -> str:
        if isinstance(part, Symbol):
            return re.sub(r"<var.*?>(.)</var>", lambda letter: letter[1] + "\u0304" * part.bar, part.html)
        return (
            f"`{part.text}`" if isinstance(part, Code) else html.escape(part, quote=False).replace("*", r"\*")
        )

    return "".join(map(written, pieces(text))).replace("|", r"\|")


def read_claims(file: Path) -> Rows:
    claims = read_rows(file)
    if not claims or list(claims[0]) != COLUMNS or any(row["verdict"] not in VERDICTS for row in claims):
        raise DataError(f"{file} holds no claims. A whole run writes them to results/claims.csv.")
    return claims


def replace_table(readme: Path, table: str) -> None:
    before, _, rest = readme.read_text(encoding="utf-8").partition(START)
    _, found, after = rest.partition(END)
    if not found:
        raise DataError(f"{readme} needs the lines {START} and {END}, between which the table goes.")
    write_text(readme, f"{before}{START}\n\n{table}\n\n{END}{after}")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Print the table of what reproduces, as Markdown.")
    parser.add_argument("claims", nargs="?", type=Path, default=Path("results/claims.csv"))
    parser.add_argument("--write", type=Path, metavar="README", help="replace the table in this file instead")
    given = parser.parse_args(arguments)
    try:
        table = verdict_table(read_claims(given.claims))
        if given.write:
            replace_table(given.write, table)
        else:
            print(table)
    except (CapdynError, OSError, UnicodeDecodeError) as error:
        raise SystemExit(f"Error: {error}") from None


if __name__ == "__main__":
    main()
