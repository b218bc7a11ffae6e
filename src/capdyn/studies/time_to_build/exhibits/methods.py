"""The paper's own solvers beside the linear solution."""

import math

import pandas as pd

from capdyn.reporting.results import Chart, Check, Table
from capdyn.reporting.style import response_panels
from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.exhibits.model import FIGURE_3, PERIODS
from capdyn.studies.time_to_build.model.accuracy import response_gap
from capdyn.studies.time_to_build.model.dynamics import Responses
from capdyn.studies.time_to_build.model.forecast_rules.statistics import failure

REDUCED_GRID_LIMIT = 0.05


def grid_gaps(converged: Responses, reiter: Solution, on_rules_grid: Solution) -> list[Check]:
    """What the smaller grids of the paper's two methods cost, over the quarters shown."""
    return [
        Check(
            f"{name} against the linear response on fine grids, over its peak",
            response_gap(dict(each.irf), converged, PERIODS) if each.irf else math.nan,
            REDUCED_GRID_LIMIT,
        )
        for name, each in (
            ("Reiter", reiter),
            ("The linear response on the Krusell-Smith grid", on_rules_grid),
        )
    ]


def reiter_figure(converged: Responses, reiter: Solution) -> Chart:
    lines = {"Sequence space, fine grids": converged, "Reiter": reiter.irf}
    caption = (
        f"Not in the paper. The shock of Figure 3 by the method of Appendix B.2. {' '.join(reiter.notes)}"
    )
    return Chart(
        response_panels(lines, FIGURE_3, PERIODS), "Responses by the Campbell-Reiter method", caption
    )


def krusell_smith_figure(linear: Solution, paper: Solution, extended: Solution) -> Chart:
    lines = {"Linear": linear.irf, "Rules of Appendix B.3": paper.irf, "Extended rules": extended.irf}
    caption = (
        "Not in the paper. The shock of Figure 3, on one reduced grid. The paper's rules track capital and "
        "open orders; the extended ones add how well capital is allocated. Both solutions are nonlinear in "
        f"the size of the shock. {failure(paper, extended)}"
    )
    figure = response_panels(lines, FIGURE_3, PERIODS)
    return Chart(figure, "Responses by the Krusell-Smith method", caption.strip())


def forecast_accuracy(paper: Solution, extended: Solution) -> Table:
    frame = pd.DataFrame({"Rules of Appendix B.3": paper.accuracy, "Extended rules": extended.accuracy})
    frame = frame.reindex(list(extended.accuracy or paper.accuracy)).rename_axis("Error")
    fits = [name for name in frame.index if name.startswith("R-squared")]
    frame.loc[fits] = 1 - frame.loc[fits]
    frame = 100 * frame.rename(index={name: f"One less the {name}" for name in fits})
    caption = (
        "Not in the paper. All in percent. Den Haan's test iterates the rules without correction, on fresh "
        "shocks. The last row is the largest gap in a main aggregate over 40 quarters, after averaging "
        f"opposite shocks to cancel second-order terms. {failure(paper, extended)}"
    )
    return Table(frame, "Accuracy of the Krusell-Smith rules", caption.strip(), digits=2)
