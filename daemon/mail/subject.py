"""The mailbox, as the core sees it. It does nothing unless `[mail]` is configured."""

from daemon.core.channels import Channel, Host
from daemon.core.subject import Subject
from daemon.mail.settings import MAIL


def _collector(host: Host) -> Channel:
    from daemon.mail.collector import Collector

    return Collector(host)


def _courier(host: Host) -> Channel:
    from daemon.mail.courier import Courier

    return Courier(host)


SUBJECT = Subject(parts=[MAIL], channels=[_collector, _courier])
