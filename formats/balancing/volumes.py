"""Metered, allocated, contracted and reallocated volumes, by period (T1.3.2 to T1.3.6)."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from formats.balancing import cells
from formats.balancing.cells import WHEN, settlement_period
from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table
from market.balancing.charges.registration import Status
from market.faults import FaultError, Findings, quoted


class VolumeRow(NamedTuple):
    """One volume in MWh for one period."""

    day: date
    period: int
    # The BM Unit, Interconnector or GSP Group.
    name: str
    mwh: Decimal
    line: int


class ContractRow(NamedTuple):
    """An Energy Account's net contracted sale in one period."""

    day: date
    period: int
    party: str
    account: Status
    mwh: Decimal
    line: int


class ReallocationRow(NamedTuple):
    """What a BM Unit reallocates to a Subsidiary Party in one period."""

    day: date
    period: int
    bm_unit: str
    subsidiary_party: str
    fixed_mwh: Decimal
    percentage: Decimal
    line: int


class VolumeFile(NamedTuple):
    """A table of one volume for each name and period."""

    name_column: str
    volume_column: str

    @property
    def table(self) -> Table:
        return Table((*WHEN, self.name_column, self.volume_column))

    def read(self, sheet: Sheet, findings: Findings) -> list[VolumeRow]:
        return self.table.read(sheet, findings, self._row, lambda r: (r.day, r.period, r.name))

    def _row(self, entry: Entry) -> VolumeRow:
        name, mwh = cells.name(entry, self.name_column), entry.number(self.volume_column)
        return VolumeRow(*settlement_period(entry), name, mwh, entry.line)


METERED_VOLUMES = VolumeFile("bm_unit", "metered_mwh")
ALLOCATED_DEMAND = VolumeFile("bm_unit", "allocated_demand_mwh")
BALANCING_SERVICES = VolumeFile("bm_unit", "balancing_services_mwh")
INTERCONNECTOR_VOLUMES = VolumeFile("interconnector", "metered_mwh")
GROUP_TAKE = VolumeFile("gsp_group", "take_mwh")
CONTRACTS = Table((*WHEN, "party", "account", "contract_mwh"))
REALLOCATIONS = Table((*WHEN, "bm_unit", "subsidiary_party", "fixed_mwh", "percentage"))


def read_contracts(sheet: Sheet, findings: Findings) -> list[ContractRow]:
    """Read a table of contract volumes."""

    def row(entry: Entry) -> ContractRow:
        party, mwh = cells.name(entry, "party"), entry.number("contract_mwh")
        return ContractRow(*settlement_period(entry), party, _account(entry), mwh, entry.line)

    return CONTRACTS.read(sheet, findings, row, lambda r: (r.day, r.period, r.party, r.account))


def _account(entry: Entry) -> Status:
    text = entry.text("account")
    for status in Status:
        if text.casefold() in (status, status[0]):
            return status
    raise FaultError("bad_account", f"account is {quoted(text)}. Write production or consumption.")


def read_reallocations(sheet: Sheet, findings: Findings) -> list[ReallocationRow]:
    """Read a table of Metered Volume Reallocations."""

    def row(entry: Entry) -> ReallocationRow:
        if (percentage := entry.amount("percentage")) > 100:
            raise FaultError("out_of_range", f"percentage is {percentage:f}, which is over 100.")
        return ReallocationRow(
            *settlement_period(entry),
            cells.name(entry, "bm_unit"),
            cells.name(entry, "subsidiary_party"),
            entry.number("fixed_mwh"),
            percentage,
            entry.line,
        )

    return REALLOCATIONS.read(
        sheet, findings, row, lambda r: (r.day, r.period, r.bm_unit, r.subsidiary_party)
    )
