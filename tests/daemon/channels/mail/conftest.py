import socket
from contextlib import closing

import pytest

from tests.daemon.channels.mail.servers import HOST, Imap, Loopback, OddImap, Smtp


@pytest.fixture(scope="session")
def loopback(tmp_path_factory):
    return Loopback(tmp_path_factory.mktemp("certificates"))


@pytest.fixture
def imap(loopback, request):
    server = Imap(loopback, getattr(request, "param", "tls"))
    yield server
    server.stop()


@pytest.fixture
def odd_imap(loopback):
    server = OddImap(loopback)
    yield server
    server.stop()


@pytest.fixture
def smtp(loopback, request):
    server = Smtp(loopback, getattr(request, "param", "starttls"))
    yield server
    server.stop()


@pytest.fixture
def silent_port():
    """A server that accepts a connection and never says a word."""
    with closing(socket.create_server((HOST, 0))) as listener:
        yield listener.getsockname()[1]
