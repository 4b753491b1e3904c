"""Everything that `tieline status` and the metrics show, gathered at one moment."""

import shutil
from dataclasses import dataclass, field
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

from daemon.channels.folders.listing import list_inbox
from daemon.core.heartbeat import heartbeat_alarms, left_running
from daemon.core.lock import is_running
from daemon.core.view import View
from daemon.ledger import alarms
from daemon.ledger.alarms import Alarm
from daemon.ledger.issues import Issue
from daemon.ledger.ledger import Ledger
from daemon.ledger.receipts import Receipt
from daemon.queries.status.advice import advice
from daemon.queries.status.days import ComingDay, PastDay, coming_days, past_days
from daemon.queries.status.deadlines import Deadline, next_deadlines
from daemon.queries.status.months import PastMonth, past_months
from daemon.subjects.controls.pending import waiting
from daemon.subjects.controls.topics import Pending
from market.calendar.periods import ONE_DAY

LATEST_FILES = 2000
LATEST_MINUTES = 5
LEAST_FREE_MEGABYTES = 16


class Issued(NamedTuple):
    """The files of one minute."""

    at: datetime
    files: list[Issue]


@dataclass(frozen=True)
class Overview:
    """How a site stands at one moment."""

    name: str
    mode: str
    now: datetime
    running: bool
    has_run: bool
    # Each with the time at which it was raised.
    alarms: list[tuple[Alarm, datetime]]
    deadlines: list[Deadline]
    coming: list[ComingDay]
    past: list[PastDay]
    months: list[PastMonth]
    # Paths within the inbox.
    inbox: list[str]
    duties_due: int
    receipts: int
    # Within the last 24 hours.
    rejected: list[Receipt]
    issued: list[Issued]
    # Whether it is a live site whose last run was meant to go on.
    expects_daemon: bool = False
    # What waits for approval.
    pending: list[Pending] = field(default_factory=list)
    # What a live site lacks, though it is no alarm.
    advice: list[str] = field(default_factory=list)

    @property
    def healthy(self) -> bool:
        """Whether no alarm stands, and the daemon is running if it should be."""
        return not self.alarms and (self.running or not self.expects_daemon)


def overview(view: View) -> Overview:
    """Gather how a site stands."""
    site, ledger, past = view.site, view.ledger, list(past_days(view))
    latest = ledger.receipts.received_after(view.now - ONE_DAY)
    arriving, months = list_inbox(site.inbox).entries, past_months(view)
    return Overview(
        name=view.config.site.name,
        mode=view.config.site.mode,
        now=view.now,
        running=is_running(site),
        has_run=view.step > 0,
        alarms=_alarms(view) + _disk(view),
        deadlines=next_deadlines(view, past, months),
        coming=list(coming_days(view)),
        past=past,
        months=months,
        inbox=sorted(str(entry.path.relative_to(site.inbox)) for entry in arriving),
        duties_due=len(list(ledger.agenda.due(view.now))),
        receipts=ledger.receipts.next_number() - 1,
        rejected=[each for each in latest if each.status == "rejected"],
        issued=_issued(ledger),
        expects_daemon=view.config.site.mode == "live" and left_running(site),
        pending=[each.pending for each in waiting(view)],
        advice=list(advice(site, view.config).values()),
    )


def _alarms(view: View) -> list[tuple[Alarm, datetime]]:
    stored = {alarm: since for _, alarm, since in alarms.standing(view.ledger.db)}
    from_pulse = heartbeat_alarms(view.site, view.config.intake.rescan_seconds)
    return [*stored.items(), *((alarm, view.now) for alarm in from_pulse if alarm not in stored)]


def _disk(view: View) -> list[tuple[Alarm, datetime]]:
    """Seen from outside, since a daemon whose disk is full cannot store an alarm to say so."""
    state = view.site.state
    if not state.exists() or shutil.disk_usage(state).free >= LEAST_FREE_MEGABYTES * 10**6:
        return []
    message = f"The disk that holds state/ has less than {LEAST_FREE_MEGABYTES} MB free."
    return [(Alarm("disk_full", message), view.now)]


def _issued(ledger: Ledger) -> list[Issued]:
    """Oldest first. Reports are left out, since they only repeat the other files."""
    files = [each for each in ledger.issues.newest(LATEST_FILES) if each.kind != "REPORT"]
    minutes = {
        step: ledger.steps.get(step).at.replace(second=0) for step in {f.step for f in files}
    }
    together = groupby(files, lambda each: minutes[each.step])
    return [Issued(at, list(run)) for at, run in together][-LATEST_MINUTES:]
