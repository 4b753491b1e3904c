"""Daily settlement as a subject: its files, its duty and its tariff."""

from daemon.core.corrections import Correction
from daemon.core.subject import Subject
from daemon.subjects.settlement import daily, kinds, ranges, tariff
from market.settlement.rules import SettlementRules

SUBJECT = Subject(
    kinds=kinds.KINDS,
    duties=[daily.DUTY],
    parts=[ranges.TARIFF_RANGES, ranges.RULE_RANGES, tariff.TARIFF],
    rule_sets=[SettlementRules],
    corrections=[
        Correction(name="oil_average", duties=[daily.DUTY.name]),
        Correction(name="demand_without_history", duties=[daily.DUTY.name]),
    ],
)
