import re
from pathlib import Path

import numpy as np
import pytest
from khan_thomas import RHO, SIGMA_X, economy

from capdyn import firms
from capdyn.firms import AR1, Fixed
from capdyn.firms.moments import exact_moments

pytestmark = pytest.mark.slow


def test_khan_and_thomas_on_sunakawas_chain():
    solved = economy([Fixed(0.00825, free_band=0.011)], productivity=AR1(RHO, SIGMA_X, 5, "tauchen", 2.5758))
    plants = exact_moments(solved.firms())
    assert solved.steady["capital"] == pytest.approx(1.24195, abs=1e-4)
    assert plants["investment_rate_mean"] == pytest.approx(0.1159, abs=3e-4)
    assert (plants["positive_spikes"], plants["negative_spikes"]) == pytest.approx((0.181, 0.035), abs=2e-3)


@pytest.fixture(scope="module")
def gourio_and_miao():
    """The manual's own example."""
    page = (Path(__file__).parents[2] / "docs" / "firms.md").read_text(encoding="utf-8")
    names = vars(firms) | {"np": np, "exact_moments": exact_moments}
    exec(re.search(r"Gourio and Miao.*?```python\n(.*?)```", page, re.DOTALL)[1], names)
    return names


def figures(before, after):
    rises = [
        100 * (after.steady[name] / before.steady[name] - 1)
        for name in ("capital", "output", "consumption", "wage")
    ]
    return before.steady["wage"], exact_moments(before.firms())["investment_rate_sd"], rises


def test_gourio_and_miao_as_the_manual_reports_them(gourio_and_miao):
    wage, spread, rises = figures(gourio_and_miao["before"], gourio_and_miao["after"])
    assert (wage, spread) == pytest.approx((1.280, 0.162), abs=1e-3)
    assert rises == pytest.approx([4.07, 2.24, 1.35, 1.79], abs=0.01)


def test_gourio_and_miao_with_the_ceiling_of_their_grid(gourio_and_miao):
    model, free = gourio_and_miao, gourio_and_miao["corporations"]
    ceiling = firms.Cost(lambda i, k: 10 * max(0.905 * k + i - 8.64, 0) ** 2, convex=True)
    options = {
        "productivity": model["chain"],
        "depreciation": 0.095,
        "discount": "discount",
        "marginal_utility": 1,
    }
    capped = firms.Firms(model["earnings"], costs=[*free.costs, ceiling], **options)
    before = firms.equilibrium(
        [model["shareholders"], capped, model["labour_market"]],
        unknowns={"wage": 1.2},
        targets=["labour"],
        parameters={"dividend_tax": 0.25, "gains_tax": 0.2},
    )
    wage, spread, rises = figures(before, before.changed(dividend_tax=0.15, gains_tax=0.15))
    assert wage == pytest.approx(1.26, abs=0.005)
    assert spread == pytest.approx(0.156, abs=0.001)
    assert before.panel(3000, 20, burn_in=0).moments["persistence"] == pytest.approx(0.648, abs=0.01)
    assert rises == pytest.approx(
        [4.26, 2.15, 1.30, 1.72], rel=0.03
    )  # Kirkby's 4.36 is as far from the first
