"""Figure 9, and the paper's own solvers beside the linear solution."""

import pandas as pd

from capdyn.reporting.results import Chart, Table
from capdyn.reporting.style import response_panels
from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.exhibits.model import FIGURE_3, PERIODS
from capdyn.studies.time_to_build.model.dynamics import Responses
from capdyn.studies.time_to_build.model.forecast_rules.statistics import failure


def figure_9(baseline: Responses, constant_cost: Responses) -> Chart:
    lines = {"Fixed cost rises with the wait": baseline, "Fixed cost at the steady-state wait": constant_cost}
    investment, output = (
        constant_cost[name].min() / baseline[name].min() for name in ("investment", "output")
    )
    caption = (
        "The shock of Figure 3, and again when the fixed cost does not depend on the delivery probability. "
        f"The troughs of investment and output are then {investment:.0%} and {output:.0%} as deep."
    )
    return Chart(
        response_panels(lines, FIGURE_3, PERIODS), "Figure 9: responses under another fixed cost", caption
    )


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
    frame = 100 * frame.reindex(list(extended.accuracy or paper.accuracy))
    caption = (
        "Not in the paper. All in percent. Den Haan's test iterates the rules without correction, on fresh "
        "shocks. The last row is the largest gap in a main aggregate over 40 quarters, after averaging "
        f"opposite shocks to cancel second-order terms. {failure(paper, extended)}"
    )
    return Table(frame, "Accuracy of the Krusell-Smith rules", caption.strip(), decimals=3)
