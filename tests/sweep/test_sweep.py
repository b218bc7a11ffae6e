"""Every study solves by every method throughout its plausible range, and the answer makes sense.

    CAPDYN_SWEEP_DRAWS=200 CAPDYN_SWEEP_SEED=7 pytest tests/sweep -k "time_to_produce and projection"

A study has one file in `ranges/`, with

    RANGES    by parameter: (low, high) for a uniform draw, a list of choices, or a function of the generator
    QUICK     the sections of config/quick.yaml that give it small grids
    DRAWS     how many draws each method gets unless more are asked for
    check     asserts its identities, given the solution, the parameters and the method
    restrict  optional: changes a draw whose values are implausible together
    DOUBTS    optional: words of the warnings that are right in this range

A refusal or any other warning is a failure.
"""

import os
import shlex
import warnings
from importlib import import_module
from pathlib import Path
from zlib import crc32

import numpy as np
import pytest
import yaml

import capdyn
from capdyn.studies.registry import find_study

pytest.register_assert_rewrite("sweep.ranges")

FOLDER = Path(__file__).parent
STUDIES = {
    path.stem: import_module(f"sweep.ranges.{path.stem}") for path in sorted(FOLDER.glob("ranges/*.py"))
}
QUICK = yaml.safe_load((FOLDER.parents[1] / "config" / "quick.yaml").read_text(encoding="utf-8"))
DRAWS, SEED = (int(os.environ.get(f"CAPDYN_SWEEP_{name}") or 0) for name in ("DRAWS", "SEED"))
CASES = [
    (study, method, number)
    for study, ranges in STUDIES.items()
    for method in find_study(study).methods or [None]
    for number in range(DRAWS or ranges.DRAWS)
]


def draw(study, method, number):
    """Each parameter has its own stream, so that a new range leaves the others' draws as they were."""
    values = {}
    for name, span in STUDIES[study].RANGES.items():
        random = np.random.default_rng([SEED, number, crc32(f"{study} {method} {name}".encode())])
        if isinstance(span, list):
            values[name] = span[random.integers(len(span))]
        else:
            values[name] = float(f"{span(random) if callable(span) else random.uniform(*span):.4g}")
    return getattr(STUDIES[study], "restrict", dict)(values)


def command(study, method, changes):
    words = ["capdyn", "solve", study, *(["--method", method] if method else [])]
    for name, value in changes.items():
        words += ["--set", f"{name}={yaml.safe_dump([value], default_flow_style=True).strip()[1:-1]}"]
    return shlex.join(words)


def check_any(solution):
    for part in ("steady_state", "irf", "moments", "moment_errors", "decision_rule"):
        for name, value in getattr(solution, part).items():
            assert np.isfinite(value).all(), f"{part}: {name} is not finite"
    assert set(solution.moment_errors) <= set(solution.moments)
    for name, value in solution.moments.items():
        assert not name.endswith("_sd") or value >= 0, name
        assert not name.endswith("corr") or abs(value) <= 1 + 1e-9, name
        assert solution.moment_errors.get(name, 0) >= 0, name


@pytest.mark.parametrize(("study", "method", "number"), CASES)
def test_a_draw_from_the_plausible_range(study, method, number, tmp_path):
    ranges, drawn = STUDIES[study], draw(study, method, number)
    grids = {f"{part}.{key}": value for part in ranges.QUICK for key, value in QUICK[study][part].items()}
    try:
        with warnings.catch_warnings(action="error", category=capdyn.CapdynWarning):
            for words in getattr(ranges, "DOUBTS", ()):
                warnings.filterwarnings("ignore", f".*{words}")
            solution = capdyn.solve(study, method=method, changes=grids | drawn, workspace=tmp_path)
        check_any(solution)
        parameters = {name: value for name, value in drawn.items() if "." not in name}
        ranges.check(solution, capdyn.default_settings(study).parameters.replace(**parameters), method)
    except Exception as error:
        error.add_note(command(study, method, drawn | grids | drawn))
        raise
