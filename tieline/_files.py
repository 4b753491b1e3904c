"""Checking and converting a file, with or without a site."""

import csv
import io
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple, TextIO

from daemon.config import site as folders
from daemon.core.errors import RefusedError
from daemon.engine.catalogue import config_of
from daemon.engine.intake.dry_run import check_format
from daemon.ledger.receipts import Receipt
from formats.words import fault_words
from market.faults import Fault
from tieline._arguments import File, own_errors
from tieline._site import Site


class MeterReading(NamedTuple):
    """One meter's energy in one half hour."""

    meter_id: str
    trading_day: date
    period: int
    kwh: Decimal


class Conversion(NamedTuple):
    """What a meter file holds."""

    # Empty if they were written to an `output`.
    readings: list[MeterReading]
    warnings: list[Fault]
    # How it was read: its layout, unit, zone and stamps, its Trading Days and its totals.
    understood: dict[str, str]


def check(file: File) -> list[Receipt]:
    """Check a file's format alone. `Site.check` also knows the register and the time."""
    with own_errors():
        return check_format(Path(file))


def convert(
    file: File,
    *,
    meter: str | None = None,
    layout: str | None = None,
    site: Site | None = None,
    output: TextIO | None = None,
) -> Conversion:
    """Read any meter file, or a mail or ZIP file of them. Raises `RefusedError` on a fault.

    `meter` is for a file that names none, and `layout` is one of the site's. For a large file, give
    an `output`: the readings are then written to it as CSV, and not held in memory.
    """
    from daemon.queries import convert as query  # Brings in Polars.

    path, held = Path(file), io.StringIO()
    with own_errors():
        config = config_of(folders.Site(site.folder)) if site else None
        found = query.convert(path, output or held, config, meter, layout)
    if found.faults:
        said = [("fault", each) for each in found.faults]
        said += [("warning", each) for each in found.warnings]
        raise RefusedError(*(fault_words(path.name, *each) for each in said))
    rows = csv.reader(held.getvalue().splitlines()[1:])
    readings = [
        MeterReading(m, date.fromisoformat(d), int(p), Decimal(kwh)) for m, d, p, kwh in rows
    ]
    return Conversion(readings, found.warnings, found.understood)
