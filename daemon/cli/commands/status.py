"""`tieline status`."""

from typing import Annotated

import typer

from daemon.cli.options import JsonOption, SiteOption, opened, print_json, site_at
from daemon.cli.screens.status import show
from daemon.engine.issued_names import require_current_ledger
from daemon.queries.status.description import described


def command(
    site: SiteOption = None,
    as_json: JsonOption = False,
    require_daemon: Annotated[
        bool | None,
        typer.Option(
            "--require-daemon/--no-require-daemon",
            show_default=False,
            help="Whether a stopped daemon fails the check. By default it does on a live site "
            "whose last run was not `run --once`.",
        ),
    ] = None,
) -> None:
    """Show how the site stands. The exit status is 1 if an alarm stands."""
    state = opened(site).status()
    if not state.running:
        require_current_ledger(site_at(site))
    if require_daemon is None:
        require_daemon = state.expects_daemon
    daemon_missed = require_daemon and not state.running
    healthy = not state.alarms and not daemon_missed
    if as_json:
        print_json(described(state, healthy=healthy))
    else:
        show(state, daemon_missed=daemon_missed)
    raise typer.Exit(0 if healthy else 1)
