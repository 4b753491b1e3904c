"""`tieline receipts`."""

from datetime import date
from enum import StrEnum
from typing import Annotated

import typer

from daemon.cli.options import (
    JsonOption,
    SiteOption,
    opened,
    parse_day,
    print_json,
)
from daemon.cli.screens.terminal import Screen, text
from daemon.engine.intake.commit import acknowledgement
from daemon.ledger.receipts import Receipt
from market.calendar.periods import local


class Status(StrEnum):
    """The choices of `--status`."""

    accepted = "accepted"
    rejected = "rejected"
    duplicate = "duplicate"
    test = "test"


def command(
    site: SiteOption = None,
    party: Annotated[
        str | None, typer.Option(help="From or for this party, or from `operator`.")
    ] = None,
    day: Annotated[
        date | None, typer.Option(parser=parse_day, metavar="DAY", help="For this Trading Day.")
    ] = None,
    status: Annotated[
        Status | None, typer.Option(case_sensitive=False, help="With this outcome.")
    ] = None,
    limit: Annotated[int, typer.Option(min=1, max=10**9, help="The latest so many.")] = 100,
    as_json: JsonOption = False,
) -> None:
    """List the files received, and what became of each. `fetch` gives one back."""
    found = opened(site).receipts(party=party, day=day, status=status, limit=limit + 1)
    if as_json:
        print_json([_described(each) for each in found[-limit:]])
    elif found:
        _show(found[-limit:])
    else:
        typer.echo("No receipt matches.")
    if len(found) > limit:
        typer.echo(f"These are the latest {limit:,}. Raise --limit for earlier ones.", err=True)


def _described(receipt: Receipt) -> dict[str, object]:
    day = receipt.day and str(receipt.day)
    about = {"sender": receipt.sender, "party": receipt.party, "trading_day": day}
    return acknowledgement(receipt) | about


def _show(receipts: list[Receipt]) -> None:
    screen, width = Screen(), max(len(each.party or each.sender) for each in receipts)

    def line(number: object, at: str, party: str, day: object, status: str, file: str) -> str:
        return f"{number:>7}  {at:19}  {party:{max(width, 5)}}  {day!s:11}  {status:9}  {file}"

    screen.line(text(line("Receipt", "Received", "Party", "Trading Day", "Status", "File"), "bold"))
    for each in receipts:
        at, party = f"{local(each.received_at):%Y-%m-%d %H:%M:%S}", each.party or each.sender
        screen.line(line(each.number, at, party, each.day or "", each.status, each.file))
        for code, message, number in each.reasons[:1]:
            where = f"line {number}: " if number else ""
            more = f" (and {len(each.reasons) - 1} more)" if each.reasons[1:] else ""
            screen.line(text(f"{'':9}[{code}] {where}{message}{more}", "red"))
