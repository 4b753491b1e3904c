"""Every title and column is understood, harmless or warned of, and the data must fit."""

from datetime import datetime, timedelta
from decimal import Decimal
from io import BytesIO

import pytest
from openpyxl import Workbook

from tests.formats.metering.files import convert, own, read
from tests.formats.metering.test_layouts import ENDS, NUMBERS, STARTS

MPAN = "1599000000013"
VALUES = [Decimal(20 + n * 37 % 79) / 10 for n in range(48)]
HALF_HOUR = timedelta(minutes=30)
# The calendar day of 18 February 2025, as periods of Trading Days.
PERIODS = [("2025-02-17", n) for n in range(37, 49)] + [("2025-02-18", n) for n in range(1, 37)]


def day(meter=MPAN, times=1):
    return {(meter, *at): kwh * Decimal(times) for at, kwh in zip(PERIODS, VALUES, strict=True)}


def line(*parts):
    cells = (cell for part in parts for cell in (part if isinstance(part, list) else [part]))
    return ",".join(map(str, cells)) + "\n"


def rows(heading, row, values=VALUES):
    """`row` is formatted with a reading's start, end, number and value."""
    starts = [datetime(2025, 2, 18) + n * HALF_HOUR for n in range(len(values))]  # noqa: DTZ001
    return f"{heading}\n" + "".join(
        row.format(m=MPAN, s=start, e=start + HALF_HOUR, n=n + 1, v=value) + "\n"
        for n, (start, value) in enumerate(zip(starts, values, strict=True))
    )


WIDE = line("MPAN,Date", STARTS) + line(MPAN, "18/02/2025", VALUES)


@pytest.mark.parametrize(
    ("title", "expected"),
    [
        ("Half hourly demand (kW)", day(times="0.5")),
        ("Unit of measure: Wh", day(times="0.001")),
        ("Einheit:,MWh", day(times=1000)),
        ("Channel: AE", day(f"{MPAN}-EXPORT")),
        *(
            (title, day())
            for title in (
                *("Water Lane School", "Site capacity 200 kW", "Exported 20/02/2025 10:00 CET"),
                *("Period start: 18/02/2025", "A = Actual, E = Estimated", "Data export"),
            )
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_title_that_is_understood_or_harmless(title, expected):
    result = read(f"{title}\n{WIDE}")
    assert (result.kwh, result.doubts) == (expected, set())


@pytest.mark.parametrize(
    ("title", "first"), [("Times are period ending", 36), ("Time zone: CET", 35), ("UTC-01:00", 39)]
)
def test_a_title_that_moves_the_times(title, first):
    assert min(read(f"{title}\n{WIDE}").kwh) == (MPAN, "2025-02-17", first)


@pytest.mark.parametrize(
    "title", ["Multiplier: 40", "Export data", "All readings are estimated", "Time zone: Mars"]
)
def test_any_other_title_is_named_until_a_layout_ignores_it(title):
    warning = read(f"{title}\n{WIDE}").findings.warnings[-1]
    assert (warning.code, warning.line, title in warning.message) == ("unknown_title", 1, True)
    assert read(f"{title}\n{WIDE}", ignore=title[:6]).doubts == set()


def two_rows(heading, first, second):
    return line("MPAN,Date", heading, STARTS) + "".join(
        line(MPAN, "18/02/2025", label, VALUES) for label in (first, second)
    )


@pytest.mark.parametrize(
    "labels",
    [
        *(("Foo", "Import", "Export"), ("Type", "I", "E"), ("Register", "A+", "A-")),
        *(("OBIS", "1-1:1.29.0", "1-1:2.29.0"), ("Richtung", "Bezug", "Einspeisung")),
        ("Description", "Active Import", "Active Export"),
    ],
    ids=str,
)
def test_a_column_of_directions_under_any_heading(labels):
    result = read(two_rows(*labels))
    assert (result.kwh, result.doubts) == (day() | day(f"{MPAN}-EXPORT"), set())


@pytest.mark.parametrize(
    "labels", [("Quantity", "AI", "RE"), ("Fuel", "E", "G"), ("Units", "kWh", "kVArh Lag")], ids=str
)
def test_rows_that_are_not_active_energy_are_passed_over_by_name(labels):
    result = read(two_rows(*labels).replace(f"{labels[2]},2.0", f"{labels[2]},-2.0"))
    assert (result.kwh, result.doubts) == (day(), {"passed_over"})
    assert any(f"{labels[0]} is '{labels[2]}'" in each.message for each in result.findings.warnings)


@pytest.mark.parametrize(
    ("heading", "code"), [("Channel", "unknown_label"), ("X", "unknown_column")]
)
def test_labels_that_we_do_not_know_are_named_until_a_layout_gives_them(heading, code):
    assert code in read(two_rows(heading, "c1", "c3")).doubts
    result = read(two_rows(heading, "c1", "c3"), labels={"C1": "import", "C3": "reactive"})
    assert (result.kwh, result.doubts) == (day(), {"passed_over"})


@pytest.mark.parametrize(
    ("heading", "cell"), [("Multiplier", "40"), ("Site Name", "Roof PV Export"), ("", "7")]
)
def test_a_column_that_may_matter_is_named(heading, cell):
    result = read(line("MPAN,Date", heading, STARTS) + line(MPAN, "18/02/2025", cell, VALUES))
    assert (result.kwh, result.doubts) == (day(), {"unknown_column"})


def test_a_label_far_down_a_column_that_began_empty_is_used():
    text = rows("MPAN,Start,kWh,Remarks", "{m},{s},{v},", VALUES * 2)
    assert read(text[:-1] + "Estimated\n").estimated == {(MPAN, "2025-02-19", 36)}


def test_each_direction_keeps_its_own_marks():
    text = rows("MPAN,Start,Import kWh,Flag,Export kWh,Flag,kVArh,Flag", "{m},{s},{v},A,{v},E,1,E")
    assert read(text).estimated == set(day(f"{MPAN}-EXPORT"))


@pytest.mark.parametrize(
    "text",
    [
        *(rows(f"MPAN,{start},kWh", "{m},{s},{v}") for start in ("HHStart", "Commencing")),
        *(rows(f"MPAN,{end},kWh", "{m},{e},{v}") for end in ("PERIODEND", "Ende")),
        rows("Supply Number,Serial No,Start,kWh", "{m},Z99X1,{s},{v}"),
        rows("MPAN,Start,kWh", "00 845 123 15 9900 0000 013,{s},{v}"),
        rows("MPAN,Date,Period,kWh", "{m},{s:%d/%m/%Y},{s:%H:%M} - {e:%H:%M},{v}"),
        rows("MPAN,Stlmnt Dt,Period (1-48),Volume", "{m},{s:%d/%m/%Y},{n},{v}"),
        rows("MPAN,Timestamp,kWh", "{m},{s:%d/%m/%Y} {e:%H:%M},{v}"),
        rows("MPAN,Start,End,kWh", "{m},{s},{s:%Y-%m-%d %H}:{s.minute},{v}")
        .replace(":0,", ":29,")
        .replace(":30,", ":59,"),
        rows("MPAN,Start,kWh", "{m},{s:%Y%m%d%H%M},{v}"),
        rows("MPAN,Start,Value,Value\n,UTC,kWh,kVArh", "{m},{s},{v},1"),
        rows("Zählpunkt,Datum,Uhrzeit bis,Wert,Einheit", "{m},{s:%d.%m.%Y},{e:%H:%M},{v},kWh"),
        rows("MPAN,Start,kWh,Time zone,Duration", "{m},{s},{v},GMT,PT30M") + "Total,,281.2\n",
        line("MPAN,Date", [f"T{end.replace(':', '')}" for end in ENDS]) + WIDE.splitlines()[1],
        line("MPAN,Date", [int(start.replace(":", "")) for start in STARTS]) + WIDE.splitlines()[1],
        WIDE + line("Total", "18/02/2025", VALUES),
        line("Z99X0001", MPAN, "18/02/2025", VALUES, ["A"] * 48),
    ],
    ids=lambda text: text[:30],
)
def test_other_ways_to_write_the_same_day(text):
    result = read(text.replace("281.2", str(sum(VALUES))))
    assert (result.kwh, result.doubts) == (day(), set())


def test_a_trading_days_times_run_on_past_midnight_under_its_date():
    clocks = STARTS[12:] + STARTS[:12]
    text = "MPAN,Date,Time,kWh\n" + "".join(f"M,18/02/2025,{clock},1\n" for clock in clocks)
    assert set(read(text).kwh) == {("M", "2025-02-18", period) for period in range(1, 49)}


@pytest.mark.parametrize(
    ("headings", "order"),
    [
        (STARTS[:4] + STARTS[2:], range(50)),
        (ENDS[:3] + ENDS[1:], range(50)),
        ([*STARTS, "01:00 (2)", "01:30 (2)"], [0, 1, 2, 3, *range(6, 50), 4, 5]),
        ([*NUMBERS, "DST 1", "DST 2"], range(50)),
    ],
    ids=["starts", "ends", "at the end", "numbers"],
)
def test_the_long_days_two_extra_columns(headings, order):
    kwh = read(line("MPAN,Date", headings) + line(MPAN, "27/10/2024", [*order])).kwh
    assert [kwh[key] for key in sorted(kwh)] == list(range(50))


@pytest.mark.parametrize(
    ("unit", "scale", "code"),
    [("kWh", 1, "65535"), ("kWh", 1, "4294967295"), ("Wh", 1000, "65535"), ("W", 2000, "16777215")],
)
def test_an_error_code_is_a_gap(unit, scale, code):
    values = [code, *(value * scale for value in VALUES[1:])]
    result = read(rows(f"MPAN,Start,{unit}", "{m},{s},{v}", values))
    assert (result.kwh, result.doubts) == (dict([*day().items()][1:]), {"error_code"})


def test_a_true_reading_may_look_like_a_code():
    values = ["65.535", *(value * 10 for value in VALUES[1:])]
    assert len(read(rows("MPAN,Start,kWh", "{m},{s},{v}", values)).kwh) == 48


RISING = [sum(VALUES[: n + 1]) for n in range(48)]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (rows("MPAN,Start,kWh", "{m},{s},{v}", RISING), "cumulative"),
        (line("MPAN,Date", STARTS) + line(MPAN, "18/02/2025", [*range(9000, 9048)]), "cumulative"),
        ("Cumulative readings\n" + WIDE, "cumulative"),
        (line("MPAN,Date", STARTS) + line(MPAN, "18/02/2025", [1, ""] * 24), "not_half_hourly"),
        (rows("MPAN,Start,kWh,Interval length", "{m},{s},{v},15"), "not_half_hourly"),
        (rows("MPAN,Start,kWh", "{m},{s:%Y-%m-%d %H}:02,{v}"), "bad_time"),
        (rows("MPAN,Start,Value (GWh)", "{m},{s},{v}"), "bad_unit"),
        ("Values in 000s\n" + WIDE, "bad_unit"),
        ("Units:,kW\n" + rows("MPAN,Start,kWh", "{m},{s},{v}"), "ambiguous"),
        (line(MPAN, "18/02/2025", "about 2", VALUES[1:]), "bad_number"),
        ("Reactive energy report\n" + WIDE, "empty"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_not_half_hourly_energy_is_refused(text, code):
    assert set(read(text).faults) == {code}


def test_rising_values_can_be_vouched_for_and_in_our_own_layout_are_only_flagged():
    assert len(read(rows("MPAN,Start,kWh", "{m},{s},{v}", RISING), cumulative=False).kwh) == 48
    ours = read(own(*(("M", "2025-02-18", n + 1, kwh) for n, kwh in enumerate(RISING))))
    assert (len(ours.kwh), ours.doubts) == (48, {"cumulative", "unusual_value"})


def test_a_daily_meter_among_half_hourly_ones_is_warned_of():
    daily = "".join(f"X,2025-02-{n} 00:00,250\n" for n in (15, 16, 17))
    assert read(rows("MPAN,Start,kWh", "{m},{s},{v}") + daily).doubts == {"not_half_hourly"}


def on_days(*dates):
    return line("MPAN,Date", STARTS) + "".join(line(MPAN, each, VALUES) for each in dates)


@pytest.mark.parametrize(
    ("dates", "order"),
    [(("25/02/18", "25/02/19", "25/02/20"), "ymd"), (("02/10/25", "02/11/25", "02/12/25"), "mdy")],
)
def test_a_layout_gives_the_order_of_a_date(dates, order):
    assert read(on_days(*dates)).faults == ["date_order"]
    assert {day[:7] for _, day, _ in read(on_days(*dates), date_order=order).kwh} == {"2025-02"}


def test_dates_may_really_be_months_apart():
    assert read(on_days("15/01/2025", "15/02/2025", "15/03/2025")).doubts == set()
    assert read(on_days("1 Jan 2025", "1 Feb 2025", "1 Mar 2025")).doubts == set()


@pytest.mark.parametrize("foot", ["Total,,,{}", "M,2025-02-18,Total,{}", "Total,2025-02-18,,{}"])
def test_a_row_of_units_and_a_total_in_our_own_layout(foot):
    text = own((",yyyy-mm-dd,1-48,kWh",), ("M", "2025-02-18", 1, "1.5"), ("M", "2025-02-18", 2, 2))
    assert read(text + foot.format("3.5") + "\n").doubts == set()
    assert read(text + foot.format("3.6") + "\n").doubts == {"bad_total"}
    assert set(read(text.replace(",kWh", ",MWh")).faults) == {"ambiguous"}


OTHER = "1599000000022"


@pytest.mark.parametrize(
    "title", ["Customer: KW Holdings", "Annual consumption (MWh): 700", "Export date: 20/02/2025"]
)
def test_a_name_or_a_figure_in_a_title_gives_no_unit(title):
    assert read(f"{title}\n{WIDE}").kwh == day()


def test_windows_name_for_our_clocks_has_summer_time():
    result = read(f"Time zone: GMT Standard Time\nMPAN,Start,kWh\n{MPAN},2025-06-17 06:00,1\n")
    assert result.kwh == {(MPAN, "2025-06-17", 1): 1}


@pytest.mark.parametrize(
    ("headings", "cells", "expected", "doubts"),
    [
        ("Consumption (kWh/h)", "{v}", day(times="0.5"), set()),
        ("Delivered to grid (kWh)", "{v}", day(f"{MPAN}-EXPORT"), set()),
        ("kWh Out", "{v}", day(), {"assumed_direction"}),
        ("Generation (kWh)", "{v}", day(), {"assumed_direction"}),
        ("Forecast kWh", "{v}", day(), {"unknown_column"}),
        ("Forecast kWh,kWh", "9,{v}", day(), {"unknown_column"}),
        ("kW,kWh,gCO2/kWh", "9,{v},200", day(), set()),
        ("Interval,Currency,kWh", "30,GBP,{v}", day(), set()),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_word_of_a_readings_heading_counts(headings, cells, expected, doubts):
    result = read(rows(f"MPAN,Start,{headings}", "{m},{s}," + cells))
    assert (result.kwh, result.doubts) == (expected, doubts)


def test_a_column_for_each_meter():
    result = read(rows(f"Start,{MPAN} (kWh),{OTHER} (kW)", "{s},{v},{v}"))
    assert (result.kwh, result.doubts) == (day() | day(OTHER, "0.5"), set())


@pytest.mark.parametrize(
    ("names", "expected", "doubts"),
    [
        ([MPAN, f"MPAN {OTHER}"], day() | day(OTHER), set()),
        (["Active export"], day("file-EXPORT"), {"assumed_meter"}),
        (["Export"], day("file"), {"assumed_meter", "assumed_direction"}),
    ],
)
def test_a_sheets_name_counts(names, expected, doubts):
    book, saved = Workbook(write_only=True), BytesIO()
    for sheet in map(book.create_sheet, names):
        for row in rows("Start,kWh", "{s},{v}").splitlines():
            sheet.append(row.split(","))
    book.save(saved)
    result = read(saved.getvalue())
    assert (result.kwh, result.doubts) == (expected, doubts)


@pytest.mark.parametrize(("name", "is_doubted"), [(f"{MPAN}_export", True), ("hh_export", False)])
def test_a_files_name_may_hint_at_exports(tmp_path, name, is_doubted):
    (path := tmp_path / f"{name}.csv").write_text(WIDE)
    assert ("assumed_direction" in convert(path).err) == is_doubted
