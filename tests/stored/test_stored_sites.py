"""A site stored by any earlier version opens whole, and carries on.

Its outbox is the record of what it held. Nothing here compares today's figures or wording with
that version's, so correcting either leaves these tests true.
"""

import gc
import hashlib
import json
import tarfile
from contextlib import closing
from pathlib import Path

import pytest

from daemon.config.site import Site
from daemon.ledger.ledger import Ledger
from daemon.ledger.schema import FORMAT_VERSION
from daemon.ledger.topics import Topic
from tests.harness import Market, copy_of
from tests.launching import collect
from tests.stored import story

STORED = sorted(Path(__file__).parent.glob("format-*.tar.xz"))
# What `verify` and `explain` say of a figure that has since been corrected.
CORRECTIONS = {"issue_differs", "record_differs", "step_empty"}
CORRECTED = "no longer comes out as it was issued"


class Stored(Market):
    """Unpacked, with its outbox collected, and run once to bring its format up to date."""

    def __init__(self, path, root):
        with tarfile.open(path) as stored:
            stored.extractall(root, filter="data")
        super().__init__(root)
        self.answered = self.acks()
        self.issued = {Path(name).name: content for name, content in collect(self)}
        self.now = self.answered[-1]["received_at"]
        self.run(self.now)

    def reissued(self, market):
        """A later version may add kinds of file, but not repeat or replace any of these."""
        kinds = {name.partition("_")[0] for name in self.issued}
        return [name for name in market.names("*") if name.partition("_")[0] in kinds]


@pytest.fixture(scope="module", params=STORED, ids=lambda path: path.name)
def stored(request, tmp_path_factory):
    return Stored(request.param, tmp_path_factory.mktemp("stored"))


def test_every_format_has_a_stored_site():
    assert {path.name for path in STORED} == {
        f"format-{version}.tar.xz" for version in range(1, FORMAT_VERSION + 1)
    }


def test_its_receipts_and_their_originals_are_all_there(stored, tmp_path):
    listed = json.loads(stored.command("receipts", "--json", "--limit", 1000).out)
    fields = ("receipt", "file", "sha256", "kind", "received_at", "status", "reasons", "warnings")
    assert [[each[field] for field in fields] for each in listed] == [
        [ack[field] for field in fields] for ack in stored.answered
    ]
    for ack in stored.answered:
        original = tmp_path / str(ack["receipt"])
        assert stored.command("fetch", ack["receipt"], "--output", original).status == 0
        assert hashlib.sha256(original.read_bytes()).hexdigest() == ack["sha256"]


def test_its_issued_files_and_records_can_all_be_read(stored):
    topics = {each.name: each for each in gc.get_objects() if type(each) is Topic}
    with closing(Ledger.for_reading(Site(stored.root))) as ledger:
        for name, content in stored.issued.items():
            assert ledger.issues.content(ledger.issues.named(name)) == content
        for topic, body in ledger.db.execute("SELECT topic, body FROM records"):
            assert topics[topic].decode(body) is not None


def test_its_figures_are_explained_or_said_to_have_been_corrected(stored):
    starts = ("BIDS_001_NGEN", "TRADES_001_NGEN", "DAILY_002", "STATEMENT_001_NSUP", "GBCHARGES")
    results = [
        stored.command("explain", name, "--line", 2)
        for start in starts
        for name in [min(n for n in stored.issued if n.startswith(start) and n.endswith(".CSV"))]
    ]
    assert [each.err for each in results if each.status and CORRECTED not in each.err] == []
    assert any("(receipt " in each.out for each in results)


def test_it_carries_on_without_reissuing(stored, tmp_path):
    assert stored.reissued(stored) == []
    market = copy_of(stored, tmp_path / "site")
    found = json.loads(market.command("verify", "--json").out)
    assert found["issued_files"] >= len(stored.issued)
    assert [each for each in found["differences"] if each["code"] not in CORRECTIONS] == []

    # Any change to the configuration has every duty run again, on the stored records.
    market.configure("tieline.toml", "# Upgraded.")
    market.run(stored.now)
    assert found["differences"] or stored.reissued(market) == []

    ack = market.send("again.csv", story.readings(32000), stored.now)
    assert (ack["receipt"], ack["status"]) == (len(stored.answered) + 1, "accepted")
    before = sum(name.startswith("DAILY") and "NSUP" in name for name in stored.issued)
    assert market.names("DAILY_*_NSUP_*")[0].startswith(f"DAILY_{before + 1:03}_")
    assert not stored.issued.keys() & set(market.names("*"))
    invoices = market.names("INVOICE_*") + market.names("SELFBILL_*")
    assert {n[:-3] for n in invoices if n.endswith("PDF")} == {n[:-3] for n in invoices} != set()
    assert len(invoices) == 2 * len({n[:-3] for n in invoices})
    assert "duty_failed" not in {alarm["code"] for alarm in market.alarms()}
