"""The log: readable on a terminal, JSON lines otherwise. Event names are stable."""

import sys
from collections.abc import Callable, MutableMapping
from contextlib import suppress
from datetime import date, datetime
from functools import cache
from typing import TYPE_CHECKING, Any, TextIO

from market.calendar.periods import local

if TYPE_CHECKING:
    from structlog.typing import FilteringBoundLogger

Event = MutableMapping[str, Any]


@cache
def log() -> "FilteringBoundLogger":
    import structlog  # Slow to import, and most commands log nothing.

    if not structlog.is_configured():
        configure(lambda: datetime.now().astimezone())
    logger: FilteringBoundLogger = structlog.get_logger()
    return logger


def configure(now: Callable[[], datetime], stream: TextIO | None = None) -> None:
    """Stamp events with the site's clock, and write them to `stream` or else standard error."""
    import structlog

    on_terminal = (stream or sys.stderr).isatty()

    def tidy(_logger: object, _level: str, event: Event) -> Event:
        stamp = local(now())
        tidied = {"timestamp": f"{stamp:%Y-%m-%d %H:%M:%S}" if on_terminal else stamp} | dict(event)
        return {key: _plain(value) for key, value in tidied.items() if value is not None}

    renderer = (
        # A user's text is quoted, so that it cannot pass for a line of the log.
        structlog.dev.ConsoleRenderer(repr_native_str=True, sort_keys=False, pad_event_to=20)
        if on_terminal
        else structlog.processors.JSONRenderer()
    )
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.format_exc_info,
            tidy,
            renderer,
        ],
        logger_factory=lambda *_: _Writer(stream),
    )


def _plain(value: object) -> object:
    if isinstance(value, datetime):
        return local(value).isoformat(timespec="seconds")
    return value.isoformat() if isinstance(value, date) else value


class _Writer:
    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream

    def info(self, line: str) -> None:
        # A log that cannot be written must not stop the market.
        with suppress(OSError, ValueError):
            stream = self._stream or sys.stderr
            stream.write(line + "\n")
            stream.flush()

    debug = warning = error = exception = critical = info
