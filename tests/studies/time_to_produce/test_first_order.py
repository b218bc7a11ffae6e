from itertools import product

import numpy as np
import pytest

from capdyn.errors import SolverError
from capdyn.estimation.linear import linear
from capdyn.solvers.perturbation import perturb
from capdyn.studies.time_to_produce.model import first_order
from capdyn.studies.time_to_produce.model.economy import Economy


@pytest.mark.parametrize(("omega", "xi"), [(0.3, 1.5), (0, 4), (0.1, None)])
def test_the_hand_linearisation_is_the_perturbation_for_every_delay(shipped, monkeypatch, omega, xi):
    random = np.random.default_rng(0)
    monkeypatch.setattr(first_order, "Economy", None)  # no falling back
    for h, d in product(range(5), repeat=2):
        weights = [random.dirichlet(np.full(n + 1, 20)).tolist() for n in (h, d)]
        p = shipped.parameters.replace(
            **{"h": h, "d": d, "omega": omega, "xi": xi, "psi": 0.7, "tau": 2, "rho": 0.9},
            **({"build_weights": weights[0], "use_weights": weights[1]} if xi else {}),
        )
        ours = first_order.in_percent(p)
        general = linear(perturb(Economy(p).model, 1), scale=100).pick(ours.variables)
        assert len(ours.variables) == 11 + (omega > 0)
        np.testing.assert_allclose(ours.responses(30), general.responses(30), atol=1e-7)


def test_the_general_solver_takes_over_or_explains(shipped, monkeypatch):
    direct = first_order.in_percent(shipped.parameters)
    with pytest.raises(SolverError, match="stable"):
        first_order.in_percent(shipped.parameters.model_copy(update={"rho": 1.1}))
    monkeypatch.setattr(first_order, "stable_graph", lambda *arguments: None)
    general = first_order.in_percent(shipped.parameters)
    assert general.variables == direct.variables
    np.testing.assert_allclose(general.responses(30), direct.responses(30), atol=1e-8)
