"""What all browsing shares: a view that may be kept a while, and the error for a dead end."""

from collections.abc import Iterator
from contextlib import contextmanager

from daemon.config.site import Site, SiteError
from daemon.core.view import View
from daemon.ledger.issues import Issue
from daemon.queries.current_view import current_view
from market.faults import quoted


class NotFoundError(SiteError):
    """The site has no such file, line, party or draft."""


@contextmanager
def unhurried_view(site: Site) -> Iterator[View]:
    """A view of a site now that keeps no transaction open, so the ledger's log can be emptied.

    Its records are still those of one step, since none is ever changed.
    """
    with current_view(site) as view:
        view.ledger.db.rollback()
        yield view


def issue_called(view: View, name: str) -> Issue:
    """The issued file of exactly this name."""
    if issue := view.ledger.issues.named(name):
        return issue
    raise NotFoundError(f"This site has issued no file named {quoted(name)}.")


def latest_versions(issues: list[Issue]) -> list[Issue]:
    """Of files in the order of their issue, those that no later version has replaced."""
    latest = {(each.kind, each.party, each.scope, each.extension): each for each in issues}
    return [latest[series] for series in sorted(latest)]
