"""The model in closed form, for `capdyn solve` and the workflow."""

from capdyn.solvers.solution import Solution
from capdyn.studies.permanent_sales.model import paths
from capdyn.studies.permanent_sales.model.rule import (
    adjustment_speed,
    cointegrating_vector,
    decision_rule,
    euler_residual,
)
from capdyn.studies.permanent_sales.parameters import Parameters
from capdyn.studies.permanent_sales.settings import Settings

NO_SOLUTION = "The estimate is inadmissible, so there is no decision rule to report."


def solve(settings: Settings, method: str | None = None, seed: int = 0) -> Solution:
    """There is one method, and it draws nothing."""
    return solution(settings.parameters, settings.numerics.horizon)


def solution(p: Parameters, horizon: int) -> Solution:
    """Responses are to a permanent rise in sales of one s.d."""
    if not p.admissible:
        return Solution(notes=(NO_SOLUTION,))
    rule = decision_rule(p)
    ratios = paths.conditional_variance_ratio(p, paths.TABLE_4_HORIZONS)
    moments = {
        "adjustment_speed": adjustment_speed(p),
        **cointegrating_vector(p)._asdict(),
        **{f"variance_ratio_{n}": ratio for n, ratio in zip(paths.TABLE_4_HORIZONS, ratios, strict=True)},
    }
    return Solution(
        steady_state={
            "inventory_ratio": p.inventory_ratio,
            "output_ratio": p.output_ratio,
            "stockout_cost": p.stockout_cost,
            "convexity_ratio": p.convexity_ratio,
        },
        decision_rule=rule._asdict(),
        irf=paths.permanent_shock(p, horizon, sales=100 * p.sigma_x),
        moments=moments,
        moment_errors=dict.fromkeys(moments, 0.0),  # closed forms: nothing is simulated
        accuracy={"euler_residual": euler_residual(p, rule)},
    )
