import io
import zipfile

import openpyxl
import pytest

from tests.formats.envelopes.building import (
    LOGO,
    TRADER,
    compound_file,
    eml,
    message,
    msg,
    multipart,
    rich_text_mail,
    signed_mail,
    zipped,
)

TABLE = b"period,kwh\r\n1,250\r\n"
EVERY_BYTE = bytes(range(256)) * 40
BANNER = "Microsoft Mail Internet Headers Version 2.0\r\n"
EVERY_KIND = pytest.mark.parametrize("pack", [eml, msg, zipped, signed_mail, rich_text_mail])


def workbook():
    buffer = io.BytesIO()
    openpyxl.Workbook().save(buffer)
    return buffer.getvalue()


@EVERY_KIND
def test_files_come_out_byte_for_byte(contents, pack):
    files = {"a.csv": TABLE, "b.bin": EVERY_BYTE, "c.xlsx": workbook(), "empty": b"", "é.csv": b"1"}
    assert contents(pack(files)) == list(files.items())


@EVERY_KIND
@pytest.mark.parametrize("inner", [eml, msg, zipped])
def test_any_envelope_may_hold_any_other(contents, pack, inner):
    packed = pack({"a": inner({"a.csv": TABLE}), "b.csv": b"2"})
    assert contents(packed) == [("a.csv", TABLE), ("b.csv", b"2")]


@pytest.mark.parametrize(
    "content",
    [
        b"",
        TABLE,
        b"From: Lagan Supply\r\nDate: 26/10/2005\r\nSubject: Nominations\r\n\r\n" + TABLE,
        b"From: trading@nsup.example\nTo: NIE\nReceived: by fax\n\n" + TABLE,
        b"From:,NSUP\nReceived:,26/10/2005\nMessage-ID:,7\n" + TABLE,
        workbook(),
        workbook()[:900],
        zipped({"other.xml": b"", "[Content_Types].xml": b"", "word/document.xml": b""}),
        zipped({"mimetype": b"application/vnd.oasis.opendocument.spreadsheet"}, zipfile.ZIP_STORED),
        compound_file({"Workbook": EVERY_BYTE}),
        compound_file({"Workbook": b"1", "MBD01": {"__properties_version1.0": bytes(32)}}),
    ],
    ids=range(11),
)
def test_other_files_are_no_envelopes(unpacked, content):
    assert unpacked(content) is None


@pytest.mark.parametrize(
    "save",
    [
        lambda mail: mail.replace(b"\r\n", b"\n"),
        lambda mail: b"\xef\xbb\xbf" + mail,
        lambda mail: b"\r\n" + mail,
        lambda mail: mail.rstrip(),
        lambda mail: b"From - Wed Oct 26 11:00:00 2005\r\n" + mail,
        lambda mail: b"Received: from a.example by b.example\r\n" * 400 + mail,
        lambda mail: b"X-Spam-Report: " + b"long\r\n " * 3000 + b"end\r\n" + mail,
        lambda mail: b"Subject: caf\xe9\r\n" + mail,
        lambda mail: BANNER.encode() + mail,
        lambda mail: b"Received: from a.example\r\nSubject: folded\r\nbadly\r\n" + mail,
    ],
)
def test_a_mail_as_programs_save_it(contents, save):
    assert contents(save(eml({"a.csv": TABLE}))) == [("a.csv", TABLE)]


@pytest.mark.parametrize(
    ("lines", "sender"),
    [
        ("From: Desk <Trading@NPOW.example>", TRADER),
        ("From: Power, Causeway <trading@npow.example>", TRADER),
        ('From: "Power, Causeway"\r\n <trading@npow.example>', TRADER),
        ("From: trading@npow.example (Desk)", TRADER),
        ("From: Trading@npow.example <trading@npow.example>", TRADER),
        ("From: Power, Causeway (Trading) <trading@npow.example>;", TRADER),
        ("From: other@else.example (<trading@npow.example>", ""),
        ("From: =?utf-8?q?Se=C3=A1n?= <trading@npow.example>", TRADER),
        ('From: "trading@npow.example" <other@else.example>', "other@else.example"),
        ("From: trading@npow.example <other@else.example>", ""),
        ("From: trading@npow.example, other@else.example", ""),
        ("From: trading@npow.example\r\nFrom: other@else.example", ""),
        ("From: \N{KELVIN SIGN}@npow.example", ""),
        ("From: " + "(" * 2000, ""),
        ("Sender: trading@npow.example", ""),
    ],
    ids=range(15),
)
def test_the_sender_is_the_one_from_address(unpacked, lines, sender):
    assert unpacked(lines.encode() + b"\r\n" + eml({}, sender=None)).sender == sender


@pytest.mark.parametrize(
    ("properties", "sender"),
    [
        ({0x007D: "From: Desk <a@b.example>\r\n\r\n", 0x5D01: "c@d.example"}, "a@b.example"),
        ({0x0C1F: "/O=EXCHANGE/CN=DESK", 0x5D01: "Desk@B.example\0"}, "desk@b.example"),
        ({0x5D02: "desk@b.example", 0x5D01: "person@b.example"}, "desk@b.example"),
        ({0x0C1F: "/O=EXCHANGE/CN=DESK"}, ""),
        ({0x007D: f"{BANNER}From: a@b.example\r\n", 0x0C1F: "/O=EXCHANGE/CN=DESK"}, "a@b.example"),
        ({0x3FFD: 0, 0x3FDE: 38598, 0x5D01: "desk@b.example"}, "desk@b.example"),
    ],
)
def test_the_sender_of_an_outlook_mail(unpacked, properties, sender):
    assert unpacked(msg({}, properties)).sender == sender


@pytest.mark.parametrize(
    "content",
    [
        eml({"": message({"a.csv": TABLE}, "inner@elsewhere.example")}),
        msg({"Forwarded": {"a.csv": TABLE}}),
    ],
    ids=["eml", "msg"],
)
def test_a_forwarded_file_comes_from_whoever_forwarded_it(unpacked, content):
    (file,) = unpacked(content).enclosures
    assert (file.name, file.path.read_bytes(), file.sender) == ("a.csv", TABLE, TRADER)


def test_a_mail_with_no_sender_does_not_borrow_one_from_within(unpacked):
    (file,) = unpacked(eml({"": message({"a.csv": TABLE})}, sender=None)).enclosures
    assert file.sender == ""


def test_each_mail_in_a_zip_has_its_own_sender(unpacked):
    files = {"1.eml": eml({"a": b"1"}, "a@b.example"), "2.msg": msg({"b": b"2"}), "3.csv": TABLE}
    envelope = unpacked(zipped(files))
    assert (envelope.kind, envelope.sender) == ("zip", None)
    assert [each.sender for each in envelope.enclosures] == ["a@b.example", TRADER, None]


@pytest.mark.parametrize(
    ("part", "name"),
    [
        (b"Content-Disposition: inline; filename=a.csv\r\n\r\n" + TABLE, "a.csv"),
        (b'Content-Type: text/plain; name="a.csv"\r\n\r\n' + TABLE, "a.csv"),
        (b"Content-Type: text/csv\r\n\r\n" + TABLE, "attachment"),
        (b"Content-Type: image/png; name=a.csv\r\n\r\n" + TABLE, "a.csv"),
        (b"Content-Type: text/plain; name=ATT00001.txt\r\n\r\n" + TABLE, "ATT00001.txt"),
        (b'Content-Type: text/csv; name="=?iso-8859-1?Q?=E9.csv?="\r\n\r\n' + TABLE, "é.csv"),
        (b'Content-Type: text/csv; name="=?utf-8?B?w6k=?=.csv"\r\n\r\n' + TABLE, "é.csv"),
        (b'Content-Type: text/csv; name="\xc3\xa9.csv"\r\n\r\n' + TABLE, "é.csv"),
        (b"Content-Type: text/csv; name*=utf-8''a%0D%0Ab%1B.csv\r\n\r\n" + TABLE, "ab\ufffd.csv"),
        (
            b"Content-Type: text/csv; name=a.csv\r\nContent-Transfer-Encoding: Quoted-Printable"
            b"\r\n\r\nperiod=2Ckwh\r\n1,2= \r\n50\t\r\n",
            "a.csv",
        ),
        (b'Content-Type: text/csv; name="=?\xe9?Q?a?="\r\n\r\n' + TABLE, "a"),
    ],
    ids=range(11),
)
def test_every_way_to_attach_a_file(contents, part, name):
    assert contents(multipart(b"\r\nSee --b\r\n--below", part)) == [(name, TABLE)]


def test_a_file_sent_as_the_whole_body(contents):
    mail = b"From: a@b.example\r\nContent-Type: text/csv; name=a.csv\r\n\r\n" + TABLE
    assert contents(mail) == [("a.csv", TABLE)]
    assert contents(mail[:-3]) == [("a.csv", "truncated")]


def test_a_clear_signed_mail(contents):
    signed = multipart(
        b"Content-Type: text/csv; name=a.csv\r\n\r\n" + TABLE,
        b"Content-Type: application/pkcs7-signature\r\n\r\n0",
        subtype=b"signed",
    )
    assert contents(signed) == contents(msg({"smime.p7m": signed})) == [("a.csv", TABLE)]


@EVERY_KIND
def test_decoration_is_passed_over(unpacked, pack):
    extras = {"._a.csv": b"\0", "card.vcf": b"BEGIN:VCARD", "logo": LOGO, "smime.p7s": b"0"}
    envelope = unpacked(pack({**extras, "a.csv": TABLE}))
    assert [each.name for each in envelope.enclosures] == ["a.csv"]
    assert envelope.passed_over == tuple(extras)


@EVERY_KIND
def test_a_bad_file_does_not_block_the_rest(contents, pack):
    files = {"a.zip": zipped({"x": TABLE})[:-9], "b.csv": TABLE, "winmail.dat": b"\x78\x9f\x3e\x22"}
    assert contents(pack(files)) == [
        ("a.zip", "damaged"),
        ("b.csv", TABLE),
        ("winmail.dat", "winmail"),
    ]


@pytest.mark.parametrize(
    ("part", "code"),
    [
        (b"Content-Type: application/ms-tnef\r\n\r\n\x78\x9f\x3e\x22", "winmail"),
        (b"Content-Type: application/pkcs7-mime\r\n\r\n0", "encrypted"),
        (b"Content-Type: multipart/encrypted; boundary=c\r\n\r\n", "encrypted"),
        (b"Content-Type: text/csv\r\nContent-Transfer-Encoding: base64\r\n\r\nMS*w", "damaged"),
        (b"Content-Type: text/csv\r\nContent-Transfer-Encoding: base64\r\n\r\nMSwyM", "damaged"),
        (b"Content-Type: text/csv\r\nContent-Transfer-Encoding: x-uuencode\r\n\r\n", "damaged"),
    ],
)
def test_an_attachment_that_cannot_be_read(contents, part, code):
    assert [content for _, content in contents(multipart(part))] == [code]


def test_an_outlook_link_is_no_file_and_an_embedded_logo_is_passed_over(contents):
    mail = msg({"a.csv": None, "Picture (Device Independent Bitmap)": None})
    assert contents(mail) == [("a.csv", "not_attached")]


def test_zip_members_that_cannot_be_read(contents):
    stored = zipped({"a.csv": TABLE}, zipfile.ZIP_STORED)
    assert contents(stored.replace(b"250", b"950")) == [("a.csv", "damaged")]
    locked = bytearray(stored)
    locked[stored.index(b"PK\x01\x02") + 8] |= 1
    assert contents(locked) == [("a.csv", "encrypted")]
    assert contents(zipped({"a.csv": TABLE}, zipfile.ZIP_LZMA)) == [("a.csv", "compression")]


@EVERY_KIND
@pytest.mark.parametrize("name", ["../../a.csv", "/tmp/a.csv", "C:\\Users\\a.csv"])
def test_a_name_never_becomes_a_path(unpacked, pack, name):
    (file,) = unpacked(pack({name: TABLE})).enclosures
    assert file.name == "a.csv"
    assert (file.path.parent / "arrival").exists()
    assert "a.csv" not in file.path.name
