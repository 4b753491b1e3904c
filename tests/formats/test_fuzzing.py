"""Any bytes give a record or a rejection."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from formats.ap06 import ians
from formats.tables.text import MERGED_NUMBER, UNSAVED_FORMULA
from tests.formats import test_ians
from tests.formats.forms import printed
from tests.formats.forms.test_forms import READERS
from tests.formats.reading import as_csv, as_workbook, read_bytes, rewritten
from tests.formats.tables import test_table

SAMPLES = {
    **{name: (reader.read, getattr(printed, name)()) for name, reader in READERS.items()},
    "ians": (ians.read, [line.split(",") for line in test_ians.CLEAN.splitlines()]),
    "table": (test_table.read_table, test_table.ROWS),
}
WORKBOOK = as_workbook(test_table.ROWS, merged=["B2:B3"])
AWKWARD = [
    *("", "0", "-1", "1e999", "9" * 400, "1,234", "24:00", "31/12/2099 24:00", "5.", "²", "\r"),
    *("Start", "End", "Period", "Total", "Units", "MW", "P1", "Name", "H", "D1", ":", "()", "\n"),
    *(UNSAVED_FORMULA, MERGED_NUMBER, "Notes", "from", printed.DAY),
]
CELLS = st.sampled_from(AWKWARD) | st.text(max_size=6)
PLACES = st.integers(0, 13) | st.integers(0, 140)


def assert_record_or_rejection(read, content):
    record, findings = read_bytes(read, content)
    assert record is not None or findings.faults
    assert all(fault.message.endswith((".", "?")) for fault in findings.faults)


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=settings().max_examples // 2)
@given(
    edits=st.lists(st.tuples(PLACES, st.integers(0, 8), st.lists(CELLS, max_size=2)), max_size=5)
)
def test_edited_cells(name, edits):
    read, sample = SAMPLES[name]
    rows = [list(row) for row in sample]
    for line, column, cells in edits:
        rows[line % len(rows)][column : column + 1] = cells
    assert_record_or_rejection(read, as_csv(rows))


@given(st.sampled_from(sorted(SAMPLES)), st.integers(0, 900), st.binary(max_size=40), st.booleans())
def test_any_bytes_in_or_after_the_start_of_a_file(name, at, noise, cut):
    read, sample = SAMPLES[name]
    content = as_csv(sample).encode()
    assert_record_or_rejection(read, content[:at] + noise + (b"" if cut else content[at:]))


@given(
    st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml", None]),
    st.integers(0, 5000),
    st.binary(min_size=1, max_size=3) | st.sampled_from([b"9", b"-", b"e999", b"nan"]),
)
def test_damaged_workbooks(part, at, noise):
    def damage(content):
        return content[: at % len(content)] + noise + content[at % len(content) + len(noise) :]

    content = rewritten(WORKBOOK, damage, part) if part else damage(WORKBOOK)
    assert_record_or_rejection(test_table.read_table, content)
