"""Before the gate: tell each party what would zero its trades, while it can still be mended."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date

from daemon.core.duties import Document, Duty, Outcome, Stage
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.subjects.forms.topics import FORMS
from daemon.subjects.interconnectors.inputs import nominations
from daemon.subjects.interconnectors.topics import NOMINATIONS
from formats.ap06.warnings import mismatches, unfiled
from market.calendar.words import day_words
from market.superposition.differences import Difference, awaited, differences
from market.superposition.nominations import Nomination
from market.trading.forms import TradeNotification


def _warn(view: View, scope: str) -> Outcome:
    day = date.fromisoformat(scope)
    timetable = view.config.timetable(day)
    gate = timetable.ians_gate
    outcome = Outcome(again_at=[timetable.reminder, gate, timetable.start])
    if view.now >= timetable.start:
        return outcome
    filed = nominations(view, day)
    waiting = awaited(filed)
    if view.now <= gate:
        outcome.documents += _mismatch_files(view, day, filed)
    if timetable.reminder <= view.now < gate:
        outcome.documents += [
            Document("UNFILED", party, day, unfiled(day, gate, waiting.get(party, {})))
            for party in sorted(waiting.keys() | view.issued_to("UNFILED", day))
        ]
    if view.now >= gate:
        for absent in sorted({other for others in waiting.values() for other in others}):
            message = (
                f"The gate for {day_words(day)} has closed with no IANS from {absent}. "
                "The trades that others nominated with it are zero (AP06 7.1)."
            )
            outcome.alarms.append(Alarm("ians_missing", message, absent, day))
    return outcome


def _mismatch_files(view: View, day: date, filed: Collection[Nomination]) -> Iterator[Document]:
    by_party: dict[str, list[Difference]] = defaultdict(list)
    for difference in differences(filed):
        by_party[difference.northern].append(difference)
        by_party[difference.southern].append(difference)
    for party in sorted(by_party.keys() | view.issued_to("MISMATCH", day)):
        yield Document("MISMATCH", party, day, mismatches(day, party, by_party[party]))


DUTY = Duty(
    name="warnings",
    stage=Stage.CAPACITY,
    run=_warn,
    started_by=[NOMINATIONS, FORMS[TradeNotification]],
)
