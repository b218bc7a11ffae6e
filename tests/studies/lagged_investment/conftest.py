import pytest

from capdyn.studies.registry import default_settings


@pytest.fixture(scope="session")
def shipped():
    return default_settings("lagged_investment")
