"""Play a market under random SIGKILLs, and compare its outbox with an undisturbed run's.

    uv run python -m benchmarks.soak [--kills 1000] [--seed 1]

The play is the example under `[controls]`, with manifests and text answers. Then come a slip that
is withdrawn, a month that is approved and a change of rate that is approved. Some runs meet a full
disk as well as a kill. In every second play a collector empties the outbox after each kill.
"""

import argparse
import random
import resource
import shutil
import signal
import tempfile
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import count
from pathlib import Path

import tieline
from daemon.config.site import Site
from daemon.engine.crash_guard import DEATHS_BEFORE_A_TRIAL
from daemon.ledger.ledger import Ledger
from tests import sabotage
from tests.harness import EXAMPLE, Market
from tests.launching import KILLED, collect, exit_status, inbox_of, launch, outbox_of

ARRIVALS = sorted((EXAMPLE / "arrivals").iterdir())
# Each kill is a little later on average than the last, so that a play ends however slow it is.
WIDENING = 1.04
SHARE_OF_TRIALS_HELD, PATIENCE_WITH_A_TRIAL = 0.1, 10
SHARE_WITH_A_FULL_DISK = 0.1
SETTINGS = "[outbox]\nmanifests = true\ntext_answers = true\n[controls]\n"
MONTH_END, A_DAY_ON = "20051122T090000", "20051123T090000"
SLIP = "meter_id,trading_day,period,kwh\n81000000101,2005-10-28,22,3229296.4\n"


def scenes(market: Market) -> Iterator[str]:
    """Put each scene's files in place, and give the time at which to run."""

    def decide(action: str, targets: Iterable[object]) -> None:
        rows = (f"{action},{target},Soak,Seen\n" for target in targets)
        market.drop("control.csv", "control,target,by,reason\n" + "".join(rows))

    market.configure("tieline.toml", SETTINGS)
    site = tieline.Site(market.root)
    for folder in ARRIVALS:
        shutil.copytree(folder, market.root / "inbox", dirs_exist_ok=True)
        yield folder.name
    market.drop("slip.csv", SLIP)
    yield "20051104T090000"
    decide("withdraw", [site.receipts(limit=1)[0].number])
    yield "20051104T100000"
    yield MONTH_END
    decide("approve", [each.id for each in site.pending()])
    yield "20051122T100000"
    market.configure("tariffs.toml", "[[vat_rates]]\nfrom = 2005-10-29\npercent = 20")
    yield A_DAY_ON
    for hour in (10, 11):
        decide("approve", [each.id for each in site.pending()])
        yield f"20051123T{hour}0000"


def fill_the_disk_at(change: int) -> None:
    """From the nth rename, link, removal or commit on, no file can grow."""
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    sabotage.at_change(change, partial(resource.setrlimit, resource.RLIMIT_FSIZE, (0, 0)))


def play_undisturbed(market: Market) -> dict[str, float]:
    """Gives the seconds that each run took."""
    seconds = {}
    # The first launch pays for the imports, so it is not timed.
    exit_status(launch(Market(market.root.with_name("first")), "--once"))
    for now in scenes(market):
        began = time.monotonic()
        _require(exit_status(launch(market, "--once", "--now", now)) == 0, "a run failed")
        seconds[now] = time.monotonic() - began
    return seconds


class Soak:
    def __init__(self, undisturbed: Market, seed: int) -> None:
        self._seconds = play_undisturbed(undisturbed)
        self.expected = outbox_of(undisturbed)
        self._draw = random.Random(seed)
        self.full_disks = 0
        self.kills: Counter[str] = Counter()

    def play(self, market: Market, *, collector: bool) -> None:
        collected = []
        for now in scenes(market):
            began, kills = time.monotonic(), self.kills.total()
            window = self._seconds[now] * 0.4
            while self._was_killed(market, now, self._moment_within(window, market)):
                window *= WIDENING
                _require(outbox_of(market).items() <= self.expected.items(), "a wrong file is seen")
                collected += collect(market) if collector else []
            if self.kills.total() == kills:  # The machine has become quicker.
                self._seconds[now] = time.monotonic() - began
        files = sorted(collected + list(outbox_of(market).items()))
        _require(files == sorted(self.expected.items()), "a file is lost or doubled")
        _require(set(inbox_of(market)) <= {".keep"}, "a file is left in the inbox")
        _require(market.command("verify").status == 0, "verify finds a difference")

    def _moment_within(self, window: float, market: Market) -> float:
        """A trial takes a whole start of Python, in which most kills would otherwise fall.

        So most are spared, as an operator may do by deleting the mark, and the rest get longer.
        """
        suspects = [name for name, deaths in _marks(market) if deaths >= DEATHS_BEFORE_A_TRIAL]
        if suspects and self._draw.random() < SHARE_OF_TRIALS_HELD:
            return self._draw.uniform(0, window * PATIENCE_WITH_A_TRIAL)
        for name in suspects:
            (market.root / "state/in-hand" / name).unlink()
        return self._draw.uniform(0, window)

    def _was_killed(self, market: Market, now: str, seconds: float) -> bool:
        """Or else stopped by a full disk, which is not counted as a kill."""
        earlier, harm = _marks(market), None
        if self._draw.random() < SHARE_WITH_A_FULL_DISK:
            harm = partial(fill_the_disk_at, self._draw.randint(1, 30))
            self.full_disks += 1
        process = launch(market, "--once", "--now", now, sabotage=harm)
        process.join(seconds)
        process.kill()
        status = exit_status(process)
        _require(
            status in ((0, 1, 2, 120, KILLED) if harm else (0, KILLED)),
            f"a run ended with status {status}",
        )
        if status == KILLED:
            self.kills[_moment(market, earlier)] += 1
        return bool(status or harm)


def _marks(market: Market) -> set[tuple[str, int]]:
    return {(path.name, path.stat().st_size) for path in market.root.glob("state/in-hand/*")}


def _moment(market: Market, earlier_marks: set[tuple[str, int]]) -> str:
    """What the process was doing, going by what it left."""
    site = Site(market.root)
    if marks := [name for name, _ in _marks(market) - earlier_marks]:
        in_file = any(mark.startswith(("reading-", "judging-")) for mark in marks)
        return "with a file in hand" if in_file else "with a duty in hand"
    if not (market.root / "daemon.log").stat().st_size:
        return "in start-up"
    if any(deaths >= DEATHS_BEFORE_A_TRIAL for _, deaths in _marks(market)):
        return "while work that was in hand at two kills awaited its trial"
    # A copy, so that the next start is the first to open what the kill left.
    with tempfile.TemporaryDirectory() as folder:
        copy = Site(Path(folder))
        copy.state.mkdir()
        for path in site.state.glob("ledger.sqlite*"):
            shutil.copy(path, copy.state)
        with closing(Ledger.for_reading(copy)) as ledger:
            waiting = ledger.issues.unpublished(staged=False) + ledger.issues.unpublished(
                staged=True
            )
    return "between commit and publication" if waiting else "elsewhere in a pass"


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise SystemExit(f"The soak failed: {otherwise}. Its sites are kept.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    asked, began = parser.parse_args(), time.monotonic()
    folder = Path(tempfile.mkdtemp(prefix="tieline-soak-"))
    print(f"Working in {folder}")
    soak = Soak(Market(folder / "undisturbed"), asked.seed)
    for number in count(1):
        soak.play(Market(folder / "play"), collector=number % 2 == 0)
        shutil.rmtree(folder / "play")
        print(f"Play {number}: {soak.kills.total():,} kills so far", flush=True)
        if soak.kills.total() >= asked.kills:
            break
    shutil.rmtree(folder)
    print(
        f"Every play gave the same {len(soak.expected)} files, in {time.monotonic() - began:.0f} s."
    )
    print(f"{soak.full_disks:6,} runs were set to meet a full disk")
    for moment, kills in soak.kills.most_common():
        print(f"{kills:6,} kills {moment}")


if __name__ == "__main__":
    main()
