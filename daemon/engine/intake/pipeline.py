"""A file's whole way in: archive, unpack, parse, check and commit."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from daemon.config.config import Config
from daemon.core.channels import Arrival
from daemon.core.view import View
from daemon.engine.books import Books
from daemon.engine.intake import archive, check, commit, parse, unpack
from daemon.engine.intake.head_start import HeadStart
from daemon.engine.intake.poison_files import marked_for_judging
from daemon.engine.repair import BeyondRepairError, Slowly, is_mended, with_mending
from daemon.ledger.receipts import Origin, Receipt
from daemon.ledger.records import DamagedRecordError
from market.faults import Fault, Findings


def take_in(
    arrival: Arrival, books: Books, config: Config, slowly: Slowly, start: HeadStart
) -> list[Receipt] | None:
    """Take in one arrival. Returns its receipts, or None if its writer may not have finished."""
    site = books.site
    with ExitStack() as in_hand:
        # 1. Archive: a copy that its sender cannot change.
        if (held := slowly(lambda: archive.hold(arrival, config, site, start, in_hand))) is None:
            return None
        origin, copy = held.origin, held.copy
        # 2. Unpack: the files within a mail or a ZIP file, or else the file itself.
        scratch = Path(in_hand.enter_context(TemporaryDirectory(dir=site.scratch)))
        parcels = slowly(lambda: unpack.parcels_of(origin, copy, config, scratch))
        # 3. Parse: each one's kind, values and faults of format. Only then is it known to be whole.
        items = slowly(lambda: parse.items_of(parcels, config, site, held.content))
        if not slowly(lambda: archive.keep(arrival, held, items, books.archive)):
            return None
    sha256, at, receipts = copy.sha256 if copy else None, origin.received_at, []
    with (
        marked_for_judging(site, sha256),
        commit.arrival_step(books, arrival.identity, origin, sha256) as step,
    ):
        for item in items:
            # 4. Check: its sender, the register and the timetable.
            verdict = _checked(item, origin, books, books.view(config, at))
            # 5. Commit: its receipt, its records and its acknowledgement.
            receipts.append(commit.store(books, step, item, verdict, at))
    return receipts


def _checked(item: parse.Item, origin: Origin, books: Books, view: View) -> check.Verdict:
    """A file is compared with stored records and readings, which may have to be rebuilt first."""
    while True:
        try:
            return with_mending(books, partial(check.verdict_on, item, origin, view))
        except DamagedRecordError as damage:
            if is_mended(books, damage):
                continue
            trouble = "A record in the ledger is damaged. The operator must restore a backup"
        except BeyondRepairError as error:
            trouble = f"{error.strerror}"
        fault = Fault("store_damaged", f"{trouble}. Then send this file again.")
        return check.Verdict("rejected", item.senders[0], Findings([fault]))
