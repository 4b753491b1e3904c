"""Each holder's use of Moyle, as its MOYLE file gives it."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from daemon.core.view import View
from daemon.subjects.forms.topics import FORMS
from daemon.subjects.interconnectors.inputs import moyle_day
from daemon.subjects.interconnectors.topics import TRANSFERS
from formats.output import csv_rows
from formats.reports.figures import Interconnector, Ntc, Route, Use
from market.calendar.periods import periods
from market.exact import whole_kwh
from market.moyle.capacity import ROUTES
from market.trading.forms import ExportNomination, ImportNomination


def moyle(view: View, day: date) -> Interconnector:
    """Every holder's use of Moyle on a day, and the NTC."""
    # The view does not watch files, so it is shown the records that these are made from.
    for topic in (TRANSFERS, FORMS[ImportNomination], FORMS[ExportNomination]):
        view.keys(topic, day)
    issues = view.ledger.issues
    files = (i for i in issues.of_scope(str(day)) if i.kind == "MOYLE" and i.step <= view.step)
    latest = {each.party: each for each in files}
    uses = [use for party in sorted(latest) for use in _uses(party, issues.content(latest[party]))]
    return Interconnector(uses, _ntc(view, day) if uses else {})


def _uses(party: str, file: bytes) -> Iterator[Use]:
    rows = defaultdict(list)
    for row in csv_rows(file):
        rows[row["direction"]].append(row)
    for direction in ROUTES:
        if own := rows[direction]:
            held = [whole_kwh(Decimal(row["capacity_mw"])) for row in own]
            nominated = [int(row["nominated_kwh"]) for row in own]
            allocated = [int(row["allocated_kwh"]) for row in own]
            lost = [asked - got for asked, got in zip(nominated, allocated, strict=True)]
            cuts = {"curtailed": lost} if any(lost) else {}
            yield Use(party, direction, held, nominated, nominated, allocated, cuts, {})


def _ntc(view: View, day: date) -> dict[Route, Ntc]:
    posted = moyle_day(view, day)
    return {
        direction: Ntc(
            [whole_kwh(posted.ntc(p, direction, posted.reallocation).value) for p in periods(day)],
            [whole_kwh(posted.ntc(p, direction).value) for p in periods(day)],
        )
        for direction in ROUTES
    }
