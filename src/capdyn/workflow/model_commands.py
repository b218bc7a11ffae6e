"""The commands `capdyn list`, `solve` and `compare`. Each imports its work only when it runs."""

import argparse
import json
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from capdyn.errors import ConfigError

_STUDY = "one that `capdyn list` shows, such as time_to_build"
_FIGURES = (".png", ".pdf", ".svg")


def add_commands(commands: Any) -> None:
    listing = commands.add_parser("list", help="the studies, or one's scenarios, methods and parameters")
    listing.add_argument("study", nargs="?")
    listing.add_argument("--all", action="store_true", help="also the study's other settings")
    listing.add_argument("--json", action="store_true", help="print one JSON object")
    listing.set_defaults(command=_list)

    solve = commands.add_parser("solve", help="solve one model, with no workflow")
    solve.add_argument("study", help=_STUDY)
    solve.set_defaults(command=_solve)

    compare = commands.add_parser(
        "compare",
        help="solve one model in several ways, and show them side by side",
        description="Example: capdyn compare time_to_produce h=1 h=3 --plot delays.png",
    )
    compare.add_argument("study", help=_STUDY)
    compare.add_argument(
        "cases",
        metavar="CASE",
        nargs="+",
        help="a scenario, a method or NAME=VALUE, or several of them in quotes; a single case is set beside "
        "the baseline, and the options below hold for all",
    )
    compare.set_defaults(command=_compare)

    for parser in (solve, compare):
        parser.add_argument("--scenario", metavar="NAME", help="default: the study's baseline")
        parser.add_argument("--method", metavar="M", help="default: the study's first method")
        add_set_option(
            parser, "change a parameter, or a dotted key such as numerics.horizon; values are YAML"
        )
        parser.add_argument("--configfile", type=Path, metavar="FILE", help="such as config/quick.yaml")
        parser.add_argument(
            "--plot", type=Path, metavar="FILE", help="draw the responses, as .png, .pdf or .svg"
        )
        parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_set_option(parser: argparse.ArgumentParser, meaning: str) -> None:
    parser.add_argument("--set", metavar="NAME=VALUE", nargs="+", action="extend", default=[], help=meaning)


def assigned(assignments: Iterable[str], flag: str = "--set ") -> dict[str, Any]:
    from capdyn.config.yaml import parse_yaml

    changes = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise ConfigError(f"{flag}{assignment}: write NAME=VALUE, as in {flag}beta=0.98.")
        changes[name.strip()] = parse_yaml(value, f"{flag}{assignment}")
    return changes


def _solve(options: argparse.Namespace) -> None:
    from capdyn.reporting.terminal import solution_text
    from capdyn.studies.solve import solve

    solution = solve(**_arguments(options))
    print(json.dumps(solution.to_dict()) if options.json else solution_text(solution))
    _plot(solution, [solution], options)


def _compare(options: argparse.Namespace) -> None:
    from capdyn.errors import CapdynError
    from capdyn.reporting.terminal import comparison_text
    from capdyn.solvers.comparison import compare
    from capdyn.studies.solve import check, solve

    common = _arguments(options)
    known = check(**common)
    cases = {case: _case(case, common, list(known.all_scenarios())) for case in options.cases}
    if len(cases) == 1:
        start = options.scenario or known.baseline
        cases = {start: common, **cases}
    if len(cases) == 1:
        raise ConfigError(f"There is nothing to compare '{options.cases[0]}' with. Name a second case.")
    solutions = {}
    for work in (check, solve):  # a slip in the last case shows before the first is solved
        for name, arguments in cases.items():
            try:
                solutions[name] = work(**arguments)
            except CapdynError as error:
                raise type(error)(f"{name}: {error}") from None
    comparison = compare(solutions)
    plain = {name: one.to_dict() for name, one in solutions.items()}
    print(json.dumps(plain) if options.json else comparison_text(comparison))
    _plot(comparison, list(solutions.values()), options)


def _arguments(options: argparse.Namespace) -> dict[str, Any]:
    from capdyn.config.yaml import read_yaml

    if options.plot and options.plot.suffix.lower() not in _FIGURES:
        raise ConfigError(f"--plot {options.plot}: the name should end in {', '.join(_FIGURES)}.")
    if options.plot and not options.plot.parent.is_dir():
        raise ConfigError(f"--plot {options.plot}: there is no folder '{options.plot.parent}'.")
    named = {name: getattr(options, name) for name in ("study", "scenario", "method")}
    config = read_yaml(options.configfile) if options.configfile else None
    return named | {"changes": assigned(options.set), "config": config}


def _case(text: str, common: Mapping[str, Any], scenarios: Sequence[str]) -> dict[str, Any]:
    from capdyn.config.section import nearest
    from capdyn.studies.registry import find_study

    methods, case = find_study(common["study"]).methods, dict(common)
    for word in re.findall(r"(?:\[.*?\]+|\{.*?\}+|\S)+", text):  # a YAML list may hold spaces
        if "=" in word:
            case["changes"] = case["changes"] | assigned([word], "")
        elif word in scenarios or word in methods:
            case["scenario" if word in scenarios else "method"] = word
        else:
            raise ConfigError(
                f"'{word}' is no scenario, method or NAME=VALUE. {nearest(word, [*scenarios, *methods])}"
            )
    return case


def _plot(result: Any, solutions: Sequence[Any], options: argparse.Namespace) -> None:
    if not options.plot:
        return
    from capdyn.files import atomic_path
    from capdyn.studies.registry import find_study

    known = {name for one in solutions for name in one.irf or one.moments}
    figure = result.plot(*(name for name in find_study(options.study).headline if name in known))
    with atomic_path(options.plot) as scratch:
        figure.savefig(scratch, dpi=160)
    print(f"Drew {options.plot}", file=sys.stderr)


def _list(options: argparse.Namespace) -> None:
    from capdyn.studies import listing

    about: Any = listing.describe(options.study, options.all) if options.study else listing.studies()
    if options.json:
        print(json.dumps(about))
    elif not options.study:
        rows = [(name, f"{study['title']}. {study['paper']}") for name, study in about.items()]
        print(
            _block("Studies", rows),
            "For one's scenarios, methods and parameters: capdyn list STUDY",
            sep="\n\n",
        )
    else:
        scenarios = [
            (name + " *" * (name == about["baseline"]), text) for name, text in about["scenarios"].items()
        ]
        blocks = [
            _wrapped(f"{about['title']}. {about['paper']}") + "\n" + _wrapped(about["summary"]),
            _block("Scenarios, for --scenario (* is the baseline)", scenarios),
            _block("Methods, for --method (the first is the default)", list(about["methods"].items())),
            _block("Parameters, for --set", _values(about["parameters"])),
            _block("Other settings, for --set", _values(about.get("settings", {}))),
            f"Grids, simulations and data: capdyn list {options.study} --all" * (not options.all),
        ]
        print(*filter(None, blocks), sep="\n\n")


def _values(rows: Mapping[str, Any]) -> list[tuple[str, str]]:
    return [
        (f"{name} = {json.dumps(row['value']).replace(chr(34), '')}", row["meaning"])
        for name, row in rows.items()
    ]


def _block(heading: str, rows: Sequence[tuple[str, str]], widest: int = 40) -> str:
    width = max((len(name) for name, _ in rows if len(name) <= widest), default=0) + 4
    lines = []
    for name, text in rows:
        if len(name) > widest:
            lines += [_wrapped(name, "  ", 6), *filter(None, [_wrapped(text, " " * width, width)])]
        else:
            lines.append(_wrapped(text, f"  {name}".ljust(width), width) or f"  {name}")
    return "\n".join([heading, *lines]) if rows else ""


def _wrapped(text: str, start: str = "", indent: int = 0) -> str:
    columns = max(shutil.get_terminal_size((110, 0)).columns - 1, 70)
    return textwrap.fill(text, columns, initial_indent=start, subsequent_indent=" " * indent)
