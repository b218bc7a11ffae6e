import pandas as pd
import pytest

from capdyn.studies.time_to_produce.model.methods import solve_economy
from capdyn.studies.time_to_produce.model.moments import all_moments, moment_errors


@pytest.mark.slow
@pytest.mark.parametrize("economies", [2, 30])
def test_errors_match_the_spread_of_moments_over_seeds(shipped, economies):
    parameters = shipped.parameters.replace(h=1, d=0, rho=0.8, psi=1.0, delta=0.1)
    simulation = shipped.simulation.replace(economies=economies, quarters=6000 // economies, burn_in=60)
    runs = [solve_economy(parameters, shipped.numerics, simulation, "order2", seed) for seed in range(40)]
    spread = pd.DataFrame(map(all_moments, runs)).std()
    errors = pd.DataFrame(map(moment_errors, runs[:8])).mean()
    assert list(errors.index) == list(spread.index)
    ratios = (errors / spread)[spread > 1e-10]  # second-order premia are constant
    assert ratios.between(0.6, 1.6).all()
    assert ratios.median() == pytest.approx(1, abs=0.2)
