"""One trade between two parties, and what to wait for."""

from contextlib import closing

from daemon.ledger import alarms
from daemon.ledger.ledger import Ledger
from daemon.site import Site
from tests import files
from tests.harness import wait_until

NORTH = files.ians("NGEN", "D1,1,NGEN,STRD,10,0,")
SOUTH = files.ians("STRD", "D1,1,NGEN,STRD,10,0,")
NTC = ("ntc.csv", files.ntc(100, 100))
ATISA = f"ATISA_001_NGEN_{files.STAMP}.CSV"


def file_trade(market, day=files.DAY):
    market.drop(f"ntc {day}.csv", files.ntc(100, 100, day=day))
    for party in ("NGEN", "STRD"):
        market.drop(*files.ians(party, "D1,1,NGEN,STRD,10,0,", day=day), party)


def answers(market, count):
    """Wait for so many acknowledgements."""
    wait_until(lambda: len(market.acks()) >= count)
    return market.acks()


def verdicts(acks):
    return [(ack["to"], ack["status"], *(each["code"] for each in ack["reasons"])) for ack in acks]


def standing(market):
    """The codes of the alarms in the ledger, which `tieline status` shows."""
    with closing(Ledger.for_reading(Site(market.root))) as ledger:
        return {alarm.code for _, alarm, _ in alarms.standing(ledger.db)}


def set_waits(market, **seconds):
    path = market.root / "config/tieline.toml"
    lines = [
        f"{name} = {seconds[name]}" if (name := line.partition(" ")[0]) in seconds else line
        for line in path.read_text().splitlines()
    ]
    path.write_text("\n".join(lines) + "\n")
