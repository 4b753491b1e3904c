"""One trade between two parties, and what to wait for."""

from contextlib import closing

from daemon.config.site import Site
from daemon.ledger import alarms
from daemon.ledger.ledger import Ledger
from tests import files
from tests.harness import wait_until

NORTH = files.ians("NGEN", "D1,1,NGEN,STRD,10,0,")
SOUTH = files.ians("STRD", "D1,1,NGEN,STRD,10,0,")
# Before any deadline, so that every alarm is the test's own.
NOW = "2005-10-20T09:00"
PROBE = files.ians("SGRN", "D1,1,NPOW,SGRN,1,0,", test="Y")
ATISA = f"ATISA_001_NGEN_{files.STAMP}.CSV"


def file_trade(market, day=files.DAY):
    market.drop(f"ntc {day}.csv", files.ntc(100, 100, day=day))
    for party in ("NGEN", "STRD"):
        market.drop(*files.ians(party, "D1,1,NGEN,STRD,10,0,", day=day), party)


def answers(market, count):
    """Wait for so many acknowledgements, besides those of `see_a_pass`."""

    def so_far():
        return [ack for ack in market.acks() if ack["file"] != PROBE[0]]

    wait_until(lambda: len(so_far()) >= count)
    return so_far()


def see_a_pass(market):
    """Have a file answered, which shows that the daemon has looked at all that came before it."""
    before = len(market.outbox("SGRN/ACK_*"))
    whole = market.drop(".probe", PROBE[1], "SGRN")
    whole.rename(whole.with_name(PROBE[0]))
    wait_until(lambda: len(market.outbox("SGRN/ACK_*")) > before)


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
    path.with_name(".new").write_text("\n".join(lines) + "\n")
    path.with_name(".new").replace(path)


def go_live(market):
    market.configure("tieline.toml", 'mode = "live"', replacing='mode = "simulation"')
