"""Each party's GBCHARGES and GBDETAIL, and the operator's GBSYSTEM and GBSUMMARY (T5.3)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import partial

from daemon.config.site import OPERATOR
from daemon.core.duties import Document
from daemon.subjects.balancing.day import Day
from formats.balancing.cells import WHEN, when
from formats.balancing.tagged_stack import volume_cell
from formats.output import Cell
from formats.worked import WorkedTable
from market.balancing.charges.daily import DAILY_TERMS, daily_charge, debit, net_debit
from market.balancing.charges.period import Charge
from market.balancing.charges.totals import brought_forward
from market.exact import pennies, rounded
from market.working import Figure, as_figure, total

# A period's amounts are never rounded in the calculation, and are shown finer than a penny.
DETAIL_PLACES = 6


class Statements:
    """A day's statements of Trading Charges, filled a period at a time."""

    def __init__(self, day: Day, parties: Iterable[str]) -> None:
        self._day = day
        self._details = {
            party: WorkedTable((*WHEN, "item", "charge", "mwh", "debit_gbp", "estimated"))
            for party in parties
        }
        self._amounts: dict[tuple[str, Charge], list[Figure]] = defaultdict(list)
        self._system = WorkedTable((*WHEN, "term", "name", "value", "unit", "estimated"))

    def add(self, period: int) -> None:
        day = self._day
        lines, totals = day.charged(period)
        amounts = defaultdict(list)
        for place, (party, item, charge, volume, amount) in enumerate(lines):
            owed = rounded(debit(charge, amount).value, DETAIL_PLACES)
            mwh = None if charge is Charge.SYSTEM_OPERATOR else volume_cell(volume.value)
            cells = when(day.date, period) | {"item": str(item), "charge": charge.value, "mwh": mwh}
            cells |= {"debit_gbp": owed, "estimated": amount.estimated}
            self._details[party].add(cells, partial(self._line, period, place), charge.value, item)
            if amount or amount.estimated:
                amounts[party, charge].append(amount)
        for (party, charge), parts in amounts.items():
            named = total(parts).named(f"Period {period}", "£", "see GBDETAIL")
            self._amounts[party, charge].append(brought_forward(named))
        for term, figure in {"LOSSES": day.metering(period).losses.total, **totals}.items():
            value = rounded(figure.value, DETAIL_PLACES)
            cells = when(day.date, period) | {"term": term, "name": figure.name, "value": value}
            self._system.add(
                cells | {"unit": figure.unit, "estimated": figure.estimated}, figure, term
            )

    def documents(self) -> Iterator[Document]:
        day = self._day.date
        summary = WorkedTable(("settlement_date", "party", "debit_gbp", "estimated"))
        balance = Decimal(0)
        for party, detail in self._details.items():
            daily = self._daily(party)
            net = net_debit(daily)
            yield Document.of("GBCHARGES", party, day, self._charges(party, daily, net))
            yield Document.of("GBDETAIL", party, day, detail)
            summary.add(self._debit(party, net), net, party)
            balance += pennies(net.value)
        summary.add(self._debit("(rounding)", as_figure(-balance)), None)
        yield Document.of("GBSUMMARY", OPERATOR, day, summary)
        yield Document.of("GBSYSTEM", OPERATOR, day, self._system)

    def _daily(self, party: str) -> dict[Charge, Figure]:
        is_operator = party == self._day.registered.settings.system_operator
        return {
            charge: daily_charge(charge, self._amounts[party, charge])
            for charge in Charge
            if is_operator or charge is not Charge.SYSTEM_OPERATOR
        }

    def _charges(self, party: str, daily: dict[Charge, Figure], net: Figure) -> WorkedTable:
        table = WorkedTable(
            ("settlement_date", "party", "charge", "name", "debit_gbp", "estimated")
        )
        lines = [(c.value, DAILY_TERMS[c][0], _owed(c, amount)) for c, amount in daily.items()]
        for code, name, owed in [*lines, ("NET", net.name, net)]:
            table.add(self._debit(party, owed) | {"charge": code, "name": name}, owed, code)
        return table

    def _debit(self, party: str, owed: Figure) -> dict[str, Cell]:
        cells: dict[str, Cell] = {"settlement_date": self._day.date, "party": party}
        return cells | {"debit_gbp": pennies(owed.value), "estimated": owed.estimated}

    def _line(self, period: int, place: int) -> Figure:
        line = self._day.charged(period).lines[place]
        return _owed(line.charge, line.amount)


def _owed(charge: Charge, amount: Figure) -> Figure:
    return debit(charge, amount).named("Debit", "£", "BSC T1.2.3")
