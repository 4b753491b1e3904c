"""Setting a site up for mail, and mail as it stands on a server."""

import itertools
import json
from contextlib import closing, contextmanager

from daemon.cli.options import parse_time
from daemon.config.site import Site
from daemon.core.channels import Host
from daemon.core.clock import Clock
from daemon.engine.catalogue import config_of
from daemon.ledger.issues import Series
from daemon.ledger.ledger import Ledger
from tests.formats.envelopes.building import TRADER, eml
from tests.harness import EXAMPLE, wait_until

AUTHSERV_ID = "mx.operator.example"
OPERATORS_ADDRESS = "control@operator.example"
IANS_NAME = "IANS_001_NPOW_20051028.CSV"
IANS = {IANS_NAME: (EXAMPLE / "arrivals/20051026T100000/NPOW" / IANS_NAME).read_bytes()}

_queue_ids = itertools.count()


def connect(market, protocol, settings):
    lines = [f"{key} = {json.dumps(value)}" for key, value in settings.items()]
    market.configure("tieline.toml", "\n".join([f"[mail.{protocol}]", *lines]))


def issue(market, party, files, kind="INVOICE", step=None):
    """Put files in the ledger as one step's, for the next run to mail."""
    with closing(Ledger.for_writing(Site(market.root))) as ledger, ledger.transaction():
        step = step or ledger.steps.add(ledger.clock(), "duty", {"duty": "test", "scope": ""})
        for name, content in files.items():
            scope = name.split("_")[1] if kind == "ACK" else name
            series = Series(kind, party, scope, name.rpartition(".")[2])
            ledger.issues.add(step, series, 1, name, name, content)
    return step


def attachments(mail):
    return {part.get_filename(): part.get_payload(decode=True) for part in mail.iter_attachments()}


def alarms(market, code):
    return [alarm["message"] for alarm in market.alarms() if alarm["code"] == code]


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


@contextmanager
def serving(market, make, now):
    """Run a channel or a service alone. Gives a wait for a condition on its alarms."""
    site = Site(market.root)
    config = config_of(site)
    with closing(make(Host(site, Clock(parse_time(now)), lambda: None, False))) as service:
        yield lambda condition: wait_until(lambda: condition(service.survey(config).alarms))
