from datetime import date, datetime, time, timedelta
from decimal import Decimal
from importlib import import_module
from itertools import pairwise

import pytest

from tests.formats.forms import printed
from tests.formats.forms.printed import LONG, ORDINARY, SHORT, profile
from tests.formats.reading import as_csv, as_workbook, codes, read_bytes

EXPECTED = {
    "daily_estimate": {"party": "Lagan Supply", "kwh": profile(10)},
    "vipp_demand": {"party": "NSUP", "kwh": profile(3)},
    "local_unit_nomination": {
        "party": "NGEN",
        "unit": "GT1",
        "suppliers": {"Lagan Supply": profile(1), "NVOL": profile(2)},
        "named_at": {"NGEN": 3, "GT1": 4, "Lagan Supply": 62, "NVOL": 63},
        "lines": tuple(range(10, 58)),
    },
    "import_nomination": {
        "user": "Carrick Generation",
        "interconnector": "moyle",
        "transit": profile(1),
        "suppliers": {"NSUP": profile(2), "NVOL": profile(4)},
    },
    "export_nomination": {
        "generators": {"NGEN": profile(3)},
        "vipp_holders": {"NSUP": profile(4), "NVOL": profile(5)},
        "units": {"GT1": profile(1), "G1": profile(2)},
    },
    "supplemental_bid": {
        "start_up_price": 1689,
        "fixed_price": 541,
        "incremental_price": Decimal("29.32"),
    },
    "trade_notification": {
        "user": "STRD",
        "direction": "import",
        "long_term": profile(1),
        "short_term": profile(2),
        "superposition": profile(4),
        "matches": {"SGRN": profile(3)},
        "split": {"NSUP": profile(2), "NVOL": profile(4)},
        "transit": profile(1),
    },
}
READERS = {name: import_module(f"formats.forms.{name}") for name in EXPECTED}


def read(name, content):
    return read_bytes(READERS[name].read, as_csv(content) if isinstance(content, list) else content)


def edited(name, old, new):
    text = as_csv(getattr(printed, name)())
    assert old in text
    return read(name, text.replace(old, new))


def recognisers(content):
    def names(sheet, _):
        return [name for name, reader in READERS.items() if reader.recognise(sheet)]

    return read_bytes(names, content)[0]


def with_clock(convert):
    return lambda rows: as_workbook(
        [[convert(cell) if cell in printed.CLOCK else cell for cell in row] for row in rows]
    )


@pytest.mark.parametrize("name", EXPECTED)
@pytest.mark.parametrize(
    "save",
    [
        as_csv,
        lambda rows: as_csv(rows, "\t").encode("utf-16"),
        lambda rows: as_csv([["", *row] for row in rows]),
        with_clock(float),
        with_clock(lambda label: time(*map(int, label.split(".")))),
    ],
    ids=["csv", "unicode text", "indented", "6.3", "time cells"],
)
def test_each_form_as_printed(name, save):
    content = save(getattr(printed, name)())
    form, findings = read(name, content)
    assert (findings.faults, findings.warnings) == ([], [])
    assert {field: getattr(form, field) for field in EXPECTED[name]} == EXPECTED[name]
    assert (form.day, form.in_mw) == (date(2005, 10, 28), False)
    assert recognisers(content) == [name]


def test_merged_headings():
    merged = ["A7:B9", "C7:C8", "D7:F7", "G7:G8"]
    form, findings = read(
        "import_nomination", as_workbook(printed.import_nomination(), merged=merged)
    )
    assert (form.suppliers, findings.faults) == (EXPECTED["import_nomination"]["suppliers"], [])


TWO_SUPPLIERS = [
    ["Local Unit Nomination"],
    ["Name of Participating Generator", "NGEN"],
    ["Name of Generating Unit", "GT1"],
    ["Date on which Trading Day commences", "2005-10-28"],
    ["Start", "End", "NSUP", "NVOL"],
    ["06:00", "06:30", 50],
]


@pytest.mark.parametrize(("heading", "faults"), [("NVOL", ["ambiguous"]), ("", [])])
def test_a_number_merged_across_two_headed_columns_is_for_neither(heading, faults):
    rows = [*TWO_SUPPLIERS[:4], ["Start", "End", "NSUP", heading], TWO_SUPPLIERS[5]]
    _, findings = read("local_unit_nomination", as_workbook(rows, merged=["C6:D6"]))
    assert [fault.code for fault in findings.faults] == faults


@pytest.mark.parametrize(
    ("shown", "faults"), [('0 "MW"', ["bad_unit"]), (r"0\ \M\W\h", ["bad_unit"]), ('0 "kWh"', [])]
)
def test_a_unit_that_only_a_number_format_shows(shown, faults):
    def edit(book):
        book.active["C6"].number_format = shown

    _, findings = read("local_unit_nomination", as_workbook(TWO_SUPPLIERS, edit=edit))
    assert [fault.code for fault in findings.faults] == faults


def test_the_identification_may_have_its_own_sheet_which_is_not_a_form():
    beside = [["Local Unit Nomination"], *printed.IDENTIFICATION, *printed.NOTES]
    workbook = as_workbook(printed.local_unit_nomination([]), beside)
    assert list(read("local_unit_nomination", workbook)[0].suppliers) == ["Lagan Supply", "NVOL"]
    assert recognisers(as_csv(beside)) == []


def test_the_export_unit_allocations_may_have_their_own_sheet():
    rows = printed.export_nomination()
    form, findings = read("export_nomination", as_workbook(rows[:58], rows[58:111], rows[111:]))
    assert (form.units, findings.faults) == (EXPECTED["export_nomination"]["units"], [])


@pytest.mark.parametrize(("day", "times"), [("2005-10-29", LONG), ("2006-03-25", SHORT)])
def test_days_on_which_the_clocks_change(day, times):
    form, findings = read("daily_estimate", printed.daily_estimate(day, times))
    assert (form.kwh, findings.faults, findings.warnings) == (profile(10, len(times)), [], [])


@pytest.mark.parametrize(
    ("day", "times", "code", "lines"),
    [
        ("2005-10-29", ORDINARY, "ambiguous", [47, 48]),
        ("2005-10-29", LONG[::-1], "ambiguous", [17, 18, 19, 20]),
        ("2006-03-25", ORDINARY, "bad_period", [47, 48]),
        ("2005-10-28", LONG, "repeated", [49, 50]),
    ],
)
def test_a_form_for_another_length_of_day_is_never_shifted(day, times, code, lines):
    faults = read("daily_estimate", printed.daily_estimate(day, times))[1].faults
    assert codes(faults) == [(code, line) for line in lines]


def test_a_48_row_form_serves_the_long_day_if_the_repeated_hour_is_empty():
    rows = printed.daily_estimate("2005-10-29")
    rows[46][2] = rows[47][2] = 0
    form, findings = read("daily_estimate", rows)
    assert form.kwh[37:43] == (380, 0, 0, 0, 0, 410)
    assert "periods 39-42" in findings.warnings[0].message


def test_omitted_periods_and_blank_amounts_are_zero():
    rows = printed.daily_estimate()
    rows[8:56] = [["06.00", "06.30", ""], ["etc", "etc"], ["05.30", "06.00", 5]]
    form, findings = read("daily_estimate", rows)
    assert form.kwh == (0,) * 47 + (5,)
    assert form.lines == (9, *[None] * 46, 11)
    assert "periods 2-47" in findings.warnings[0].message


@pytest.mark.parametrize(
    "table",
    [
        [["Period", "kWh"], [2, 5], ["Checked by", "A. Trader"]],
        [["Period", "Start", "End", "kWh"], [2, "6:30", "7:00", 5]],
        [["Settlement Period", "Demand Estimate", "Notes"], ["06.30-07.00", 5, "a cold day"]],
        [["Start", "End", "Demand Estimate", "Checked"], ["", "", "kWh", "-"], [6.3, 7, 5, "yes"]],
        [["kWh", "End", "Start"], [5, "7", "6.3"]],
        [["Start (hh:mm)", "End (hh:mm)", "kWh/hh"], ["06:30", "06:59", "5.000000000000001"]],
        [["From:", "Lagan", "To:", "NIE"], ["From", "To", "kWh"], ["6:30", "7:00", 5]],
        [["Period", "kWh"], [1, 0], ["Note"], [2, 5]],
        [["Peak (MW)", 125], ["Period", "kWh"], [2, 5]],
        [["At most 130 MW"], ["Period", "Demand"], [2, 5]],
    ],
)
def test_other_ways_to_name_a_period(table):
    form, findings = read("daily_estimate", printed.daily_estimate()[:6] + table)
    assert (form.kwh, findings.faults) == ((0, 5) + (0,) * 46, [])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("(kWh)", "(MW)"),
        ("Estimate\r\nStart,End,(kWh)", "Estimate (MW)\r\nStart,End"),
        ("Settlement Period,,Demand Estimate\r\nStart,End,(kWh)", "Units,MW\r\nStart,End,Demand"),
        ("Start,End,(kWh)", "Start,End\r\n,,MW"),
        ("Settlement Period,,Demand Estimate\r\nStart,End,(kWh)", "Unit,MW\r\nStart,End,Demand"),
        ("(kWh)", "megawatts"),
    ],
)
def test_amounts_in_mw(old, new):
    form, findings = edited("daily_estimate", old, new)
    assert (form.kwh, form.in_mw, findings.faults) == (profile(5000), True, [])


@pytest.mark.parametrize(
    ("name", "old", "new", "fault"),
    [
        ("daily_estimate", "06.30,10\r", "06.30,10.5\r", ("not_whole", 9)),
        ("daily_estimate", "06.30,10\r", "06.30,-10\r", ("negative", 9)),
        ("daily_estimate", "06.30,10\r", "06.30,1,000\r", ("extra_cells", 9)),
        ("daily_estimate", "06.00,06.30", "06.00,09.00", ("bad_period", 9)),
        ("daily_estimate", "06.00,06.30", "O6.00,06.30", ("bad_time", 9)),
        ("daily_estimate", "06.00,06.30", ",", ("bad_time", 9)),
        ("daily_estimate", "06.00,06.30,10", "06.00;06.30;10", ("bad_time", 9)),
        ("daily_estimate", "(kWh)", "(MWh)", ("bad_unit", 7)),
        ("daily_estimate", "(kWh)", "MWh per period", ("bad_unit", 7)),
        ("daily_estimate", "(kWh)", "MWhr", ("bad_unit", 7)),
        ("daily_estimate", "(kWh)", "('000 kWh)", ("bad_unit", 7)),
        ("daily_estimate", "3. Estimate", "All values MW\r\n3. Estimate", ("bad_unit", 8)),
        ("local_unit_nomination", "(kWh),,(kWh)", "MWh per half hour,,", ("bad_unit", 7)),
        ("supplemental_bid", "(£/MWh),29.32", "2.932,p/kWh", ("bad_unit", 8)),
        ("supplemental_bid", "(£/MWh),29.32", "2.932,pence a unit", ("bad_unit", 8)),
        ("supplemental_bid", "541", "541,EUR", ("bad_unit", 7)),
        ("supplemental_bid", "Price (£),", "Price ($),", ("bad_unit", 6)),
        ("supplemental_bid", "Price (£),", "Price (£'000),", ("bad_unit", 6)),
        ("daily_estimate", "3. Estimate", "Units,MW\r\n3. Estimate", ("bad_unit", 8)),
        ("daily_estimate", "Lagan Supply", "", ("missing_value", 4)),
        ("daily_estimate", "Notes:", f"Notes\r\n{printed.DAY},29 Oct 2005", ("repeated", 58)),
        ("local_unit_nomination", "06.30,1,2,,,3", "06.30,1,2,,,4", ("sum", 10)),
        ("local_unit_nomination", "06.30,1,2,,,3", "06.30,1,2,,,", ("sum", 10)),
        ("local_unit_nomination", "06.30,1,2,,,3", "06.30,x,2,,,3", ("bad_number", 10)),
        ("local_unit_nomination", "PS2,NVOL", "PS2,", ("unidentified", 8)),
        ("local_unit_nomination", "PS2,NVOL", "PS2,Lagan Supply", ("repeated", 8)),
        ("local_unit_nomination", "Unit,GT1", "Unit,", ("missing_value", 4)),
        ("import_nomination", "06.30,1,2,4,,7", "06.30,0,2,4,,7", ("sum", 11)),
        ("import_nomination", "06.30,1,2,4,,7", "06.30,1,2,4,1,8", ("unidentified", 8)),
        ("import_nomination", "Moyle", "East-West", ("bad_interconnector", 4)),
        ("export_nomination", "06.30,3,,,4,5,,12", "06.30,3,,,4,5,,11", ("sum", 11)),
        ("export_nomination", "06.30,1,2\r", "06.30,1,1\r", ("sum", 11)),
        ("supplemental_bid", '"£1,689.00"', "1,689", ("extra_cells", 6)),
        ("supplemental_bid", "(£/MWh)", "(p/kWh)", ("bad_unit", 8)),
        ("supplemental_bid", "541", "", ("missing_value", 7)),
        ("trade_notification", "06.30,1,2,4,7,", "06.30,1,2,4,8,", ("sum", 6)),
        ("trade_notification", "7,3,2,4,1\r", "7,3,2,4,0\r", ("sum", 6)),
        ("trade_notification", " – Import", "", ("bad_direction", 1)),
    ],
)
def test_one_fault_is_reported_once_with_its_line(name, old, new, fault):
    assert codes(edited(name, old, new)[1].faults) == [fault]


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        (
            [["Period", "Demand"], [1, 5], ["Notes:"], ["MWh are used throughout."]],
            ("bad_unit", 10),
        ),
        ([["Peak (MW)", 125], ["Period", "Demand"], [1, 5]], ("bad_unit", 7)),
        ([["Settlement Period"], ["End", "kWh"], ["06.30", 5]], ("not_whole", 9)),
        ([["Period", "kWh", "Notes"], [1, 31, 582]], ("ambiguous", 8)),
        ([["Settlement Period", "kWh"], ["06.00", 5]], ("bad_period", 8)),
        ([["Start", "kWh"], ["28/10/2005 01:00", 5]], ("bad_period", 8)),
        ([["Start", "kWh"], ["29/10/2005 06:00", 5]], ("bad_period", 8)),
        ([["Start", "kWh"], ["2005-10-28T06:00Z", 5]], ("bad_period", 8)),
        ([["Start", "kWh"], ["06.00", 5], ["etc", 5]], ("bad_time", 9)),
    ],
)
def test_a_table_that_could_be_misread(table, fault):
    faults = read("daily_estimate", printed.daily_estimate()[:6] + table)[1].faults
    assert codes(faults) == [fault]


def test_a_second_form_on_the_sheet_is_not_lost():
    rows = printed.supplemental_bid() + printed.local_unit_nomination()
    assert codes(read("supplemental_bid", rows)[1].faults) == [("repeated", 10)]


def test_the_times_may_have_their_dates():
    first = datetime.fromisoformat("2005-10-28T06:00")
    times = list(pairwise(first + timedelta(minutes=30 * n) for n in range(49)))
    form, findings = read("daily_estimate", as_workbook(printed.daily_estimate(times=times)))
    assert (form.kwh, findings.faults) == (profile(10), [])


def test_rows_that_run_from_midnight_get_a_warning():
    rows = printed.daily_estimate(times=ORDINARY[36:] + ORDINARY[:36])
    form, findings = read("daily_estimate", rows)
    assert (form.kwh[0], form.kwh[36]) == (130, 10)
    assert codes(findings.warnings) == [("calendar_order", 9)]


def test_figures_below_a_full_table_are_notes():
    footer = [["", "", 11760], ["Average", "", 245], ["Prepared by", "A", "27/10/2005", "ext 12"]]
    form, findings = read("daily_estimate", printed.daily_estimate()[:56] + footer)
    assert (form.kwh, findings.faults) == (profile(10), [])
    assert codes(findings.warnings) == [("passed_over", line) for line in (57, 58, 59)]


def test_a_title_may_follow_the_senders_name():
    rows = [["Lagan Supply - Daily Estimate"], *printed.daily_estimate()[3:56]]
    assert recognisers(as_csv(rows)) == ["daily_estimate"]


def test_a_price_in_accounting_format_whose_unit_has_no_brackets():
    bid, findings = edited("supplemental_bid", "(£/hour),541", "£/hour, £-   ")
    assert (bid.fixed_price, findings.faults) == (0, [])


def test_a_trade_notification_need_not_be_split():
    form, findings = read("trade_notification", printed.trade_notification((None, None, None)))
    assert (form.transit, findings.faults) == (profile(0), [])


def test_unmarked_export_columns_may_be_vipp_holders_so_units_may_fall_short():
    head = printed.transfer_labels("Export Nomination")
    first = [["Start", "End", "NGEN", "NSUP", "Export Nomination"], *printed.body(3, 4, 7)]
    form, findings = read(
        "export_nomination", [*head, *first, ["Start", "End", "GT1"], *printed.body(3)]
    )
    assert (list(form.generators), list(form.units), findings.faults) == (
        ["NGEN", "NSUP"],
        ["GT1"],
        [],
    )
    faults = read("export_nomination", [*head, *first, ["Start", "End", "GT1"], *printed.body(8)])[
        1
    ].faults
    assert len(faults) == 48


@pytest.mark.parametrize("column", [2, 6])
def test_a_formula_with_no_saved_value_is_refused(column):
    rows = printed.local_unit_nomination()
    rows[9][column] = "=1+2"
    faults = read("local_unit_nomination", as_workbook(rows))[1].faults
    assert codes(faults) == [("unsaved_formula", 10)]


@pytest.mark.parametrize("padding", [[["x"]] * 2_000, [["x"] * 1_000] * 50])
def test_a_form_is_short(padding):
    faults = read("daily_estimate", printed.daily_estimate() + padding)[1].faults
    assert [fault.code for fault in faults] == ["too_large"]


def test_whole_kwh_show_a_comma_to_be_a_thousands_separator():
    rows = [*printed.daily_estimate()[:8], ["06.00", "06.30", "1,234"], ["06.30", "07.00", "2,000"]]
    for content in (as_csv(rows, "\t"), as_workbook(rows)):
        assert read("daily_estimate", content)[0].kwh[:2] == (1234, 2000)
    faults = read("daily_estimate", as_csv(rows, ";"))[1].faults
    assert codes(faults) == [("ambiguous", 9), ("ambiguous", 10)]


def test_a_table_with_no_amounts():
    top, clock = printed.daily_estimate()[:6], printed.body()
    faults = read("daily_estimate", [*top, ["Start", "End"], *clock])[1].faults
    assert codes(faults) == [("bad_heading", 7)]
    findings = read("daily_estimate", [*top, ["Start", "End", "kWh"], *clock])[1]
    assert (findings.faults, codes(findings.warnings)) == ([], [("omitted", 7)])
