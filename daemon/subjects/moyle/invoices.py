"""Moyle's invoice to one party for one month. After the first, it has only what has changed."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from daemon.core.duties import Bill, Document, Outcome, Owed
from daemon.core.view import View
from daemon.ledger.topics import Record
from daemon.subjects.moyle.topics import INVOICED, Charged
from daemon.subjects.statements.charging import Charging
from daemon.subjects.statements.invoices import by_charge
from market.calendar.months import Month
from market.moyle.charges import Charge, PassThrough
from market.statements.gaps import Gap
from market.statements.invoices import MOYLE_TERMS, Item
from market.statements.lines import in_pennies, monthly_line
from market.statements.moves import Move
from market.statements.rates import Supply
from market.statements.rules import StatementRules
from market.trading.forms import Direction
from market.working import Figure, total

KIND = "INVOICE-MOYLE"
_SUPPLIES: dict[Direction, Supply] = {"import": "moyle_import", "export": "moyle_export"}


def charged(charges: Iterable[Charge]) -> tuple[Charged, ...]:
    """Some charges as the lines of an invoice. Those that read alike are one."""
    return _added(
        Charged(
            monthly_line(e.party, "MPT" if isinstance(e.basis, PassThrough) else "MOC", e.pounds),
            e.words,
            e.direction,
        )
        for e in charges
    )


def _added(lines: Iterable[Charged], less: Iterable[Charged] = ()) -> tuple[Charged, ...]:
    sums: dict[str, Charged] = {}
    for sign, own in ((1, lines), (-1, less)):
        for each in own:
            so_far = sums[each.about].line.amount if each.about in sums else 0
            line = each.line._replace(amount=so_far + sign * each.line.amount)
            sums[each.about] = each._replace(line=line)
    return tuple(each for each in sums.values() if each.line.amount)


@dataclass(frozen=True)
class MoyleAccount:
    """A party's charges for a month, against what it has been invoiced."""

    view: View
    month: Month
    party: str
    charges: Sequence[Charge]
    # What it was charged before Tieline issued Moyle's invoices.
    opening: Sequence[Charged]

    @property
    def owed(self) -> Owed:
        owed = self._charging.owed
        return owed._replace(billed=owed.billed or bool(self.opening))

    @property
    def gaps(self) -> list[Gap]:
        return self._charging.gaps

    @property
    def records(self) -> Iterator[Record]:
        return self._charging.records

    def bill(self, files: Sequence[Document]) -> Bill | None:
        """The bill for what has not been invoiced, if anything, which issues `files` too."""
        config, billed = self.view.config, self._billed or ()
        days = config.rules(StatementRules(), self.month.first).moyle_invoice_days
        moved = _added(self._wanted, less=billed)
        # A charge that is only renamed needs no invoice.
        if not any(by_charge(each.line for each in moved).values()):
            moved = ()

        def also(outcome: Outcome) -> None:
            outcome.documents += files
            outcome.records.append(INVOICED.record(str(self.month), self.party, self._wanted))

        note = f"This has only the changes to the charges first notified for {self.month.words}."
        return self._charging.bill(
            "Moyle invoice",
            KIND,
            [Item(each.line, partial(self._working, each), each.about) for each in moved],
            due=lambda dated: config.calendars.northern_ireland.after(dated, days),
            also=also,
            notes=[note] * bool(self.opening or billed),
        )

    @cached_property
    def _wanted(self) -> tuple[Charged, ...]:
        return _added(charged(self.charges), less=self.opening)

    @cached_property
    def _billed(self) -> tuple[Charged, ...] | None:
        return self.view.value(INVOICED, str(self.month), self.party)

    @cached_property
    def _charging(self) -> Charging:
        return Charging(
            view=self.view,
            month=self.month,
            party=self.party,
            terms=MOYLE_TERMS,
            lines=[(each.line, _SUPPLIES[each.direction]) for each in self._wanted],
            billed=None if self._billed is None else [each.line for each in self._billed],
        )

    def _working(self, moved: Charged) -> Figure:
        now = [each for each in self.charges if each.words == moved.about]
        after = next((each.line for each in charged(now)), None)
        if after == moved.line:
            return total(in_pennies(each.pounds).named(each.words, "£") for each in now)
        before = moved.line._replace(amount=(after.amount if after else 0) - moved.line.amount)
        return Move(moved.line.key, before, after).figure()
