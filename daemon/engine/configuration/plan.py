"""A tried configuration as the operator sees it, and the checks that need the ledger."""

import difflib
import hashlib
import json
import re
from collections.abc import Iterator
from datetime import datetime
from itertools import islice
from pathlib import Path

from daemon.config.config import Config
from daemon.config.tables import ConfigError
from daemon.engine.configuration.rule_changes import loosened_bounds, passed_deadlines
from daemon.engine.configuration.trial import Trial
from daemon.ledger.ledger import Ledger
from daemon.subjects.controls.settings import CONTROLS, Controls
from daemon.subjects.controls.topics import Held, Pending, id_for
from daemon.subjects.settlement.topics import DAILY_RESULTS
from formats.controls import large_change
from market.calendar.months import Month
from market.controls import Flag, totals

MOST_LINES = 200
# Comparing longer files line against line would take minutes.
MOST_LINES_TO_ALIGN = 5000
# A table's heading says less of a change than the line below it.
_HEADING = re.compile(r"line [0-9]+: \[[^→]*\]$")


def require_history_kept(old: Config, new: Config, ledger: Ledger) -> None:
    """Refuse a configuration that lacks a party or unit with filed data or issued files."""
    before, after = old.register, new.register
    gone = [("parties", id_) for id_ in before.parties if id_ not in after.parties]
    gone += [("units", id_) for id_ in before.units if id_ not in after.units]
    for section, id_ in gone:
        issued = ledger.issues.search(kind=None, party=id_, scope=None)
        if any(each.kind not in ("ACK", "MANIFEST") for each in issued) or ledger.records.mention(
            id_, DAILY_RESULTS
        ):
            raise ConfigError(
                "parties.toml",
                f"{section}.{id_} is missing, but it has filed data or issued files. Put it back, "
                "and give it a `to` with its last Trading Day",
            )


def controls_between(old: Config, new: Config) -> Controls | None:
    """The controls that a change is judged by: those in force, or else those that it brings."""
    return old[CONTROLS] or new[CONTROLS]


def hold_for(
    old: Config, new: Config, trial: Trial, last: Held | None, now: datetime
) -> Held | None:
    """What must be approved before a tried configuration is adopted, if anything must."""
    if (controls := controls_between(old, new)) is None:
        return None
    moved, flags = totals(trial.changes), []
    if (before := old[CONTROLS]) and before.is_weakened_by(new[CONTROLS]):
        flags.append(Flag("weaker_controls", "It weakens or removes [controls]."))
    closing = list(passed_deadlines(old, new, now)) if before else []
    flags += [*loosened_bounds(old, new), *closing] if before else []
    for party in trial.idle_newcomers:
        message = f"{party} is new, and would get blank statements for past days. Give it a `from`."
        flags.append(Flag("incomplete", message))
    if not (
        flags or trial.files or trial.billed & moved.keys() or _adds_billed_days(old, new, trial)
    ):
        return None
    if trial.obstacles:
        message = "Some issued files could not be worked out again, so their effect is not shown."
        flags.append(Flag("incomplete", f"{message} {trial.obstacles[0]}"))
    for account, both in moved.items():
        if controls.between_versions.are_passed(*both):
            what = "what was billed" if account in trial.billed else "what it has come to so far"
            flags.append(large_change(account, *both, what))
    shown: list[object] = [sorted(new.digests.items()), sorted(trial.files.items()), trial.changes]
    shown += [each.message for each in closing]
    figures = hashlib.sha256(json.dumps(shown, default=str).encode()).hexdigest()
    lines = list(islice(changed_lines(old, new), MOST_LINES)) or ["The files are saved afresh"]
    more = f", and {len(lines) - 1}{'+' * (len(lines) == MOST_LINES)} more" if lines[1:] else ""
    pending = Pending(
        id=id_for(figures, last),
        kind="configuration",
        summary=next((each for each in lines if not _HEADING.search(each)), lines[0]) + more,
        changes=tuple(trial.changes),
        flags=tuple(flags),
        details=tuple(lines),
        files=tuple(sorted(trial.files)),
    )
    return Held(pending, figures)


def _adds_billed_days(old: Config, new: Config, trial: Trial) -> bool:
    """Such days change a month's statement, though they may have no figures until it is due."""
    first = old.site.first_trading_day
    is_earlier = new.site.first_trading_day < first and first.day > 1
    return is_earlier and any(each.month == str(Month.of(first)) for each in trial.billed)


def changed_lines(old: Config, new: Config) -> Iterator[str]:
    """Each line that differs, in words. Comments and blank lines are left out."""
    for name in sorted({*old.files, *new.files}):
        if old.digests.get(name) != new.digests.get(name):
            before, after = (_lines(each.files.get(name)) for each in (old, new))
            yield from (f"{name} {each}" for each in _differences(before, after))


def _lines(path: Path | None) -> dict[int, str]:
    data = path.read_bytes() if path else b""
    text = data.decode(
        "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace"
    )
    stripped = enumerate((line.strip() for line in text.splitlines()), start=1)
    return {number: line for number, line in stripped if line and not line.startswith("#")}


def _differences(before: dict[int, str], after: dict[int, str]) -> Iterator[str]:
    if max(len(before), len(after)) > MOST_LINES_TO_ALIGN:
        common = {*before.values()} & {*after.values()}
        before, after = (
            {n: t for n, t in each.items() if t not in common} for each in (before, after)
        )
    old, new = list(before.items()), list(after.items())
    matcher = difflib.SequenceMatcher(None, [*before.values()], [*after.values()], autojunk=False)
    for what, first, last, start, end in matcher.get_opcodes():
        if what != "equal":
            gone, come = old[first:last], new[start:end]
            pairs = len(gone) if len(gone) == len(come) else 0
            for (_, was), (number, now) in zip(gone[:pairs], come, strict=False):
                yield f"line {number}: {_edit(was, now)}"
            yield from (f"loses line {number}: {text}" for number, text in gone[pairs:])
            yield from (f"gains line {number}: {text}" for number, text in come[pairs:])


def _edit(was: str, now: str) -> str:
    (key, is_set, old), (same, _, new) = (
        map(str.strip, each.partition("=")) for each in (was, now)
    )
    return f"{key} {old} → {new}" if is_set and key == same else f"{was} → {now}"
