"""What waits for approval, on a terminal."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path

from daemon.cli.screens.terminal import Screen, text
from daemon.queries.pending import effects
from daemon.subjects.controls.topics import Pending
from formats.words import money, some
from market.calendar.months import Month
from market.controls import totals

MOST_EFFECTS = 12


def _signed(amount: Decimal, currency: str) -> str:
    return f"{'+' * (amount > 0)}{money(amount, currency)}"


def _heading(screen: Screen, item: Pending) -> None:
    screen.line(text(item.id, "bold cyan"), f"  {item.kind}  {item.summary}")


def _flags(screen: Screen, item: Pending) -> None:
    screen.rows((text(f"! {each.code}", "yellow"), each.message) for each in item.flags)


def show_list(listed: Sequence[Pending]) -> None:
    """Print each item with its flags, and the change in what each party owes."""
    screen = Screen()
    for item in listed:
        _heading(screen, item)
        rows = [
            (
                party,
                Month.named(month).words,
                " and ".join(_signed(p, c) for c, p in moved.items() if p or len(moved) == 1),
            )
            for (party, month), moved in effects(item).items()
        ]
        screen.rows(rows[:MOST_EFFECTS], right=(2,))
        if more := rows[MOST_EFFECTS:]:
            screen.line(f"  and {len(more):,} more")
        _flags(screen, item)
        screen.line()
    if listed:
        screen.line("Amounts are the change in what the party owes, with VAT and before interest.")
        screen.line(
            "`tieline pending ID` shows one, and `tieline approve ID --reason TEXT` approves it."
        )
    else:
        screen.line("Nothing waits for approval.")


def show_item(item: Pending, written: Sequence[Path]) -> None:
    """Print one item in full: its causes, its flags, and each charge before and after."""
    screen = Screen()
    _heading(screen, item)
    _flags(screen, item)
    screen.section("Changed lines" if item.kind == "configuration" else "Causes", zip(item.details))
    screen.section("Issued files that would change", [[some(item.files, 12)]] * bool(item.files))
    if item.changes:
        screen.line()
        screen.rows([("", "", "Before", "After", "Change"), *_charges(item)], right=(2, 3, 4))
    screen.section("Draft files", ([str(path)] for path in written))


def _charges(item: Pending) -> Iterator[Sequence[str]]:
    def amounts(before: Decimal, after: Decimal, currency: str) -> tuple[str, ...]:
        return money(before, currency), money(after, currency), _signed(after - before, currency)

    for account, both in totals(item.changes).items():
        yield account.party, Month.named(account.month).words, *amounts(*both, account.currency)
        for each in item.changes:
            if each.account == account:
                yield "", f"  {each.charge}", *amounts(each.before, each.after, each.currency)
