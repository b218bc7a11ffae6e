import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from capdyn.data.catalog import scan

# Whatever a test does, no download may reach a publisher.
os.environ["CAPDYN_DOWNLOAD_MIRROR"] = "http://127.0.0.1:9"

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """A folder of real public data: CAPDYN_TEST_DATA, or else ../shared/data."""
    folder = Path(os.environ.get("CAPDYN_TEST_DATA") or Path(__file__).parents[2] / "shared" / "data")
    if not folder.is_dir():
        pytest.skip(f"no real data in {folder}")
    return folder.resolve()


@pytest.fixture(scope="session")
def shared_catalog(shared_data):
    return scan(shared_data)
