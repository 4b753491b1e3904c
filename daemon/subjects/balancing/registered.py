"""Checks that a row is about something that is registered for its day.

A file is checked when it arrives, and its rows again at each settlement, since the configuration
may have changed in between.
"""

from datetime import date

from daemon.config.config import Config
from daemon.subjects.balancing.settings import GB, GbSettings
from formats.balancing.levels import AcceptanceRow
from formats.balancing.volumes import ContractRow, ReallocationRow, VolumeRow
from market.balancing.charges.registration import BmUnit
from market.calendar.words import day_words
from market.faults import FaultError, quoted


class Registered:
    """The BM Units and parties of one day. Each of its checks raises `FaultError`."""

    def __init__(self, config: Config, day: date) -> None:
        self.settings = config[GB] or GbSettings()
        self.units = self.settings.units_on(day)
        self.interconnectors = {each.interconnector for each in self.units.values()} - {""}
        self._groups = {each.gsp_group for each in self.units.values()}
        self._parties = config.register.parties
        self._day = day

    def unit(self, name: str) -> BmUnit:
        if name not in self.units:
            raise self._unknown("unknown_unit", name, "a BM Unit under [gb]")
        return self.units[name]

    def any_unit(self, row: VolumeRow) -> None:
        self.unit(row.name)

    def accepted_unit(self, row: AcceptanceRow) -> None:
        """A site with no BM Units only works out prices, and takes any unit's Acceptances."""
        if self.units:
            self.unit(row.bm_unit)

    def metered_unit(self, row: VolumeRow) -> None:
        unit = self.unit(row.name)
        if unit.gsp_group:
            message = f"{unit.id} is a Supplier BM Unit. Give its allocated_demand_mwh (BSC T4.2)."
            raise FaultError("wrong_unit", message)
        if unit.error_administrator:
            message = f"{unit.id}'s volume comes from its Interconnector's (BSC T4.1). Give that."
            raise FaultError("wrong_unit", message)

    def supplier_unit(self, row: VolumeRow) -> None:
        if not self.unit(row.name).gsp_group:
            raise FaultError("wrong_unit", f"{row.name} has no gsp_group. Give its metered_mwh.")

    def interconnector(self, row: VolumeRow) -> None:
        if row.name not in self.interconnectors:
            raise self._unknown("unknown_unit", row.name, "the interconnector of any BM Unit")

    def gsp_group(self, row: VolumeRow) -> None:
        if row.name not in self._groups:
            raise self._unknown("unknown_unit", row.name, "the gsp_group of any BM Unit")

    def contract(self, row: ContractRow) -> None:
        self._party(row.party)

    def reallocation(self, row: ReallocationRow) -> None:
        self._party(row.subsidiary_party)
        if self.unit(row.bm_unit).lead_party == row.subsidiary_party:
            message = f"{row.subsidiary_party} is the Lead Party of {row.bm_unit}. Name another."
            raise FaultError("wrong_party", message)

    def _party(self, name: str) -> None:
        if name not in self._parties or self._day not in self._parties[name].span:
            raise self._unknown("unknown_party", name, "a party")

    def _unknown(self, code: str, name: str, what: str) -> FaultError:
        day = day_words(self._day)
        return FaultError(code, f"{quoted(name)} is not {what} on {day}. Correct or register it.")


def is_nothing(row: VolumeRow | ContractRow | ReallocationRow) -> bool:
    """Whether a row gives only zeros, which is how an earlier one is cancelled."""
    if isinstance(row, ReallocationRow):
        return not (row.fixed_mwh or row.percentage)
    return not row.mwh
