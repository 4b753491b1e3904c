"""The GB subject: its kinds of file, its one duty and its settings."""

from datetime import date

from daemon.core.corrections import Correction
from daemon.core.duties import Duty, Outcome, Stage
from daemon.core.subject import Subject
from daemon.core.view import View
from daemon.subjects.balancing import topics
from daemon.subjects.balancing.kinds import BMRS, KINDS
from daemon.subjects.balancing.ranges import RANGES
from daemon.subjects.balancing.settings import GB, has_gb
from market.balancing.rules import BalancingRules

DUTY = "gb_settlement"


def _settle(view: View, scope: str) -> Outcome:
    # Imported here because every command imports this module.
    from daemon.subjects.balancing.daily import settle_day

    return settle_day(view, date.fromisoformat(scope)) if has_gb(view.config) else Outcome()


SUBJECT = Subject(
    kinds=KINDS,
    duties=[
        Duty(
            name=DUTY,
            stage=Stage.SETTLEMENT,
            run=_settle,
            runs_apart=True,
            started_by=topics.STARTING,
        )
    ],
    parts=[GB, *RANGES],
    rule_sets=[BalancingRules],
    corrections=[
        Correction(name="gb_stor_price", duties=[DUTY]),
        Correction(name="gb_acceptances_joined", duties=[DUTY], kinds=[topics.ACCEPTANCES.name]),
        Correction(name="gb_replacement_reserve", duties=[DUTY], topics=[topics.ACCEPTANCES.name]),
        Correction(
            name="gb_elexons_files",
            kinds=[
                *(topics.STACKS.name, topics.ACCEPTANCES.name, topics.ADJUSTMENT_ACTIONS.name),
                *(BMRS, topics.LOSS_OF_LOAD.name, topics.DEMAND_CONTROL.name),
            ],
        ),
    ],
)
