"""Mail as programs really write it, and the order in which a correction must come."""

import base64
import binascii
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from formats.envelopes.order import name_order
from tests.formats.envelopes.building import (
    TRADER,
    compound_file,
    eml,
    message,
    msg,
    multipart,
    rich_text_mail,
    signed,
    signed_mail,
    tnef,
    zipped,
)

TABLE = b"period,kwh\r\n1,250\r\n"
IANS = b"H,IANS01,NPOW,20051028,1,1.000\r\nD1,1,NPOW,STRD,1.000,0,\r\n"
ODS = {"mimetype": b"application/vnd.oasis.opendocument.spreadsheet", "content.xml": b"<a/>"}
METER_FILES = {
    "flow.uff": b"ZHV|0000000001|D0036001|C|UDMS|X|SUPA|20051102||||OPER|\n101|8100|AI|\nZPT|1|\n",
    "mm343.xml": b'<?xml version="1.0"?>\n<ns:Message>\n<ns:MPRNLevelInfo MPRN="1"/></ns:Message>',
    "bare.xml": b'<ns:Message>\n<ns:MPRNLevelInfo MPRN="1"/>\n</ns:Message>\n',
    "stark.df2": b"#F2\r\n#O 8100\r\n#S 2\r\n01/11/2005,00:30,1.5,A\r\n",
    "old.xls": compound_file({"Workbook": bytes(5000)}),
    "calc.ods": zipped(ODS, zipfile.ZIP_STORED),
    "rezipped.ods": zipped(dict(reversed(ODS.items()))),
}


def attached(encoding, body):
    head = b"Content-Type: text/csv; name=a.csv\r\nContent-Transfer-Encoding: %b\r\n\r\n"
    return multipart(head % encoding + body)


def uuencoded(content):
    lines = (
        binascii.b2a_uu(content[n : n + 45], backtick=True) for n in range(0, len(content), 45)
    )
    return b"begin 644 a.csv\n" + b"".join(lines) + b"`\nend\n"


def names(contents, content):
    return [name for name, _ in contents(content)]


@pytest.mark.parametrize("name", METER_FILES)
def test_a_meter_file_is_no_envelope_and_no_decoration(unpacked, contents, name):
    content = METER_FILES[name]
    assert unpacked(content) is None
    for pack in (eml, msg, zipped, signed_mail, rich_text_mail):
        for called in (name, "ATT00001.txt"):
            assert contents(pack({called: content})) == [(called, content)]


@pytest.mark.parametrize(
    ("encodings", "body"),
    [
        ([b"base64;", b'"BASE64"', b"base-64", b"base64, base64"], base64.b64encode(TABLE)),
        ([b"7-bit", b"8 bit", b"7bits", b"utf-8", b"None"], TABLE),
        ([b"quoted printable", b"Quoted-Printable;"], TABLE.replace(b",", b"=2C")),
        ([b"x-uuencode", b"uuencode", b"x-uue"], uuencoded(TABLE)),
    ],
)
def test_the_name_of_an_encoding_may_be_misspelt(contents, encodings, body):
    for encoding in encodings:
        assert contents(attached(encoding, body)) == [("a.csv", TABLE)]


@given(pieces=st.lists(st.binary(min_size=1, max_size=60), max_size=5), end=st.integers(0, 3))
def test_base64_may_be_padded_on_each_line_or_not_at_all(contents, pieces, end):
    body = b"\r\n".join(base64.b64encode(piece) for piece in [b"1,", *pieces])
    assert contents(attached(b"base64", body.rstrip(b"=") + b"=" * end)) == [
        ("a.csv", b"1," + b"".join(pieces))
    ]


def test_base64_that_has_lost_its_end_is_not_taken_for_unpadded(contents):
    assert contents(attached(b"base64", base64.b64encode(b"1,250\n")[:-2])) == [
        ("a.csv", "damaged")
    ]


def test_a_file_that_a_script_has_uuencoded_into_the_body(contents):
    head = b"From: a@b.example\nMessage-ID: <1@b.example>\n\nbegin 100 MW from noon\nThanks\n\n"
    assert contents(head + uuencoded(TABLE * 9) + uuencoded(b"1")) == [
        ("a.csv", TABLE * 9),
        ("a.csv", b"1"),
    ]
    assert contents(head + uuencoded(TABLE * 9)[:-30]) == [("a.csv", "damaged")]


def test_without_the_last_boundary_only_a_file_that_would_show_a_cut_is_read(unpacked, contents):
    def unclosed(content):
        return eml({"a": content}).rpartition(b"\r\n--")[0]

    for content in (IANS, METER_FILES["flow.uff"], METER_FILES["mm343.xml"], zipped({"a": TABLE})):
        (file,) = unpacked(unclosed(content)).enclosures
        assert (file.fault, file.warning.code) == (None, "truncated")
        assert contents(unclosed(content[:-9])) == [("a", "truncated")]
    assert contents(unclosed(TABLE)) == [("a", "truncated")]


@pytest.mark.parametrize("media_type", [b"pkcs7-mime", b"x-pkcs7-mime", b"octet-stream"])
def test_an_opaque_signature_speaks_for_no_one(unpacked, media_type):
    inner = eml({"a.csv": TABLE}, "inner@elsewhere.example")
    head = b"From: %b\nContent-Type: application/%b\nContent-Transfer-Encoding: base64\n\n"
    mail = head % (TRADER.encode(), media_type) + base64.encodebytes(signed(inner))
    (file,) = unpacked(mail).enclosures
    assert (file.name, file.path.read_bytes(), file.sender) == ("a.csv", TABLE, TRADER)


def test_a_signed_file_and_wrappings_that_come_bare_or_in_outlook_mail(contents):
    for content in (
        eml({"a.csv.p7m": signed(TABLE)}),
        msg({"a.p7m": signed(eml({"a.csv": TABLE}))}),
        signed(eml({"a.csv": TABLE})),
        tnef({"a.csv": TABLE}),
        eml({"ATT00001.dat": tnef({"Forwarded": {"a.csv": TABLE}})}),
    ):
        assert contents(content) == [("a.csv", TABLE)]
    assert contents(tnef({"a.csv": None})) == [("a.csv", "not_attached")]


@pytest.mark.parametrize(
    "order",
    [
        ["x.csv", "x v2.csv", "x v9.csv", "X v10.csv"],
        ["x.xlsx", "x (1).csv", "x (2).csv", "x (10).csv"],
        ["x_rev1.csv", "x_rev02.csv", "x_rev10.csv"],
        ["x.csv", "Corrected x.csv"],
    ],
)
@pytest.mark.parametrize("pack", [eml, msg, zipped])
def test_the_versions_of_a_name_are_taken_in_order(contents, pack, order):
    assert names(contents, pack(dict.fromkeys(reversed(order), TABLE))) == order


def test_other_names_go_in_a_mails_own_order_and_in_a_zip_as_a_person_sorts(contents):
    files = dict.fromkeys(["b 10.csv", "b 9.csv", "A.csv"], TABLE)
    assert names(contents, eml(files)) == list(files)
    assert names(contents, zipped(files)) == list(reversed(files))
    assert contents(zipped({"v10/x": b"2", "v9/x": b"1"})) == [("x", b"1"), ("x", b"2")]
    assert name_order("9" * 5000) < name_order("1" + "0" * 5000)


@pytest.mark.parametrize(
    "content",
    [
        eml({"new.csv": b"2", "": message({"old.csv": b"1"})}),
        eml({"new.csv": b"2", "earlier.msg": msg({"old.csv": b"1"})}),
        eml({"a.zip": zipped({"new.csv": b"2", "z.eml": eml({"old.csv": b"1"})})}),
        eml({"winmail.dat": tnef({"new.csv": b"2"}), "": message({"old.csv": b"1"})}),
        eml({"": message({"new.csv": b"2", "": message({"old.csv": b"1"})})}),
        msg({"new.csv": b"2", "Earlier": {"old.csv": b"1"}}),
        rich_text_mail({"new.csv": b"2", "Earlier": {"old.csv": b"1"}}),
        signed_mail({"new.csv": b"2", "": message({"old.csv": b"1"})}),
        eml(
            {
                "a.eml": eml({"new.csv": b"2"}, Date="Wed, 26 Oct 2005 09:30:00 +0000"),
                # 09:00 UTC on that day, in tenths of a microsecond since 1601.
                "b.msg": msg({"old.csv": b"1"}, {0x0039: (1130317200 + 11644473600) * 10**7}),
            }
        ),
    ],
    ids=range(9),
)
def test_a_correction_comes_after_the_mail_that_it_carries(contents, content):
    assert names(contents, content) == ["old.csv", "new.csv"]


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        (
            "Authentication-Results: a; dmarc=fail\nAuthentication-Results: a; dmarc=pass",
            "unauthenticated",
        ),
        ("Authentication-Results: spf=none; DMARC=Fail action=oreject", "unauthenticated"),
        ("Authentication-Results: a; dmarc=pass\nAuthentication-Results: b; dmarc=fail", None),
        ("Authentication-Results: a; arc=pass (dmarc=fail); spf=fail", None),
        ("List-Id: <a.example>", "list_mail"),
        ("Precedence: List", "list_mail"),
        ("Mailing-List: list a@b.example", "list_mail"),
        ("List-Unsubscribe: <mailto:a@b.example>\nPrecedence: bulk", None),
    ],
    ids=range(8),
)
def test_only_the_outermost_mail_is_distrusted(unpacked, lines, code):
    mail = f"{lines}\n".encode() + eml({"a.csv": TABLE})
    saved = msg({"a.csv": TABLE}, {0x007D: f"{lines}\nFrom: {TRADER}\n"})
    for content in (mail, saved, zipped({"a.eml": mail})):
        (file,) = unpacked(content).enclosures
        assert (file.distrust and file.distrust.code) == code
    assert unpacked(eml({"a.eml": mail})).enclosures[0].distrust is None
