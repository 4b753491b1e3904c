"""Whether our own mail server vouches for a From address (RFC 8601)."""

import re
from collections.abc import Iterator
from email.message import Message

# Stands for the id of a server that writes none, as Microsoft 365 may.
UNNAMED = "unnamed"

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|\\.|.', re.DOTALL)
_PAIR = re.compile(r"(?<!\S)([\w./-]+) ?= ?(\S+)")
# For each method, the properties that may name the domain which passed. The first present counts.
_DOMAIN_PROPERTIES = {
    "dmarc": ("header.from",),
    "dkim": ("header.d", "header.i"),
    "spf": ("smtp.mailfrom",),
}


def is_vouched_for(headers: Message, sender: str, authserv_id: str) -> bool:
    """Tell whether our server saw DMARC, DKIM or SPF pass for a sender, and DMARC not fail."""
    domain = sender.rpartition("@")[2]
    results = list(_results(headers, authserv_id))
    if any(method == "dmarc" and verdict == "fail" for method, verdict, _ in results):
        return False
    # Even DMARC's domain may be a parent, since some servers name the one that has the policy.
    return any(verdict == "pass" and _aligned(passed, domain) for _, verdict, passed in results)


def _aligned(one: str, other: str) -> bool:
    shorter, longer = sorted((one, other), key=len)
    return "." in shorter and f".{longer}".endswith(f".{shorter}")


def _results(headers: Message, authserv_id: str) -> Iterator[tuple[str, str, str]]:
    """Method, verdict and domain. A server adds its header on top, so a lower one may be forged."""
    for place, header in enumerate(headers.get_all("Authentication-Results", [])):
        server, *clauses = (" ".join(each.split()) for each in _bare(header.lower()).split(";"))
        if authserv_id == UNNAMED and place == 0 and "=" in server:
            clauses.append(server)
        elif authserv_id == UNNAMED or server.partition(" ")[0] != authserv_id.lower():
            continue
        for pairs in filter(None, map(_PAIR.findall, clauses)):
            method, verdict = pairs[0][0].partition("/")[0], pairs[0][1]
            properties = dict(pairs[1:])
            named = [
                properties[key] for key in _DOMAIN_PROPERTIES.get(method, ()) if key in properties
            ]
            yield method, verdict, named[0].rpartition("@")[2] if named else ""
        return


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
