"""The approvals and withdrawals that an issued file rests on."""

from collections.abc import Iterator

from daemon.core.view import View
from daemon.engine.books import Books
from daemon.engine.configuration.adoption import KEY
from daemon.engine.work import place_of
from daemon.ledger.agenda import Task
from daemon.ledger.issues import Issue
from daemon.ledger.topics import WITHDRAWALS
from daemon.subjects.controls.topics import APPROVALS, HELD, SITE
from market.calendar.words import time_words
from market.controls import Control
from market.faults import quoted
from market.working import Filed


def decisions_behind(books: Books, issue: Issue, view: View) -> Iterator[str]:
    """Each in words. `view` is the one that the file's duty has just been run on again."""
    read, own = {scope for _, scope in view.reads}, view.untracked()
    place = place_of(Task(**books.ledger.steps.get(issue.step).detail))
    for key, held in own.records(HELD, place).items():
        approval = own.record(APPROVALS, place, held.value.pending.id)
        if approval and held.value.waits and key.partition("/")[0] == issue.party:
            yield _words(f"The {held.value.pending.summary} was approved", approval)
    adopted = books.ledger.steps.config_at(issue.step)
    last = adopted and books.view(view.config, view.now, adopted.id).value(HELD, SITE, KEY)
    if last and last.waits and (approval := own.record(APPROVALS, SITE, last.pending.id)):
        yield _words(f"The configuration ({last.pending.summary}) was approved", approval)
    for number, withdrawal in own.records(WITHDRAWALS, "").items():
        scopes = {each.scope for each in own.brought_by(int(number))}
        if (receipt := own.receipt(int(number))) and scopes & read:
            yield _words(f"{quoted(receipt.file)} (receipt {number}) was withdrawn", withdrawal)


def _words(what: str, decision: Filed[Control]) -> str:
    _, _, by, reason = decision.value
    when = time_words(decision.received_at)
    return f"{what} by {by} at {when} (receipt {decision.receipt}): {reason}"
