"""What waits for approval: the list, its JSON, and a draft's files."""

from collections.abc import Iterator
from decimal import Decimal

from daemon.config.site import SiteError
from daemon.core.duties import Outcome
from daemon.core.lock import is_running
from daemon.core.view import View
from daemon.engine.books import Books
from daemon.engine.catalogue import DUTIES, PARTS, config_of
from daemon.engine.configuration.adoption import KEY, trial_of
from daemon.engine.configuration.plan import hold_for, require_history_kept
from daemon.engine.work import proposal
from daemon.ledger.agenda import Task
from daemon.subjects.controls.drafts import key_of
from daemon.subjects.controls.pending import waiting
from daemon.subjects.controls.topics import HELD, SITE, Pending
from market.controls import NOTHING, totals


def pending(view: View) -> list[Pending]:
    """All that waits. With no daemon to have tried the saved configuration, it is tried now."""
    stored = [each.pending for each in waiting(view)]
    books = Books(view.site, view.ledger)
    if is_running(view.site) or (old := books.adopted()) is None:
        return stored
    others, saved = [each for each in stored if each.kind != KEY], config_of(view.site)
    if saved.digests == old.digests:
        return others
    require_history_kept(old, saved, view.ledger)
    saved.check(PARTS)
    trial, _ = trial_of(books, old, saved, view.now)
    while not trial.is_finished:
        trial.advance(lambda task, own: DUTIES[task.duty].run(own, task.scope))
    held = hold_for(old, saved, trial, view.value(HELD, SITE, KEY), view.now)
    return [held.pending, *others] if held else others


def pending_named(listed: list[Pending], id_: str) -> Pending | None:
    """The item with this id, in either case."""
    return next((each for each in listed if each.id == id_.casefold()), None)


def effects(item: Pending) -> dict[tuple[str, str], dict[str, Decimal]]:
    """By party and month, the change in what it owes in each currency."""
    found: dict[tuple[str, str], dict[str, Decimal]] = {}
    for (party, month, currency), (before, after) in totals(item.changes).items():
        found.setdefault((party, month), {"GBP": NOTHING})[currency] = after - before
    return found


def described(item: Pending, *, in_full: bool = False) -> dict[str, object]:
    """An item as `tieline pending --json` prints it."""
    names = {"GBP": "pounds", "EUR": "euros"}
    brief: dict[str, object] = {
        "id": item.id,
        "kind": item.kind,
        "summary": item.summary,
        "effects": [
            {"party": party, "month": month}
            | {names[c]: f"{amount:.2f}" for c, amount in moved.items()}
            for (party, month), moved in effects(item).items()
        ],
        "flags": [{k: v for k, v in vars(flag).items() if v is not None} for flag in item.flags],
    }
    charges = [{k: str(v) for k, v in vars(each).items()} for each in item.changes]
    return (
        brief | {"details": item.details, "files": item.files, "charges": charges}
        if in_full
        else brief
    )


def draft_files(view: View, id_: str) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file of a draft. They have no number and no date."""
    item = next((each for each in waiting(view) if each.pending.id == id_.casefold()), None)
    if item is None or item.pending.kind != "statement":
        raise SiteError("Only a statement has draft files.")
    view = view.as_of(view.step)
    for place, key in item.parts:
        shown = Outcome(is_draft=True)
        for bill in proposal(Task(*place.split(" ", 1)), view).bills:
            if key_of(bill) == key:
                bill.issue(shown)
        for each in shown.documents:
            if isinstance(each.content, bytes) or each.extension == "PDF":
                stamp = str(each.scope).replace("-", "")
                name = f"DRAFT_{each.kind}_{each.party}_{stamp}.{each.extension}"
                yield name, each.content if isinstance(each.content, bytes) else each.content(0)
