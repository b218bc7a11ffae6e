import pytest

from capdyn import default_settings
from capdyn.studies.time_to_build.model.dynamics import linear_responses
from capdyn.studies.time_to_build.model.equilibrium import solve_steady_state


def test_the_impact_does_not_depend_on_where_productivity_nodes_fall():
    # Unrefined, these two chains give impacts that are 5% apart.
    settings = default_settings("time_to_build")
    parameters = settings.parameters.replace(sigma_x=0.085)
    impacts = []
    for density in (2, 3):
        numerics = settings.numerics.replace(productivity_density=density, horizon=80)
        impacts.append(linear_responses(solve_steady_state(parameters, numerics)).one_month["investment"][0])
    assert impacts[0] == pytest.approx(impacts[1], rel=0.02)
