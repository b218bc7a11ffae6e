import dynare
import numpy as np
import pytest

from capdyn.solvers.perturbation import perturb
from capdyn.studies.time_to_produce.model.economy import Economy

pytestmark = pytest.mark.skipif(not dynare.available(), reason="Dynare and Octave are not installed")
UNEVEN = {"h": 3, "d": 1, "build_weights": [0.4, 0.1, 0.2, 0.3], "use_weights": [0.3, 0.7], "psi": 1.5}


@pytest.mark.parametrize(("order", "changes"), [(3, {"gamma": 20}), (2, UNEVEN)])
def test_pruned_paths_equal_dynares(shipped, tmp_path, order, changes):
    parameters = shipped.parameters.replace(sigma=0.02, **changes)
    shocks = np.random.default_rng(0).standard_normal(200)
    # Dynare starts at the deterministic steady state, and needs some calm years to reach the risky one.
    theirs = dynare.run(tmp_path, parameters, order, np.r_[np.zeros(3500), shocks]).paths
    ours = perturb(Economy(parameters).model, order).simulate(shocks[None, :, None])
    for name, path in theirs.items():
        np.testing.assert_allclose(ours[name][:, 0], path[-len(shocks) :], rtol=0, atol=1e-7, err_msg=name)
