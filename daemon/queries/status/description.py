"""The overview as JSON. Other systems read these keys."""

from datetime import datetime

from daemon.ledger.receipts import Receipt
from daemon.queries.status.days import ComingDay
from daemon.queries.status.overview import Overview
from market.calendar.periods import local


def described(overview: Overview, *, healthy: bool) -> dict[str, object]:
    """The overview as `tieline status --json` prints it."""
    return {
        "site": overview.name,
        "mode": overview.mode,
        "now": _time(overview.now),
        "healthy": healthy,
        "running": overview.running,
        "has_run": overview.has_run,
        "alarms": [
            {
                "code": alarm.code,
                "message": alarm.message,
                "party": alarm.party,
                "trading_day": alarm.day and str(alarm.day),
                "since": _time(since),
            }
            for alarm, since in overview.alarms
        ],
        "deadlines": [
            {"name": name, "at": _time(at), "trading_days": list(map(str, days))}
            for at, name, days, _ in overview.deadlines
        ],
        "days": [_coming_day(each) for each in overview.coming],
        "settlement": [
            {
                "trading_day": str(each.day),
                "has_metering": each.has_metering,
                "statements_issued": each.settled,
                "waiting": each.waiting,
            }
            for each in overview.past
        ],
        "months": [
            {
                "month": str(month),
                "statements_issued": [
                    each._asdict() | {"dated": str(each.dated)} for each in issued
                ],
                "waiting": waiting,
            }
            for month, issued, waiting in overview.months
        ],
        "pending": [{"id": p.id, "kind": p.kind, "summary": p.summary} for p in overview.pending],
        "advice": overview.advice,
        "inbox": overview.inbox,
        "duties_due": overview.duties_due,
        "receipts": overview.receipts,
        "rejected": [_rejection(each) for each in overview.rejected],
        "issued": [
            {"at": _time(at), "files": [each.name for each in files]}
            for at, files in overview.issued
        ],
    }


def _coming_day(day: ComingDay) -> dict[str, object]:
    return {
        "trading_day": str(day.day),
        "stage": day.stage,
        "ntc_missing": day.ntc_missing,
        "ians": day.trades._asdict(),
        "unit_nominations": day.unit_nominations._asdict(),
        "mismatches": [each._asdict() for each in day.mismatches],
    }


def _rejection(receipt: Receipt) -> dict[str, object]:
    """Codes alone: `tieline receipts` has the messages."""
    return {
        "receipt": receipt.number,
        "received_at": _time(receipt.received_at),
        "sender": receipt.sender,
        "file": receipt.file,
        "codes": sorted({fault.code for fault in receipt.reasons}),
    }


def _time(moment: datetime) -> str:
    return local(moment).isoformat()
