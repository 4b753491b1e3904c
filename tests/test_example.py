"""The worked example: three Trading Days, byte for byte."""

import csv
import re

import pytest

from tests.harness import EXAMPLE, Market, codes


def issued_files(folder):
    """ATISA, IENO and DAILY files, with IENO's timestamps as `*`."""
    return {
        f"{path.parent.name}/{path.name}": re.sub(rb",\d{14},\d{14},", b",*,*,", path.read_bytes())
        for path in folder.glob("*/*.CSV")
        if path.name.startswith(("ATISA", "IENO", "DAILY"))
    }


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    return Market(tmp_path_factory.mktemp("example")).play()


def test_the_outbox_is_exactly_as_expected(played):
    assert issued_files(played.root / "outbox") == issued_files(EXAMPLE / "expected")


def test_each_file_is_acknowledged_as_expected(played):
    expected = list(csv.DictReader((EXAMPLE / "expected/acks.csv").read_text().splitlines()))
    acks = {(a["received_at"][:19], a["to"], a["file"]): a for a in played.acks()}
    assert len(played.acks()) == len(expected)
    for row in expected:
        ack = acks[row["received_at"], row["party"], row["file"]]
        assert ack["status"] == row["status"], ack
        assert not row["code"] or row["code"] in codes(ack["reasons"])


def test_the_inbox_is_left_empty(played):
    left = [path.name for path in (played.root / "inbox").rglob("*") if path.is_file()]
    assert left == [".keep"]


def test_our_copy_is_the_shared_example(shared):
    assert issued_files(EXAMPLE / "expected") == issued_files(shared / "example/expected")
