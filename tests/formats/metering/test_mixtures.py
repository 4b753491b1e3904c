"""One set of readings, written in random mixtures of shapes, comes back the same or is doubted."""

import random
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from tests.formats.metering.files import read
from tests.formats.reading import as_csv, as_workbook

LONDON = ZoneInfo("Europe/London")
HALF_HOUR = timedelta(minutes=30)
METERS = {"1599000000013": "15 9900 0000 013", "2099000000034": "20-9900-0000-034"}
# Winter, summer, and the days on which the clocks go forward and back.
FIRST_DAYS = [date(2025, 2, 17), date(2025, 6, 16), date(2025, 3, 29), date(2024, 10, 26)]
UNITS = {"kWh": 1, "Wh": 1000, "MWh": Decimal("0.001"), "kW": 2, "W": 2000}
CHANNELS = [
    ("AI", "AE", "RI"),
    ("Import", "Export", "Reactive"),
    ("A+", "A-", "R+"),
    ("Bezug", "Einspeisung", "Blindarbeit"),
]
MARKS = [("A", "E"), ("Actual", "Estimated"), ("", "Substituted")]


@dataclass
class Style:
    """How one file is written. Each thing that it leaves unsaid has the warning that names it."""

    draw: random.Random

    def __post_init__(self):
        choose = self.draw.choice
        self.is_wide = choose([True, False])
        self.zone = choose([LONDON, UTC])
        self.unit = choose([*UNITS])
        self.edge = choose(["start", "end"])
        self.unit_by = choose(["heading", "title", "column", "row", None])
        self.zone_by = choose(["heading", "title", "column", "offset", None])
        self.edge_by = choose(["heading", "title", None])
        self.channels, self.marks = choose(CHANNELS), choose(MARKS)
        self.date = choose(["%d/%m/%Y", "%Y-%m-%d", "%d.%m.%Y", "%d %b %Y"])
        self.is_printed = choose([True, False])

    def excuses(self):
        said = self.zone_by and not (self.zone_by == "offset" and self.is_wide)
        codes = set() if said or self.zone is LONDON else {"assumed_zone"}
        return codes | (set() if self.unit_by or self.unit == "kWh" else {"assumed_unit"})

    def titles(self):
        zone = "GMT" if self.zone is UTC else "local time"
        said = {
            self.unit_by == "title" and f"Units: {self.unit}",
            self.zone_by == "title" and f"All times are {zone}",
            self.edge_by == "title" and f"Times mark the {self.edge} of each period",
            self.draw.random() < 0.5 and "Half-hourly report",
        }
        return [[title] for title in sorted(filter(None, said))]

    def in_zone(self, heading):
        zone = "UTC" if self.zone is UTC else "Local"
        return f"{heading} ({zone})" if self.zone_by == "heading" else heading

    def leading(self):
        """The headings of a row's meter and labels."""
        choose = self.draw.choice
        meter = choose(["MPAN", "MPXN", "Site Id", "Metering Point ID"])
        channel = choose(["Channel", "MQ", "Measurement Quantity ID", "Description", "Flux"])
        units, zones = ["Units"] * (self.unit_by == "column"), ["TZ"] * (self.zone_by == "column")
        return ["Meter Number", meter, channel, *units, *zones]

    def labels(self, meter, channel):
        units = [self.unit if channel < 2 else "kVArh"] * (self.unit_by == "column")
        zones = ["UTC" if self.zone is UTC else "Europe/London"] * (self.zone_by == "column")
        named = METERS[meter] if self.is_printed else meter
        return [f"Z{meter[:3]}X", named, self.channels[channel], *units, *zones]


def half_hours(day, zone):
    start, end = (
        datetime.combine(day + timedelta(n), time(), zone).astimezone(UTC) for n in (0, 1)
    )
    return [start + n * HALF_HOUR for n in range((end - start) // HALF_HOUR)]


def place(start):
    """A half hour's Trading Day and period."""
    day = (start.astimezone(LONDON).replace(tzinfo=None) - timedelta(hours=6)).date()
    return str(day), (start - datetime.combine(day, time(6), LONDON)) // HALF_HOUR + 1


def row_for_each_day(style, series):
    draw, unit = style.draw, f" {style.unit}" * (style.unit_by == "heading")
    names = [f"HH{n}{unit}" for n in range(1, 51)]
    if draw.random() < 0.5:
        late, edge = style.edge == "end", f"{style.edge}ing " * (style.edge_by == "heading")
        form = draw.choice(["{:02}:{:02}", "hr{:02}{:02}"])
        clocks = (form.format(n // 2 % 24, n % 2 * 30) for n in range(late, 50 + late))
        names = [f"{edge}{clock}{unit}" for clock in clocks]
    beside, blank = draw.choice([True, False]), draw.choice(["", "-"])

    def joined(values, marks):
        pairs = zip(values, marks, strict=True)
        return [cell for pair in pairs for cell in pair] if beside else [*values, *marks]

    leading = [*style.leading(), style.in_zone(draw.choice(["Date", "Sett Date", "Datum"]))]
    marks = ["Data Marker"] * 50 if beside else [f"{name} Status" for name in names]
    rows = [[*leading, *joined(names, marks)]]
    if style.unit_by == "row":
        rows.append([*[""] * len(leading), *joined([style.unit] * 50, [""] * 50)])
    for (meter, channel, day), readings in series.items():
        _, values, marked = zip(*readings, strict=True)
        spare = [blank] * (50 - len(values))
        cells = joined([*values, *spare], [*(style.marks[each] for each in marked), *spare])
        rows.append([*style.labels(meter, channel), f"{day:{style.date}}", *cells])
    return rows


def row_for_each_reading(style, series):
    draw, is_end = style.draw, style.edge == "end"
    heading = {"start": "HHStart", "end": "Period ending"}[style.edge]
    heading = style.in_zone(heading if style.edge_by == "heading" else "Time")
    is_split = style.zone_by != "offset" and draw.choice([True, False])
    same_date, drift = draw.choice([True, False]), timedelta(seconds=draw.choice([0, 0, 2]))
    value = draw.choice(["Value", "Consumption"]) + f" ({style.unit})" * (
        style.unit_by == "heading"
    )
    if style.unit_by == "column":
        value = "Value"
    headings = [*style.leading(), *["Date"] * is_split, heading, value, "Quality"]
    rows = []
    for (meter, channel, day), readings in series.items():
        for start, kwh, marked in readings:
            at = (start + is_end * HALF_HOUR + drift).astimezone(style.zone)
            stamp = [f"{day if same_date else at:{style.date}}", f"{at:%H:%M:%S}"]
            stamp = stamp if is_split else [" ".join(stamp)]
            stamp = [at.isoformat()] if style.zone_by == "offset" else stamp
            rows.append((start, [*style.labels(meter, channel), *stamp, kwh, style.marks[marked]]))
    if draw.random() < 0.5:
        rows.sort(key=lambda row: row[0], reverse=draw.choice([True, False]))
    units = [[*[""] * (len(headings) - 2), style.unit]] * (style.unit_by == "row")
    return [headings, *units, *(row for _, row in rows)]


@pytest.mark.parametrize("seed", range(60))
def test_the_same_readings_come_back_or_the_doubt_is_named(seed):
    style = Style(draw := random.Random(seed))
    first, series, expected, estimated = draw.choice(FIRST_DAYS), {}, {}, set()
    for meter, channel in [(meter, n) for meter in METERS for n in range(draw.randint(1, 3))]:
        for day in (first, first + timedelta(1)):
            series[meter, channel, day] = []
            for start in half_hours(day, style.zone):
                kwh, marked = Decimal(draw.randint(1000, 9999)) / 1000, draw.random() < 0.05
                series[meter, channel, day].append((start, f"{kwh * UNITS[style.unit]:f}", marked))
                if channel < 2:
                    expected[key := (meter + "-EXPORT" * channel, *place(start))] = kwh
                    estimated |= {key} if marked else set()
    rows = style.titles() + (row_for_each_day if style.is_wide else row_for_each_reading)(
        style, series
    )
    as_text = as_csv(rows, draw.choice(",;\t")).encode(draw.choice(["utf-8-sig", "utf-16"]))
    result = read(as_workbook(rows) if style.is_wide and seed % 5 == 0 else as_text)
    said = {each.code for each in (*result.findings.warnings, *result.findings.faults)}
    # A file such as `1.234;2.345` does not show its decimal mark.
    if not said & (style.excuses() | {"ambiguous"}):
        assert (result.faults, result.kwh, result.estimated) == ([], expected, estimated)
