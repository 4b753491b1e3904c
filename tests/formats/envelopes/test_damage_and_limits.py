import random
import struct
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from market.faults import FaultError
from tests.formats.envelopes.building import eml, message, msg, signed, tnef, zipped

FILES = {"a.csv": b"period,kwh\r\n1,250\r\n" * 5, "b.csv": b"period,kwh\r\n2,500\r\n" * 300}
SAMPLES = [
    eml({"": message(FILES), "c.zip": zipped(FILES)}),
    msg({**FILES, "Forwarded": FILES}),
    zipped({**FILES, "c.eml": eml(FILES)}),
    zipped(FILES, zipfile.ZIP_STORED),
    signed(eml(FILES)),
    signed(FILES["a.csv"], piece=16),
    tnef({"a.csv": b"1,2", "Forwarded": {"b.csv": b"3,4"}}),
    b"From: a@b.example\nMIME-Version: 1.0\n\nbegin 644 a.csv\n#,2PR\n`\nend\n",
]


def refusal(unpacked, content, **limits):
    with pytest.raises(FaultError) as raised:
        unpacked(content, **limits)
    return raised.value.fault.code


@pytest.mark.parametrize("pack", [eml, msg, zipped, lambda files: signed(eml(files), piece=500)])
def test_an_envelope_cut_anywhere_never_passes_for_whole(unpacked, pack):
    whole = pack(FILES)
    for length in range(len(whole) - 1, 0, -max(len(whole) // 200, 1)):
        with suppress(FaultError):
            if envelope := unpacked(whole[:length]):
                read = {e.name: e.path.read_bytes() for e in envelope.enclosures if e.path}
                assert read.items() <= FILES.items()
                assert read == FILES or any(each.fault for each in envelope.enclosures)


def test_what_came_before_the_cut_is_kept(contents):
    assert contents(eml(FILES)[:-300]) == [("a.csv", FILES["a.csv"]), ("b.csv", "truncated")]


def test_a_whole_mailbox_is_not_taken_for_its_first_mail(unpacked):
    mbox = (b"From a@b.example Wed Oct 26 11:00:00 2005\n" + eml(FILES) + b"\n") * 2
    assert refusal(unpacked, mbox) == "several_mails"


@given(
    sample=st.sampled_from(range(len(SAMPLES))),
    edits=st.lists(st.tuples(st.integers(0, 10**6), st.integers(0, 8), st.binary(max_size=8))),
)
def test_damaged_bytes_give_an_envelope_nothing_or_a_fault(unpacked, sample, edits):
    content = bytearray(SAMPLES[sample])
    for place, length, replacement in edits:
        place %= len(content)
        content[place : place + length] = replacement.ljust(length, b"\xff")
    assert_outcome(unpacked, content)


@given(start=st.sampled_from([b"", *(sample[:80] for sample in SAMPLES)]), rest=st.binary())
def test_any_bytes_give_an_envelope_nothing_or_a_fault(unpacked, start, rest):
    assert_outcome(unpacked, start + rest)


@pytest.mark.parametrize("sample", SAMPLES[4:], ids=["signed", "streamed", "winmail", "uuencode"])
def test_damage_to_the_lengths_and_tags_of_a_wrapping(unpacked, sample):
    chance = random.Random(17)
    for _ in range(150):
        content = bytearray(sample)
        for _ in range(chance.randint(1, 3)):
            content[chance.randrange(min(len(content), 400))] = chance.choice(b"\0\1\4\x24\x80\xff")
        assert_outcome(unpacked, content)


def test_a_damaged_file_in_winmail_is_refused_and_the_rest_are_kept(contents):
    whole = tnef(FILES)
    assert contents(whole + b"\r\n") == list(FILES.items())
    assert contents(whole.replace(b"1,250", b"1,950")) == [
        ("a.csv", "winmail"),
        ("b.csv", FILES["b.csv"]),
    ]
    assert contents(whole[:-300]) == [("a.csv", FILES["a.csv"]), ("SHORT~1.CSV", "winmail")]


def test_a_wrapping_of_absurd_shape(unpacked):
    assert refusal(unpacked, signed(bytes(100_001), piece=1)) == "too_large"
    assert refusal(unpacked, tnef({}) + (b"\1" + bytes(10)) * 3000, attachments=1) == "too_large"
    nested = {"a.csv": b"1"}
    for _ in range(5):
        nested = {"Forwarded": nested}
    assert refusal(unpacked, tnef(nested)) == "too_large"


def assert_outcome(unpacked, content):
    with suppress(FaultError):
        envelope = unpacked(content)
        for each in envelope.enclosures if envelope else ():
            assert (each.path is None) != (each.fault is None)
            assert each.name.isprintable()


@pytest.mark.parametrize("pack", [eml, msg, zipped])
def test_limits_on_number_size_and_nesting(unpacked, pack):
    twice = pack({"inner": pack(FILES)})
    assert len(unpacked(twice, nesting=2, attachments=3).enclosures) == 2
    assert refusal(unpacked, twice, nesting=1) == "too_large"
    assert refusal(unpacked, twice, attachments=2) == "too_large"
    assert refusal(unpacked, twice, mail_bytes=100, zip_bytes=100) == "too_large"


def test_a_nested_bomb_is_refused_before_any_of_it_is_inflated(unpacked, monkeypatch):
    inner = zipped({"zeros": bytes(1_000_000)})
    bomb = zipped({f"{number}.zip": inner for number in range(5)})
    inflated = []
    read = zipfile.ZipExtFile.read
    monkeypatch.setattr(
        zipfile.ZipExtFile, "read", lambda *args: inflated.append(read(*args)) or inflated[-1]
    )
    assert refusal(unpacked, bomb, unpacked_zip_bytes=4_500_000) == "too_large"
    assert sum(map(len, inflated)) < 1_000_000


def test_a_zip_that_understates_a_size_gains_nothing(contents):
    bomb = bytearray(zipped({"zeros": bytes(5_000_000)}))
    struct.pack_into("<I", bomb, bomb.index(b"PK\x01\x02") + 24, 10)
    assert contents(bomb) == [("zeros", "damaged")]


def test_a_huge_zip_directory_is_not_read(unpacked):
    folders = zipped({f"{number:01000}/": b"" for number in range(1100)})
    assert refusal(unpacked, folders, attachments=10) == "too_large"


@pytest.mark.parametrize("offset", [44, 64], ids=["allocation table", "mini allocation table"])
def test_an_outlook_mail_that_claims_a_huge_table(unpacked, offset):
    content = bytearray(msg(FILES))
    struct.pack_into("<I", content, offset, 0x7FFFFFF0)
    assert refusal(unpacked, content) == "damaged"


@pytest.mark.parametrize(
    "rest",
    [
        b"\n" + b"--b\n\n" * 5000,
        b"X: y\n" * 100_000,
        b"Content-Disposition: a" + b";" * 5000 + b"\n\n",
        b"Authentication-Results: a" + b"; b=c" * 5000 + b"\n\n",
        b"".join(
            b"\n--b%b\nContent-Type: multipart/mixed; boundary=b%b\n" % (b"x" * n, b"x" * (n + 1))
            for n in range(30)
        ),
    ],
    ids=["parts", "headers", "parameters", "results", "depth"],
)
def test_a_mail_of_absurd_shape(unpacked, rest):
    head = b"From: a@b.example\nContent-Type: multipart/mixed; boundary=b\n"
    assert refusal(unpacked, head + rest) == "too_large"
