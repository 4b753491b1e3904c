"""Showing the lines around one line of an archived file."""

import hashlib
import io
from itertools import islice

import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from daemon.config.site import Site, SiteError
from daemon.ledger.archive import Archive
from daemon.queries.browse import text_lines as module
from daemon.queries.browse.excerpts import excerpt
from daemon.queries.browse.looking import unhurried_view
from tests.two_suppliers import MONTH_END, Suppliers


@given(
    text=st.text("a,é\r\n", max_size=40),
    encoding=st.sampled_from(["utf-8-sig", "cp1252", "utf-16", "utf-16-be", "utf-32"]),
    is_packed=st.booleans(),
    firsts=st.lists(st.integers(1, 14), min_size=1, max_size=4),
)
def test_lines_are_numbered_as_python_does_across_chunks(
    tmp_path_factory, text, encoding, is_packed, firsts
):
    content = text.encode(encoding)
    path = tmp_path_factory.getbasetemp() / hashlib.sha256(content + encoding.encode()).hexdigest()
    path = path.with_suffix(".zst" * is_packed)
    path.write_bytes(zstandard.compress(content) if is_packed else content)
    expected = [line.rstrip("\n") for line in io.StringIO(text, newline=None)]
    with pytest.MonkeyPatch.context() as patched:
        patched.setattr("daemon.ledger.archive.CHUNK_BYTES", 4)
        patched.setattr(module, "CHUNK_BYTES", 4)
        for first in firsts:
            found = islice(module.text_lines(path, encoding, first), 3)
            assert list(found) == expected[first - 1 :][:3]


def shown(market, content, line):
    ack = market.send("file", content, MONTH_END)
    with unhurried_view(Site(market.root)) as view:
        return excerpt(view, view.receipt(ack["receipt"]), line)


@pytest.fixture
def site(tmp_path):
    return Suppliers(tmp_path / "site")


def test_a_late_line_of_a_compressed_file_is_shown_under_its_headings(site):
    content = "Headings\n" + "".join(f"line {n} {'.' * 40}\n" for n in range(2, 100_000))
    sha256 = site.send("long.txt", content, MONTH_END)["sha256"]
    archive = Archive(Site(site.root))
    assert archive.compress(sha256, lambda: False)
    assert not archive.path(sha256).exists()
    with unhurried_view(Site(site.root)) as view:
        found = excerpt(view, view.receipt(1), 90_000)
    (part,) = found.parts
    assert (part.top.cells, part.rows[10]) == (("Headings",), (90_000, (f"line 90000 {'.' * 40}",)))
    assert (found.earlier, found.later) == (89_930, 90_050)


def test_an_endless_line_is_cut_short(site):
    (part,) = shown(site, "a" * 3_000_000 + "\nnext", 2).parts
    assert [row.cells[0] for row in part.rows] == ["a" * 2000 + "…", "next"]


def test_a_workbook_is_shown_by_sheet_and_row(site):
    book, saved = Workbook(), io.BytesIO()
    book.active["A1"], book.active["B30"] = "Title", 12.5
    book.create_sheet("Notes")["A1"] = "A note"
    book.save(saved)
    found = shown(site, saved.getvalue(), 30)
    assert [(part.title, part.top.cells, part.rows) for part in found.parts] == [
        ("Sheet", ("Title",), [(30, ("", "12.5"))]),
        ("Notes", ("A note",), []),
    ]


def test_json_is_shown_by_item_unless_it_is_damaged(site):
    assert shown(site, '[{"a": 1},\n\n{"a": 2}]', 2).parts[0].rows[-1] == (2, ("2",))
    assert shown(site, '[{"a": 1},\n{"a": ', 2).parts[0].rows[-1] == (2, ('{"a": ',))


def test_a_picture_and_a_changed_copy_are_not_shown(site):
    with pytest.raises(SiteError, match="cannot be shown"):
        shown(site, b"\x89PNG" + bytes(range(256)) * 9, 1)
    path = Archive(Site(site.root)).path(site.send("a.txt", "one", MONTH_END)["sha256"])
    path.chmod(0o640)
    path.write_text("two")
    with unhurried_view(Site(site.root)) as view, pytest.raises(SiteError, match="changed"):
        excerpt(view, view.receipt(2), 1)
