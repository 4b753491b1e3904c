"""Each holder's energy in a period: the Within Day Energy Revision Calculation (ISC 12.3)."""

from collections.abc import Mapping, Sequence
from math import floor

from market.calendar.periods import periods
from market.exact import KWH_PER_MW_PERIOD, share
from market.moyle.capacity import NO_HOLDING, Holding, MoyleDay
from market.moyle.ramping import ramped_kwh
from market.trading.forms import Direction
from market.working import Figure, given, lesser, whole_share

RULES = "Moyle, Within Day Energy Revision"


def energy_limits(days: Sequence[MoyleDay], direction: Direction) -> list[Figure]:
    """What the latest NTC carries in each period of the middle one of three days running."""
    before, today, _ = days
    ntc = [today.ntc(period, direction) for period in periods(today.day)]
    limits = [mw * KWH_PER_MW_PERIOD for mw in ntc]
    if rate := today.rules.figure("moyle_ramp_mw_per_minute"):
        every = [each.ntc(p, direction).value for each in days for p in periods(each.day)]
        ramped = ramped_kwh(every, rate.value)[len(periods(before.day)) :]
        limits = [
            limit - given("Lost to ramping", limit.value - kwh, "kWh").because("NTC changes", rate)
            if kwh < limit.value
            else limit
            for limit, kwh in zip(limits, ramped, strict=False)
        ]
    return [limit.named("Energy that the NTC carries", "kWh", RULES) for limit in limits]


def allocate_energy(
    nominated: Mapping[str, Figure], holdings: Mapping[str, Holding], limit: Figure
) -> dict[str, Figure]:
    """Share one period's energy among the holders that nominated.

    Each nomination is cut to its holder's capacity. Then the priority reservation is met, and the
    rest pro rata. It starts from the nominations, so a rise restores energy (ISC 12.5.2).
    """
    wanted = {p: _within(kwh, holdings.get(p, NO_HOLDING)) for p, kwh in nominated.items()}
    claims = {party: int(kwh.value) for party, kwh in wanted.items()}
    available = floor(limit.value)
    if sum(claims.values()) <= available:
        return {p: kwh.because("the NTC carries them all", limit) for p, kwh in wanted.items()}

    reserved = {p: min(kwh, holdings.get(p, NO_HOLDING).priority_kwh) for p, kwh in claims.items()}
    first = share(available, reserved)
    others = {party: kwh - reserved[party] for party, kwh in claims.items()}
    rest = share(available - sum(first.values()), others)

    residue = limit - given("Energy for the priority reservation", sum(first.values()), "kWh")
    residue = residue.named("Residual capacity", "kWh", RULES)
    every = given("All other nominations", sum(others.values()), "kWh")
    allocated = {}
    for party, kwh in wanted.items():
        if not reserved[party]:
            allocated[party] = whole_share(rest[party], kwh * residue / every) if kwh else kwh
            continue
        priority = given("Priority energy", first[party], "kWh").because("it is first", kwh, limit)
        if others[party]:
            other = kwh - given("Within its priority reservation", reserved[party], "kWh")
            priority += whole_share(rest[party], other * residue / every)
        allocated[party] = priority
    return allocated


def _within(nominated: Figure, holding: Holding) -> Figure:
    capacity = whole_share(holding.kwh, holding.mw * KWH_PER_MW_PERIOD)
    return lesser(nominated, capacity).named("Nomination within capacity", "kWh", "ISC 6.3")
