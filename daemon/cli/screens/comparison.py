"""A comparison on a terminal, and as JSON."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from daemon.cli.screens.terminal import Screen, text
from daemon.queries.compare.shadow import Shadowed
from daemon.queries.compare.what_if import WhatIf
from formats.words import counted, some
from market.calendar.words import day_words
from market.statements.lines import CHARGES, Line
from market.statements.moves import Move

MOST_ROWS = 50


def _span(days: Sequence[date]) -> str:
    return " to ".join(map(day_words, sorted({days[0], days[-1]})))


def _signed(pounds: Decimal) -> str:
    return f"{pounds:+,}" if pounds else "0.00"


def show_what_if(found: WhatIf, before: str, after: str) -> None:
    """Print each party's gain or loss under other rules or rates."""
    screen = Screen()
    screen.line(text(f"{counted(len(found.days), 'Trading Day')}, {_span(found.days)}", "bold"))
    months = some([month.words for month in found.months], 3)
    monthly = f"Monthly charges count for {months}" if months else "No monthly charges count"
    screen.line(f"Pounds owed to NIE, before VAT. {monthly}.")
    for note in _left_out(found, before, after):
        screen.line(note)
    screen.line()
    screen.rows([("", "", before, after, "Gain"), *_effects(found)], right=(2, 3, 4))


def _left_out(found: WhatIf, before: str, after: str) -> Iterator[str]:
    """A charge that only one side has a rate for would pass for a gain."""
    old, new = found.unrated
    for name, classes in ((before, old - new), (after, new - old)):
        for each in sorted(classes):
            yield (
                f"{name} leaves out System Charges on {each or 'unclassed'} demand (ISC 16), "
                "because no rate is configured."
            )


def _effects(found: WhatIf) -> Iterator[Sequence[str]]:
    for each in found.effects:
        yield each.party, "All charges", f"{each.before:,}", f"{each.after:,}", _signed(each.gain)
        for move in each.moves:
            unit = "" if move.key.account == each.party else f", {move.key.account}"
            amounts = (f"{amount:,}" for amount in move.amounts)
            yield "", CHARGES[move.key.charge].name + unit, *amounts, _signed(-move.difference)
    yield "NIE", "", "", "", _signed(found.gain_to_nie)


def described_what_if(found: WhatIf, before: str, after: str) -> dict[str, object]:
    """The same comparison as JSON."""

    def amounts(old: Decimal, new: Decimal) -> dict[str, str]:
        return {"before_gbp": str(old), "after_gbp": str(new), "gain_gbp": str(old - new)}

    return {
        "before": before,
        "after": after,
        "from": str(found.days[0]),
        "to": str(found.days[-1]),
        "days": len(found.days),
        "months": list(map(str, found.months)),
        "notes": list(_left_out(found, before, after)),
        "parties": [
            {
                "party": each.party,
                **amounts(each.before, each.after),
                "charges": [
                    {
                        "account": move.key.account,
                        "charge": move.key.charge,
                        **amounts(*move.amounts),
                    }
                    for move in each.moves
                ],
            }
            for each in found.effects
        ],
        "nie_gain_gbp": str(found.gain_to_nie),
    }


def show_shadowed(found: Shadowed, file: str) -> None:
    """Print where a received statement differs from ours."""
    screen, count = Screen(), len(found.differences)
    verdict = text(counted(count, "difference"), "red") if count else text("all agree", "green")
    checked = f"{counted(len(found.lines), 'line')} checked"
    screen.line(
        text(file, "bold"), f": {found.party}, {_span(found.days)}. {checked}: ", verdict, "."
    )
    for note in found.notes:
        screen.line(note)
    if count:
        screen.line()
        headings = "Line", "Day", "Period", "Charge", "Their kWh", "Our kWh", "Their £", "Our £"
        rows = (_difference(found, move) for move in found.differences[:MOST_ROWS])
        screen.rows([(*headings, "Difference"), *rows], right=(0, 2, 4, 5, 6, 7, 8))
    if count > MOST_ROWS:
        screen.line(f"  and {count - MOST_ROWS:,} more, which --json lists")


def _difference(found: Shadowed, move: Move) -> Sequence[str]:
    both = move.after, move.before
    kwh = (f"{each.kwh:,}" if each and each.kwh is not None else "" for each in both)
    pounds = (f"{each.amount:,}" if each else "none" for each in both)
    day, period, account, charge = move.key
    where = (
        str(found.lines.get(move.key, "")),
        f"{day:%d %b}" if day else "Month",
        str(period or ""),
    )
    return (
        *where,
        charge if account == found.party else f"{account} {charge}",
        *kwh,
        *pounds,
        _signed(move.difference),
    )


def described_shadowed(found: Shadowed, file: str) -> dict[str, object]:
    """The check of a received statement as JSON."""

    def figures(line: Line | None) -> dict[str, str | None] | None:
        if line is None:
            return None
        return {"kwh": None if line.kwh is None else str(line.kwh), "amount_gbp": str(line.amount)}

    return {
        "file": file,
        "status": "differs" if found.differences else "agrees",
        "party": found.party,
        "from": str(found.days[0]),
        "to": str(found.days[-1]),
        "lines": len(found.lines),
        "notes": found.notes,
        "differences": [
            {
                "line": found.lines.get(move.key),
                "trading_day": move.key.day and str(move.key.day),
                "period": move.key.period,
                "account": move.key.account,
                "charge": move.key.charge,
                "theirs": figures(move.after),
                "ours": figures(move.before),
                "difference_gbp": str(move.difference),
            }
            for move in found.differences
        ],
    }
