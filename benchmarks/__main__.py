"""Time capdyn beside its first release and its peers, and against its targets.

python -m benchmarks [CASE or GROUP ...]   the groups are waits, peers, aims, scaling and threads
python -m benchmarks --saved               the tables of each case's latest record, with nothing run
python -m benchmarks workflow --help       analyse a finished run of the workflow
"""

import argparse
import json
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from benchmarks import tables, workflow
from benchmarks.catalog import CASES, Case
from benchmarks.release import ROOT
from benchmarks.runner import run_case


def choose(names: Sequence[str]) -> list[Case]:
    """An optional case runs only when it is named."""
    return [
        case
        for case in CASES.values()
        if case.name in names or (not case.optional and (not names or case.kind in names))
    ]


def main(arguments: Sequence[str]) -> int:
    """A missed target is a result; only a failed check or a crash makes the exit code 1."""
    if arguments and arguments[0] == "workflow":
        return workflow.main(arguments[1:])
    listing = "\n".join(f"  {c.name:24} {c.work}{' (only if named)' * c.optional}" for c in CASES.values())
    parser = argparse.ArgumentParser(
        "python -m benchmarks",
        description=__doc__,
        epilog=f"cases:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="CASE")
    parser.add_argument("--warm", action="store_true", help="use the usual numba cache; no compile times")
    parser.add_argument("--saved", action="store_true", help="print the latest records")
    parser.add_argument("--output", type=Path, default=ROOT / "results" / "benchmarks", metavar="DIR")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.names if name not in (*CASES, *tables.HEADINGS)]:
        parser.error(f"no case or group is called {unknown[0]}; the cases are {', '.join(CASES)}")

    options.output.mkdir(parents=True, exist_ok=True)
    files = {name: options.output / f"{name}.json" for name in CASES}
    chosen = [] if options.saved else choose(options.names)
    for count, case in enumerate(chosen, start=1):
        print(f"[{count}/{len(chosen)}] {case.name}", end="", file=sys.stderr, flush=True)
        start = time.perf_counter()
        files[case.name].write_text(json.dumps(run_case(case, options.warm), indent=1) + "\n")
        print(f", {time.perf_counter() - start:.0f} s", file=sys.stderr)
    saved = {name: json.loads(file.read_text()) for name, file in files.items() if file.exists()}
    (options.output / "tables.md").write_text(tables.report(saved))
    shown = saved if options.saved else {case.name: saved[case.name] for case in chosen}
    print(tables.report(shown), end="")
    return int(any("failed" in record for record in shown.values()))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
