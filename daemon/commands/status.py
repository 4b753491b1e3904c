from typing import Annotated

import typer

from daemon.options import JsonOption, SiteOption, print_json, site_at
from daemon.present import present
from daemon.process.pulse import left_running
from daemon.status.described import described
from daemon.status.overview import overview
from daemon.status.showing import show
from daemon.subjects import PARTS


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
    with present(site_at(site)) as view:
        state = overview(view)
        if not state.running:  # Say now what would stop it from starting.
            view.config.check(PARTS)
    if require_daemon is None:
        require_daemon = state.mode == "live" and left_running(view.site)
    daemon_missed = require_daemon and not state.running
    healthy = not state.alarms and not daemon_missed
    if as_json:
        print_json(described(state, healthy=healthy))
    else:
        show(state, daemon_missed=daemon_missed)
    raise typer.Exit(0 if healthy else 1)
