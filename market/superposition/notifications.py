"""ISC 6.5: Nominated Trade Notifications feed the same allocation as IANS files."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from market.superposition.nominations import NominatedRow, Nomination
from market.trading.forms import Profile, TradeNotification, added


def requested(notification: TradeNotification) -> Profile:
    """The transfer that a notification asks for: its three kinds of Unit together."""
    return added(notification.long_term, notification.short_term, notification.superposition)


def as_nomination(notifications: Sequence[TradeNotification]) -> Nomination:
    """One Northern party's notifications for a day, as the IANS that would say the same."""
    party, day = notifications[0].party, notifications[0].day
    trades: dict[tuple[int, str], NominatedRow] = {}
    matched: Counter[tuple[int, str]] = Counter()
    for each in notifications:
        for period, (kwh, line) in enumerate(zip(requested(each), each.lines, strict=True), 1):
            if kwh:
                key = (period, each.user)
                row = trades.get(key, NominatedRow(period, party, each.user, 0, 0, line=line))
                exporting = each.direction == "export"
                trades[key] = (
                    row._replace(north_south=kwh) if exporting else row._replace(south_north=kwh)
                )
        for other, profile in each.matches.items():
            matched.update({(period, other): kwh for period, kwh in enumerate(profile, 1) if kwh})
    matches = (NominatedRow(period, party, o, kwh, 0) for (period, o), kwh in matched.items())
    return Nomination(party, day, 0, tuple(trades.values()), tuple(matches))


def short_term_requests(notifications: Iterable[TradeNotification]) -> dict[str, Profile]:
    """Each exporter's requests on Short Term Units. An import's exporter is the Southern party."""
    asked = defaultdict(list)
    for each in notifications:
        asked[each.party if each.direction == "export" else each.user].append(each.short_term)
    return {party: added(*profiles) for party, profiles in asked.items()}
