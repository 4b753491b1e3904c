"""What waits for approval. A party's bills for one month wait together, under one id."""

import hashlib
from collections import defaultdict
from typing import NamedTuple

from daemon.core.view import View
from daemon.subjects.controls.topics import HELD, SITE, Pending
from market.calendar.months import Month
from market.faults import quoted


class Waiting(NamedTuple):
    """One item of `tieline pending`, and the scope and key of each part of it."""

    pending: Pending
    parts: dict[tuple[str, str], Pending]


def waiting(view: View) -> list[Waiting]:
    """Everything that waits: the clock and the configuration first, and then drafts by month."""
    groups: dict[tuple[str, str], dict[tuple[str, str], Pending]] = defaultdict(dict)
    for scope in view.scopes(HELD):
        for key, filed in view.records(HELD, scope).items():
            if filed.value.waits:
                month = "" if scope == SITE else scope.rpartition(" ")[2]
                groups[month, key.partition("/")[0]][scope, key] = filed.value.pending
    return [
        Waiting(_joined(*group, [*parts.values()]), parts)
        for group, parts in sorted(groups.items())
    ]


def _joined(month: str, party: str, parts: list[Pending]) -> Pending:
    if not month:
        return parts[0]
    return Pending(
        id=hashlib.sha256(" ".join(each.id for each in parts).encode()).hexdigest()[:8],
        kind="statement",
        summary=f"{party}, {Month.named(month).words}: {', '.join(each.summary for each in parts)}",
        changes=tuple(change for each in parts for change in each.changes),
        flags=tuple(dict.fromkeys(flag for each in parts for flag in each.flags)),
        details=tuple(detail for each in parts for detail in each.details),
    )


def not_pending(id_: str) -> str:
    """What to say of an id under which nothing waits."""
    return (
        f"Nothing waits under the id {quoted(id_)}. It has been approved, or its figures have "
        "changed. `tieline pending` lists what waits now."
    )
