"""Blank Schedule 3 and 4 forms. Columns are headed by id or, with no site, by P1 and so on."""

from collections.abc import Sequence
from string import ascii_uppercase

from formats.forms import labels
from formats.forms.supplemental_bid import PRICES
from formats.templates.layout import Blank, Layout, Line, Request, Steps, Sum, one_of
from market.calendar.periods import periods

SPARE_COLUMNS = 3


class _Form:
    def __init__(self, request: Request, part: str, title: str, holder: str) -> None:
        stem = f"{title.replace(' - ', ' ')} {request.party} {request.day}".replace(" ", "_")
        self.request = request
        # ISC 6.4 is for the nominations of paragraph 6 alone.
        self.in_mw = request.transfers_in_mw and holder == labels.HOLDER
        self.layout = Layout(stem, title.partition(" - ")[0], [46, 24, *[17] * 60])
        amounts = "average MW" if self.in_mw else "whole kWh"
        self.layout.steps = Steps(
            f"Fill in the shaded cells with the {amounts} of each half hour. An empty one is zero.",
            "The day starts at 06.00. A new form replaces the whole of your last one.",
        )
        self.layout.lines.append(Line((part, title), "title"))
        self.layout.add(holder, request.party)
        self._placeholders: list[str] = []

    def ask(self, label: str, blank: Blank) -> None:
        self.layout.add(label, blank)

    def names(self, known: Sequence[str], prefix: str, group: str = "") -> list[str]:
        spare = [] if known else [f"{prefix}{n}" for n in range(1, SPARE_COLUMNS + 1)]
        self._placeholders += spare
        return [f"{group}: {name}" if group else name for name in (*known, *spare)]

    def date(self) -> None:
        self.layout.add(labels.DAY, self.request.day)
        self.layout.add(labels.UNITS, "MW" if self.in_mw else "kWh")

    def table(self, parts: Sequence[str], total: str = "", after: Sequence[str] = ()) -> None:
        """A row for each period: the parts, their total, and any further columns."""
        layout, amount = self.layout, Blank("decimal" if self.in_mw else "whole")
        headings = (*parts, *([total] if total else []), *after)
        layout.add()
        layout.lines.append(Line(("Start", "End", *headings), "heading"))
        first = layout.next_row
        for row, period in enumerate(periods(self.request.day), start=first):
            across = [Sum(f"SUM(C{row}:{_letter(len(parts) + 1)}{row})")] if total else []
            clock = (label.replace(":", ".") for label in (period.start_label, period.end_label))
            layout.add(*clock, *[amount] * len(parts), *across, *[amount] * len(after))
        if not self.in_mw:
            letters = map(_letter, range(2, 2 + len(headings)))
            down = (Sum(f"SUM({c}{first}:{c}{layout.next_row - 1})") for c in letters)
            layout.lines.append(Line(("Total", None, *down), "total"))

    def finished(self) -> Layout:
        if self._placeholders:
            self.layout.add()
            self.layout.lines.append(Line(("Identification", "Name"), "heading"))
            for placeholder in self._placeholders:
                self.layout.add(placeholder, Blank())
        return self.layout


def _letter(place: int) -> str:
    """A column's letters, counting from 0."""
    more, last = divmod(place, len(ascii_uppercase))
    return (_letter(more - 1) if more else "") + ascii_uppercase[last]


def daily_estimate(request: Request) -> Layout:
    """A blank Daily Estimate."""
    form = _Form(request, "Schedule 3 Part 1", labels.DAILY_ESTIMATE, labels.SUPPLIER)
    form.date()
    form.table(["Demand Estimate"])
    return form.finished()


def vipp_demand(request: Request) -> Layout:
    """A blank VIPP Demand Nomination."""
    form = _Form(request, "Schedule 3 Part 3", labels.VIPP_DEMAND, labels.SUPPLIER)
    form.date()
    form.table([labels.VIPP_DEMAND])
    return form.finished()


def local_unit_nomination(request: Request) -> Layout:
    """A blank Local Unit Nomination, with a column for each supplier."""
    form = _Form(request, "Schedule 4 Part 1", labels.LOCAL_UNIT_NOMINATION, labels.GENERATOR)
    form.ask(labels.UNIT, one_of(request.own_units))
    form.date()
    form.table(form.names(request.suppliers, "PS"), labels.LOCAL_UNIT_NOMINATION)
    return form.finished()


def supplemental_bid(request: Request) -> Layout:
    """A blank Supplemental Energy Bid."""
    form = _Form(request, "Schedule 4 Part 3", labels.SUPPLEMENTAL_BID, labels.GENERATOR)
    form.ask(labels.UNIT, one_of(request.own_units))
    form.layout.add(labels.DAY, request.day)
    form.layout.steps = Steps("Fill in the shaded cells. Each price is in pounds.")
    for label, _ in PRICES.values():
        form.ask(label, Blank("decimal"))
    return form.finished()


def import_nomination(request: Request) -> Layout:
    """A blank Import Nomination, with a column for transit and one for each supplier."""
    form = _transfer(request, "Schedule 3 Part 2", labels.IMPORT_NOMINATION)
    suppliers = form.names(request.suppliers, "P")
    form.table(["Transit Allocation", *suppliers], labels.IMPORT_NOMINATION)
    return form.finished()


def export_nomination(request: Request) -> Layout:
    """A blank Export Nomination, with its second table for the units."""
    form = _transfer(request, "Schedule 4 Part 2", labels.EXPORT_NOMINATION)
    generators = form.names(request.generators, "G", "Export Allocation")
    has_none = request.generators and not request.vipp_holders
    holders = [] if has_none else form.names(request.vipp_holders, "S", "VIPP Export Allocation")
    form.table([*generators, *holders], labels.EXPORT_NOMINATION)
    form.table(form.names(request.units, "GU", "Export Unit Allocation"), "Total")
    return form.finished()


def _transfer(request: Request, part: str, title: str) -> _Form:
    form = _Form(request, part, title, labels.HOLDER)
    form.ask(labels.USER, Blank())
    form.ask(labels.CONNECTION_POINT, Blank(choices=("Moyle", "North-South"), value="Moyle"))
    form.date()
    return form


def import_notification(request: Request) -> Layout:
    """A blank Nominated Trade Notification for an import."""
    form = _notification(request, "Schedule 3 Part 4", "Import")
    split = form.names(request.suppliers, "PS", "Allocated to")
    return _with_units(form, [*split, "Transit Allocation"])


def export_notification(request: Request) -> Layout:
    """A blank Nominated Trade Notification for an export."""
    form = _notification(request, "Schedule 4 Part 4", "Export")
    sources = (*(request.own_units or request.units), *request.vipp_holders)
    matches = form.names(request.counterparties, "S", "Matched with")
    return _with_units(form, [*matches, *form.names(sources, "GU", "Allocated to")])


def _notification(request: Request, part: str, direction: str) -> _Form:
    form = _Form(request, part, f"{labels.TRADE_NOTIFICATION} - {direction}", labels.HOLDER)
    form.ask(labels.USER, one_of(request.counterparties))
    form.date()
    return form


def _with_units(form: _Form, further: list[str]) -> Layout:
    kinds = ["Long Term Units", "Short Term Units", "Superposition Units"]
    form.table(kinds, "Requested Transfer", further)
    return form.finished()
