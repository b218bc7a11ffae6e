import pytest

from capdyn.studies.lumpy_inventories.model.steady_state import solve_steady_state
from capdyn.studies.registry import default_settings


@pytest.fixture(scope="session")
def lumpy():
    return default_settings("lumpy_inventories")


@pytest.fixture(scope="session")
def coarse(lumpy):
    return lumpy.numerics.replace(capital_step=0.012, inventory_nodes=100, productivity_nodes=5, horizon=120)


@pytest.fixture(scope="session")
def baseline(lumpy):
    return solve_steady_state(lumpy.parameters, lumpy.numerics)
