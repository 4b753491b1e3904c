"""A site: running it, and asking about it."""

import io
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TextIO, get_args

from daemon.config import site as folders
from daemon.config.config import config_files, party_id, party_or_operator
from daemon.config.site import SiteError
from daemon.core import logs
from daemon.core.view import View
from daemon.engine.books import Books
from daemon.engine.catalogue import PARTS, config_of
from daemon.ledger import alarms
from daemon.ledger.alarms import Alarm
from daemon.ledger.issues import Issue
from daemon.ledger.ledger import Ledger
from daemon.ledger.receipts import Receipt, Status
from daemon.queries.current_view import current_view, in_force
from market.controls import Control
from tieline._arguments import Day, File, as_day, as_time, own_errors

if TYPE_CHECKING:
    from daemon.queries.accounts.report import Accounts
    from daemon.queries.explain.lookup import Explanation
    from daemon.queries.replay.verification import Verification
    from daemon.queries.status.overview import Overview
    from daemon.subjects.controls.topics import Pending


class IssuedFile(NamedTuple):
    """A file that a site has issued. `Site.read` gives its bytes."""

    name: str
    kind: str
    party: str
    # A Trading Day as "2005-10-28", a month as "2005-10", an auction, or a receipt's number.
    # A manifest has none.
    scope: str
    version: int
    sha256: str
    issued_at: datetime


class Pass(NamedTuple):
    """What one run of a site did."""

    # False if something, such as a full disk, left work undone. The alarms say what.
    finished: bool
    receipts: list[Receipt]
    issued: list[IssuedFile]
    # All that stand afterwards, and not only the new ones.
    alarms: list[Alarm]


class Site:
    """The site in a folder. It holds nothing open, and may be used while a daemon runs."""

    def __init__(self, folder: File) -> None:
        self.folder = Path(folder).absolute()
        self._site = folders.Site(self.folder)
        config_files(self._site)

    def __repr__(self) -> str:
        return f"tieline.Site({str(self.folder)!r})"

    def run(self, now: datetime | str | None = None, *, log: TextIO | None = None) -> Pass:
        """Take in what is waiting and do what is due, as `tieline run --once` does.

        Only a simulation can be given the time. The log goes to `log`, or nowhere.
        """
        from daemon.actions.start import started

        moment = None if now is None else as_time(now)
        with (
            own_errors(),
            logs.for_now(),
            started(self._site, moment, once=True, log_to=log or io.StringIO()) as daemon,
            closing(Ledger.for_reading(self._site)) as ledger,
        ):
            before = ledger.steps.last()
            finished = daemon.run_once()
            steps = range(before + 1, ledger.steps.last() + 1)
            return Pass(
                finished,
                [each for step in steps for each in ledger.receipts.of_step(step)],
                [_issued(each, ledger) for step in steps for each in ledger.issues.of_step(step)],
                [alarm for _, alarm, _ in alarms.standing(ledger.db)],
            )

    def check(self, file: File, *, party: str = "") -> list[Receipt]:
        """What the daemon would make of a file from a party's folder, or else the operator's.

        Nothing is stored. A mail or a ZIP file gives a receipt for each file in it.
        """
        from daemon.engine.intake.dry_run import rehearse

        with self._books() as books:
            return rehearse(Path(file), self._site, in_force(books, config_of(self._site)), party)

    def status(self) -> "Overview":
        """How the site stands: its alarms, its deadlines, who has filed and what waits."""
        from daemon.queries.status.overview import overview

        with self._view() as view:
            adopted = view.ledger.steps.config_at(view.step)
            if not adopted or adopted.detail != view.config.digests:
                # Say now what would stop it from starting.
                view.config.check(PARTS)
            return overview(view)

    def receipts(
        self,
        *,
        party: str | None = None,
        day: Day | None = None,
        status: str | None = None,
        limit: int | None = None,
    ) -> list[Receipt]:
        """The files received that match, oldest first. With a `limit`, the latest so many."""
        if status not in (None, *get_args(Status)):
            raise SiteError(f"A receipt's status is one of {', '.join(get_args(Status))}.")
        with self._view() as view:
            return view.ledger.receipts.search(
                party=party and party_or_operator(party, view.config),
                day=as_day(day) if day else None,
                status=status,
                limit=-1 if limit is None else limit,
            )

    def issued(
        self, kind: str | None = None, *, party: str | None = None, scope: Day | None = None
    ) -> list[IssuedFile]:
        """The files issued that match, oldest first, whether or not they have been collected."""
        with self._view() as view:
            found = view.ledger.issues.search(
                kind=kind and kind.upper(),
                party=party and party_or_operator(party, view.config),
                scope=scope if scope is None or isinstance(scope, str) else str(as_day(scope)),
            )
            return [_issued(each, view.ledger) for each in found]

    def read(self, file: IssuedFile | str) -> bytes:
        """An issued file, exactly as it was issued."""
        from daemon.queries.explain.lookup import issue_named

        with self._books() as books:
            return books.ledger.issues.content(issue_named(books, _name(file)))

    def explain(
        self,
        file: IssuedFile | str,
        *words: str,
        line: int | None = None,
        period: int | None = None,
        most: int | None = None,
    ) -> "list[Explanation]":
        """How the lines of an issued file were reached. `words` pick a charge, account or party.

        It is an error if no line matches, or if more than `most` do.
        """
        from daemon.queries.explain.lookup import explanations, find

        with self._books() as books:
            return explanations(find(books, _name(file)), line, period, words, most)

    def accounts(
        self, *, party: str | None = None, first: Day | None = None, last: Day | None = None
    ) -> "Accounts":
        """The invoices, balances, aged debt, VAT and journal, for a period or up to today."""
        from daemon.queries.accounts.report import accounts

        with self._view() as view:
            days = (as_day(day) if day else None for day in (first, last))
            return accounts(view, party and party_id(party, view.config), *days)

    def pending(self) -> "list[Pending]":
        """What waits for approval, with its flags and its effect on each party."""
        from daemon.queries.pending import pending

        with self._view() as view:
            return pending(view)

    def draft_files(self, id_: str) -> dict[str, bytes]:
        """The files that a waiting statement would be issued as, by name, marked as drafts."""
        from daemon.queries.pending import draft_files

        with self._view() as view:
            return dict(draft_files(view, id_))

    def approve(self, ids: Iterable[str] | None, *, by: str, reason: str) -> "list[Pending]":
        """Approve these or, with None, all that have no flag, and return what has gone ahead.

        Raises `RefusedError` if an id no longer stands for anything that waits.
        """
        from daemon.actions.decisions import approve

        listed = [ids] if isinstance(ids, str) else None if ids is None else list(ids)
        with own_errors():
            return approve(self._site, listed, by, reason)

    def withdraw(self, receipt: int, *, by: str, reason: str) -> Receipt:
        """Make an operator's accepted file count for nothing. Returns the decision's receipt."""
        return self._decide(Control("withdraw", str(receipt), by, reason))

    def confirm(self, receipt: int, *, by: str, reason: str) -> Receipt:
        """Say that a flagged file is right, which clears its alarm and its flags."""
        return self._decide(Control("confirm", str(receipt), by, reason))

    def rework(self, scope: Day, *, by: str, reason: str) -> Receipt:
        """Let a day or a month that an earlier release issued be issued again by today's rules."""
        return self._decide(Control("rework", str(scope), by, reason))

    def _decide(self, control: Control) -> Receipt:
        from daemon.actions.decisions import submit_controls

        with own_errors():
            return submit_controls(self._site, [control])

    def verify(self) -> "Verification":
        """Check every hash, and rebuild every issued file from the archive."""
        from daemon.queries.replay.verification import verify

        with self._books() as books:
            return verify(books)

    @contextmanager
    def _view(self) -> Iterator[View]:
        with own_errors(), current_view(self._site) as view:
            yield view

    @contextmanager
    def _books(self) -> Iterator[Books]:
        with own_errors(), closing((books := Books.for_reading(self._site)).ledger):
            yield books


def _name(file: IssuedFile | str) -> str:
    return file.name if isinstance(file, IssuedFile) else Path(file).name


def _issued(issue: Issue, ledger: Ledger) -> IssuedFile:
    about = issue.kind, issue.party, issue.scope, issue.version
    return IssuedFile(issue.name, *about, issue.sha256, ledger.steps.get(issue.step).at)
