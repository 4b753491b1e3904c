"""The GB subject: its kinds of file, its one duty and its settings."""

from datetime import date

from daemon.core.duties import Duty, Outcome, Stage
from daemon.core.subject import Subject
from daemon.core.view import View
from daemon.ledger.topics import Topic
from daemon.subjects.balancing import topics
from daemon.subjects.balancing.kinds import KINDS
from daemon.subjects.balancing.settings import GB, has_gb
from market.balancing.rules import BalancingRules


def _settle(view: View, scope: str) -> Outcome:
    # Imported here because every command imports this module.
    from daemon.subjects.balancing.daily import settle_day

    return settle_day(view, date.fromisoformat(scope)) if has_gb(view.config) else Outcome()


SUBJECT = Subject(
    kinds=KINDS,
    duties=[
        Duty(
            name="gb_settlement",
            stage=Stage.SETTLEMENT,
            run=_settle,
            runs_apart=True,
            started_by=[each for each in vars(topics).values() if isinstance(each, Topic)],
        )
    ],
    parts=[GB],
    rule_sets=[BalancingRules],
)
