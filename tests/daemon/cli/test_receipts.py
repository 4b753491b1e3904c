"""`tieline receipts` and `tieline fetch`."""

import json
import subprocess

import pytest

from tests import files
from tests.formats.envelopes.building import zipped
from tests.harness import TIELINE, Market, copy_of

NAME, IANS = files.ians("NGEN", "D1,1,NGEN,STRD,10,0,")
JUNK = b"\x00\xff\x1b[2J\r\n"


ZIP = zipped({"../../up.csv": files.ntc(90, 90, day="2005-11-11")})


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    market = Market(tmp_path_factory.mktemp("receipts"))
    two_days = files.ntc(80, 80) + files.ntc(80, 80, day="2005-11-10").partition("\n")[2]
    for name, content, party in [
        ("ntc.csv", two_days, ""),
        (NAME, IANS, "NGEN"),
        (NAME, IANS, ""),
        ("[red]\x1b[2J.csv", JUNK, "STRD"),
        ("ntc.zip", ZIP, ""),
    ]:
        market.send(name, content, files.BEFORE_GATE, party)
    return market


@pytest.mark.parametrize(
    ("options", "numbers"),
    [
        ([], [1, 2, 3, 4, 5]),
        (["--party", "lough generation"], [2, 3]),
        (["--party", "Operator"], [1, 3, 5]),
        (["--day", "2005-11-09"], [1, 2, 3]),
        (["--day", "10/11/2005"], [1]),
        (["--status", "rejected"], [4]),
        (["--party", "NGEN", "--day", "2005-11-09", "--status", "duplicate"], [3]),
        (["--limit", "2"], [4, 5]),
    ],
)
def test_receipts_are_searched(site, options, numbers):
    found = json.loads(site.command("receipts", "--json", *options).out)
    assert [each["receipt"] for each in found] == numbers


def test_only_a_registered_party_reaches_the_query(site):
    result = site.command("receipts", "--party", "' OR 1 --")
    assert (result.status, result.out) == (2, "")


def test_a_rejection_is_listed_with_its_reason_and_its_name_as_text(site):
    shown = site.command("receipts", "--status", "rejected").out
    assert "[damaged] line 1:" in shown
    assert "[red]" in shown
    assert "\x1b" not in shown


def test_a_pipe_gets_the_very_bytes(site):
    command = [*TIELINE, "fetch", "4", "--site", site.root]
    assert subprocess.run(command, capture_output=True, check=True).stdout == JUNK


def test_a_folder_gets_the_file_under_its_own_name_and_keeps_it(site, tmp_path):
    for arguments in ([2], [5], [5, "--envelope"]):
        assert site.command("fetch", *arguments, "--output", tmp_path).status == 0
    assert {path.name for path in tmp_path.iterdir()} == {NAME, "up.csv", "ntc.zip"}
    assert (tmp_path / "ntc.zip").read_bytes() == ZIP
    assert "is there already" in site.command("fetch", 1, "--output", tmp_path / NAME).err
    assert (tmp_path / NAME).read_bytes() == IANS.encode()


def test_what_cannot_be_fetched_is_explained(site, tmp_path):
    copy, output = copy_of(site, tmp_path / "site"), tmp_path / "out"
    (archived,) = copy.root.glob(f"state/archive/*/*{copy.acks()[1]['sha256'][-40:]}")
    archived.unlink()
    archived.write_text("changed")
    for arguments, message in [
        ([6], "There is no receipt 6"),
        ([1, "--envelope"], "did not come in a mail or a ZIP file"),
        ([2], "lost or changed"),
    ]:
        result = copy.command("fetch", *arguments, "--output", output)
        assert (result.status, message in result.err, output.exists()) == (2, True, False)
