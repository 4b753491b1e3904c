"""List each issued file in one manifest, which is committed with it and published after it.

A manifest is the last thing that its step issues, and lists all that its party has had since the
one before. So the step that turns manifests on lists the files that were issued without them.
"""

import hashlib
import re
from collections import defaultdict
from contextlib import suppress
from datetime import datetime

from daemon.ledger.issues import Issue, Series
from daemon.ledger.ledger import Ledger
from daemon.ledger.topics import RESERVED
from formats.columns import Tally
from formats.issued import TABLES
from formats.manifest import KIND, Listed, manifest_bytes, manifest_name

_DAY = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


def issue_manifests(ledger: Ledger, step: int, at: datetime) -> None:
    """Give a manifest to each party that has files in none. Call it in the step's transaction."""
    unlisted: dict[str, list[Issue]] = defaultdict(list)
    for issue in ledger.issues.after_last(KIND):
        unlisted[issue.party].append(issue)
    if not unlisted:
        return
    reserved = ledger.records.latest(RESERVED, "manifest", step)
    for party, issues in sorted(unlisted.items()):
        series = Series(KIND, party, "", "json")
        last = ledger.issues.latest(series)
        used = (reserved[key].value for key in (party, "") if key in reserved)
        sequence = 1 + max([last.version if last else 0, *used])
        files = [_listed(ledger, issue, step) for issue in issues]
        content = manifest_bytes(party, sequence, at, files, backlog=issues[0].step < step)
        # `verify` compares each listed file by itself, and allows for a change of wording.
        figures = hashlib.sha256(" ".join(each.name for each in files).encode()).hexdigest()
        ledger.issues.add(step, series, sequence, manifest_name(party, sequence), figures, content)


def _listed(ledger: Ledger, issue: Issue, step: int) -> Listed:
    day = issue.scope if _DAY.fullmatch(issue.scope) else None
    if issue.kind == "ACK" and (receipt := ledger.receipts.get(int(issue.scope))) and receipt.day:
        day = receipt.day.isoformat()
    tally = _tally(ledger, issue)
    return Listed(
        name=issue.name,
        sha256=issue.sha256,
        kind=issue.kind,
        day=day,
        scope=issue.scope,
        version=issue.version,
        rows=tally.rows if tally else None,
        total=None if tally is None or tally.total is None else f"{tally.total:f}",
        supersedes=_superseded(ledger, issue, step),
    )


def _tally(ledger: Ledger, issue: Issue) -> Tally | None:
    if issue.extension == "CSV" and issue.kind in TABLES:
        # An old file whose copy is damaged must not stop the step. `verify` reports it.
        with suppress(OSError):
            return TABLES[issue.kind].tally(ledger.issues.content(issue))
    return None


def _superseded(ledger: Ledger, issue: Issue, step: int) -> str | None:
    """The version before, even if it is one that a restore has lost from the ledger."""
    if issue.version == 1 or (issue.kind in TABLES and TABLES[issue.kind].adds):
        return None
    key = issue.series.key
    lost = ledger.records.latest(RESERVED, "version", step, key).get(key)
    before = ledger.issues.version_before(issue)
    if lost and before < lost.value < issue.version:
        before = lost.value
    return issue.series.file_name(before) if before else None
