"""Check a statement that a participant received, line by line."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from daemon.config.site import SiteError
from daemon.core.view import View
from daemon.subjects.statements.inputs import Reckoner, Resettler, is_billed
from formats.statements import received
from formats.statements.received import Stated
from formats.tables.opener import open_sheets
from market.calendar.months import Month
from market.calendar.periods import trading_day_at
from market.calendar.words import day_words, days_words
from market.faults import FaultError, Findings, quoted
from market.statements.differences import DAILY_CHARGES, differences, is_daily
from market.statements.lines import Key, Line, day_totals
from market.statements.moves import Move
from market.statements.rows import rows_of
from market.trading.register import Register, name_key


@dataclass(frozen=True)
class Shadowed:
    """A received statement, checked against our own figures."""

    party: str
    days: list[date]
    # The line in the file of each row that was checked.
    lines: dict[Key, int]
    # From our figure to the file's.
    differences: list[Move]
    notes: list[str]


def shadow(view: View, path: Path, party: str | None, findings: Findings) -> Shadowed | None:
    """Check a received statement. Returns None if it is refused, and `findings` says why."""
    limits = view.config.limits
    with findings.at(None):
        if path.stat().st_size > limits.table_bytes:
            raise FaultError("too_large", f"The file has more than {limits.table_bytes:,} bytes.")
        rows = received.read(open_sheets(path, path.name, limits, findings), findings)
        if not findings.faults:
            return _check(view, _whose(view.config.register, rows, party), rows)
    return None


def _whose(register: Register, rows: Sequence[Stated], asked: str | None) -> str:
    names = {asked} if asked else {row.party or row.line.account for row in rows}
    first = next((row.line.day for row in rows if row.line.day), None)
    units = (register.on(first) if first else register).units.values()
    owners = {name_key(unit.id): unit.owner for unit in units}
    found = (register.party_named(owners.get(name_key(name), name)) for name in names)
    parties = sorted({party.id for party in found if party})
    if len(parties) != 1:
        whose = " and ".join(parties) or f"{quoted(min(names))}, who is not registered"
        raise SiteError(f"The statement is for {whose}. Name one of the site's with --party.")
    return parties[0]


def _check(view: View, party: str, rows: Sequence[Stated]) -> Shadowed:
    accounts = {name_key(each): each for each in (party, *view.config.register.units)}
    accounts[name_key(view.config.register.parties[party].name)] = party
    lines = (row.line for row in rows)
    theirs = [e._replace(account=accounts.get(name_key(e.account), e.account)) for e in lines]
    at: dict[Key, int] = {}
    for line, row in zip(theirs, rows, strict=True):
        if (first := at.setdefault(line.key, row.at)) != row.at:
            raise FaultError("repeated", f"This row repeats line {first}.", row.at)
    reckoner = Reckoner(view, party, Resettler(stored_under=view.config).needed)
    if is_daily(theirs) and not any(row.month for row in rows):
        days = _ended(view, party, sorted({line.day for line in theirs if line.day}))
        ours, notes = list(_daily(reckoner, days)), []
    else:
        month = _month(rows)
        days = _ended(view, party, reckoner.days(month) or [month.last])
        statement = reckoner.draft(month).statement
        ours, notes = [row.line for row in rows_of(statement)], list(statement.notes)
    if estimated := [day for day in days if reckoner.lines(day).estimates]:
        notes.insert(0, f"Our own figures are estimated for {days_words(estimated)} (ISC 19.4).")
    return Shadowed(party, days, at, differences(ours, theirs), notes)


def _daily(reckoner: Reckoner, days: Sequence[date]) -> Iterator[Line]:
    lines = [e for day in days for e in reckoner.lines(day).lines if e.charge in DAILY_CHARGES]
    yield from lines
    yield from day_totals(lines)


def _month(rows: Sequence[Stated]) -> Month:
    months = {Month.of(row.line.day) for row in rows if row.line.day}
    months = months or {row.month for row in rows if row.month}
    if len(months) > 1:
        message = f"The rows run from {min(months).words} to {max(months).words}. Keep one month."
        raise FaultError("ambiguous", message)
    if not months:
        raise FaultError("missing_value", "No row has a trading_day, or a month such as 2005-11.")
    return months.pop()


def _ended(view: View, party: str, days: list[date]) -> list[date]:
    for day in days:
        if not is_billed(view.config, party, day):
            raise SiteError(f"This site does not settle {party} for {day_words(day)}.")
        if day >= trading_day_at(view.now):
            raise SiteError(f"{day_words(day)} has not ended by this site's clock.")
    return days
