from daemon.core.subject import Subject
from daemon.interconnectors import allocating, kinds, notices, postings, warnings
from market.moyle.rules import MoyleRules
from market.superposition.rules import AllocationRules
from market.transfers.losses import Losses

SUBJECT = Subject(
    kinds=kinds.KINDS,
    duties=[warnings.DUTY, postings.DUTY, notices.DUTY, allocating.DUTY],
    rule_sets=[AllocationRules, Losses, MoyleRules],
)
