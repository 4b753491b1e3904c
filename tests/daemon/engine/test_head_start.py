"""A table that is read early gives just what it would in its turn."""

import hashlib

import pytest

from daemon.engine.intake import head_start
from daemon.ledger.archive import Archive
from tests.launching import outbox_of
from tests.two_suppliers import MONTH_END, Suppliers, readings

FILES = {
    "1.csv": readings(MA=26000, MB=50),
    "2 refused.csv": readings(MB="fifty"),
    "3 corrected.csv": readings(MA=25000),
    "4 again.csv": readings(MA=25000),
}
EARLY = {"large": ("LARGE_BYTES", 1), "small": ("SMALL_BYTES", range(1, 10**6))}


def played(folder):
    site = Suppliers(folder, controls="")
    for name, text in FILES.items():
        site.drop(name, text)
    site.run(MONTH_END)
    return site


@pytest.mark.parametrize("size", EARLY)
def test_files_that_are_read_early_give_the_same_outbox(tmp_path, monkeypatch, size):
    in_turn, names, read = played(tmp_path / "in turn"), [], head_start.read_file
    monkeypatch.setattr(head_start, *EARLY[size])
    monkeypatch.setattr(
        head_start, "read_file", lambda *a, **k: names.append(a[1]) or read(*a, **k)
    )
    early = played(tmp_path / "early")
    assert set(names) >= set(list(FILES)[1:])
    assert early.invoices() == {"NIE-000001": "61200.00", "NIE-000002": "122.40"}
    assert outbox_of(early) == outbox_of(in_turn)
    assert early.command("verify").status == 0
    assert not [*early.root.glob("state/in-hand/*"), *early.root.glob("state/scratch/*")]


def test_a_large_file_that_changes_while_it_is_read_is_taken_as_it_ends_up(tmp_path, monkeypatch):
    site, copy = Suppliers(tmp_path / "site", controls=""), Archive.copy_uncached
    path, right = site.drop("a.csv", readings(MA=99000, MB=50)), readings(MA=25000, MB=50)

    def copy_and_change(archive, stream):
        made = copy(archive, stream)
        if "99000" in path.read_text():
            path.write_text(right)
        return made

    monkeypatch.setattr(head_start, "LARGE_BYTES", 1)
    monkeypatch.setattr(Archive, "copy_uncached", copy_and_change)
    (ack,) = site.run(MONTH_END) or site.run(MONTH_END)
    assert ack["sha256"] == hashlib.sha256(right.encode()).hexdigest()
    assert site.invoices()["NIE-000001"] == "61200.00"
    assert len(list(site.root.glob("state/readings/*/*/seal.json"))) == 1
