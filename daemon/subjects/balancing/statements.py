"""Each party's GBCHARGES and GBDETAIL, and the operator's GBSYSTEM and GBSUMMARY (T5.3)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import partial

from daemon.config.site import OPERATOR
from daemon.core.duties import Document, Owed
from daemon.core.view import View
from daemon.subjects.balancing.day import Day
from formats.balancing.cells import when
from formats.balancing.detail import DETAIL_PLACES, detail_bytes, detail_line, opening
from formats.issued import TABLES
from formats.output import Cell
from formats.worked import WorkedTable, Working
from market.balancing.charges.daily import DAILY_TERMS, daily_charge, debit, net_debit
from market.balancing.charges.period import Charge
from market.balancing.ratios import added
from market.calendar.months import Month
from market.controls import Account
from market.exact import pennies, rounded
from market.working import Figure, as_figure

HEADINGS = {
    kind: TABLES[kind].headings for kind in ("GBCHARGES", "GBDETAIL", "GBSUMMARY", "GBSYSTEM")
}


class Statements:
    """A day's statements of Trading Charges, filled a period at a time."""

    def __init__(self, day: Day, parties: Iterable[str]) -> None:
        self._day = day
        self._details: dict[str, list[str]] = {party: [] for party in parties}
        self._amounts: dict[tuple[str, Charge], list[Figure]] = defaultdict(list)
        self._system = WorkedTable(HEADINGS["GBSYSTEM"])

    def add(self, period: int) -> None:
        day = self._day
        lines, totals = day.tallied(period)
        opened, amounts, estimates = opening(day.date, period), defaultdict(list), set()
        for line in lines:
            party, _, charge, _, amount, estimated = line
            self._details[party].append(detail_line(opened, line))
            if amount[0] or estimated:
                amounts[party, charge].append(amount)
            if estimated:
                estimates.add((party, charge))
        name = f"Period {period}"
        for own, parts in amounts.items():
            self._amounts[own].append(
                Figure(
                    added(parts),
                    estimated=own in estimates,
                    name=name,
                    unit="£",
                    clause="see GBDETAIL",
                )
            )
        for term, figure in {"LOSSES": day.metering(period).losses.total, **totals}.items():
            value = rounded(figure.value, DETAIL_PLACES)
            cells = when(day.date, period)
            cells |= {"term": term, "name": figure.name, "value": value}
            self._system.add(
                cells | {"unit": figure.unit, "estimated": figure.estimated}, figure, term
            )

    def documents(self) -> Iterator[Document]:
        day = self._day.date
        summary = WorkedTable(HEADINGS["GBSUMMARY"])
        balance = Decimal(0)
        for party, detail in self._details.items():
            daily = self._daily(party)
            net = net_debit(daily)
            yield Document.of("GBCHARGES", party, day, self._charges(party, daily, net))
            working = partial(self._workings, party)
            yield Document("GBDETAIL", party, day, detail_bytes(detail), working=working)
            summary.add(self._debit(party, net), net, party)
            balance += pennies(net.value)
        summary.add(self._debit("(rounding)", as_figure(-balance)), None)
        yield Document.of("GBSUMMARY", OPERATOR, day, summary)
        yield Document.of("GBSYSTEM", OPERATOR, day, self._system)

    def owed(self) -> Iterator[Owed]:
        """Each party's charges for the day, as its GBCHARGES has them. They take no invoice."""
        month = str(Month.of(self._day.date))
        for party in self._details:
            by_charge = {
                f"GB {DAILY_TERMS[charge][0]}": pennies(debit(charge, amount).value)
                for charge, amount in self._daily(party).items()
            }
            yield Owed(Account(party, month), by_charge, billed=False)

    def _daily(self, party: str) -> dict[Charge, Figure]:
        is_operator = party == self._day.registered.settings.system_operator
        return {
            charge: daily_charge(charge, self._amounts[party, charge])
            for charge in Charge
            if is_operator or charge is not Charge.SYSTEM_OPERATOR
        }

    def _charges(self, party: str, daily: dict[Charge, Figure], net: Figure) -> WorkedTable:
        table = WorkedTable(HEADINGS["GBCHARGES"])
        lines = [(c.value, DAILY_TERMS[c][0], _owed(c, amount)) for c, amount in daily.items()]
        for code, name, owed in [*lines, ("NET", net.name, net)]:
            table.add(self._debit(party, owed) | {"charge": code, "name": name}, owed, code)
        return table

    def _debit(self, party: str, owed: Figure) -> dict[str, Cell]:
        cells: dict[str, Cell] = {"settlement_date": self._day.date, "party": party}
        return cells | {"debit_gbp": pennies(owed.value), "estimated": owed.estimated}

    def _workings(self, party: str) -> Iterator[Working]:
        """A line's period is worked out again in full, if the line is ever asked about."""
        for number, line in enumerate(self._details[party], start=2):
            _, period, item, charge, *_ = line.split(",")
            figure = partial(self._line, int(period), (party, item, charge))
            yield Working(number, figure, int(period), (charge, item) if item else (charge,))

    def _line(self, period: int, named: tuple[str, str, str]) -> Figure:
        line = next(each for each in self._day.charged(period).lines if each[:3] == named)
        return _owed(line.charge, line.amount)


def voided(view: View, day: date) -> Iterator[Document]:
    """A heading and no rows, in the place of each statement of a day that has been issued."""
    for kind, headings in HEADINGS.items():
        for party in sorted(view.issued_to(kind, day)):
            yield Document.of(kind, party, day, WorkedTable(headings))


def _owed(charge: Charge, amount: Figure) -> Figure:
    return debit(charge, amount).named("Debit", "£", "BSC T1.2.3")
