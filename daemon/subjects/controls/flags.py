"""Follow a flagged file: an alarm, and a flag on drafts, while its doubtful value stands."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from functools import partial

from daemon.core.duties import Duty, Outcome, Stage
from daemon.core.kinds import Concern, Kind
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.ledger.receipts import Receipt
from daemon.ledger.topics import WITHDRAWALS
from daemon.subjects.controls.decisions import VALUE_FLAGS
from daemon.subjects.controls.topics import CONFIRMATIONS, FLAGS, Flagged
from formats.words import located
from market.calendar.months import Month
from market.controls import Flag
from market.faults import Fault, quoted

NAME = "flags"


def flag_code(warning: Fault, kind: Kind[object] | None) -> str | None:
    """The flag that a warning puts on a draft, if it puts any."""
    if warning.code in VALUE_FLAGS:
        return warning.code
    return "assumed" if kind and warning.code in kind.assumptions else None


def _follow(kinds: Mapping[str, Kind[object]], view: View, scope: str) -> Outcome:
    receipt, outcome = view.receipt(int(scope)), Outcome()
    assert receipt and receipt.kind, "an accepted receipt starts the duty"
    kind = kinds[receipt.kind]
    standing: dict[tuple[str, str], Flagged | None] = {}
    is_closed = view.record(CONFIRMATIONS, scope) or view.untracked().record(WITHDRAWALS, "", scope)
    view.brought_by(receipt.number)
    for place, warning in enumerate(() if is_closed else receipt.warnings):
        if code := flag_code(warning, kind):
            concerns = list((kind.concerns or days_of_line)(view, receipt, warning.line))
            where = located(f"{quoted(receipt.file)} (receipt {scope})", warning.line)
            flag = Flag(code, f"{where}: {warning.message}", receipt.number, warning.line)
            standing |= dict(_by_month(f"{scope}/{place}", flag, receipt.step, concerns))
            if concerns and code in VALUE_FLAGS and code not in {a.code for a in outcome.alarms}:
                remedy = (
                    f"Correct it, or run `tieline withdraw {scope}` or `tieline confirm {scope}`."
                )
                outcome.alarms.append(Alarm(code, f"{flag.message} {remedy}", day=receipt.day))
    own = view.untracked()
    earlier = (
        (m, key)
        for m in own.scopes(FLAGS)
        for key in own.keys(FLAGS, m)
        if key.startswith(f"{scope}/")
    )
    outcome.records += (
        FLAGS.record(month, key, each)
        for (month, key), each in (dict.fromkeys(earlier) | standing).items()
    )
    return outcome


def _by_month(
    key: str, flag: Flag, step: int, concerns: list[Concern]
) -> Iterator[tuple[tuple[str, str], Flagged]]:
    for month in sorted({Month.of(each.day) for each in concerns}):
        parties = {each.party or "" for each in concerns if Month.of(each.day) == month}
        yield (
            (str(month), key),
            Flagged(flag, step, () if "" in parties else tuple(sorted(parties))),
        )


def days_of_line(view: View, receipt: Receipt, line: int | None) -> Iterator[Concern]:
    """The day of each record that a receipt's line gave and that stands. With no line, any will do.

    A record's JSON ends in its line, or has it as a field.
    """
    has_line = re.compile(rb'(,|"line":)%d[\]}]' % (line or 0))
    for place, body in view.standing_lines(receipt.number):
        dated = re.search(r"[0-9]{4}-[0-9]{2}(-[0-9]{2})?", place.scope)
        if dated and (not line or has_line.search(body)):
            yield Concern(date.fromisoformat(dated[0] if dated[1] else f"{dated[0]}-01"))


def flags_duty(kinds: Iterable[Kind[object]]) -> Duty:
    """The duty that follows flagged files of these kinds. Its scope is a receipt's number."""
    run: Callable[[View, str], Outcome] = partial(_follow, {kind.name: kind for kind in kinds})
    return Duty(name=NAME, stage=Stage.SCHEDULE, run=run)
