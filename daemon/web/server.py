"""Serve the console on the loopback address until a signal stops it."""

import logging
import signal
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

from waitress.server import create_server

import tieline
from daemon.config.site import SiteError
from daemon.web.app import create_app
from daemon.web.console import Console

HOST = "127.0.0.1"
# As many as a browser asks for at once.
THREADS = 6
LARGEST_FORM_BYTES = 256 * 1024
# What the first working would otherwise wait half a second for.
SLOW_IMPORTS = ("daemon.subjects.metering.working", "formats.tables.xlsx")


def serve(site: tieline.Site, port: int, user: str, announce: Callable[[str], None]) -> None:
    """Listen, give `announce` the address with its token, and answer until SIGTERM or SIGINT."""
    console = Console(site, user)
    for name in SLOW_IMPORTS:
        import_module(name)
    # Waitress warns whenever a request has to queue. It keeps no log of addresses.
    logging.getLogger("waitress").setLevel(logging.ERROR)
    with _listening(port) as listener, _stopped_by_signals():
        server = create_server(
            create_app(console),
            sockets=[listener],
            threads=THREADS,
            ident="Tieline",
            max_request_body_size=LARGEST_FORM_BYTES,
        )
        announce(f"http://{HOST}:{listener.getsockname()[1]}/?token={console.token}")
        server.run()
    console.close()


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        cause = str(error.strerror).partition(" (")[0]
        raise SiteError(
            f"The console cannot listen on port {port}: {cause}. Name another with --port, or "
            "let --port 0 pick a free one."
        ) from None


@contextmanager
def _stopped_by_signals() -> Iterator[None]:
    """Either signal ends the block. A second one then ends the process at once."""
    signals = (signal.SIGTERM, signal.SIGINT)

    def stop(*_: object) -> None:
        for number in signals:
            signal.signal(number, signal.SIG_DFL)
        raise KeyboardInterrupt  # It is how Waitress is told to finish.

    with suppress(KeyboardInterrupt):
        for number in signals:
            signal.signal(number, stop)
        yield
