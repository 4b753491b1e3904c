"""The register of meters, config/meters.csv, which may have millions of rows (ISC 3)."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import cast, get_args

import numpy as np
import polars as pl

from formats.limits import Limits
from formats.metering import meter_ids
from formats.metering.blocks import Wanted, blocks
from formats.metering.columns import FAULTY, Block, Distinct, Flags
from formats.metering.remarks import any_written, refuse_spare_cells
from formats.tables.cells import heading_key, read_date, read_number
from formats.tables.sheet import Row, Sheet
from formats.tables.units import check_units, is_unit_row
from market.calendar.words import day_words
from market.faults import MOST_LISTED, Fault, FaultError, Findings, quoted
from market.settlement.metered import MeterGroup, MeterKind

HEADINGS = ("meter_id", "kind", "owner", "voltage_kv", "customer_class", "from", "to")
# ISC Schedule 1, Adjustment Factor: these, and "0.4 kV or less".
HIGH_VOLTAGES = tuple(map(Decimal, ("275", "110", "33", "11", "6.6")))
LOW_VOLTAGE = Decimal("0.4")

SPANS = pl.Schema(
    {
        "meter_id": pl.String,
        "group": pl.Int32,
        "first": pl.Int32,
        "last": pl.Int32,
        "line": pl.UInt32,
    }
)
_TOTAL = re.compile(r"(grand |sub)?totals?(?![\w-])|(sum|count)\b(?!-)", re.IGNORECASE)
_OPEN = date.max.toordinal()


def read_register(
    sheet: Sheet,
    suppliers: Collection[str],
    units: Collection[str],
    limits: Limits,
    findings: Findings,
) -> tuple[pl.DataFrame, list[MeterGroup]]:
    """Read the register as spans, in order of meter and first day, and their groups."""
    line, width, at = _headings(sheet)
    groups = _Groups(suppliers, units, sheet.decimal_comma)
    group = Distinct(groups.number)
    first = Distinct(lambda text: read_date(text, "from").toordinal())
    last = Distinct(lambda text: read_date(text, "to").toordinal() if text else _OPEN)
    frames = [SPANS.to_frame()]
    totals: list[Row] = []
    for cells in blocks(sheet, Wanted(line, width, {}), limits):
        block = Block(cells.frame, cells.lines, findings)
        firsts = first.quietly([block.column(at[5])])
        if firsts.min() == FAULTY:
            totals += _pass_over_others(block, at, firsts != FAULTY)
            firsts = first.of(block, at[5])
        refuse_spare_cells(block, width)
        ids = meter_ids.cleaned(block.column(at[0]))
        meter_ids.explain(block, at[0], ids.is_null().to_numpy())
        lasts = last.of(block, at[6])
        backwards = Fault("bad_date", "`to` is before `from`.")
        block.refuse((lasts < firsts) & (lasts != FAULTY), lambda _: backwards)  # noqa: B023
        columns = (ids, group.of(block, *at[1:5]), firsts, lasts, block.lines)
        frames.append(pl.DataFrame(dict(zip(SPANS, columns, strict=True))).cast(SPANS))
        if findings.full:
            break
    spans = pl.concat(frames, rechunk=True)
    if not findings.faults:
        _check_totals(totals, spans, at, findings)
        spans = _in_order(spans)
        _check_successions(spans, list(groups.numbers), findings)
    findings.faults.sort(key=lambda fault: fault.line or 0)
    return spans, list(groups.numbers)


def _headings(sheet: Sheet) -> tuple[int, int, list[int]]:
    wanted = [heading_key(heading) for heading in HEADINGS]
    for row in sheet.head:
        keys = [heading_key(cell) for cell in row.cells]
        if set(wanted) <= set(keys):
            return row.line, len(keys), [keys.index(key) for key in wanted]
    raise FaultError("unrecognised", f"No row has the headings {','.join(HEADINGS)}.", 1)


def _pass_over_others(block: Block, at: list[int], keep: Flags) -> list[Row]:
    """Take out blank rows, units and totals, none of which has a first day. Gives the totals."""
    undated, totals = np.flatnonzero(~keep), []
    written = undated[any_written(block.frame[undated])]
    keep[written] = True
    for place in written[:MOST_LISTED].tolist():
        row = Row(int(block.lines[place]), tuple(block.row(place)))
        if _TOTAL.match(next(filter(None, row.cells), "")):
            totals.append(row)
        elif is_unit_row(row):
            check_units(row, {"voltage_kv": at[3]}, block.findings)
        else:
            continue
        keep[place] = False
    block.keep(keep)
    return totals


def _check_totals(
    totals: list[Row], spans: pl.DataFrame, at: list[int], findings: Findings
) -> None:
    """A total counts the meters or the rows. A sum of voltages means nothing, and is let be."""
    start = 0
    for row in totals:
        above = spans.filter(pl.col("line") < row.line)
        parts = (above.filter(pl.col("line") > start), above, spans)
        counts = {count for part in parts for count in (part.height, part["meter_id"].n_unique())}
        cells = (cell for place, cell in enumerate(row.cells) if place != at[3])
        given = re.search(r"\d[\d,]*", " ".join(cells))
        if given and int(given[0].replace(",", "")) not in counts:
            findings.fault(
                "bad_total",
                f"The total is given as {given[0]}, but there are {parts[0].height:,} rows of "
                "meters. Look for a row that is lost or added, or correct the total.",
                row.line,
            )
        start = row.line


@dataclass
class _Groups:
    suppliers: Collection[str]
    units: Collection[str]
    decimal_comma: bool | None
    numbers: dict[MeterGroup, int] = field(default_factory=dict)

    def number(self, kind: str, owner: str, voltage: str, customer_class: str) -> int:
        if (kind := kind.casefold()) not in get_args(MeterKind):
            raise FaultError("bad_kind", f"kind is {quoted(kind)}. Write supply, plg or unit.")
        owners, role = (
            (self.units, "Generating Unit") if kind == "unit" else (self.suppliers, "supplier")
        )
        if (name := owner if owner in owners else owner.upper()) not in owners:
            raise FaultError(
                "unknown_party", f"owner is {quoted(owner)}, which is not a {role} in parties.toml."
            )
        kv = self._voltage(voltage) if voltage or kind != "unit" else None
        group = MeterGroup(cast(MeterKind, kind), name, kv, customer_class)
        return self.numbers.setdefault(group, len(self.numbers))

    def _voltage(self, text: str) -> Decimal:
        kv = read_number(text, "voltage_kv", decimal_comma=self.decimal_comma) if text else 0
        if 0 < kv <= LOW_VOLTAGE:
            return LOW_VOLTAGE
        if kv not in HIGH_VOLTAGES:
            raise FaultError(
                "bad_voltage",
                f"voltage_kv is {quoted(text)}, which has no Adjustment Factor (ISC Schedule 1). "
                f"Write {', '.join(map(str, HIGH_VOLTAGES))}, or {LOW_VOLTAGE} or less.",
            )
        return HIGH_VOLTAGES[HIGH_VOLTAGES.index(kv)]


def _in_order(spans: pl.DataFrame) -> pl.DataFrame:
    ids = spans["meter_id"]
    return spans if (ids[1:] > ids[:-1]).all() else spans.sort("meter_id", "first", "line")


def _check_successions(spans: pl.DataFrame, groups: list[MeterGroup], findings: Findings) -> None:
    """Each span against the same meter's one before."""
    ids = spans["meter_id"]
    later = (ids[1:] == ids[:-1]).arg_true() + 1
    pairs = spans[later].hstack(spans[later - 1].rename(lambda name: f"{name}_before"))
    overlaps = pairs.filter(pl.col("first") <= pl.col("last_before"))
    for pair in overlaps.head(MOST_LISTED).iter_rows(named=True):
        findings.fault(
            "overlap",
            f"Meter {quoted(pair['meter_id'])} is registered for "
            f"{day_words(date.fromordinal(pair['first']))} both here and on line "
            f"{pair['line_before']}. End one span before the next starts (ISC 3.5).",
            pair["line"],
        )
    suppliers = np.array([group.owner * (group.kind != "unit") for group in groups], np.str_)
    new, old = (suppliers[pairs[name].to_numpy()] for name in ("group", "group_before"))
    day = (pl.col("first") - date(1970, 1, 1).toordinal()).cast(pl.Date)
    changes = pairs.filter(pl.Series(new != old), day.dt.day() != 1)
    for pair in changes.head(MOST_LISTED).iter_rows(named=True):
        findings.warn(
            "mid_month_change",
            f"Meter {quoted(pair['meter_id'])} changes supplier on "
            f"{day_words(date.fromordinal(pair['first']))}, which is not the start of a Payment "
            "Period (ISC 3.2). The date is taken as given.",
            pair["line"],
        )
