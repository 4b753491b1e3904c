"""The example as its senders would mail it, and what it must give."""

import csv
from fnmatch import fnmatchcase

from tests.daemon.channels.mail.sites import OPERATORS_ADDRESS
from tests.harness import EXAMPLE, codes


def batches():
    """For each moment, each sender's folder, address and files."""
    for moment in sorted((EXAMPLE / "arrivals").iterdir()):
        senders = []
        for folder in [moment, *sorted(each for each in moment.iterdir() if each.is_dir())]:
            party = "" if folder == moment else folder.name
            address = f"trading@{party.lower()}.example" if party else OPERATORS_ADDRESS
            paths = sorted(each for each in folder.glob("[!.]*") if each.is_file())
            if paths:
                senders.append((party, address, {each.name: each.read_bytes() for each in paths}))
        yield moment.name, senders


def assert_as_expected(market):
    expected = {path.name: path for path in (EXAMPLE / "expected").rglob("*.CSV")}
    kinds = ("ATISA", "IENO", "DAILY")
    issued = {path.name: path for kind in kinds for path in market.outbox(f"*/{kind}_*.CSV")}
    assert issued.keys() == expected.keys()
    for name, path in issued.items():
        assert fnmatchcase(path.read_bytes(), expected[name].read_bytes()), name
    acks = {(ack["received_at"][:19], ack["to"], ack["file"]): ack for ack in market.acks()}
    rows = list(csv.DictReader((EXAMPLE / "expected/acks.csv").read_text().splitlines()))
    assert len(rows) == len(market.acks())
    for row in rows:
        ack = acks[row["received_at"], row["party"], row["file"]]
        assert ack["status"] == row["status"]
        assert not row["code"] or row["code"] in codes(ack["reasons"])


def to_be_attached(market):
    """Each party's address, with the bytes of each file that should reach it as an attachment."""
    return sorted(
        (f"trading@{path.parent.name.lower()}.example", path.read_bytes())
        for path in market.outbox("[A-Z]*/*")
        if not (path.match("ACK_*.txt") or path.match("MANIFEST*"))
    )
