"""The guards of conftest.py, checked without opening a socket."""

import os
import sys

import pytest
from requests.utils import get_environ_proxies


def test_python_may_not_look_up_or_connect_to_another_host():
    # Only the notice that Python gives before such a call, not the call.
    with pytest.raises(RuntimeError, match="only servers of their own"):
        sys.audit("socket.getaddrinfo", "publisher.invalid", 443, 0, 0, 0)
    with pytest.raises(RuntimeError, match="only servers of their own"):
        sys.audit("socket.connect", None, ("publisher.invalid", 443))


def test_programs_that_a_test_starts_are_sent_to_loopback():
    assert get_environ_proxies("https://publisher.invalid/")["https"].startswith("http://127.0.0.1:")
    assert not get_environ_proxies("http://127.0.0.1:8000/")
    assert os.environ["PGHOSTADDR"] == "127.0.0.1"
