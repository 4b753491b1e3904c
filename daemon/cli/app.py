"""The `tieline` command."""

import atexit
import gc
import os
import pkgutil
import sqlite3
import sys
from importlib import import_module

import typer

from daemon.cli import commands
from daemon.config.site import SiteError
from daemon.core import logs
from daemon.core.clock import Clock
from daemon.core.errors import RefusedError, in_words
from formats.words import printable

# A large allocation makes a million small records and no cycles. At Python's default of 700,
# looking for cycles among them takes as long as the allocation itself.
OBJECTS_BETWEEN_COLLECTIONS = 1_000_000
# Answering a file makes hundreds of system calls. While a long duty runs on another thread, each
# waits this long to get the interpreter back.
SECONDS_BETWEEN_THREADS = 0.0002
# The exit status that a shell gives for Ctrl-C.
INTERRUPTED = 130


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"tieline {version('tieline')}")
        raise typer.Exit


def build_app(asked: str | None = None) -> typer.Typer:
    """Build the command line. Given one command's name, only that is imported, for speed."""
    app = typer.Typer(
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        # Boxes break a message or a path across lines, in a pipe as well.
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )

    @app.callback()
    def tieline(
        version: bool = typer.Option(
            False, "--version", callback=_version, help="Show the version."
        ),
    ) -> None:
        """An electricity market's back office, run from watched folders.

        Try `tieline demo`, or start a market with `tieline init DIR`.
        """

    modules = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    names = {module.replace("_", "-"): module for module in modules}
    for name in [asked] if asked in names else names:
        command = import_module(f"{commands.__name__}.{names[name]}").command
        app.command(name, short_help=command.__doc__)(command)  # Or the list cuts it short.
    return app


def main() -> None:
    """Run the command line, and turn an error into a message and an exit status."""
    # NumPy does no linear algebra here, and its threads for that would only spin at its import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    sys.setswitchinterval(SECONDS_BETWEEN_THREADS)
    # Freeing every module on the way out would be a fifth of a short command's time.
    atexit.register(gc.freeze)
    try:
        with logs.for_now():
            logs.configure(Clock().now)
            build_app(sys.argv[1] if len(sys.argv) > 1 else None)(prog_name="tieline")
    except RefusedError as error:
        typer.echo("\n".join(map(printable, error.args)), err=True)
        sys.exit(1)
    except (SiteError, OSError, sqlite3.Error) as error:
        typer.echo(f"tieline: {in_words(error)}", err=True)
        sys.exit(2)
    except KeyboardInterrupt:  # Typer sees to it only once the command has been imported.
        sys.exit(INTERRUPTED)
