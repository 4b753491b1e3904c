"""Store a site in the present format, for every later version to open.

    uv run python -m tests.stored.making

Run it once for each new format. The file of a format that has been released is never remade.
"""

import tarfile
import tempfile
from pathlib import Path

from daemon.ledger.schema import FORMAT_VERSION
from tests.harness import Market
from tests.stored.story import play, set_up


def anonymous(member):
    return member.replace(mtime=0, uid=0, gid=0, uname="", gname="", deep=False)


def main():
    target = Path(__file__).with_name(f"format-{FORMAT_VERSION}.tar.xz")
    with tempfile.TemporaryDirectory() as folder:
        market = set_up(Market(Path(folder, "site")))
        # Each day report holds a charting library, which would be most of the file.
        market.configure("tieline.toml", "[reports]\nfor_parties = false")
        play(market)
        if refused := [ack for ack in market.acks() if ack["reasons"] and ack["kind"]]:
            raise SystemExit(f"The story no longer plays: {refused[0]}")
        with tarfile.open(target, "w:xz") as stored:
            for name in ("config", "outbox", "state"):
                stored.add(market.root / name, name, filter=anonymous)
    print(f"Stored {target.name}: {target.stat().st_size:,} bytes.")


if __name__ == "__main__":
    main()
