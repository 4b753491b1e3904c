"""Progress of long work: a bar on a terminal, and events in the log."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from daemon.core.logs import log, terminal

SECONDS_BETWEEN_EVENTS = 2


@contextmanager
def progress(work: str, total: int) -> Iterator[Callable[[int], None]]:
    """Show the progress of long work, through a function that is told how much is done."""
    last_shown = time.monotonic()
    move_bar: Callable[[int], None] | None = None

    def report(done: int) -> None:
        nonlocal last_shown, move_bar
        if time.monotonic() - last_shown >= SECONDS_BETWEEN_EVENTS:
            last_shown = time.monotonic()
            if not terminal():
                log().info("progress", work=work, percent=100 * done // max(total, 1))
            elif move_bar is None:
                move_bar = stack.enter_context(_bar(work, total))
        if move_bar:
            move_bar(done)

    with ExitStack() as stack:
        yield report


@contextmanager
def _bar(work: str, total: int) -> Iterator[Callable[[int], None]]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(file=terminal()), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(work), total=total)
        yield lambda done: bar.update(task, completed=done)
