"""Put back a damaged record, by doing again the step that stored it."""

from collections.abc import Iterator

from daemon.engine.books import NOTE, Books
from daemon.engine.intake.check import judge
from daemon.engine.intake.parse import read_file
from daemon.engine.work import work_out
from daemon.ledger.agenda import Task
from daemon.ledger.records import DamagedRecordError
from daemon.ledger.topics import Record


def mend(books: Books, damage: DamagedRecordError) -> bool:
    """Rebuild the record from the archive. It is put back only if it has the stored checksum."""
    try:
        made = [
            r
            for r in _made_again(books, *books.ledger.records.origin(damage.id))
            if (r.topic.name, r.scope, r.key) == damage.place
        ]
    except DamagedRecordError as earlier:
        return earlier.id < damage.id and mend(books, earlier) and mend(books, damage)
    return any(books.ledger.records.mend(damage.id, each.topic.encode(each.value)) for each in made)


def _made_again(books: Books, step: int, number: int) -> Iterator[Record]:
    view, detail = books.view_before(step), books.ledger.steps.get(step).detail
    if (receipt := books.ledger.receipts.get(number)) and receipt.sha256:
        with books.archive.original(receipt.sha256, books.site.scratch) as path:
            content = read_file(
                path, receipt.file, view.config, store_in=books.site, sha256=receipt.sha256
            )
        consented = receipt.step != step
        yield from judge(
            content, None, (receipt.sender,), receipt.received_at, view, consented=consented
        ).records
    elif detail.get("duty", NOTE) != NOTE:
        yield from work_out(Task(**detail), view).records
