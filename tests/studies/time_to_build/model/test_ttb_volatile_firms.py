import pytest

from capdyn.studies.time_to_build.model.dynamics import unit_responses
from capdyn.studies.time_to_build.model.equilibrium import solve_steady_state

pytestmark = pytest.mark.slow


@pytest.mark.filterwarnings("ignore:.*has not died out")
def test_the_impact_does_not_depend_on_where_productivity_nodes_fall(defaults):
    # Unrefined, these two chains give impacts that are 1.7% apart.
    parameters = defaults.parameters.replace(sigma_x=0.085)
    numerics = defaults.numerics.replace(capital_step=0.09, productivity_width=3, tolerance=1e-5, horizon=40)
    impacts = []
    for density in (2, 3):
        economy = solve_steady_state(parameters, numerics.replace(productivity_density=density)).economy
        impacts.append(unit_responses(economy, parameters, "matching")["investment"][0])
    assert impacts[0] == pytest.approx(impacts[1], rel=0.005)
