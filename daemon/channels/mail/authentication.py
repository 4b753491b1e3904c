"""Whether our own mail server vouches for a From address (RFC 8601)."""

from collections.abc import Collection
from email.message import Message

from formats.envelopes.provenance import Report, reports_of

# Stands for the id of a server that writes none, as Microsoft 365 may.
UNNAMED = "unnamed"

# Exchange removes this header from mail that comes from outside, and writes its own.
_EXCHANGE_AUTH = "X-MS-Exchange-Organization-AuthAs"


def is_vouched_for(
    headers: Message, sender: str, authserv_id: str, authserv_headers: int = 1
) -> bool:
    """Tell whether our server saw DMARC, DKIM or SPF pass for a sender, and DMARC not fail.

    It adds `authserv_headers` headers on top of the mail. Any below them may be forged.
    """
    domain = sender.rpartition("@")[2]
    reports = _our_reports(headers, authserv_id)[:authserv_headers]
    results = (result for report in reports for result in report.results)
    # Even DMARC's domain may be a parent, since some servers name the one that has the policy.
    has_passed = any(each.verdict == "pass" and _aligned(each.domain, domain) for each in results)
    return has_passed and not failed_dmarc(headers, authserv_id)


def failed_dmarc(headers: Message, authserv_id: str) -> bool:
    """Tell whether any header of our server's says that DMARC failed."""
    return any("fail" in report.verdicts("dmarc") for report in _our_reports(headers, authserv_id))


def is_internal(headers: Message, sender: str, domains: Collection[str]) -> bool:
    """Tell whether Exchange says that a mail from one of these domains never left it."""
    marks = {mark.strip().lower() for mark in headers.get_all(_EXCHANGE_AUTH, [])}
    return marks == {"internal"} and sender.rpartition("@")[2] in domains


def _our_reports(headers: Message, authserv_id: str) -> list[Report]:
    reports = list(reports_of(headers))
    if authserv_id == UNNAMED:
        return [report for report in reports[:1] if report.server is None]
    return [report for report in reports if report.server == authserv_id.lower()]


def _aligned(one: str, other: str) -> bool:
    shorter, longer = sorted((one, other), key=len)
    return "." in shorter and f".{longer}".endswith(f".{shorter}")
