"""The file in which an approval, a withdrawal or another control reaches the site."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import cast, get_args

from formats.output import csv_bytes
from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table
from formats.words import money
from market.calendar.months import Month
from market.controls import Account, Action, Control, Flag
from market.faults import FaultError, Findings

TABLE = Table(("control", "target", "by", "reason"), ("reference",))


def read(sheet: Sheet, findings: Findings) -> list[Control]:
    """The decisions of a file, one to a row."""
    return TABLE.read(sheet, findings, _control, lambda each: each.target)


def _control(entry: Entry) -> Control:
    if (action := entry.text("control").casefold()) not in get_args(Action):
        raise FaultError("bad_decision", f"control must be one of {', '.join(get_args(Action))}.")
    # `control_file` marks text that a spreadsheet would take for a formula.
    by, reason = (re.sub(r"^'(?=\s*[-=+@])", "", entry.text(each)) for each in ("by", "reason"))
    return Control(cast(Action, action), entry.text("target").casefold(), by, reason)


def control_file(controls: Iterable[Control], reference: str) -> bytes:
    """A file of decisions. The reference tells it from an earlier one in the same words."""
    return csv_bytes([(*TABLE.required, *TABLE.optional), *((*c, reference) for c in controls)])


def large_change(account: Account, before: Decimal, after: Decimal, what: str) -> Flag:
    """The flag for a total that is far from `what`, such as "what was billed"."""
    whose = f"{account.party}'s {Month.named(account.month).words}"
    old, new = (money(each, account.currency) for each in (before, after))
    if before * after > 0 and abs(after) > abs(before):
        return Flag(
            "large_change",
            f"{whose} would be {after / before:,.1f} times {what}: {new} against {old}.",
        )
    return Flag("large_change", f"{whose} would be {new}, far from {what}: {old}.")
