"""The collector of docs/collectors.md, as it is printed there."""

import json
import time

import pytest

from tests import files, sabotage
from tests.daemon.engine.test_crashes import made_small
from tests.harness import ROOT, copy_of
from tests.launching import KILLED, exit_status, launch, outbox_of
from tests.small_trades import NORTH, NOW, file_trade
from tests.test_manual import blocks

# Each run is killed before this many changes to the disk, which spreads the kills over its work.
CHANGES_BEFORE_A_KILL = (9, 13, 8, 11, 15, 10, 7, 12) * 4


@pytest.fixture
def collect():
    (source,) = blocks(ROOT / "docs/collectors.md", "python")
    exec(source, names := {"__name__": "collector"})
    return names["collect"]


def test_the_manuals_collector_gets_each_file_once_from_a_daemon_that_is_being_killed(
    market, collect, tmp_path
):
    def collect_all():
        for folder in market.outbox("*"):
            collect(folder, tmp_path / "store/outbox" / folder.name)

    made_small(market)
    market.configure("tieline.toml", "[outbox]\nmanifests = true\ntext_answers = true")
    file_trade(market)
    undisturbed, kills, unlisted = copy_of(market, "undisturbed"), 0, 0
    for now in (files.BEFORE_GATE, files.AT_ALLOCATION):
        undisturbed.run(now)
        for number in CHANGES_BEFORE_A_KILL:
            daemon = launch(market, "--once", "--now", now, sabotage=sabotage.killed_at(number))
            while daemon.is_alive():
                collect_all()
                time.sleep(0.01)
            collect_all()
            if exit_status(daemon) != KILLED:
                break
            kills += 1
            unlisted += bool(market.outbox("*/[!M]*"))
        else:
            market.run(now)
    collect_all()
    collect_all()
    assert outbox_of(market) == {}
    market.root = tmp_path / "store"
    assert outbox_of(market) == outbox_of(undisturbed)
    assert kills >= 5
    assert unlisted, "no kill came between a file and its manifest"


def test_it_passes_over_a_collected_backlog_and_stops_at_a_gap(market, collect, tmp_path):
    market.send(*NORTH, NOW, "NGEN")
    outbox, store = market.root / "outbox/NGEN", tmp_path / "store"
    next(outbox.iterdir()).unlink()
    market.configure("tieline.toml", "[outbox]\nmanifests = true")
    for name in ("a.txt", "b.txt"):
        market.send(name, "Hello", NOW, "NGEN")
    (outbox / "MANIFEST_00000002_NGEN.json").unlink()
    with pytest.raises(SystemExit, match="Manifest 2 is missing"):
        collect(outbox, store)
    assert market.command("fetch", "MANIFEST_00000002_NGEN.json", "-o", outbox).status == 0
    collect(outbox, store)
    assert [json.loads(p.read_text())["file"] for p in sorted(store.glob("ACK*"))] == [
        "a.txt",
        "b.txt",
    ]
