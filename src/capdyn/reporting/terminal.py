"""A solution as plain text."""

import pandas as pd

from capdyn.reporting.tables import format_number
from capdyn.solvers.solution import Solution

_PERIODS = (0, 1, 2, 3, 4, 5, 8, 12, 20)
_HEADINGS = {
    "steady_state": "Steady state",
    "decision_rule": "Decision rule",
    "moments": "Moments",
    "accuracy": "Accuracy",
}


def solution_text(solution: Solution) -> str:
    blocks = []
    for part, heading in _HEADINGS.items():
        if values := getattr(solution, part):
            width = max(map(len, values))
            lines = [f"  {name:{width}} {format_number(value, 4):>11}" for name, value in values.items()]
            errors = solution.moment_errors
            if part == "moments" and any(errors.values()):
                heading += " (simulation s.e. in parentheses)"
                lines = [
                    f"{line}  ({format_number(errors[name], 4)})" if name in errors else line
                    for name, line in zip(values, lines, strict=True)
                ]
            blocks.append("\n".join([heading, *lines]))
    if solution.irf:
        paths = pd.DataFrame({name: pd.Series(path) for name, path in solution.irf.items()})
        shown = paths.loc[paths.index.intersection(_PERIODS)].T.to_string(float_format="{:z.3f}".format)
        blocks.append(f"Responses in percent, by period after impact\n{shown}")
    return "\n\n".join([*blocks, *solution.notes])
