"""Every test here has a server on the loopback interface, and can reach no other host."""

import socket

import pytest
from mock_hosts import serve


@pytest.fixture(autouse=True)
def server(monkeypatch):
    resolve = socket.getaddrinfo

    def loopback_only(host, *arguments, **options):
        assert host == "127.0.0.1"
        return resolve(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
    with serve() as mock:
        for name, value in mock.environment.items():
            monkeypatch.setenv(name, value)
        yield mock
