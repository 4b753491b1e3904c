"""A day's metered, contracted and reallocated volumes, as figures."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias

from daemon.core.view import View
from daemon.ledger.topics import Topic
from daemon.subjects.balancing import topics
from daemon.subjects.balancing.registered import Registered, is_nothing
from daemon.subjects.balancing.topics import key
from formats.balancing.volumes import VolumeRow
from market.balancing.charges import metered
from market.balancing.charges.bm_unit import Reallocation
from market.balancing.charges.registration import Account, BmUnit
from market.balancing.rules import BalancingRules
from market.faults import FaultError, Findings
from market.working import ZERO, Figure, Filed, given

Named: TypeAlias = dict[str, Filed[VolumeRow]]

NAMES = {
    topics.METERED_VOLUMES: "Metered Volume",
    topics.ALLOCATED_DEMAND: "Allocated Demand Volume",
    topics.INTERCONNECTOR_VOLUMES: "Interconnector Metered Volume",
    topics.GROUP_TAKE: "GSP Group Take",
    topics.BALANCING_SERVICES: "Applicable Balancing Services Volume",
}


class DayVolumes:
    """A day's records of volume, and the Metered Volumes that follow from them."""

    def __init__(self, view: View, day: date, registered: Registered) -> None:
        self._view, self._day, self._registered = view, day, registered
        self._measured = [u for u in registered.units.values() if not u.error_administrator]
        self._errors = [u for u in registered.units.values() if u.error_administrator]
        self._volumes = {topic: _by_name(view.records(topic, day)) for topic in NAMES}
        self.unmetered = cache(self._unmetered)
        self._contracts = _by_period(view.records(topics.CONTRACTS, day))
        self._reallocations = _by_period(view.records(topics.REALLOCATIONS, day))

    @property
    def has_contracts(self) -> bool:
        return bool(self._contracts)

    def unregistered(self) -> Iterator[str]:
        """Why volumes that were accepted no longer fit the configuration."""
        findings, registered = Findings(), self._registered
        of_units = (topics.METERED_VOLUMES, topics.ALLOCATED_DEMAND, topics.BALANCING_SERVICES)
        checked: list[tuple[Any, Any]] = [
            *((registered.any_unit, row) for topic in of_units for row in self._strays(topic)),
            *((registered.contract, f.value) for fs in self._contracts.values() for f in fs),
            *(
                (registered.reallocation, f.value)
                for fs in self._reallocations.values()
                for f in fs
            ),
        ]
        for check, row in checked:
            if not is_nothing(row):
                try:
                    check(row)
                except FaultError as error:
                    findings.fault(*error.fault)
        return (fault.message for fault in findings.faults)

    def _unmetered(self, period: int) -> set[str]:
        """The BM Units and Interconnectors that lack a volume."""
        flows = self._volumes[topics.INTERCONNECTOR_VOLUMES][period]
        read, allocated = self._measurements(period)
        unread = (u for u in self._measured if u.id not in (allocated if u.gsp_group else read))
        return {
            *(each.id for each in unread if self._own(period, each) is None),
            *(each.interconnector for each in self._errors if each.interconnector not in flows),
        }

    def metered(self, period: int, *, worked: bool = True) -> dict[str, Figure]:
        """The Metered Volume of each BM Unit that has one. Its working is most of the cost."""
        found = {}
        read, allocated = ({}, {}) if worked else self._measurements(period)
        for unit in self._measured:
            if filed := (allocated if unit.gsp_group else read).get(unit.id):
                over, under = filed.value.mwh.as_integer_ratio()
                found[unit.id] = Figure(Fraction(-over if unit.gsp_group else over, under))
            elif (volume := self._own(period, unit)) is not None:
                found[unit.id] = volume
        for unit in self._errors:
            flow = self._volume(topics.INTERCONNECTOR_VOLUMES, period, unit.interconnector)
            if flow is not None:
                users = (
                    found.get(each.id, ZERO)
                    for each in self._measured
                    if each.interconnector == unit.interconnector
                )
                found[unit.id] = metered.error_volume(unit, flow, users)
        return found

    def serving(self, period: int) -> set[str]:
        """The BM Units that have an Applicable Balancing Services Volume."""
        return set(self._volumes[topics.BALANCING_SERVICES][period])

    def applicable_services(self, period: int, unit: str) -> Figure:
        return self._volume(topics.BALANCING_SERVICES, period, unit) or ZERO

    def contracts(self, period: int) -> dict[Account, Figure]:
        return {
            Account(row.party, row.account): given(
                "Account Bilateral Contract Volume", row.mwh, "MWh", filed.source(row.line)
            )
            for filed in self._contracts.get(period, ())
            if not is_nothing(row := filed.value)
        }

    def reallocations(self, period: int) -> dict[str, list[Reallocation]]:
        found = defaultdict(list)
        for filed in self._reallocations.get(period, ()):
            row, source = filed.value, filed.source(filed.value.line)
            if not is_nothing(row):
                fixed = given("Fixed Reallocation", row.fixed_mwh, "MWh", source)
                percentage = given("Percentage Reallocation", row.percentage, "%", source)
                found[row.bm_unit].append(Reallocation(row.subsidiary_party, fixed, percentage))
        return found

    def over_reallocated(self, period: int) -> set[str]:
        """The BM Units whose percentage reallocations add up to more than the whole."""
        percentages: dict[str, Decimal] = defaultdict(Decimal)
        for filed in self._reallocations.get(period, ()):
            percentages[filed.value.bm_unit] += filed.value.percentage
        return {unit for unit, percentage in percentages.items() if percentage > 100}

    def parties(self) -> set[str]:
        """Those with a contract or a reallocation, even one that has been corrected to zero."""
        contracting = {f.value.party for fs in self._contracts.values() for f in fs}
        return contracting | {
            f.value.subsidiary_party for fs in self._reallocations.values() for f in fs
        }

    def _measurements(self, period: int) -> tuple[Named, Named]:
        volumes = self._volumes
        return volumes[topics.METERED_VOLUMES][period], volumes[topics.ALLOCATED_DEMAND][period]

    def _own(self, period: int, unit: BmUnit) -> Figure | None:
        if not unit.gsp_group:
            return self._volume(topics.METERED_VOLUMES, period, unit.id)
        demand = self._volume(topics.ALLOCATED_DEMAND, period, unit.id)
        if demand is None:
            return self._interim(period, unit)
        return metered.supplier_volume(unit, demand)

    def _interim(self, period: int, unit: BmUnit) -> Figure | None:
        if (take := self._volume(topics.GROUP_TAKE, period, unit.gsp_group)) is None:
            return None
        like = metered.like_period(self._day, period)
        for day in metered.like_days(
            self._day, self._view.config.rules(BalancingRules(), self._day)
        ):
            demand, earlier_take = (
                _figure(topic, self._view.record(topic, day, key(like, name)), f" on {day}")
                for topic, name in (
                    (topics.ALLOCATED_DEMAND, unit.id),
                    (topics.GROUP_TAKE, unit.gsp_group),
                )
            )
            if demand is not None and earlier_take:
                return metered.interim_supplier_volume(unit, take, demand, earlier_take)
        return None

    def _volume(self, topic: Topic[VolumeRow], period: int, name: str) -> Figure | None:
        return _figure(topic, self._volumes[topic][period].get(name))

    def _strays(self, topic: Topic[VolumeRow]) -> Iterator[VolumeRow]:
        for named in self._volumes[topic].values():
            for name in sorted(named.keys() - self._registered.units.keys()):
                yield named[name].value


def _figure(
    topic: Topic[VolumeRow], filed: Filed[VolumeRow] | None, when: str = ""
) -> Figure | None:
    if filed is None:
        return None
    row = filed.value
    return given(f"{NAMES[topic]} of {row.name}{when}", row.mwh, "MWh", filed.source(row.line))


def _by_name(records: dict[str, Filed[VolumeRow]]) -> dict[int, Named]:
    found: dict[int, Named] = defaultdict(dict)
    for filed in records.values():
        found[filed.value.period][filed.value.name] = filed
    return found


def _by_period(records: dict[str, Filed[Any]]) -> dict[int, list[Filed[Any]]]:
    found = defaultdict(list)
    for filed in records.values():
        found[filed.value.period].append(filed)
    return found
