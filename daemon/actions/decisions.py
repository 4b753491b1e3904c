"""Hand a decision to the site's one writer, by way of the inbox, and wait for its answer."""

import hashlib
import sqlite3
import time
import uuid
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from functools import partial
from typing import TypeVar

from daemon.actions.start import started
from daemon.config.config import config_files
from daemon.config.site import Site, SiteError
from daemon.core import logs
from daemon.core.errors import RefusedError
from daemon.core.lock import AlreadyRunningError
from daemon.engine.books import Books
from daemon.engine.configuration.adoption import KEY
from daemon.ledger.disk import write_whole
from daemon.ledger.receipts import Receipt
from daemon.queries.current_view import current_view
from daemon.subjects.controls.pending import Waiting, not_pending, waiting
from daemon.subjects.controls.topics import HELD, SITE, Pending
from formats.controls import control_file
from formats.trading.decisions import decision_file
from market.controls import Control
from market.trading.decisions import Decision

T = TypeVar("T")
SECONDS_TO_WAIT = 120


def submit_decision(site: Site, decision: Decision) -> Receipt:
    """Have a consent or a rejection taken in. Raises `RefusedError` if it is refused."""
    name = f"{decision.action} {decision.receipt}"
    return _submit(site, name, decision, partial(decision_file, decision))


def submit_controls(site: Site, controls: Sequence[Control]) -> Receipt:
    """Have some controls taken in, all or none. Raises `RefusedError` if they are refused."""
    name = controls[0].action + (
        f" {controls[0].target}" if controls[0].target.replace("-", "").isalnum() else ""
    )
    return _submit(site, name[:40], controls[0], partial(control_file, controls))


def approve(site: Site, ids: Sequence[str] | None, by: str, reason: str) -> list[Pending]:
    """Approve these or, with None, all that have no flag. Returns them once they have gone ahead.

    Raises `RefusedError` if one is not waiting with exactly the figures that its id stood for.
    """
    _require_reason(by, reason)
    # `--all` means what could have been seen, and not what is about to be drafted.
    unflagged = [id_ for id_, each in _waiting(site).items() if not each.pending.flags]
    _run_if_stopped(site)
    listed = _waiting(site)
    wanted = [*dict.fromkeys(each.casefold() for each in ids)] if ids is not None else unflagged
    if unknown := [id_ for id_ in wanted if id_ not in listed]:
        raise RefusedError(*map(not_pending, unknown))
    if not (chosen := [listed[id_] for id_ in wanted]):
        return []
    if len(chosen) > 1 and any(each.pending.kind == KEY for each in chosen):
        # The drafts were shown under the configuration in force, so they go out under it.
        drafts = [each.pending.id for each in chosen if each.pending.kind != KEY]
        return approve(site, drafts, by, reason) + approve(
            site, [i for i in wanted if i not in drafts], by, reason
        )
    if any(e.pending.kind == "clock" for e in listed.values()) and any(
        e.pending.kind == "statement" for e in chosen
    ):
        raise RefusedError(
            "The clock has jumped, so no bill can go out. `tieline pending` says more."
        )
    receipt = submit_controls(site, [Control("approve", id_, by, reason) for id_ in wanted])
    for item in chosen:
        if not _wait(
            site,
            partial(_fate, item, receipt.step),
            "The approval is taken in, and is yet to be acted on.",
        )[0]:
            raise RefusedError(not_pending(item.pending.id))
    return [each.pending for each in chosen]


def _waiting(site: Site) -> dict[str, Waiting]:
    with current_view(site) as view:
        return {each.pending.id: each for each in waiting(view)}


def _fate(item: Waiting, approved_in: int, books: Books) -> tuple[bool] | None:
    """Whether it went ahead, or None while it still waits under its id."""
    ledger, last = books.ledger, books.ledger.steps.last()
    for (scope, key), part in item.parts.items():
        held = ledger.records.latest(HELD, scope, last, key)[key].value
        if held.pending.id != part.id:
            return (False,)
        if held.waits:
            return None
        ended = ledger.records.last_stored(HELD.record(scope, key, held), last)
        adopted = ledger.steps.config_at(last)
        if not (
            ledger.issues.of_step(ended)
            if scope != SITE
            else key != KEY or (adopted and adopted.id > approved_in)
        ):
            return (False,)
    return (True,)


def _require_reason(by: str, reason: str) -> None:
    if not reason.strip():
        raise SiteError("Give the reason for the decision, with --reason.")
    if not by.strip():
        raise SiteError("Say who is deciding, with --by.")


def _submit(
    site: Site, name: str, decision: Decision | Control, write: Callable[[str], bytes]
) -> Receipt:
    _require_reason(decision.by, decision.reason)
    config_files(site)
    # The reference tells this decision from an earlier one in the same words.
    reference = uuid.uuid4().hex
    content = write(reference)
    site.inbox.mkdir(exist_ok=True)
    path = site.inbox / f"{name} {reference[:8]}.csv"
    write_whole(path, content)
    sha256 = hashlib.sha256(content).hexdigest()
    try:
        receipt = _wait(
            site,
            lambda books: books.ledger.receipts.with_bytes(sha256),
            "The decision is in the inbox, but not yet taken in.",
        )[0]
    except TimeoutError as error:
        raise SiteError(str(error)) from None
    except (SiteError, OSError, sqlite3.Error):
        # The user is told that it failed, so it must not take effect at the next start.
        path.unlink(missing_ok=True)
        raise
    if receipt.status != "accepted":
        raise RefusedError(*(f"Refused [{each.code}]: {each.message}" for each in receipt.reasons))
    return receipt


def _run_if_stopped(site: Site) -> None:
    """If no daemon is running, be one for a single pass."""
    with (
        suppress(AlreadyRunningError),
        logs.for_now(),
        started(site, None, once=True, log_to=logs.stream()) as daemon,
    ):
        daemon.run_once()


def _wait(site: Site, answer: Callable[[Books], T | None], meanwhile: str) -> T:
    deadline, is_first = time.monotonic() + SECONDS_TO_WAIT, True
    while time.monotonic() < deadline:
        with closing((books := Books.for_reading(site)).ledger):
            if found := answer(books):
                return found
        time.sleep(0 if is_first else 0.1)
        is_first = False
        _run_if_stopped(site)
    raise TimeoutError(f"{meanwhile} See `tieline status`.")
