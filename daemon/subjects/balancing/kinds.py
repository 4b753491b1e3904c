"""The GB files in the inbox: each is checked against what is registered, and what it replaces."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from daemon.core.kinds import Admission, Kind, format_reader
from daemon.core.view import View
from daemon.ledger.topics import Record, Topic
from daemon.subjects.balancing import acceptances, topics
from daemon.subjects.balancing.files import BMRS, FILES, FileKind, Stacks
from daemon.subjects.balancing.registered import Registered, is_nothing
from daemon.subjects.balancing.settings import has_gb
from daemon.subjects.balancing.unusual import warn_of_unusual
from market.faults import FaultError

__all__ = ["BMRS", "KINDS", "Stacks"]

_CHECKS: dict[Topic[Any], Callable[[Registered, Any], None]] = {
    topics.METERED_VOLUMES: Registered.metered_unit,
    topics.ALLOCATED_DEMAND: Registered.supplier_unit,
    topics.BALANCING_SERVICES: Registered.any_unit,
    topics.INTERCONNECTOR_VOLUMES: Registered.interconnector,
    topics.GROUP_TAKE: Registered.gsp_group,
    topics.CONTRACTS: Registered.contract,
    topics.REALLOCATIONS: Registered.reallocation,
}


def _admit(file: FileKind, value: Any, admission: Admission) -> list[Record]:
    view, findings = admission.view, admission.findings
    records, registered = list(file.records(value)), cache(partial(Registered, view.config))
    accepted = acceptances.rows_in(records)
    for record in records:
        if check := _CHECKS.get(record.topic):
            row: Any = record.value
            try:
                check(registered(row.day), row)
            except FaultError as error:
                # A zero may cancel an earlier row whose unit or party is no longer registered.
                if not (is_nothing(row) and view.record(record.topic, record.scope, record.key)):
                    findings.fault(error.fault.code, error.fault.message, row.line)
                if findings.full:
                    break
    for each in sorted(accepted, key=lambda row: row.line):
        if not each.withdrawn:
            with findings.at(each.line):
                registered(each.day).accepted_unit(each)
    for doubt in acceptances.doubts(accepted, view):
        findings.warn(*doubt)
    if not findings.faults:
        warn_of_unusual(records, view, findings)
    return records


def _is_replaced(
    file: FileKind, value: Any, view: View, receipt: int, _: Sequence[tuple[str, str]]
) -> bool:
    """The next period's file has the same Acceptances, and replaces none of this one's rows."""
    if not view.is_replaced(receipt):
        return False
    standing = {place[:3] for place, _ in view.standing_lines(receipt)}
    records = list(file.records(value))
    return acceptances.changes_any(acceptances.rows_in(records), view) or any(
        (each.topic.name, each.scope, each.key) not in standing
        for each in records
        if each.topic is not topics.ACCEPTANCES
    )


KINDS: tuple[Kind[Any], ...] = tuple(
    Kind(
        name=file.name,
        recognise=file.recognise,
        columns=file.columns,
        read=format_reader(file.read),
        admit=partial(_admit, file),
        enabled=has_gb,
        replaced=partial(_is_replaced, file)
        if file.name in (BMRS, topics.ACCEPTANCES.name)
        else None,
    )
    for file in FILES
)
