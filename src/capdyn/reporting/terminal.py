"""Solutions as plain text. It does without pandas, whose import takes longer than a small model's solve."""

from collections.abc import Sequence

from capdyn.reporting.digits import format_number
from capdyn.solvers.comparison import Comparison
from capdyn.solvers.solution import Solution

_PERIODS = (0, 1, 2, 3, 4, 5, 8, 12, 20)
RESPONSES = "Responses in percent, by period after impact"
HEADINGS = {
    "steady_state": "Steady state",
    "decision_rule": "Decision rule",
    "moments": "Moments",
    "accuracy": "Accuracy",
}


def solution_text(solution: Solution) -> str:
    return comparison_text(Comparison({"": solution}))


def comparison_text(comparison: Comparison) -> str:
    """A column of numbers, and a row of responses, for each case."""
    cases, blocks = comparison.solutions, []
    for part, heading in HEADINGS.items():
        names = dict.fromkeys(name for one in cases.values() for name in getattr(one, part))
        noisy = part == "moments" and any(any(one.moment_errors.values()) for one in cases.values())
        rows = [["", *(cell for case in cases for cell in (case, ""))]] if len(cases) > 1 else []
        for name in names:
            rows.append([name])
            for one in cases.values():
                error = one.moment_errors.get(name) if noisy else None
                rows[-1] += [
                    format_number(getattr(one, part).get(name), 4),
                    "" if error is None else f"({format_number(error, 4)})",
                ]
        if names:
            blocks.append(f"{heading}{' (simulation s.e. in parentheses)' * noisy}\n{aligned(rows)}")
    variables = dict.fromkeys(name for one in cases.values() for name in one.irf)
    if variables:
        periods = [
            t for t in _PERIODS if any(t < len(path) for one in cases.values() for path in one.irf.values())
        ]
        rows = [
            [name, case, *(f"{one.irf[name][t]:z.3f}" if t < len(one.irf[name]) else "" for t in periods)]
            for name in variables
            for case, one in cases.items()
            if name in one.irf
        ]
        blocks.append(f"{RESPONSES}\n{aligned([['', '', *map(str, periods)], *rows], left=2)}")
    return "\n\n".join([*blocks, *comparison.notes])


def aligned(rows: Sequence[Sequence[str]], left: int = 1) -> str:
    """Indented columns, of which the first `left` are flush left. An empty column takes no room."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    cells = (
        [
            cell.ljust(width) if place < left else cell.rjust(width)
            for place, (cell, width) in enumerate(zip(row, widths, strict=True))
            if width
        ]
        for row in rows
    )
    return "\n".join(f"  {'  '.join(row)}".rstrip() for row in cells)
