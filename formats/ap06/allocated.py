"""ATISA and IENO: a party's allocated trades (AP06 Appendices 4 and 5)."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from decimal import Decimal

from formats.columns import PERIOD, PERIOD_END, Column, IssuedTable, Total
from formats.output import Cell, csv_bytes
from market.calendar.periods import periods
from market.superposition.positions import Position
from market.trading.register import Party

FLOW = "IENO01"
ATISA = IssuedTable(
    about="A Northern party's net allocated trade in each period, as in AP06 Appendix 4.",
    columns=(
        PERIOD_END._replace(name="Period End"),
        Column("IC", "integer", "The net trade. North to South is positive.", "kWh"),
    ),
    total=Total("IC"),
)
IENO = IssuedTable(
    about="A Southern party's allocated trades in each period, as in AP06 Appendix 5.",
    header_record=(
        Column("record", "string", "H."),
        Column("data_flow", "string", f"{FLOW}."),
        Column("party", "string", "The party's id."),
        Column("trading_day", "string", "The Trading Day, as YYYYMMDD."),
        Column("records", "integer", "The number of D2 records."),
        Column("checksum", "number", "The sum of both amounts of every D2 record.", "MWh"),
        Column("created", "string", "The time of issue in GMT, as YYYYMMDDHHMMSS."),
        Column("completed", "string", "The same time again."),
        Column("test", "boolean", "Whether it is test data, which it never is."),
    ),
    columns=(
        Column("record", "string", "D2."),
        PERIOD,
        Column("north_south_mwh", "number", "The trades from North to South.", "MWh"),
        Column("green", "boolean", "Whether they are all green.", blank="if there are none"),
        Column("south_north_mwh", "number", "The trades from South to North.", "MWh"),
        Column(
            "chp",
            "boolean",
            "Whether the trades from North to South are all CHP.",
            blank="unless the party is a CHP supplier and green is N",
        ),
    ),
)


def mwh(kwh: int) -> Decimal:
    """Whole kWh as AP06 writes MWh: with three decimals, or a bare 0."""
    return Decimal(kwh).scaleb(-3) if kwh else Decimal(0)


def atisa(day: date, positions: Sequence[Position]) -> bytes:
    """The ATISA file: a Northern party's net trade in each period."""
    rows = ((p.end_label, each.net) for p, each in zip(periods(day), positions, strict=True))
    return ATISA.content(rows)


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
    header: list[Cell] = ["H", FLOW, party.id, f"{day:%Y%m%d}", len(positions), checksum]
    return csv_bytes([[*header, stamp, stamp, False]])
