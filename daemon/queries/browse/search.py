"""Search the files that a site has received and issued, newest first and a page at a time."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from typing import Generic, NamedTuple, TypeVar

from daemon.core.view import View
from daemon.ledger.issues import Issue
from daemon.ledger.receipts import Receipt
from daemon.ledger.topics import WITHDRAWALS
from daemon.subjects.statements.topics import INVOICES

T = TypeVar("T")
PAGE = 50
MOST_WORDS = 12


@dataclass(frozen=True, kw_only=True)
class Search:
    """What to look for. A file must match all that is given."""

    # Each is looked for in a file's name, kind, party and day, and as a receipt or invoice number.
    words: str = ""
    party: str = ""
    day: date | None = None
    # Only a received file has one.
    status: str = ""
    # Where the last page ended.
    before: int | None = None


class Received(NamedTuple):
    """A receipt, and whether it has since been withdrawn."""

    receipt: Receipt
    is_withdrawn: bool


class Sent(NamedTuple):
    """An issued file, and when it was issued."""

    issue: Issue
    at: datetime


class Page(NamedTuple, Generic[T]):
    """Some of the files that match."""

    found: list[T]
    # The `before` of the next page, if there is one.
    more: int | None


def received(view: View, search: Search) -> Page[Received]:
    """The receipts that match. What a file says is never searched, since it may be sealed."""
    text = "file || ' ' || sender || ' ' || ifnull(party, '') || ' ' || ifnull(kind, '')"
    has_word = (
        f"(instr(lower({text} || ' ' || status || ' ' || ifnull(day, '')), lower(?))"
        " OR CAST(number AS TEXT) = ltrim(?, '#'))"
    )
    for_day = (
        "(day = ? OR EXISTS (SELECT 1 FROM records INDEXED BY records_by_receipt"
        " WHERE receipt = number AND receipt > 0 AND scope = ?))"
    )
    tests: list[tuple[str, object]] = [
        *((has_word, word) for word in search.words.split()[:MOST_WORDS]),
        ("? IN (party, sender)", search.party),
        ("status = ?", search.status),
        (for_day, search.day and str(search.day)),
        ("number < ?", search.before),
    ]
    numbers, more = _newest(view, "receipts", "number", tests)
    withdrawn = set(view.keys(WITHDRAWALS, ""))
    receipts = filter(None, map(view.receipt, numbers))
    return Page([Received(each, str(each.number) in withdrawn) for each in receipts], more)


def issued(view: View, search: Search) -> Page[Sent]:
    """The issued files that match. An acknowledgement is found through its receipt instead."""
    has_word = (
        "(instr(lower(name || ' ' || scope), lower(?)) OR (step, party) IN"
        f" (SELECT step, scope FROM records WHERE topic = '{INVOICES.name}' AND key = upper(?)))"
    )
    tests: list[tuple[str, object]] = [
        *(("kind != ?", kind) for kind in ("ACK", "MANIFEST")),
        *((has_word, word) for word in search.words.split()[:MOST_WORDS]),
        ("party = ?", search.party),
        ("scope = ?", search.day and str(search.day)),
        ("id < ?", search.before),
    ]
    ids, more = ([], None) if search.status else _newest(view, "issues", "id", tests)
    ledger, query = view.ledger, "SELECT * FROM issues WHERE id = ?"
    issues = (Issue(*ledger.db.execute(query, (each,)).fetchone()) for each in ids)
    return Page([Sent(each, ledger.steps.get(each.step).at) for each in issues], more)


def _newest(
    view: View, table: str, key: str, tests: Iterable[tuple[str, object]]
) -> tuple[list[int], int | None]:
    """The keys of a page of rows. A test with no value is left out."""
    used = [(clause, value) for clause, value in tests if value]
    where = " AND ".join(clause for clause, _ in used) or "1"
    values = [value for clause, value in used for _ in range(clause.count("?"))]
    query = f"SELECT {key} FROM {table} WHERE {where} ORDER BY {key} DESC LIMIT {PAGE + 1}"
    keys = [each for (each,) in view.ledger.db.execute(query, values)]
    return keys[:PAGE], keys[PAGE - 1] if keys[PAGE:] else None
