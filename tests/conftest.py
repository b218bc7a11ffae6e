import atexit
import os
import socket
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from capdyn.data.catalog import scan
from capdyn.kernels.blas import ONE_THREAD

# Workers that each start several threads only wait for each other.
os.environ.update(ONE_THREAD | {"OMP_NUM_THREADS": "1"})

# Whatever a test does, nothing may reach a publisher, the SEC or WRDS, nor use the developer's credentials.
# This port is ours for the whole session, and refuses every connection because it never listens.
_DEAD_END = socket.socket()
_DEAD_END.bind(("127.0.0.1", 0))
atexit.register(_DEAD_END.close)
_NOWHERE = f"127.0.0.1:{_DEAD_END.getsockname()[1]}"
for _name in [name for name in os.environ if name.startswith(("PG", "CAPDYN_SEC_"))]:
    del os.environ[_name]
os.environ["CAPDYN_DOWNLOAD_MIRROR"] = f"http://{_NOWHERE}"
os.environ["CAPDYN_WRDS_SERVER"] = _NOWHERE
# These hold even if a test removes those two, and in the programs that it starts.
os.environ["PGHOSTADDR"] = "127.0.0.1"  # PostgreSQL's client goes there whatever host is named
os.environ["PGPASSFILE"] = str(Path(__file__).with_name("no-such-password-file"))
for _name, _value in {"http": _NOWHERE, "https": _NOWHERE, "no": "127.0.0.1,localhost,::1"}.items():
    os.environ[f"{_name}_proxy"] = os.environ[f"{_name.upper()}_PROXY"] = (
        _value if _name == "no" else f"http://{_value}"
    )


def _stay_on_loopback(event, arguments):
    """Python calls this before it looks up a name or opens a connection, and a hook cannot be removed."""
    if event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    elif event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if host not in (None, "", "localhost", "127.0.0.1", "::1", socket.gethostname()):
        raise RuntimeError(
            f"A test tried to reach {host}. Tests may use only servers of their own, on loopback."
        )


sys.addaudithook(_stay_on_loopback)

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
def shared_catalog(shared_data, pytestconfig):
    return scan(shared_data, pytestconfig.cache.mkdir("capdyn") / "catalog.json")


@pytest.fixture(scope="session")
def example_folder(tmp_path_factory):
    from example_files import write_example_files

    return write_example_files(tmp_path_factory.mktemp("docs"))


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    """The whole run takes minutes on one worker, so it must not be the last to start."""
    for item in items:
        if item.get_closest_marker("workflow") or "shared_data" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
    items.sort(key=lambda item: item.path.name != "test_whole_run.py")
