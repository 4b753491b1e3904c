"""The interconnectors' kinds of file, duties and rules."""

from daemon.core.corrections import Correction
from daemon.core.subject import Subject
from daemon.subjects.interconnectors import allocation, kinds, moyle_capacity, ntc_watch, warnings
from market.moyle.rules import MoyleRules
from market.superposition.rules import AllocationRules
from market.transfers.losses import Losses

CORRECTIONS = (
    Correction(name="firm_allocation", duties=["allocation"], topics=["allocation", "transfers"]),
    Correction(name="ltcce_of_either_side", duties=["allocation"]),
    Correction(name="ians_copy_names", kinds=["ians"]),
)

SUBJECT = Subject(
    kinds=kinds.KINDS,
    duties=[warnings.DUTY, ntc_watch.DUTY, moyle_capacity.DUTY, allocation.DUTY],
    rule_sets=[AllocationRules, Losses, MoyleRules],
    corrections=CORRECTIONS,
)
