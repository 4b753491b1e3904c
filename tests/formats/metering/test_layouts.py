"""Each family of layouts, on invented files."""

from datetime import datetime, time, timedelta
from decimal import Decimal

import openpyxl
import pytest

from tests.formats.metering.files import convert, own
from tests.harness import codes

STARTS = [f"{n // 2:02}:{n % 2 * 30:02}" for n in range(48)]
ENDS = [*STARTS[1:], "24:00"]
NUMBERS = [f"HH{n}" for n in range(1, 49)]
COUNT = list(range(1, 49))


@pytest.fixture
def read(tmp_path, market):
    def converted(text, layout=None, name="file.csv"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        if layout is None:
            return convert(tmp_path / name)
        market.configure("tieline.toml", f"[layouts.mine]\n{layout}")
        return convert(tmp_path / name, "--layout", "mine", "--site", market.root)

    return converted


def wide(headings, day, values):
    return f"MPAN,Date,{','.join(headings)}\nM,{day},{','.join(map(str, values))}\n"


def day_of(result, day, first, count):
    return [result.kwh.get(("M", day, period)) for period in range(first, first + count)]


@pytest.mark.parametrize(
    ("text", "layout", "period", "kwh"),
    [
        ("meter,start,kWh\nM,2024-07-01 12:00,2\n", None, 13, "2"),
        ("meter,end,kWh\nM,2024-07-01 12:00,2\n", None, 12, "2"),
        ("meter,start,kWh\nM,2024-07-01T12:00Z,2\n", 'zone = "Europe/Paris"', 15, "2"),
        ("meter,start (UTC),kWh\nM,2024-07-01 12:00,2\n", None, 15, "2"),
        ("meter,start,kWh\nM,2024-07-01 12:00,2\n", 'zone = "UTC"', 15, "2"),
        ("Times are in GMT\nmeter,start,kWh\nM,2024-07-01 12:00,2\n", None, 15, "2"),
        ("meter,time,kWh\nM,2024-07-01 12:00,2\n", 'stamp = "start"', 13, "2"),
        ("meter,date,end time,kWh\nM,01/07/2024,24:00,2\n", None, 36, "2"),
        ("meter,date,from,to,kWh\nM,01/07/2024,23:30,00:00,2\n", None, 36, "2"),
        ("meter,start,kW\nM,2024-07-01 12:00,0.000001\n", None, 13, "0.000001"),
        ("meter,start,MWh\nM,2024-07-01 12:00,0.000000123\n", None, 13, "0.000123"),
        ("meter,start,value,unit\nM,2024-07-01 12:00,1500,Wh\n", None, 13, "1.5"),
        ("meter,start,value\nM,2024-07-01 12:00,3\n", 'unit = "MW"', 13, "1500"),
        ("meter,date,period,kWh\nM,2024-07-01,13,2\n", None, 1, "2"),
        ("meter,date,period,kWh\nM,2024-07-01,13,2\n", 'day_starts = "06:00"', 13, "2"),
        ("MPRN,M\nstart,usage\n2024-07-01 12:00,2\n", None, 13, "2"),
        ("start,usage\n2024-07-01 12:00,2\n", 'meter = "M"', 13, "2"),
        ("M,2024-07-01 12:00,2\n", 'headings = ["meter", "start", "kWh"]', 13, "2"),
        (
            "site,when,net,gross\nM,2024-07-01 12:00,2,3\n",
            'meter_column = "site"\ndate_column = "when"\nvalue_column = "gross"',
            *(12, "3"),
        ),
        ("meter,start,value\n-,-,Wh\nM,2024-07-01 12:00,1500\n", None, 13, "1.5"),
        ("```\nmeter,start,kWh\n-,,-\nM,2024-07-01 12:00,2\n```\n", None, 13, "2"),
        (own(("M", "2024-07-01", 5, "0.0000025")), None, 5, "0.000003"),
        (own(("M", "2024-07-01", "5.0", '"1,234.5"')), None, 5, "1234.5"),
        ("meter_id;trading_day;period;kwh\nM;01.07.2024;5;1.234,5\n", None, 5, "1234.5"),
    ],
)
def test_one_reading(read, text, layout, period, kwh):
    assert read(text, layout).kwh == {("M", "2024-07-01", period): Decimal(kwh)}


@pytest.mark.parametrize(
    ("heading", "kwh"),
    [
        *((heading, 4000) for heading in ("k Wh", "kW h", "ImportkWh", "kilowatt-hours", "KW/H")),
        *((heading, 2000) for heading in ("PowerKW", "Demand_kW", "avgkW")),
        ("Watt hours", 4),
        ("M Wh", 4_000_000),
    ],
)
def test_a_unit_however_it_is_written(read, heading, kwh):
    result = read(f"meter,start,{heading},k V Arh\nM,2024-07-01T12:00Z,4000,1\n")
    assert (list(result.kwh.values()), "warning" in result.err) == ([kwh], False)


@pytest.mark.parametrize("mark", [",", ".", " ", "\xa0"])
def test_an_id_that_a_spreadsheet_grouped_in_thousands(read, mark):
    text = own((f'"10{mark}999{mark}001{mark}000"', "2024-07-01", 1, 1))
    assert read(text).kwh == {("10999001000", "2024-07-01", 1): 1}


@pytest.mark.parametrize(
    "text",
    ["meter,trading_day,period,kwh\nM,{},1,1\nM,{},1,1", "meter,end,kwh\nM,{} 9:30,1\nM,{} 9:30,1"],
)
def test_a_date_that_may_have_its_month_first_is_warned_of(read, text):
    assert "[day_first] 11/03/2005" in read(text.format("11/03/2005", "11/04/2005")).err
    assert "[day_first]" not in read(text.format("11/03/2005", "13/03/2005")).err


def test_exports_are_a_meter_of_their_own(read):
    both = read("meter,start,Import kWh,Export kWh,kVArh\nM,2024-07-01 06:00,1,2,3\n")
    assert both.kwh == {("M", "2024-07-01", 1): 1, ("M-EXPORT", "2024-07-01", 1): 2}
    unsaid = read("meter,start,kWh\nM,2024-07-01 06:00,1\n", 'direction = "export"')
    assert unsaid.kwh == {("M-EXPORT", "2024-07-01", 1): 1}


def test_reactive_rows_are_passed_over_with_a_warning(read):
    result = read("meter,start,value,uom\nM,2024-07-01 06:00,1,kWh\nM,2024-07-01 06:00,7,kVArh\n")
    assert list(result.kwh.values()) == [1]
    assert "line 3: warning [passed_over]" in result.err


@pytest.mark.parametrize(
    ("first", "count", "period", "sure"),
    [
        (0, 48, 37, True),
        (1, 48, 37, True),
        (0, 47, 37, False),
        (2, 46, 39, False),
        (0, 49, 36, False),
    ],
)
def test_only_whole_days_surely_tell_starts_from_ends(read, first, count, period, sure):
    stamps = [datetime(2024, 7, 1) + timedelta(minutes=30 * (first + n)) for n in range(count)]  # noqa: DTZ001
    result = read("meter,timestamp,kWh\n" + "".join(f"M,{stamp},1\n" for stamp in stamps))
    assert min(result.kwh) == ("M", "2024-06-30", period)
    assert ("[assumed_stamp]" in result.err) != sure


@pytest.mark.parametrize("order", [1, -1])
def test_the_order_of_rows_tells_the_repeated_hours_apart(read, order):
    clocks = ["00:00", "00:30", "01:00", "01:30", "01:00", "01:30", "02:00", "02:30"]
    rows = [f"M,2024-10-27 {clock},{n}\n" for n, clock in enumerate(clocks)]
    result = read("meter,start,kWh\n" + "".join(rows[::order]))
    assert day_of(result, "2024-10-26", 37, 8) == list(range(8))
    assert "repeated" not in result.err


def test_the_repeated_hour_is_a_gap_if_the_rows_are_in_no_order(read):
    clocks = ["00:00", "00:30", "01:00", "01:00", "02:30", "02:00"]
    result = read("meter,start,kWh\n" + "".join(f"M,2024-10-27 {c},1\n" for c in clocks))
    assert day_of(result, "2024-10-26", 38, 6) == [1, None, None, None, None, 1]
    assert "no order of time" in result.err


@pytest.mark.parametrize("headings", [STARTS, ENDS, NUMBERS, [f"{s} kWh" for s in STARTS]])
def test_a_calendar_day_is_cut_at_six(read, headings):
    result = read(wide(headings, "01/07/2024", COUNT))
    assert day_of(result, "2024-06-30", 37, 12) + day_of(result, "2024-07-01", 1, 36) == COUNT
    assert read(wide(headings[::-1], "01/07/2024", COUNT[::-1])).kwh == result.kwh


@pytest.mark.parametrize(
    ("headings", "values"),
    [
        (STARTS, [1, 2, "", "", *COUNT[2:46]]),
        (STARTS, [1, 2, 0, 0, *COUNT[2:46]]),
        (ENDS, [1, 2, 0, 0, *COUNT[2:46]]),
        (ENDS, [1, "", "", 2, *COUNT[2:46]]),
        (NUMBERS, [1, 2, "", "", *COUNT[2:46]]),
        (NUMBERS, [*COUNT[:46], 0, 0]),
    ],
)
def test_a_row_for_the_day_on_which_the_clocks_go_forward(read, headings, values):
    result = read(wide(headings, "31/03/2024", values))
    assert day_of(result, "2024-03-30", 37, 10) + day_of(result, "2024-03-31", 1, 36) == COUNT[:46]


def test_a_row_for_the_day_on_which_the_clocks_go_back(read):
    fifty = read(wide([*NUMBERS, "HH49", "HH50"], "27/10/2024", range(1, 51)))
    assert day_of(fifty, "2024-10-26", 37, 14) == COUNT[:14]
    short = read(wide(NUMBERS, "27/10/2024", COUNT))
    assert day_of(short, "2024-10-26", 37, 7) == [1, 2, None, None, None, None, 5]
    in_utc = read(wide(NUMBERS, "27/10/2024", COUNT), 'zone = "UTC"')
    assert day_of(in_utc, "2024-10-26", 39, 12) == COUNT[:12]


def test_a_workbook_with_real_dates_and_times_and_two_sheets(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["MPAN", "Date", *map(time.fromisoformat, STARTS)])
    book.active.append([2299990000156, datetime(2024, 7, 1), *COUNT])  # noqa: DTZ001
    second = book.create_sheet("more")
    second.append(["meter", "start", "kWh"])
    second.append(["M", datetime(2024, 7, 1), 0.1])  # noqa: DTZ001
    book.save(tmp_path / "book.xlsx")
    kwh = convert(tmp_path / "book.xlsx").kwh
    assert (len(kwh), kwh["2299990000156", "2024-07-01", 1]) == (49, 13)
    assert kwh["M", "2024-06-30", 37] == Decimal("0.1")


def test_the_daemon_picks_a_layout_by_the_files_name(market):
    text, now = "start,usage\n2005-09-01 12:00,2\n", "2005-10-01T12:00:00"
    market.configure("tieline.toml", '[layouts.roof]\nfiles = "ROOF*"\nmeter = "GT1-M"')
    assert codes(market.send("roof 1.csv", text, now)["warnings"]) == {
        "assumed_zone",
        "assumed_unit",
        "before_first_day",
    }
    assert "assumed_meter" in codes(market.send("cellar.csv", text + "\n", now)["warnings"])


def test_a_layout_can_make_a_file_known_and_the_same_bytes_new(market):
    text, now = "site,when,net\nGT1-M,2005-09-01 12:00,2\n", "2005-10-01T12:00:00"
    assert codes(market.send("a.csv", text, now)["reasons"]) == {"unrecognised"}
    layout = '[layouts.a]\nfiles = "a.csv"\nheadings = ["meter", "start", "kWh"]\nzone = "UTC"'
    market.configure("tieline.toml", layout)
    assert [market.send("a.csv", text, now)["status"] for _ in "12"] == ["accepted", "duplicate"]
    market.configure("tieline.toml", "Europe/Dublin", replacing="UTC")
    assert market.send("a.csv", text, now)["status"] == "accepted"


def test_an_unknown_layout_or_zone_is_bad_usage(read, tmp_path):
    assert read(own(), 'zone = "Belfast"').status == 2
    assert convert(tmp_path / "file.csv", "--layout", "other").status == 2
