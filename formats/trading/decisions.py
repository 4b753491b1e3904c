"""The operator's decisions: consent to a late file (ISC 9.1), or a rejection (ISC 10.2)."""

import re
from collections.abc import Iterable
from datetime import date
from typing import Literal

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
    headings = (
        "trading_day",
        "decided_at",
        "decision",
        "receipt",
        "file",
        "periods",
        "by",
        "reason",
    )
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
    return csv_bytes([headings, *rows])
