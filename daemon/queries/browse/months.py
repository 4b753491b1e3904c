"""A party's month, read from the files that it was sent: each version, and what changed."""

from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from daemon.core.view import View
from daemon.ledger.issues import Issue
from daemon.queries.browse.issued import issued_lines
from daemon.queries.browse.looking import NotFoundError, latest_versions
from daemon.queries.browse.tables import Line
from daemon.subjects.controls.pending import waiting
from daemon.subjects.controls.topics import Pending
from market.calendar.months import Month
from market.faults import quoted
from market.statements.lines import CHARGES, NOTHING, Key
from market.trading.register import Party


class Amount(NamedTuple):
    """An amount on a line of an issued file."""

    value: Decimal
    line: Line

    @property
    def is_estimated(self) -> bool:
        """Whether its line says that it rests on an estimate."""
        return self.line.cells.get("estimated") == "Y"


class Version(NamedTuple):
    """One version of a statement."""

    statement: Issue
    at: datetime
    # All that the party was sent with it.
    files: list[Issue]
    # By account and charge, the month's amount. The totals of the two sides are among them.
    amounts: dict[tuple[str, str], Amount]
    notes: list[str]
    # For a replacement: the whole difference, and each cause's part of it.
    difference: Amount | None
    causes: list[Amount]


class Charge(NamedTuple):
    """One of the month's charges or totals, in each version."""

    account: str
    code: str
    name: str
    is_total: bool
    amounts: list[Amount | None]

    @property
    def change(self) -> Decimal:
        """From the version before the last to the last."""
        values = [each.value if each else NOTHING for each in self.amounts[-2:]]
        return values[-1] - values[0]


class SettledDay(NamedTuple):
    """A party's latest daily statement for one day."""

    day: date
    issue: Issue
    net: Decimal
    is_estimated: bool


class PartyMonth(NamedTuple):
    """All that a party has been sent for a month, and what waits to be sent."""

    party: Party
    month: Month
    versions: list[Version]
    charges: list[Charge]
    days: list[SettledDay]
    # The month's files that are no part of a statement, such as a usage invoice.
    other_files: list[Issue]
    pending: list[Pending]


TOTALS = {"OWED_TO_NIE": "Total owed to NIE", "OWED_BY_NIE": "Total owed by NIE"}


def months_by_party(view: View) -> dict[str, list[Month]]:
    """For each party, the months in which it has been settled or billed, or has a draft."""
    query = (
        "SELECT DISTINCT party, substr(scope, 1, 7) FROM issues"
        " WHERE kind = 'DAILY' OR scope GLOB '[0-9][0-9][0-9][0-9]-[01][0-9]'"
    )
    found = {*view.ledger.db.execute(query)}
    found |= {(c.party, c.month) for each in waiting(view) for c in each.pending.changes}
    months: dict[str, list[Month]] = {party: [] for party in sorted(view.config.register.parties)}
    for party, month in sorted(found):
        if party in months and "01" <= month[5:] <= "12":
            months[party].append(Month.named(month))
    return months


def party_called(view: View, id_: str) -> Party:
    """The party that has this id."""
    if party := view.config.register.parties.get(id_):
        return party
    raise NotFoundError(f"No party is registered as {quoted(id_)}.")


def party_month(view: View, id_: str, month: Month) -> PartyMonth:
    """A party's month as it stands now."""
    party = party_called(view, id_)
    files = view.ledger.issues.search(kind=None, party=id_, scope=str(month))
    statements = [each for each in files if (each.kind, each.extension) == ("STATEMENT", "CSV")]
    versions = [_version(view, each, files) for each in statements]
    steps, drafts = {each.step for each in statements}, (each.pending for each in waiting(view))
    return PartyMonth(
        party,
        month,
        versions,
        _charges(versions),
        [settled for day in month.days if (settled := _settled(view, id_, day))],
        [each for each in files if each.step not in steps],
        [e for e in drafts if any((c.party, c.month) == (id_, str(month)) for c in e.changes)],
    )


def _version(view: View, statement: Issue, files: list[Issue]) -> Version:
    sent, lines = [e for e in files if e.step == statement.step], issued_lines(view, statement)
    changes = (each for each in sent if (each.kind, each.extension) == ("CHANGES", "CSV"))
    moved = [line for each in changes for line in issued_lines(view, each)]
    amounts = _amounts(lines, "amount_gbp", "month", "total")
    return Version(
        statement,
        view.ledger.steps.get(statement.step).at,
        sent,
        {(each.line.cells["account"], each.line.cells["charge"]): each for each in amounts},
        [line.cells["note"] for line in lines if line.cells["level"] == "note"],
        next(iter(_amounts(moved, "difference_gbp", "total")), None),
        _amounts(moved, "difference_gbp", "cause"),
    )


def _amounts(lines: list[Line], column: str, *levels: str) -> list[Amount]:
    return [Amount(Decimal(e.cells[column]), e) for e in lines if e.cells["level"] in levels]


def _charges(versions: list[Version]) -> list[Charge]:
    names = {code: about.name for code, about in CHARGES.items()} | TOTALS
    totals = {code: place for place, code in enumerate(TOTALS, start=1)}
    keys = {Key(None, None, *key) for version in versions for key in version.amounts}
    return [
        Charge(
            key.account,
            key.charge,
            names.get(key.charge, key.charge),
            key.charge in TOTALS,
            [version.amounts.get((key.account, key.charge)) for version in versions],
        )
        for key in sorted(keys, key=lambda key: (totals.get(key.charge, 0), key.order))
    ]


def _settled(view: View, party: str, day: date) -> SettledDay | None:
    files = view.ledger.issues.search(kind="DAILY", party=party, scope=str(day))
    for issue in latest_versions(files):
        rows = [line.cells for line in issued_lines(view, issue)]
        net = sum((Decimal(row["amount_gbp"]) for row in rows), NOTHING)
        return SettledDay(day, issue, net, any(row["estimated"] == "Y" for row in rows))
    return None
