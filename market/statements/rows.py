"""One version of a statement, laid out as rows from each period up to what is payable."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, partial
from typing import Literal, NamedTuple, TypeAlias

from market.calendar.words import days_words
from market.statements.invoices import Invoice
from market.statements.lines import (
    CHARGES,
    SIDES,
    Line,
    Side,
    day_totals,
    month_totals,
    monthly_line,
    sum_figure,
)
from market.statements.moves import Part
from market.statements.statement import Statement
from market.statements.versions import Adjustment
from market.working import Figure, as_figure

Level: TypeAlias = Literal["period", "day", "month", "total", "replacement"]
SIDE_WORDS: dict[Side, str] = {"to_nie": "owed to NIE", "by_nie": "owed by NIE"}


class Row(NamedTuple):
    """One row of a statement, at its level."""

    level: Level
    line: Line
    # None for a charge itself, whose working is its rule's.
    working: Callable[[], Figure] | None = None


def rows_of(statement: Statement) -> Iterator[Row]:
    """A statement's rows, from each period up to its totals.

    Every total is the sum of the rounded rows one level below it.
    """
    yield from (Row("period", line) for line in statement.lines if line.day)
    days = day_totals(statement.lines)
    yield from (Row("day", line, partial(_aggregate, line, of)) for line, of in days.items())
    months = month_totals([*days, *(line for line in statement.lines if not line.day)])
    for line, of in months.items():
        yield Row("month", line, partial(_aggregate, line, of) if of[0].day else None)
    for side in SIDES:
        lines = (line for line in months if line.side == side)
        owed = sum_figure(f"Total {SIDE_WORDS[side]}", "ISC 19.2", lines)
        if statement.estimates:
            # A day that is estimated at nothing has no line to say so.
            owed = owed.as_estimate("some days rest on estimates (ISC 19.4)")
        yield _row("total", statement.party, f"owed_{side}", owed)


def total_of(statement: Statement, working_of: Callable[[Line], Figure], total: Line) -> Figure:
    """The working of one of the month's totals. `working_of` gives that of a charge."""
    row = next(row for row in rows_of(statement) if row.line.key == total.key)
    return row.working() if row.working else working_of(row.line)


def _aggregate(line: Line, of: Sequence[Line]) -> Figure:
    return sum_figure(f"{CHARGES[line.charge].name}: {line.key.words}", "ISC 19.2", of)


def _row(level: Level, party: str, charge: str, pounds: Figure) -> Row:
    return Row(level, monthly_line(party, charge.upper(), pounds), partial(as_figure, pounds))


@dataclass(frozen=True, kw_only=True)
class Version:
    """A statement as it is issued."""

    statement: Statement
    number: int
    dated: date
    invoices: Mapping[Side, Invoice]
    # For a replacement: what it asks for, and why it differs from the version before.
    adjustments: Mapping[Side, Adjustment] = field(default_factory=dict)
    parts: Sequence[Part] = ()
    # Notes that explain its charges.
    remarks: Sequence[str] = ()

    @cached_property
    def rows(self) -> list[Row]:
        rows, party = list(rows_of(self.statement)), self.statement.party
        for side, each in self.adjustments.items():
            figures = each.difference, each.interest.pounds, each.payable
            for name, pounds in zip(("difference", "interest", "payable"), figures, strict=True):
                rows.append(_row("replacement", party, f"{name}_{side}", pounds))
        return rows

    def lines_at(self, level: Level) -> list[Line]:
        return [row.line for row in self.rows if row.level == level]

    @property
    def notes(self) -> list[str]:
        notes = [*self.statement.notes, *self.remarks]
        if estimated := self.statement.estimates:
            when = days_words(estimated)
            notes.insert(0, f"Estimated: {when} (ISC 19.4). Actual data will replace this.")
        if days := max((a.interest.days_left_out for a in self.adjustments.values()), default=0):
            notes.append(f"Left out: interest for {days} days (ISC 19.6) that have no base rate.")
        return notes
