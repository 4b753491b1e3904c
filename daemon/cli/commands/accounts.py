"""`tieline accounts`."""

from datetime import date
from typing import Annotated

import typer

from daemon.cli.options import JsonOption, SiteOption, opened, parse_day, print_json
from daemon.cli.screens.accounts import show
from daemon.config.site import SiteError
from daemon.queries.accounts.export import LISTINGS, as_csv, described


def _listing(name: str, words: str) -> object:
    return typer.Option(f"--{name}", help=words)


def _day(flag: str, words: str) -> object:
    return typer.Option(flag, parser=parse_day, metavar="DAY", help=words)


def command(
    balances: Annotated[bool, _listing("balances", "What each party owes.")] = False,
    invoices: Annotated[bool, _listing("invoices", "Each invoice, and how it stands.")] = False,
    ledger: Annotated[
        bool, _listing("ledger", "Each party's account, with its running balance.")
    ] = False,
    aged: Annotated[bool, _listing("aged", "Aged debt.")] = False,
    vat: Annotated[bool, _listing("vat", "VAT by rate.")] = False,
    journal: Annotated[
        bool, _listing("journal", "The double-entry journal, as CSV for an accounts package.")
    ] = False,
    unmatched: Annotated[
        bool, _listing("unmatched", "Bank receipts that match no invoice.")
    ] = False,
    party: Annotated[
        str | None, typer.Option(help="Only this party. Alone, it shows its account.")
    ] = None,
    first: Annotated[date | None, _day("--from", "Only what is dated on or after this.")] = None,
    last: Annotated[date | None, _day("--to", "As things stood at the end of this day.")] = None,
    site: SiteOption = None,
    csv: Annotated[bool, typer.Option("--csv", help="Print one listing as CSV.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Show invoices, balances, aged debt and VAT, or export the journal."""
    asked = (balances, invoices, ledger, aged, vat, journal, unmatched)
    chosen = [name for name, is_asked in zip(LISTINGS, asked, strict=True) if is_asked]
    if csv and as_json:
        raise SiteError("Give --csv or --json, and not both.")
    if (csv or journal) and not as_json and chosen[1:]:
        raise SiteError(f"A CSV file holds one listing. Choose among --{', --'.join(chosen)}.")
    found = opened(site).accounts(party=party, first=first, last=last)
    if found.notice:
        typer.echo(found.notice, err=True)
    if as_json:
        print_json(described(found, chosen or tuple(LISTINGS)))
    elif csv or journal:
        listing = chosen[0] if chosen else "ledger" if party else "invoices"
        typer.echo(as_csv(found, listing).decode(), nl=False)
    elif chosen:
        show(found, chosen)
    else:
        usual = ["ledger", "aged"] if party else ["invoices", "balances", "aged", "vat"]
        show(found, usual + ["unmatched"] * bool(found.unmatched))
