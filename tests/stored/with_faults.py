"""Have an earlier release make a site on which it gets two things wrong.

    uv run python -m tests.stored.with_faults PATH_OF_THAT_RELEASES_TIELINE

A late consent takes GENA's firm 50,000 kWh to zero. SUPA's meter is never read, so its demand is
taken as zero, and it is paid spill on the 40,000 kWh that it bought.
"""

import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from tests.files import DAY
from tests.firm_market import ALLOCATED, EARLY, EIGHT, FirmMarket
from tests.stored.making import anonymous

TARGET = Path(__file__).with_name("with-faults-1.tar.xz")
BILLED = "2005-12-22T09:00"


class Released(FirmMarket):
    def run(self, now):
        before = len(self.acks())
        command = [sys.argv[1], "run", "--once", "--now", now, "--site", self.root]
        subprocess.run(command, check=True, capture_output=True)
        return self.acks()[before:]


def main():
    with tempfile.TemporaryDirectory() as folder:
        market = Released(Path(folder, "site"), ("GENB", "NS", 120))
        market.configure("tieline.toml", DAY, replacing="2005-10-28")
        # So that only one day is settled, which keeps the file small.
        for party in ("GENA", "GENB", "SUPA", "SUPB"):
            table = f"[parties.{party}]"
            market.configure("parties.toml", f"{table}\nto = {DAY}", replacing=table)
        trades = ("GENA", "STH", 50000), ("GENB", "STH", 60000)
        market.ntc(120).trades(*trades, but=["GENB"]).nominate("U2", 40000).at(EARLY)
        market.run(ALLOCATED)
        market.ians("GENB", *trades).consent(EIGHT)
        market.run(BILLED)
        with tarfile.open(TARGET, "w:xz") as stored:
            for name in ("config", "state"):
                stored.add(market.root / name, name, filter=anonymous)


if __name__ == "__main__":
    main()
