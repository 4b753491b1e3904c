"""What a mail's headers say against its From line: a failure of DMARC, or a list on its way."""

import re
from collections.abc import Iterator
from email.message import Message
from typing import NamedTuple

from formats.envelopes.headers import keyword_of
from market.faults import Fault

FAILED_DMARC = Fault(
    "unauthenticated",
    "The mail failed DMARC, so its From line may be forged. "
    "If it was yours, send it through your domain's own mail server, or tell the operator.",
)
THROUGH_A_LIST = Fault(
    "list_mail",
    "The mail came through a mailing list or a group, which may have changed its From line. "
    "Send it straight to the market's own mailbox.",
)

# Not List-Unsubscribe or `Precedence: bulk`, which a trader's own program may write.
_LIST_HEADERS = ("List-Id", "List-Post", "Mailing-List", "X-Google-Group-Id", "X-Mailman-Version")
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"|\\.|.', re.DOTALL)
_PAIR = re.compile(r"(?<!\S)([\w./-]+) ?= ?(\S+)")
# For each method, the properties that may name the domain which passed. The first present counts.
_DOMAIN_PROPERTIES = {
    "dmarc": ("header.from",),
    "dkim": ("header.d", "header.i"),
    "spf": ("smtp.mailfrom",),
}


class Result(NamedTuple):
    """What one check made of a mail, such as that DKIM passed for a domain."""

    method: str
    verdict: str
    domain: str


class Report(NamedTuple):
    """One Authentication-Results header (RFC 8601)."""

    # The id of the server that wrote it, in lower case. None if it starts with a result.
    server: str | None
    results: list[Result]

    def verdicts(self, method: str) -> set[str]:
        return {result.verdict for result in self.results if result.method == method}


def reports_of(headers: Message) -> Iterator[Report]:
    """Read a mail's Authentication-Results headers, from the top, which is the latest."""
    for header in headers.get_all("Authentication-Results", []):
        clauses = [" ".join(each.split()) for each in _bare(header.lower()).split(";")]
        server = None if "=" in clauses[0] else clauses.pop(0).partition(" ")[0]
        yield Report(server, [*map(_result, filter(None, map(_PAIR.findall, clauses)))])


def distrust_of(headers: Message) -> Fault | None:
    """Find why a mail speaks for no one, whichever server received it."""
    if came_through_a_list(headers):
        return THROUGH_A_LIST
    # A sender can add a pass of its own, but only below the verdict of the server that received it.
    latest = next(filter(None, (report.verdicts("dmarc") for report in reports_of(headers))), set())
    return FAILED_DMARC if "fail" in latest else None


def came_through_a_list(headers: Message) -> bool:
    """Tell mail that a list passed on. The list signs it, so a pass of DMARC proves nothing."""
    is_marked = any(name in headers for name in _LIST_HEADERS)
    return is_marked or keyword_of(headers, "Precedence") == "list"


def _result(pairs: list[tuple[str, str]]) -> Result:
    method, properties = pairs[0][0].partition("/")[0], dict(pairs[1:])
    named = (properties[key] for key in _DOMAIN_PROPERTIES.get(method, ()) if key in properties)
    return Result(method, pairs[0][1], next(named, "").rpartition("@")[2])


def _bare(header: str) -> str:
    """Without comments, and with quoted text made inert: both may repeat what a sender wrote."""
    kept = []
    depth = 0
    for token in _TOKEN.findall(header):
        if token in "()":
            depth = max(depth + (1 if token == "(" else -1), 0)
            kept.append(" ")
        elif depth == 0:
            kept.append(re.sub(r"[\s;=]", "?", token.strip('"')) if len(token) > 1 else token)
    return "".join(kept)
