"""Bad meter files, and files that are awkward to take in blocks."""

import re
import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from formats.limits import Limits
from formats.metering import batches, blocks, meter_ids
from formats.metering.layouts import Layout
from formats.metering.reader import read_meter_file
from formats.tables.opener import open_sheets
from market.faults import Findings
from tests.formats.metering import files
from tests.formats.metering.files import OWN, convert, own
from tests.formats.metering.test_layouts import COUNT, NUMBERS, STARTS, wide

DAY = "2024-07-01"
GOOD = [(f"M{meter}", DAY, period, f"{meter}.{period}") for meter in range(3) for period in COUNT]


@pytest.fixture
def read(tmp_path, monkeypatch):
    """In small blocks and parts, so that a short file has many of each."""
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 1000)
    monkeypatch.setattr(batches, "PART_ROWS", 60)

    def converted(text, encoding="utf-8"):
        (tmp_path / "file.csv").write_bytes(text.encode(encoding))
        return convert(tmp_path / "file.csv")

    return converted


def faults(result):
    found = re.findall(r"(?:line (\d+))?: fault \[(\w+)\]", result.err)
    assert (result.status, result.kwh) == (1, {})
    return [(code, int(line or 0)) for line, code in found]


@pytest.mark.parametrize(
    ("row", "code"),
    [
        (f"X,{DAY},1,1.2.3", "bad_number"),
        (f"X,{DAY},1,NaN", "bad_number"),
        (f"X,{DAY},1,1e9", "bad_number"),
        (f"X,{DAY},1,-1", "negative"),
        (f"X,{DAY},1,1,234", "extra_cells"),
        (f"X,{DAY},49,1", "bad_period"),
        (f"X,{DAY},0,1", "bad_period"),
        (f"X,{DAY},300,1", "bad_period"),
        (f"X,{DAY},1.5,1", "not_whole"),
        ("X,2024-02-30,1,1", "bad_date"),
        ("X,,1,1", "bad_date"),
        (f",{DAY},1,1", "missing_value"),
        (f"7.22E+13,{DAY},1,1", "damaged_id"),
        (f"=A1,{DAY},1,1", "bad_meter_id"),
        (f"M0,{DAY},1,9", "repeated"),
        (f" M0 ,{DAY},1,9", "repeated"),
    ],
)
def test_a_fault_deep_in_a_file_has_its_line(read, row, code):
    assert faults(read(own(*GOOD[:130], [row], *GOOD[130:]))) == [(code, 132)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_lines_are_counted_past_blank_rows_and_cells_of_several_lines(read, encoding, ending):
    rows = [*GOOD[:50], [], *GOOD[50:99], [*GOOD[99], '"café\nand bar"'], *GOOD[100:]]
    text = "Title\n\n" + own(*rows, ("X", DAY, 1, "x")).replace("kwh", "kwh,note")
    assert faults(read(text.replace("\n", ending), encoding)) == [("bad_number", 150)]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (f"meter,start,value,unit\nM,{DAY} 9:30,1,\nM,{DAY} 10:00,1,kW\n", ("ambiguous", 2)),
        (f"meter,start,kWh\n,,Wh\nM,{DAY} 9:30,1\n", ("ambiguous", 3)),
        (f"Date,{','.join(STARTS)}\n45474{',1' * 48}\n", ("bad_date", 2)),
    ],
)
def test_a_doubtful_unit_or_date_is_refused_by_name(read, text, fault):
    assert faults(read(text)) == [fault]


def test_rows_in_order_of_time_keep_their_meters(read, monkeypatch):
    monkeypatch.setattr(meter_ids, "_WORTH_AN_INDEX", 0)
    # So few that some meters must share one.
    monkeypatch.setattr(meter_ids, "_SLOTS_FOR_A_TEXT", 1)
    keys = [(meter, period) for period in range(1, 16) for meter in range(10 * period)]
    rows = [(f"{' ' * (period % 2)}M{meter}", DAY, period, meter) for meter, period in keys]
    assert read(own(*rows)).kwh == {(f"M{meter}", DAY, period): meter for meter, period in keys}
    bad = ("=A1", DAY, 1, 1)
    assert faults(read(own(bad, *rows, bad))) == [("bad_meter_id", 2), ("bad_meter_id", 1203)]


def test_the_same_value_twice_counts_once_with_a_warning(read):
    result = read(own(*GOOD, GOOD[0], GOOD[-1]))
    assert result.kwh == read(own(*GOOD)).kwh
    assert re.findall(r"line (\d+): warning \[repeated\].* line (\d+)", result.err) == [
        ("146", "2"),
        ("147", "145"),
    ]


def test_footers_repeated_headings_and_blank_readings_are_no_faults(read):
    result = read(
        own(*GOOD[:9]) + own(*GOOD[9:], ("X", DAY, 1, "")) + ",,,\nTotal,,,99\nEnd of it\n"
    )
    assert result.kwh == read(own(*GOOD)).kwh
    assert len(result.kwh) == len(GOOD)
    assert "line 147: warning [blank_readings]" in result.err


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (OWN, "empty"),
        (own(*GOOD) + "M3,2024-0", "bad_date"),
        ("meter,start,kWh\nM,2024-07-01 12:15,1\n", "bad_time"),
        ("meter,start,kWh\nM,2024-03-31 01:00,1\n", "bad_time"),
        ("meter,start,end,kWh\nM,2024-07-01 12:00,2024-07-01 13:00,1\n", "bad_time"),
        ("meter,date,kWh\nM,2024-07-01,1\n", "not_half_hourly"),
        ("meter,end,kWh\n" + "".join(f"M,{DAY} {c},1\n" for c in STARTS[::2]), "not_half_hourly"),
        ("meter,start,value,type\nM,2024-07-01 12:00,1,Import Register (kWh)\n", "cumulative"),
        ("meter,start,value,unit\nM,2024-07-01 12:00,1,therms\n", "bad_unit"),
        ("meter,start,kWh,unit\nM,2024-07-01 12:00,1,MWh\n", "ambiguous"),
        ("meter,start,Day kWh,Night kWh\nM,2024-07-01 12:00,1,2\n", "ambiguous"),
        (f"meter_id;trading_day;period;kwh\nM;{DAY};1;1,234\n", "ambiguous"),
        ("meter,start,kWh\n" + "M,2024-07-01 12:00,1\n" * 70 + "Time zone: UTC\n", "ambiguous"),
        (wide(STARTS[:47], DAY, COUNT[:47]), "unrecognised"),
        (wide(STARTS, "31/03/2024", COUNT), "bad_time"),
        (wide(NUMBERS, "31/03/2024", COUNT), "bad_time"),
    ],
    ids=lambda value: value[-30:],
)
def test_what_cannot_be_read_for_certain_is_refused(read, text, code):
    assert faults(read(text))[0][0] == code


def outcome(data, limits=None):
    findings, found = Findings(), []
    with tempfile.TemporaryDirectory() as name, findings.at(None):
        path = Path(name, "file")
        path.write_bytes(data)
        sheets = open_sheets(path, path.name, Limits(), findings)
        found = read_meter_file(sheets, Layout(), Path(name), limits or Limits(), findings)
    return found, [fault.code for fault in findings.faults]


def test_limits(monkeypatch):
    text = own(*GOOD).encode()
    assert outcome(text, Limits(metering_rows=144))[1] == ["too_large"]
    monkeypatch.setattr(blocks, "MOST_CELLS", 400)
    (batch,), found = outcome(text + b"\n" * 200, Limits(metering_rows=345))
    assert (batch.readings, found) == (144, [])
    monkeypatch.setattr(batches, "MOST_DAYS", 1)
    assert outcome(text + b"M,2024-07-02,1,1\n")[1] == ["too_large"]


SAMPLES = [
    own(*GOOD[:4]),
    "MPRN,Read Value,Read Type,Read Date and End Time\n"
    + "".join(f"1,0.5,Active Export (kW),27-10-2024 01:{m}0\n" for m in "0303"),
    "kWh, Start, End\n1, 2023-10-29T01:30:00+01:00, 2023-10-29T01:00:00+00:00\n",
    "meter;date;time;value;unit;status\nM;31.03.2024;01:00;1,5;MWh;E\n",
    wide(STARTS, "27/10/2024", COUNT),
    wide(NUMBERS, "31/03/2024", COUNT[:46]).partition("\n")[2],
]
PIECES = [b",", b";", b'"', b"\n", b"\r", b"\0", b"\xff", b"-", b"9" * 20, b" ", b"e9", b":", b""]
EDITS = st.tuples(
    st.floats(0, 1), st.integers(0, 12), st.sampled_from(PIECES) | st.binary(max_size=6)
)


@given(st.sampled_from(SAMPLES), st.lists(EDITS, max_size=4))
def test_any_bytes_give_readings_or_a_rejection(sample, edits):
    data = sample.encode()
    for where, cut, put in edits:
        at = int(where * len(data))
        data = data[:at] + put + data[at + cut :]
    found, refused = outcome(data)
    assert refused or sum(batch.readings for batch in found) > 0


@pytest.mark.parametrize(
    ("heading", "day", "rows", "line"),
    [
        ("start", "2005-11-08", "1,06:00 2,06:30 4,07:00", 4),  # A period is edited.
        ("start", "2005-11-08", "1,00:00 2,00:30", 2),  # Counted from midnight.
        ("start", "2005-07-08", "1,06:00 2,06:30 5,07:00", 4),  # One row alone is not in UTC.
        ("start", "2005-07-08", "1,05:00 2,05:30", None),
        ("start", "2005-10-29", "40,01:30 41,01:00 50,05:30", None),
        ("end", "2005-11-08", "1,06:30 36,24:00", None),
        ("time", "2005-11-08", "1,06:30 2,07:00", None),
        ("created time", "2005-11-08", "1,09:30 2,11:00", None),
    ],
)
def test_a_time_beside_a_period_must_agree_with_it(heading, day, rows, line):
    body = "".join(f"A,{day},{row},1\n" for row in rows.split())
    faults = files.read(f"meter_id,trading_day,period,{heading},kwh\n{body}").findings.faults
    assert [(each.code, each.line) for each in faults] == [("bad_time", line)] * bool(line)
