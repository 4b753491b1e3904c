"""The mailbox, as the core sees it. It does nothing unless `[mail]` is configured."""

from daemon.channels.mail.settings import MAIL
from daemon.core.channels import Channel, Host, Service
from daemon.core.corrections import Correction
from daemon.core.subject import Subject


def _collector(host: Host) -> Channel:
    from daemon.channels.mail.collector import Collector

    return Collector(host)


def _sender(host: Host) -> Service:
    from daemon.channels.mail.sender import Sender

    return Sender(host)


SUBJECT = Subject(
    parts=[MAIL],
    channels=[_collector],
    services=[_sender],
    corrections=[Correction(name="envelopes", kinds=["envelope"])],
)
