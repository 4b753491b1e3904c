"""`[gb]` in tieline.toml: the Transmission Company, BM Units and liquidity thresholds."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import combinations
from typing import Annotated

from pydantic import StringConstraints

from daemon.config.config import Config, toml_part
from daemon.config.tables import Amount, Location, Spanned, Table
from market.balancing.charges.registration import BmUnit, Status

Name = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9_][A-Za-z0-9_.-]{0,31}$")]


class BmUnitTable(Spanned):
    """One entry of `[[gb.bm_units]]`."""

    id: Name
    lead_party: str
    status: Status
    trading_unit: Name = ""
    gsp_group: Name = ""
    interconnector: Name = ""
    error_administrator: bool = False
    loss_factor: Decimal = Decimal(0)


class ThresholdTable(Spanned):
    """The least volume at which a provider's index counts (T1.5)."""

    provider: Annotated[str, StringConstraints(to_upper=True)]
    mwh: Amount


class GbSettings(Table):
    """The `[gb]` table."""

    system_operator: str = ""
    bm_units: tuple[BmUnitTable, ...] = ()
    liquidity_thresholds: tuple[ThresholdTable, ...] = ()

    def units_on(self, day: date) -> dict[str, BmUnit]:
        return {
            table.id: BmUnit(**table.model_dump(exclude={"first", "last"}))
            for table in sorted(self.bm_units, key=lambda table: table.id)
            if day in table.span
        }

    def thresholds_on(self, day: date) -> dict[str, Decimal]:
        return {each.provider: each.mwh for each in self.liquidity_thresholds if day in each.span}


class GbFile(Table):
    """The part of tieline.toml that this subject reads."""

    gb: GbSettings | None = None


def _checked(file: GbFile, config: Config) -> GbSettings | None:
    if file.gb is not None:
        for location, message in _faults(file.gb, config):
            raise config.toml("tieline.toml").error(location, message)
    return file.gb


GB = toml_part("tieline.toml", GbFile, _checked)


def has_gb(config: Config) -> bool:
    """Whether a site takes GB files."""
    return config[GB] is not None


def _faults(gb: GbSettings, config: Config) -> Iterator[tuple[Location, str]]:
    parties = config.register.parties
    if (gb.bm_units or gb.system_operator) and gb.system_operator not in parties:
        yield ("gb", "system_operator"), "name the Transmission Company's party in parties.toml"
    for index, unit in enumerate(gb.bm_units):
        at = ("gb", "bm_units", index)
        if unit.lead_party not in parties:
            yield (*at, "lead_party"), f"there is no party `{unit.lead_party}`"
        if unit.gsp_group and unit.interconnector:
            yield (*at, "interconnector"), "a Supplier BM Unit cannot be an Interconnector's"
        if unit.error_administrator and not unit.interconnector:
            yield (*at, "error_administrator"), "name the `interconnector` too"
        if unit.error_administrator and unit.lead_party == gb.system_operator:
            # T4.7.1 spares only the Transmission Company's other accounts from cash-out.
            yield (*at, "lead_party"), "give the system operator a second party id for this role"
    yield from _overlaps("bm_units", [(each.id, each) for each in gb.bm_units])
    yield from _overlaps("liquidity_thresholds", [(t.provider, t) for t in gb.liquidity_thresholds])


def _overlaps(key: str, named: list[tuple[str, Spanned]]) -> Iterator[tuple[Location, str]]:
    places = defaultdict(list)
    for index, (name, _) in enumerate(named):
        places[name].append(index)
    for name, indices in places.items():
        for first, second in combinations(indices, 2):
            if named[first][1].span.overlaps(named[second][1].span):
                yield ("gb", key, second), f"entry {first + 1} has `{name}` on some of these days"
