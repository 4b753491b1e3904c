"""D0036, DF2 and MM343."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from formats.limits import Limits
from tests.formats.metering.files import CASES, convert, read
from tests.formats.metering.test_faults import EDITS

D0036, DF2, MM343 = (
    (CASES / name).read_text() for name in ("d0036-a.uff", "df2-a.df2", "mm343-a.xml")
)


def d0036(*days):
    """Each day is a quantity, a date and a number of readings."""
    records = [
        record
        for quantity, day, count in days
        for record in (
            f"101|M|{quantity}|ZSUP|",
            f"102|{day}|",
            *(f"103|{'E' if n == 0 else 'A'}|{n % 7}|" for n in range(count)),
        )
    ]
    return "\r\n".join(["ZHV|1|D0036001|C|", *records, f"ZPT|1|{len(records)}||1|"])


def test_a_d0036_gives_each_quantity_its_due():
    result = read(d0036(*((quantity, "20250617", 48) for quantity in ("AI", "AE", "RI", "RE"))))
    assert result.estimated == {("M", "2025-06-16", 37), ("M-EXPORT", "2025-06-16", 37)}
    assert (len(result.kwh), result.doubts) == (96, {"passed_over"})


@pytest.mark.parametrize(("day", "count"), [("20241027", 50), ("20250330", 46)])
def test_a_d0036_counts_the_half_hours_when_the_clocks_change(day, count):
    assert len(read(d0036(("AI", day, count))).kwh) == count
    (fault,) = read(d0036(("AI", day, 48))).findings.faults
    assert (fault.code, fault.line, 'zone = "UTC"' in fault.message) == ("bad_period", 3, True)
    assert len(read(d0036(("AI", day, 48)), zone="UTC").kwh) == 48


def test_a_df2_is_in_utc_and_its_channels_are_told_apart():
    channels = "".join(f"#S {n}\n17/06/2025,12:00:00,{n},0{'AE'[n % 2]}\n" for n in (1, 2, 3, 4))
    result = read(f"#F2\n#O 15 9900 0000 013-Depot\n{channels}".encode("utf-16"))
    assert result.kwh == {
        ("1599000000013", "2025-06-17", 14): 1,
        ("1599000000013-EXPORT", "2025-06-17", 14): 2,
    }
    assert result.estimated == {("1599000000013", "2025-06-17", 14)}


def test_an_mm343_on_one_line_with_a_prefix_and_a_code_that_the_layout_gives():
    text = re.sub(r"<(/?)(?=\w)", r"<\1m:", MM343).replace("\n", "").replace('"70"', '"72"')
    result = read(text.replace("VVAK", "VEST", 1), labels={"72": "export"})
    assert (len(result.kwh), result.estimated) == (48, {("10999000011-EXPORT", "2025-02-17", 37)})


@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        (D0036.partition("ZPT")[0], "truncated", 51),
        (D0036.replace("|50|", "|51|"), "truncated", 52),
        (D0036.replace("103|A|4.5|\n", "", 1), "bad_period", 3),
        (D0036.replace("D0036", "D0010"), "unrecognised", 1),
        (D0036.replace("|AI|", "|XX|"), "bad_unit", 2),
        (D0036.replace("|4.5|", "|4.x|", 1), "bad_number", 5),
        (D0036 + "103|A|1|\n", "damaged", 53),
        (D0036.replace("ZSUP|\n", "x" * 3000 + "\n"), "too_large", 2),
        (DF2.replace("#S 1", "#S 9"), "bad_unit", 3),
        (DF2.replace("#S 1\n", ""), "damaged", 3),
        (DF2[:-4], "damaged", 51),
        (MM343.replace("KWT", "XYZ"), "bad_unit", 7),
        (MM343.replace('"70"', '"99"'), "unknown_code", 7),
        (MM343.replace("VVAK", "VXXX"), "unknown_code", 8),
        (MM343.replace('"30"', '"15"'), "not_half_hourly", 7),
        (MM343.replace('"343"', '"300"'), "unrecognised", 3),
        (MM343.partition("</ChannelInfo>")[0], "damaged", 56),
        (MM343.replace("<ieXML", '<!DOCTYPE a [<!ENTITY b "c">]><ieXML'), "unrecognised", None),
        (MM343.replace("<MeterID ", "<a>" * 40 + "<MeterID "), "too_large", 6),
        (MM343.replace("RM106", "x" * 1_200_000), "too_large", 6),
    ],
    ids=lambda _: "",
)
def test_a_refusal_has_its_cause_and_line(text, code, line):
    assert [(fault.code, fault.line) for fault in read(text).findings.faults] == [(code, line)]


@pytest.mark.parametrize("text", [D0036, DF2, MM343], ids=["D0036", "DF2", "MM343"])
def test_the_limit_on_rows_holds(text):
    assert read(text, Limits(metering_rows=20)).faults == ["too_large"]


@pytest.mark.parametrize("name", ["d0036-a.uff", "df2-a.df2", "mm343-a.xml"])
def test_the_daemon_takes_one(market, name):
    ack = market.send(name, (CASES / name).read_bytes(), "2005-10-01T12:00:00")
    assert (ack["status"], ack["kind"]) == ("accepted", "metering")
    assert name[:3].upper() in ack["understood"]["layout"]


@given(st.sampled_from([D0036, DF2, MM343]), st.lists(EDITS, min_size=1, max_size=3))
def test_any_bytes_give_readings_or_a_rejection(sample, edits):
    data = sample.encode()
    for where, cut, put in edits:
        at = int(where * len(data))
        data = data[:at] + put + data[at + cut :]
    result = read(data)
    assert result.kwh or result.faults
    assert all(fault.message.endswith((".", "?")) for fault in result.findings.faults)


@pytest.mark.parametrize(("times", "is_warned"), [("06:30 07:00", False), ("06:30 08:00", True)])
def test_convert_warns_of_missing_rows(tmp_path, times, is_warned):
    rows = "".join(f"18/02/2025,{time},1.5,A\n" for time in times.split())
    (path := tmp_path / "a.df2").write_text(f"#F2\n#O 1599000000013\n#S 1\n{rows}")
    status, kwh, err = convert(path)
    assert (status, len(kwh), "no reading for periods 2" in err) == (0, 2, is_warned)
