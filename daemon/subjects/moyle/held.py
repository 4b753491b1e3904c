"""Give the daily rules the capacity that was bought before the site began."""

from dataclasses import replace

from daemon.core.duties import Duty, Outcome, Stage
from daemon.core.view import View
from daemon.subjects.interconnectors.topics import HOLDINGS
from daemon.subjects.moyle.settings import MOYLE
from daemon.subjects.moyle.topics import holding_records

KEY = "held"


def _run(view: View, _scope: str) -> Outcome:
    first, own = view.config.site.first_trading_day, view.untracked()
    held = [each.entitlement for each in view.config[MOYLE].held if each.term.last >= first]
    since = [e._replace(span=replace(e.span, first=max(e.span.first, first))) for e in held]
    # A month that no longer has any must not keep what it had.
    records = {
        m: HOLDINGS.record(m, KEY, ()) for m in own.scopes(HOLDINGS) if KEY in own.keys(HOLDINGS, m)
    }
    records |= {each.scope: each for each in holding_records(KEY, since)}
    return Outcome(records=list(records.values()))


DUTY = Duty(
    name="moyle_held",
    stage=Stage.CAPACITY,
    run=_run,
    configured=lambda config: ["site"] * bool(config[MOYLE].held),
)
