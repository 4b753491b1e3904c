"""What waits for approval, and the files that a draft would be issued as."""

import re
from itertools import islice

from daemon.core.duties import Document, Outcome
from daemon.core.lock import is_running
from daemon.core.view import View
from daemon.engine.books import Books
from daemon.engine.catalogue import config_of
from daemon.engine.configuration.adoption import KEY
from daemon.engine.configuration.plan import MOST_LINES, changed_lines
from daemon.engine.work import proposal
from daemon.ledger.agenda import Task
from daemon.queries.browse.looking import NotFoundError
from daemon.queries.browse.tables import Line, Wanted, lines_of
from daemon.queries.pending import pending, pending_named
from daemon.subjects.controls.drafts import key_of
from daemon.subjects.controls.pending import not_pending, waiting
from daemon.subjects.controls.topics import Pending
from market.faults import quoted
from market.statements.lines import CHARGES

# A draft's changes name each charge, where its files give the code.
CODES = {about.name: code for code, about in CHARGES.items()}


def stored_pending(view: View) -> list[Pending]:
    """What waited after the last pass."""
    return [each.pending for each in waiting(view)]


def all_pending(view: View) -> list[Pending]:
    """What `tieline pending` lists, without trying again a change that the last pass tried.

    A trial settles every day that the change touches, which can take minutes.
    """
    stored = stored_pending(view)
    held = next((each for each in stored if each.kind == KEY), None)
    if held and not is_running(view.site) and (old := Books(view.site, view.ledger).adopted()):
        lines = tuple(islice(changed_lines(old, config_of(view.site)), MOST_LINES))
        if lines == held.details and len(lines) < MOST_LINES:
            return stored
    return pending(view)


def pending_called(view: View, id_: str) -> Pending:
    """The item that waits under an id."""
    if item := pending_named(all_pending(view), id_):
        return item
    raise NotFoundError(not_pending(id_))


def receipts_behind(item: Pending) -> list[int]:
    """The receipts that an item's flags point to, and that a draft gives as its causes."""
    causes = item.details if item.kind == "statement" else ()
    # The last in each, since the file's own name comes first and may say anything.
    named = (n for each in causes for n in re.findall(r"receipt ([0-9]{1,15})\)", each)[-1:])
    return sorted({*map(int, named), *(flag.receipt for flag in item.flags if flag.receipt)})


def draft_tables(view: View, id_: str) -> dict[str, Document]:
    """A draft's CSV files, with their working, by kind."""
    item = next((each for each in waiting(view) if each.pending.id == id_), None)
    if item is None or item.pending.kind != "statement":
        raise NotFoundError(not_pending(id_))
    shown, view = Outcome(is_draft=True), view.as_of(view.step)
    for place in dict.fromkeys(place for place, _ in item.parts):
        for bill in proposal(Task(*place.split(" ", 1)), view).bills:
            if (place, key_of(bill)) in item.parts:
                bill.issue(shown)
    return {each.kind: each for each in shown.documents if each.extension == "CSV"}


def draft_lines(tables: dict[str, Document], kind: str) -> list[Line]:
    """The rows of one of a draft's files. Each gives the kind as the name of its file."""
    if (document := tables.get(kind)) and isinstance(document.content, bytes):
        return lines_of(kind, kind, document.content)
    raise NotFoundError(f"This draft has no file of the kind {quoted(kind)}.")


def lines_behind(
    tables: dict[str, Document], currency: str, code: str | None, *, moved: bool
) -> tuple[str, Wanted]:
    """The kind of file and the lines that give a draft's amount, or else how far it has `moved`.

    The amount is that of the charge with this code, or with no code the total.
    """
    if currency == "GBP" and moved and "CHANGES" in tables:
        return "CHANGES", Wanted({"charge": [code]} if code else {})
    if currency == "GBP" and "STATEMENT" in tables:
        totals = Wanted({"level": ["month", "total", "replacement", "note"]})
        return "STATEMENT", Wanted(
            {"level": ["day", "month"], "charge": [code]}
        ) if code else totals
    for kind in tables:
        if any(line.cells.get("currency") == currency for line in draft_lines(tables, kind)):
            return kind, Wanted()
    return next(iter(tables), ""), Wanted()
