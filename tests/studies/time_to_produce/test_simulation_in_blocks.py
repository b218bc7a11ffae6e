import numpy as np

from capdyn.solvers import perturbation
from capdyn.studies.time_to_produce.model import methods


def test_blocks_of_periods_give_the_same_paths(small, monkeypatch):
    arguments = small.parameters, small.numerics, small.simulation, "order3", 0
    monkeypatch.setattr(perturbation, "_CELLS_AT_ONCE", 10**9)
    together = methods.solve_economy(*arguments).paths
    monkeypatch.setattr(perturbation, "_CELLS_AT_ONCE", 7 * small.simulation.economies)
    in_blocks = methods.solve_economy(*arguments).paths
    assert list(in_blocks) == list(together)
    for name, path in together.items():
        np.testing.assert_allclose(in_blocks[name], path, rtol=0, atol=1e-12, err_msg=name)
