import numpy as np

from capdyn.studies.time_to_produce.model import methods


def test_groups_of_economies_give_the_same_paths(small, monkeypatch):
    arguments = small.parameters, small.numerics, small.simulation, "order3", 0
    together = methods.solve_economy(*arguments).paths
    monkeypatch.setattr(methods, "_QUARTERS_AT_ONCE", 1200)  # groups of three, and one left over
    grouped = methods.solve_economy(*arguments).paths
    assert list(grouped) == list(together)
    for name, path in together.items():
        np.testing.assert_allclose(grouped[name], path, rtol=0, atol=1e-12, err_msg=name)
