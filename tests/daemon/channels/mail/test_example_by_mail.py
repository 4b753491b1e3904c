"""The example gives its expected files when its own come as mail, and as workbooks."""

import itertools
from functools import cache

from tests.daemon.channels.mail.example import assert_as_expected, batches, to_be_attached
from tests.daemon.channels.mail.sites import (
    AUTHSERV_ID,
    arrived,
    connect,
    register_operator,
)
from tests.formats.envelopes.building import LOGO, eml, msg, zipped
from tests.formats.reading import retyped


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
    assert sorted(mailed) == to_be_attached(market)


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
