"""Meter files to test with."""

import csv
from decimal import Decimal
from typing import NamedTuple

from tests.harness import tieline

OWN = "meter_id,trading_day,period,kwh\n"


def own(*rows):
    return OWN + "".join(",".join(map(str, row)) + "\n" for row in rows)


class Converted(NamedTuple):
    status: int
    # kWh by meter, Trading Day and period.
    kwh: dict
    err: str


def convert(path, *options):
    status, out, err = tieline("convert", path, *options)
    rows = list(csv.reader(out.splitlines()))[1:]
    kwh = {(meter, day, int(period)): Decimal(value) for meter, day, period, value in rows}
    assert len(kwh) == len(rows)
    return Converted(status, kwh, err)
