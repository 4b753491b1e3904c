"""The parties, and one party's month."""

from flask import Blueprint

from daemon.queries.browse.invoices import party_account
from daemon.queries.browse.months import months_by_party, party_month
from daemon.queries.pending import effects
from daemon.web.frame import Answer, looking, page
from market.calendar.months import Month

pages = Blueprint("parties", __name__)


@pages.get("/parties")
def parties() -> Answer:
    """Every party, with its months."""
    with looking() as view:
        register = view.config.register.parties
        return page(view, "parties.html", parties=register, months=months_by_party(view))


@pages.get("/parties/<party>/<month:month>")
def month(party: str, month: Month) -> Answer:
    """A party's versions of one month, what changed between them, and its account."""
    with looking() as view:
        found, months = party_month(view, party, month), months_by_party(view)[party]
        account = party_account(view, party, month)
        return page(
            view, "month.html", found=found, months=months, account=account, effects=effects
        )
