"""Demand control: load that the System Operator had cut, as buy actions (T3.15)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

from market.balancing.actions import Action, Service, Side
from market.balancing.rules import BalancingRules
from market.balancing.volumes.duration import joined_minutes
from market.balancing.volumes.notifications import Ramp
from market.balancing.volumes.profile import Profile, stretches, within


class ControlStage(NamedTuple):
    """One stage of an instruction: the MW that it is estimated to cut, from start to end."""

    instruction: str
    ramp: Ramp
    # The SMAF flag: it was to manage the system, and not to balance energy.
    is_system: bool


def demand_control_actions(
    stages: Sequence[ControlStage], period_start: datetime, rules: BalancingRules
) -> Iterator[Action]:
    """A period's Demand Control Volumes, by instruction and flag, at the Value of Lost Load."""
    if rules.value_of_lost_load is None:
        return
    alike = defaultdict(list)
    for stage in stages:
        if within([stage.ramp], period_start):
            alike[stage.instruction, stage.is_system].append(stage.ramp)
    for (instruction, is_system), ramps in alike.items():
        event = [each.ramp for each in stages if each.instruction == instruction]
        if volume := sum((_mwh(each, period_start) for each in ramps), Fraction()):
            yield Action(
                side=Side.OFFER,
                id=f"{Service.DEMAND_CONTROL} {instruction}",
                volume=volume,
                price=rules.value_of_lost_load,
                # Annex T-1 12.5, 12.6 and 4.3A.
                cadl_flag=max(joined_minutes(each, event) for each in ramps) < rules.cadl,
                so_flag=is_system,
                sources=tuple(each.source for each in ramps),
                price_sources=(),
                service=Service.DEMAND_CONTROL,
            )


def _mwh(ramp: Ramp, period_start: datetime) -> Fraction:
    level = Profile([ramp], period_start)
    covered = (each for each in stretches([level]) if level.covers(*each))
    return sum((level.line(start, end).mwh(end - start) for start, end in covered), Fraction())
