"""Mail, Outlook and ZIP files for tests."""

import io
import struct
import zipfile
from email.message import EmailMessage
from email.policy import SMTP
from pathlib import Path

CASES = Path(__file__).parent / "cases"
TRADER = "trading@npow.example"
LOGO = b"\x89PNG\r\n\x1a\n" + bytes(40)


def message(files, sender=TRADER, **headers):
    mail = EmailMessage(policy=SMTP)
    if sender:
        mail["From"] = sender
    for name, value in headers.items():
        mail[name.replace("_", "-")] = value
    mail.set_content("Please find attached.")
    for name, content in files.items():
        if isinstance(content, EmailMessage):
            mail.add_attachment(content)
        else:
            mail.add_attachment(content, "application", "octet-stream", filename=name)
    return mail


def eml(files, sender=TRADER, **headers):
    return bytes(message(files, sender, **headers))


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()


def multipart(*parts, subtype=b"mixed"):
    head = b'From: %b\r\nContent-Type: multipart/%b; boundary="b"\r\n\r\n'
    body = b"".join(b"--b\r\n" + part + b"\r\n" for part in parts)
    return head % (TRADER.encode(), subtype) + body + b"--b--\r\n"


def signed(content, piece=None):
    """RFC 5652 signed-data with no signer. With `piece`, of open lengths, as when streamed."""

    def element(tag, *inner):
        body = b"".join(inner)
        if piece and tag & 0x20:
            return bytes([tag, 0x80]) + body + b"\0\0"
        return bytes([tag, 0x84]) + len(body).to_bytes(4) + body

    pkcs7 = bytes.fromhex("06092a864886f70d0107")
    starts = range(0, len(content), piece or 1) if piece else ()
    pieces = [element(0x04, content[start : start + piece]) for start in starts]
    octets = element(0x24, *pieces) if piece else element(0x04, content)
    held = element(0x30, pkcs7, b"\1", element(0xA0, octets))
    data = element(0x30, b"\2\1\1", element(0x31), held, element(0x31))
    return element(0x30, pkcs7, b"\2", element(0xA0, data))


def signed_mail(files):
    return eml({"smime.p7m": signed(eml(files, sender=None), piece=1000)})


def tnef(files):
    """winmail.dat, by [MS-OXTNEF]. A file whose content is a dict is an embedded mail."""

    def attribute(level, name, value):
        head = struct.pack("<BII", level, name, len(value))
        return head + value + struct.pack("<H", sum(value) % 65536)

    def varying(kind, key, value):
        return struct.pack("<HHII", kind, key, 1, len(value)) + value + bytes(-len(value) % 4)

    stream = b"\x78\x9f\x3e\x22\1\0" + attribute(1, 0x89006, b"\0\0\1\0")
    for name, content in files.items():
        stream += attribute(2, 0x69002, bytes(14)) + attribute(2, 0x18010, b"SHORT~1.CSV\0")
        properties = [
            struct.pack("<HH16xII6s2xI", 3, 0x8001, 1, 6, "id\0".encode("utf-16-le"), 7),
            struct.pack("<HHIQQ", 0x1040, 0x3007, 2, 1, 2),
            varying(0x1F, 0x3707, f"{name}\0".encode("utf-16-le")),
        ]
        if isinstance(content, dict):
            a_mail = bytes.fromhex("0703020000000000c000000000000046")
            properties.append(varying(0x0D, 0x3701, a_mail + tnef(content)))
        elif content is not None:
            stream += attribute(2, 0x6800F, content)
        stream += attribute(2, 0x69005, struct.pack("<I", len(properties)) + b"".join(properties))
    return stream


def rich_text_mail(files):
    return eml({"winmail.dat": tnef(files)})


def msg(files, properties=None):
    """An Outlook mail. A file whose content is a dict is an embedded mail with those files."""
    return compound_file(_mail_storage(files, properties or {0x5D01: TRADER}, header_bytes=32))


def _mail_storage(files, properties, header_bytes):
    header = struct.pack("<8x4I", 0, len(files), 0, len(files)).ljust(header_bytes, b"\0")
    storage = _property_streams(header, {0x001A: "IPM.Note", **properties})
    for number, (name, content) in enumerate(files.items()):
        if isinstance(content, dict):
            attachment = _property_streams(bytes(8), {0x3001: name, 0x3705: 5})
            attachment["__substg1.0_3701000D"] = _mail_storage(
                content, {0x5D01: "inner@elsewhere.example"}, header_bytes=24
            )
        else:
            mime_type = "multipart/signed" if name == "smime.p7m" else None
            attachment = _property_streams(
                bytes(8), {0x3707: name, 0x3705: 1, 0x3701: content, 0x370E: mime_type}
            )
        storage[f"__attach_version1.0_#{number:08X}"] = attachment
    return storage


def _property_streams(header, properties):
    """[MS-OXMSG] 2.4: sixteen bytes for each property, and a stream for each long value."""
    streams = {}
    for key, value in properties.items():
        if isinstance(value, int):
            header += struct.pack("<HHIQ", 0x0040 if key == 0x0039 else 0x0003, key, 6, value)
        elif value is not None:
            kind = 0x001F if isinstance(value, str) else 0x0102
            data = value.encode("utf-16-le") if isinstance(value, str) else value
            header += struct.pack("<HHIQ", kind, key, 6, len(data))
            streams[f"__substg1.0_{key:04X}{kind:04X}"] = data
    return {**streams, "__properties_version1.0": header}


END, FREE, TABLE_SECTOR = 0xFFFFFFFE, 0xFFFFFFFF, 0xFFFFFFFD


class _Sectors:
    def __init__(self, size):
        self.size, self.data, self.table = size, b"", []

    def add(self, content):
        first, count = len(self.table), -(-len(content) // self.size)
        self.data += content.ljust(count * self.size, b"\0")
        self.table += [*range(first + 1, first + count), END][:count]
        return first if count else END

    def packed_table(self):
        table = self.table + [FREE] * (-len(self.table) % 128)
        return struct.pack(f"<{len(table)}I", *table)


def compound_file(tree):
    """[MS-CFB] version 3, from nested dicts of bytes."""
    large, small = _Sectors(512), _Sectors(64)
    entries = [{"name": "Root Entry", "type": 5}]

    def add_children(children):
        names = sorted(children, key=lambda name: (len(name), name.upper()))
        if not names:
            return FREE
        middle = len(names) // 2
        name, number = names[middle], len(entries)
        entries.append(entry := {"name": name})
        if isinstance(content := children[name], dict):
            entry.update(type=1, child=add_children(content))
        else:
            start = (small if len(content) < 4096 else large).add(content)
            entry.update(type=2, start=start, size=len(content))
        entry["left"] = add_children({each: children[each] for each in names[:middle]})
        entry["right"] = add_children({each: children[each] for each in names[middle + 1 :]})
        return number

    entries[0].update(child=add_children(tree), start=large.add(small.data), size=len(small.data))
    small_table = small.packed_table()
    small_table_start = large.add(small_table)
    directory_start = large.add(b"".join(map(_directory_entry, entries)))
    first, count = len(large.table), len(large.table) // 127 + 1
    large.table += [TABLE_SECTOR] * count
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack("<16x5H6x", 62, 3, 0xFFFE, 9, 6)
    header += struct.pack("<5I", 0, count, directory_start, 0, 4096)
    header += struct.pack("<4I", small_table_start, len(small_table) // 512, END, 0)
    header += struct.pack("<109I", *range(first, first + count), *[FREE] * (109 - count))
    return header + large.data + large.packed_table()


def _directory_entry(entry):
    name = entry["name"].encode("utf-16-le")
    links = (entry.get(link, FREE) for link in ("left", "right", "child"))
    place = entry.get("start", 0), entry.get("size", 0)
    return struct.pack("<64sHBB3I36xIQ", name, len(name) + 2, entry["type"], 1, *links, *place)
