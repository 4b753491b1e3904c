"""Setting a site up for mail, and mail as it stands on a server."""

import itertools
import json

from daemon.cli.options import parse_time
from tests.formats.envelopes.building import TRADER, eml
from tests.harness import EXAMPLE

AUTHSERV_ID = "mx.operator.example"
OPERATORS_ADDRESS = "control@operator.example"
IANS_NAME = "IANS_001_NPOW_20051028.CSV"
IANS = {IANS_NAME: (EXAMPLE / "arrivals/20051026T100000/NPOW" / IANS_NAME).read_bytes()}

_queue_ids = itertools.count()


def connect(market, protocol, settings):
    lines = [f"{key} = {json.dumps(value)}" for key, value in settings.items()]
    market.configure("tieline.toml", "\n".join([f"[mail.{protocol}]", *lines]))


def register_operator(market):
    market.configure(
        "tieline.toml", f'[site]\nemails = ["{OPERATORS_ADDRESS}"]', replacing="[site]"
    )


def arrived(files, at="2005-10-26T10:00", sender=TRADER, *, dmarc="pass", **headers):
    """A mail with the headers that our server adds, and its time of arrival."""
    added = (
        f"Authentication-Results: {AUTHSERV_ID};\r\n"
        f" dmarc={dmarc} header.from={sender.partition('@')[2]}\r\n"
        f"Received: from out.example by {AUTHSERV_ID} id {next(_queue_ids)}\r\n"
    )
    return added.encode() + eml(files, sender, **headers), parse_time(at)


def verdicts(acks):
    return [(ack["to"], ack["status"], *(each["code"] for each in ack["reasons"])) for ack in acks]
