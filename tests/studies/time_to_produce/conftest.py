import pytest

from capdyn.studies.registry import default_settings


@pytest.fixture(scope="session")
def shipped():
    return default_settings("time_to_produce")


@pytest.fixture(scope="session")
def small(shipped):
    return shipped.replace(
        numerics={"degree": 3}, simulation={"economies": 10, "quarters": 300, "burn_in": 100}
    )
