"""`tieline verify`."""

import typer

from daemon.cli.options import JsonOption, SiteOption, opened, print_json
from daemon.queries.replay.verification import Verification
from formats.words import counted, printable

MOST_SHOWN = 50


def command(site: SiteOption = None, as_json: JsonOption = False) -> None:
    """Check the archive's hashes, rebuild every issued file from it, and report any difference."""
    found = opened(site).verify()
    if as_json:
        print_json(
            vars(found)
            | {
                name: [each._asdict() for each in getattr(found, name)]
                for name in ("differences", "corrections")
            }
        )
    else:
        _show(found)
    raise typer.Exit(1 if found.differences else 0)


def _show(found: Verification) -> None:
    files = [each for each in found.corrections if " " not in each.subject]
    for code, subject, message, step in [*found.differences, *files][:MOST_SHOWN]:
        typer.echo(printable(f"[{code}] {subject}{f' (step {step})' if step else ''}: {message}"))
    count = len(found.differences)
    if count + len(files) > MOST_SHOWN:
        typer.echo(f"… and {count + len(files) - MOST_SHOWN:,} more, which --json lists.")
    if found.corrections:
        typer.echo(
            "Some of what an earlier release made would now come out otherwise, by the corrections "
            "in docs/upgrading.md. That is no damage, and it stands as it was issued."
        )
    verdict = counted(count, "difference") if count else "No differences"
    typer.echo(
        f"{verdict} in {counted(found.archived_files, 'archived file')}, "
        f"{counted(found.steps, 'step')} and {counted(found.issued_files, 'issued file')}."
    )
