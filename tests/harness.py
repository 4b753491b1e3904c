"""A site to test against, driven in this process or as the real one."""

import csv
import io
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from daemon.actions.start import started
from daemon.cli.app import main
from daemon.cli.options import parse_time
from daemon.config.site import Site

ROOT = Path(__file__).parents[1]
EXAMPLE = Path(__file__).parent / "example"
TIELINE = [str(Path(sys.executable).with_name("tieline"))]


class Result(NamedTuple):
    status: int
    out: str
    err: str


def tieline(*arguments):
    """The command line, in this process."""
    out, err, status = io.StringIO(), io.StringIO(), 0
    argv = ["tieline", *map(str, arguments)]
    with mock.patch("sys.argv", argv), redirect_stdout(out), redirect_stderr(err):
        try:
            main()
        except SystemExit as stopped:
            status = stopped.code or 0
    return Result(status, out.getvalue(), err.getvalue())


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


class Market:
    """A site that starts with the example's configuration."""

    def __init__(self, root):
        self.root = Path(root)
        if not (self.root / "config").exists():
            shutil.copytree(EXAMPLE / "config", self.root / "config")
        self.events = []

    def configure(self, name, text, *, replacing=None):
        """Add text to a configuration file, or put it in place of other text."""
        path = self.root / "config" / name
        old = path.read_text() if path.exists() else ""
        assert replacing is None or replacing in old
        path.write_text(f"{old}\n{text}\n" if replacing is None else old.replace(replacing, text))

    def drop(self, name, content, party=""):
        path = self.root / "inbox" / party / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def run(self, now):
        """`tieline run --once --now`. Gives the acknowledgements that it made."""
        before, log = len(self.acks()), io.StringIO()
        with started(Site(self.root), parse_time(now), once=True, log_to=log) as daemon:
            daemon.run_once()
        events = [json.loads(line) for line in log.getvalue().splitlines()]
        self.events += events
        crashes = [each["exception"] for each in events if "exception" in each]
        assert self.expects_crashes or not crashes, crashes[0]
        return self.acks()[before:]

    expects_crashes = False

    def send(self, name, content, now, party=""):
        """Drop one file, run, and give its acknowledgement."""
        self.drop(name, content, party)
        (ack,) = self.run(now)
        return ack

    def play(self, until="9", after=""):
        """Play the example's arrivals up to a time such as 20051026T160000."""
        for folder in sorted((EXAMPLE / "arrivals").iterdir()):
            if after < folder.name <= until:
                shutil.copytree(folder, self.root / "inbox", dirs_exist_ok=True)
                self.run(folder.name)
        return self

    def command(self, *arguments):
        return tieline(*arguments, "--site", self.root)

    def outbox(self, pattern="*/*"):
        return sorted((self.root / "outbox").glob(pattern))

    def names(self, pattern):
        return [path.name for path in self.outbox(f"*/{pattern}")]

    def rows(self, name):
        """An issued CSV file, as dictionaries."""
        (path,) = self.outbox(f"*/{name}")
        return list(csv.DictReader(path.read_text().splitlines()))

    def acks(self):
        """In order of receipt, each with the outbox that it is in under `to`."""
        paths = self.outbox("*/ACK_*.json")
        acks = [json.loads(path.read_text()) | {"to": path.parent.name} for path in paths]
        return sorted(acks, key=lambda ack: ack["receipt"])

    def alarms(self):
        """The alarms that stand, going by the log of `run`."""
        standing = {}
        for event in self.events:
            if event["event"] == "alarm_raised":
                standing[event["message"]] = event
            elif event["event"] == "alarm_cleared":
                standing.pop(event["message"], None)
        return list(standing.values())

    def log(self):
        """The events of the real process so far."""
        lines = (self.root / "daemon.log").read_text().split("\n")[:-1]
        return [json.loads(line) for line in lines]

    @contextmanager
    def daemon(self, *arguments, env=None):
        """The real process, from when it has started until SIGTERM."""
        command = [*TIELINE, "run", "--site", self.root, *arguments]
        with (self.root / "daemon.log").open("w") as log:
            process = subprocess.Popen(command, stderr=log, env=os.environ | (env or {}))
        try:
            wait_until(lambda: self.log() or process.poll() is not None)
            yield process
        finally:
            process.send_signal(signal.SIGTERM)
            try:
                process.wait(30)
            finally:
                process.kill()


def codes(faults):
    return {fault["code"] for fault in faults}


def columns(market, name, *headings):
    return [tuple(row[each] for each in headings) for row in market.rows(name)]


def copy_of(market, folder):
    """`folder` is a path, or a name beside the site."""
    return Market(shutil.copytree(market.root, market.root.parent / folder))
