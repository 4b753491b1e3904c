"""Meter files to test with."""

import csv
import tempfile
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import polars as pl

from formats.limits import Limits
from formats.metering.batches import parts_of
from formats.metering.flows.opener import open_flow
from formats.metering.layouts import Layout
from formats.metering.reader import read_meter_file
from formats.tables.opener import open_sheets
from market.faults import Findings
from tests.harness import tieline

CASES = Path(__file__).with_name("cases")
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


class Read(NamedTuple):
    # By meter, Trading Day and period. A refused file has none.
    kwh: dict
    estimated: set
    findings: Findings

    @property
    def faults(self):
        return [fault.code for fault in self.findings.faults]

    @property
    def doubts(self):
        """The codes of its warnings, less those of the defaults that most files need."""
        codes = {warning.code for warning in self.findings.warnings}
        return codes - {"assumed_zone", "assumed_unit", "assumed_day_starts", "assumed_headings"}


def read(content, limits=None, **layout):
    """The reader alone, which is quicker than the command and also gives the marks."""
    findings, limits, kwh, estimated = Findings(), limits or Limits(), {}, set()
    with tempfile.TemporaryDirectory() as folder, findings.at(None):
        (path := Path(folder, "file")).write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        flow = open_flow(path, "file", Layout(**layout), limits)
        sheets = [flow] if flow else open_sheets(path, "file", limits, findings)
        for batch in read_meter_file(sheets, Layout(**layout), Path(folder), limits, findings):
            ids = dict(batch.summary["meter", "meter_id"].rows())
            for meter, period, micro, marked, _ in pl.read_parquet(parts_of(batch.folder)).rows():
                kwh[key := (ids[meter], str(batch.day), period)] = Decimal(micro) / 10**6
                estimated |= {key} if marked else set()
    return Read({} if findings.faults else kwh, estimated, findings)
