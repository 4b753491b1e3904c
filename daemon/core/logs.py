"""The log: readable on a terminal, JSON lines otherwise. Event names are stable.

It is silent until it is configured. It never touches structlog's global settings, which belong to
whatever program has imported Tieline.
"""

import io
import sys
from collections.abc import Callable, Iterator, MutableMapping
from contextlib import contextmanager, suppress
from datetime import date, datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, TextIO

from market.calendar.periods import local

if TYPE_CHECKING:
    from structlog.typing import FilteringBoundLogger

Event = MutableMapping[str, Any]


class _Log:
    def __init__(self, now: Callable[[], datetime] | None, stream: TextIO | None) -> None:
        self._now, self.stream, self.is_on = now, stream, now is not None

    @property
    def terminal(self) -> TextIO | None:
        stream = self.stream or sys.stderr
        return stream if self._now and stream.isatty() else None

    @cached_property
    def logger(self) -> "FilteringBoundLogger":
        import structlog  # Slow to import, and most commands log nothing.

        renderer = (
            # A user's text is quoted, so that it cannot pass for a line of the log.
            structlog.dev.ConsoleRenderer(repr_native_str=True, sort_keys=False, pad_event_to=20)
            if self.terminal
            else structlog.processors.JSONRenderer()
        )
        steps = structlog.processors.add_log_level, structlog.processors.format_exc_info
        logger: FilteringBoundLogger = structlog.make_filtering_bound_logger(0)(
            self,
            [*steps, self._tidy, renderer],
            {},  # type: ignore[call-arg]
        )
        return logger

    def _tidy(self, _logger: object, _level: str, event: Event) -> Event:
        stamp = self._now and local(self._now())
        tidied = {"timestamp": f"{stamp:%Y-%m-%d %H:%M:%S}" if self.terminal else stamp} | dict(
            event
        )
        return {key: _plain(value) for key, value in tidied.items() if value is not None}

    def info(self, line: str) -> None:
        # A log that cannot be written must not stop the market.
        with suppress(OSError, ValueError):
            if self._now:
                stream = self.stream or sys.stderr
                stream.write(line + "\n")
                stream.flush()

    debug = warning = error = exception = critical = info


_logs = [_Log(None, None)]


def log() -> "FilteringBoundLogger":
    """The logger that is in force."""
    return _logs[-1].logger


def terminal() -> TextIO | None:
    """The terminal that the log is shown on, if it is."""
    return _logs[-1].terminal


def stream() -> TextIO | None:
    """Where the log goes, as `configure` takes it. If it is silent, that is nowhere."""
    return _logs[-1].stream if _logs[-1].is_on else io.StringIO()


def configure(now: Callable[[], datetime], stream: TextIO | None = None) -> None:
    """Stamp events with the site's clock, and write them to `stream` or else standard error."""
    _logs[-1] = _Log(now, stream)


@contextmanager
def for_now() -> Iterator[None]:
    """Undo, when the block ends, whatever is configured within it."""
    _logs.append(_logs[-1])
    try:
        yield
    finally:
        _logs.pop()


def _plain(value: object) -> object:
    if isinstance(value, datetime):
        return local(value).isoformat(timespec="seconds")
    return value.isoformat() if isinstance(value, date) else value
