"""The operator's decisions: consent to a late file (ISC 9.1), or a rejection (ISC 10.2)."""

import re
from collections.abc import Iterable
from datetime import date
from typing import Literal

from formats.columns import TRADING_DAY, Column, IssuedTable
from formats.output import csv_bytes
from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table
from market.calendar.periods import local
from market.faults import FaultError, Findings, quoted
from market.trading.decisions import Decision
from market.working import Filed

TABLE = Table(("decision", "receipt", "by", "reason"), ("periods", "reference"))
ACTIONS: dict[str, Literal["accept-late", "reject"]] = {
    "accept-late": "accept-late",
    "reject": "reject",
}
DECISIONS = IssuedTable(
    about="Each of the operator's decisions on a party's files for a day.",
    columns=(
        TRADING_DAY,
        Column("decided_at", "datetime", "When the decision was received."),
        Column("decision", "string", "accept-late or reject."),
        Column("receipt", "integer", "The receipt of the file that it is about."),
        Column("file", "string", "That file's name."),
        Column("periods", "string", "The periods' numbers with spaces between, or all."),
        Column("by", "string", "Who decided."),
        Column("reason", "string", "Why."),
    ),
    no_rows="Every decision has been withdrawn.",
)


def read(sheet: Sheet, findings: Findings) -> list[Decision]:
    """Read a table of the operator's decisions."""
    return TABLE.read(sheet, findings, _decision, lambda each: each.receipt)


def _decision(entry: Entry) -> Decision:
    if (action := ACTIONS.get(entry.text("decision").casefold())) is None:
        raise FaultError("bad_decision", "decision must be accept-late or reject.")
    # `decision_file` marks text that a spreadsheet would take for a formula.
    by, reason = (re.sub(r"^'(?=\s*[-=+@])", "", entry.text(each)) for each in ("by", "reason"))
    periods = read_periods(entry.optional("periods"))
    return Decision(action, entry.whole("receipt"), periods, by, reason)


def read_periods(text: str) -> tuple[int, ...]:
    """Read a list of periods, such as `1-4 7` or `1-4,7`."""
    numbers: set[int] = set()
    for part in text.replace(",", " ").split():
        found = re.fullmatch(r"([0-9]{1,2})(?:-([0-9]{1,2}))?", part)
        if not found or not (run := range(int(found[1]), int(found[2] or found[1]) + 1)):
            raise FaultError("bad_period", f"periods is {quoted(text)}. Write them as 1-4,7.")
        numbers.update(run)
    return tuple(sorted(numbers))


def decision_file(decision: Decision, reference: str) -> bytes:
    """The file that carries one decision to the inbox."""
    periods = " ".join(map(str, decision.periods))
    row = (decision.action, decision.receipt, decision.by, decision.reason, periods, reference)
    return csv_bytes([(*TABLE.required, *TABLE.optional), row])


def decisions_notice(day: date, decisions: Iterable[tuple[Filed[Decision], str]]) -> bytes:
    """DECISIONS: each decision on a party's files, with the name of the file."""
    rows = (
        (
            day,
            local(filed.received_at).isoformat(),
            filed.value.action,
            filed.value.receipt,
            file,
            " ".join(map(str, filed.value.periods)) or "all",
            filed.value.by,
            filed.value.reason,
        )
        for filed, file in decisions
    )
    return DECISIONS.content(rows)
