import pytest

from capdyn.studies.registry import default_settings


@pytest.fixture(scope="session")
def settings():
    return default_settings("permanent_sales")


@pytest.fixture(scope="session")
def published(settings):
    return settings.parameters
