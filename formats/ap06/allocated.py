"""ATISA and IENO: a party's allocated trades (AP06 Appendices 4 and 5)."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from decimal import Decimal

from formats.output import Cell, csv_bytes
from market.calendar.periods import periods
from market.superposition.positions import Position
from market.trading.register import Party


def mwh(kwh: int) -> Decimal:
    """Whole kWh as AP06 writes MWh: with three decimals, or a bare 0."""
    return Decimal(kwh).scaleb(-3) if kwh else Decimal(0)


def atisa(day: date, positions: Sequence[Position]) -> bytes:
    """The ATISA file: a Northern party's net trade in each period."""
    rows = ((p.end_label, each.net) for p, each in zip(periods(day), positions, strict=True))
    return csv_bytes([("Period End", "IC"), *rows])


def ieno_records(party: Party, positions: Sequence[Position]) -> bytes:
    """The detail records of a Southern party's IENO file."""
    return csv_bytes(
        (
            "D2",
            number,
            mwh(position.allocated("NS")),
            position.green,
            mwh(position.allocated("SN")),
            position.chp(chp_supplier=party.chp_supplier),
        )
        for number, position in enumerate(positions, start=1)
    )


def ieno_header(party: Party, day: date, positions: Sequence[Position], now: datetime) -> bytes:
    """The header of an IENO file, with its checksum and the time of issue."""
    checksum = mwh(sum(each.allocated("NS") + each.allocated("SN") for each in positions))
    stamp = f"{now.astimezone(UTC):%Y%m%d%H%M%S}"
    header: list[Cell] = ["H", "IENO01", party.id, f"{day:%Y%m%d}", len(positions), checksum]
    return csv_bytes([[*header, stamp, stamp, False]])
