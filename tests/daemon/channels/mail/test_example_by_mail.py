"""The example gives its expected files when its own come as mail, and as workbooks."""

import csv
import itertools
from fnmatch import fnmatchcase
from functools import cache

from tests.daemon.channels.mail.sites import (
    AUTHSERV_ID,
    OPERATORS_ADDRESS,
    arrived,
    connect,
    register_operator,
)
from tests.formats.envelopes.building import LOGO, eml, msg, zipped
from tests.formats.reading import retyped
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


def test_through_the_mailbox_and_back(market, imap, smtp):
    register_operator(market)
    connect(market, "imap", imap.settings(authserv_id=AUTHSERV_ID))
    connect(market, "smtp", smtp.settings())
    for moment, senders in batches():
        imap.deliver(*(arrived(files, moment, address) for _, address, files in senders))
        market.run(moment)
    assert_as_expected(market)
    mailed = [
        (address, part.get_payload(decode=True))
        for address, mail in smtp.received
        for part in mail.iter_attachments()
    ]
    assert sorted(mailed) == sorted(
        (f"trading@{path.parent.name.lower()}.example", path.read_bytes())
        for path in market.outbox("[A-Z]*/*")
    )


def test_as_workbooks_in_mail_files_in_the_inbox(market):
    # A file that is sent twice must have the same bytes both times, to be a duplicate.
    workbook_of = cache(retyped)
    register_operator(market)
    ways = itertools.cycle(
        [
            lambda files, address: eml({**files, "logo.png": LOGO}, address),
            lambda files, address: msg(files, {0x5D01: address}),
            lambda files, address: eml({"files.zip": zipped(files)}, address),
        ]
    )
    in_own_folder = itertools.cycle([True, False])
    for moment, senders in batches():
        for party, address, texts in senders:
            files = {name: workbook_of(text.decode()) for name, text in texts.items()}
            market.drop(address, next(ways)(files, address), party if next(in_own_folder) else "")
        market.run(moment)
    assert_as_expected(market)
