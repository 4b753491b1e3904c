"""The files that the demo's parties and operator send, each as its name and its bytes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import count
from typing import NamedTuple

from daemon.cli.demo.volumes import BOUGHT, DAY, MATCHES, MOYLE_IMPORT, SALES, Trade, strayed
from formats.ap06.ians import FLOW, file_stem
from formats.controls import control_file
from formats.output import Cell, csv_bytes
from market.calendar.periods import periods
from market.controls import Action, Control
from market.exact import KWH_PER_MW_PERIOD, KWH_PER_MWH

WORKS_ADJUSTMENT = Decimal("0.97")
DAY_LABEL = ("Date on which Trading Day commences", DAY)


class File(NamedTuple):
    """A file to drop, by its path within the inbox."""

    # Within the inbox.
    path: str
    content: bytes


def _table(path: str, headings: str, rows: Iterable[Iterable[Cell]]) -> File:
    return File(path, csv_bytes([headings.split(","), *rows]))


def ntc(name: str, north_south_mw: Mapping[tuple[date, int], int]) -> File:
    """An NTC posting."""
    rows = ((day, period, mw, 80, True) for (day, period), mw in north_south_mw.items())
    return _table(name, "trading_day,period,ns_mw,sn_mw,in_service", rows)


def _mwh(kwh: int) -> Decimal:
    return Decimal(kwh) / KWH_PER_MWH


def ians(party: str, version: int, trades: Sequence[Trade], at: datetime) -> File:
    """A party's IANS."""
    records = [
        (kind, period, each.northern, each.southern, _mwh(southwards), _mwh(northwards))
        for kind, listed in (("D1", trades), ("D2", MATCHES))
        for each in listed
        if party in (each.northern, each.southern)
        for period, southwards, northwards in zip(count(1), each.north_south, each.south_north)
    ]
    checksum = sum(record[4] + record[5] for record in records)
    stamp = f"{at:%Y%m%d%H%M%S}"
    header = ("H", FLOW, party, f"{DAY:%Y%m%d}", len(records), checksum, stamp, stamp, False)
    return File(f"{party}/{file_stem(party, DAY, version)}.CSV", csv_bytes([header, *records]))


def _grid(columns: Mapping[str, Sequence[int]], total: str) -> Iterator[Sequence[Cell]]:
    yield "Start", "End", *columns, total
    for period, *kwh in zip(periods(DAY), *columns.values(), strict=True):
        yield period.start_label, period.end_label, *kwh, sum(kwh)


def forms() -> Iterator[File]:
    """The parties' forms for the day."""
    for generator, (unit, sales) in SALES.items():
        about = [("Name of Participating Generator", generator), ("Name of Generating Unit", unit)]
        title, grid = "Local Unit Nomination", _grid(sales, "Local Unit Nomination")
        nomination = csv_bytes([("Schedule 4 Part 1", title), *about, DAY_LABEL, *grid])
        yield File(f"{generator}/nomination.csv", nomination)
        prices = [("Start Up Price (£)", 1800), ("Fixed Price (£/hour)", 350)]
        prices += [("Incremental Price (£/MWh)", 38)]
        bid: list[Sequence[Cell]] = [
            ("Schedule 4 Part 3", "Supplemental Energy Bid"),
            *about,
            DAY_LABEL,
            *prices,
        ]
        yield File(f"{generator}/bid.csv", csv_bytes(bid))
    moyle: list[Sequence[Cell]] = [
        ("Schedule 3 Part 2", "Import Nomination"),
        ("Name of Interconnector Capacity Holder", "GLEN"),
        ("Name of Interconnector User", "Ayr Generation"),
        ("Interconnector Connection Point identification", "Moyle"),
        DAY_LABEL,
        *_grid({"GLEN": MOYLE_IMPORT}, "Import Nomination"),
    ]
    yield File("GLEN/moyle import.csv", csv_bytes(moyle))


def outturn(schedule: Iterable[Mapping[str, str]], misread: tuple[str, int]) -> Iterator[File]:
    """Despatch that follows the daemon's schedule, a gas price, and readings with one slip."""
    scheduled = {
        (row["account"], int(row["period"])): Decimal(row["value"]) * KWH_PER_MW_PERIOD
        for row in schedule
        if row["item"] == "despatch_level"
    }
    despatch = ((u, DAY, p, round(kwh * WORKS_ADJUSTMENT)) for (u, p), kwh in scheduled.items())
    yield _table("despatch.csv", "unit,trading_day,period,despatched_kwh", despatch)
    yield _table("gas.csv", "index,date,value", [("gas", DAY, Decimal("41.5"))])
    read = {(f"{u}-M", p): strayed(int(kwh), p, ord(u[0])) for (u, p), kwh in scheduled.items()}
    read |= demand()
    read[misread] *= 10
    yield metering("metering.csv", read)


def demand() -> dict[tuple[str, int], int]:
    """Demand by meter and period. The shares leave room for losses."""
    return {
        (f"{supplier}-{meter}", period): strayed(kwh * percent // 100, period, ord(supplier[0]))
        for supplier, bought in BOUGHT.items()
        for meter, percent in ((1, 88), (2, 10))
        for period, kwh in enumerate(bought, start=1)
    }


def metering(name: str, kwh: Mapping[tuple[str, int], int]) -> File:
    """A meter file."""
    rows = ((meter, DAY, period, value) for (meter, period), value in kwh.items())
    return _table(name, "meter_id,trading_day,period,kwh", rows)


def decision(action: Action, targets: Iterable[object], reason: str) -> File:
    """The file that `tieline withdraw` or `tieline approve` would drop."""
    controls = (Control(action, str(each), "Duty operator", reason) for each in targets)
    return File(f"{action}.csv", control_file(controls, "demo"))
