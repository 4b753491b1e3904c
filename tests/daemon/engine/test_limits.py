"""Past a limit a file gets `too_large`, in bounded memory, and the daemon goes on."""

import io
import os
import re
import zipfile
from dataclasses import fields
from pathlib import Path

import pytest

from formats.limits import MEBIBYTE, Limits
from tests import files
from tests.formats.envelopes.building import eml, zipped
from tests.formats.reading import as_workbook
from tests.harness import codes, wait_until
from tests.launching import inbox_of, running
from tests.small_trades import NORTH, NOW, answers, see_a_pass, verdicts

TABLE = files.ntc(100, 100).encode()
ROWS = [line.split(",") for line in TABLE.decode().splitlines()]
WORKBOOK = as_workbook(ROWS, [["Notes"]])
READINGS = files.metering({"81000000101": {1: 5}}).encode()
MAIL = eml({"ntc.csv": TABLE}, "control@operator.example")
ZIP = zipped({"a.csv": TABLE, "b.csv": READINGS})


def unpacked_size(content):
    return sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())


# A file, and the least that each limit must be for it.
JUST_WITHIN = {
    "form_bytes": (NORTH[1], len(NORTH[1])),
    "table_bytes": (TABLE, len(TABLE)),
    "workbook_bytes": (WORKBOOK, len(WORKBOOK)),
    "mail_bytes": (MAIL, len(MAIL)),
    "zip_bytes": (ZIP, len(ZIP)),
    "metering_bytes": (READINGS, len(READINGS)),
    "rows": (TABLE, 49),
    "metering_rows": (READINGS, 49),
    "columns": (TABLE.replace(b"in_service", b"in_service,a,b,c"), 8),
    "cell_length": (b"A title of 24 characters\n" + TABLE, 24),
    "sheets": (WORKBOOK, 2),
    "attachments": (ZIP, 2),
    "nesting": (zipped({"mail.eml": MAIL}), 2),
    "unpacked_zip_bytes": (ZIP, unpacked_size(ZIP)),
    "unpacked_workbook_bytes": (WORKBOOK, unpacked_size(WORKBOOK)),
}


@pytest.mark.parametrize("limit", [each.name for each in fields(Limits)])
def test_each_limit_can_be_set_and_holds_to_the_last_unit(market, limit):
    content, least = JUST_WITHIN[limit]
    market.configure("tieline.toml", f"[limits]\n{limit} = {least - 1}")
    assert "too_large" in codes(market.send(NORTH[0], content, NOW)["reasons"])
    market.configure("tieline.toml", f"{limit} = {least}", replacing=f"{limit} = {least - 1}")
    market.drop(NORTH[0], content)
    assert {ack["status"] for ack in market.run(NOW)} == {"accepted"}


def bomb(name, mebibytes, others=()):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for other in others:
            archive.writestr(other, "<a/>")
        with archive.open(name, "w") as part:
            part.writelines([b"0" * MEBIBYTE] * mebibytes)
    return out.getvalue()


def peak_memory(process):
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1])


@pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="reads memory from /proc")
def test_files_far_past_the_default_limits_cost_little_memory(site):
    heading, row = b"holder,trading_day,route,assignee,mw\n", b"NGEN,2005-11-09,NS,NPOW,1\n"
    nested = NORTH[1]
    for _ in range(6):
        nested = zipped({"inner.zip": nested})
    hostile = {
        "one line.csv": heading + b"9" * 40 * MEBIBYTE,
        "open quote.csv": heading + b'"' + row * 200_000,
        "wide.csv": heading + b"1," * 20_000,
        "long.csv": heading + row * 400_000,
        "items.json": b"[" + b'{"a":1},' * 1_500_000 + b"{}]",
        "values.json": b'{"a":[' + b"10," * 5_000_000 + b"10]}",
        "bomb.zip": bomb("big.csv", 70),
        "bomb.xlsx": bomb("xl/worksheets/sheet1.xml", 70, ["xl/workbook.xml"]),
        "many.zip": zipped({f"{number}.csv": "" for number in range(2_100)}),
        "deep.zip": nested,
    }
    with running(site, NOW) as process:
        see_a_pass(site)
        before = peak_memory(process)
        for name, content in hostile.items():
            site.drop(".upload", content, "NGEN").rename(site.root / "inbox/NGEN" / name)
        os.truncate(sparse := site.drop(".upload", ""), 20 * 1024 * MEBIBYTE)
        sparse.rename(sparse.with_name("20 GB.csv"))
        acks = answers(site, len(hostile) + 1)
        wait_until(lambda: inbox_of(site) == [])
        assert peak_memory(process) - before < 100 * 1024
        site.drop(*NORTH, "NGEN")
        assert verdicts(answers(site, len(acks) + 1))[-1] == ("NGEN", "accepted")
    assert [ack for ack in acks if "too_large" not in codes(ack["reasons"])] == []
