"""Run `tieline` in a process of its own, forked once the slow imports are done."""

import json
import multiprocessing
import os
import signal
import sys
from contextlib import contextmanager

from tests.harness import wait_until

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["tests.warming", __name__])
KILLED = -signal.SIGKILL


def launch(market, *arguments, sabotage=None):
    """`tieline run`. `sabotage` is called first, in the new process. The log is `market.log()`."""
    log = market.root / "daemon.log"
    log.write_text("")
    command = ["tieline", "run", "--site", str(market.root), *arguments]
    process = _FORKS.Process(target=_main, args=(command, log, sabotage), daemon=True)
    process.start()
    return process


def _main(command, log, sabotage):
    from daemon.cli.app import main

    os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND), 2)
    sys.argv = command
    if sabotage:
        sabotage()
    main()


def exit_status(process):
    try:
        process.join(60)
        assert process.exitcode is not None, "it did not end"
        return process.exitcode
    finally:
        process.kill()


def run_once(market, now, sabotage=None):
    return exit_status(launch(market, "--once", "--now", now, sabotage=sabotage))


@contextmanager
def running(market, now=None, sabotage=None):
    """The daemon, which must still be there at the end, and must then stop cleanly."""
    process = launch(market, *(["--now", now] if now else []), sabotage=sabotage)
    try:
        wait_until(lambda: events(market, "daemon_started") or not process.is_alive())
        yield process
        assert process.is_alive(), (market.root / "daemon.log").read_text()
    finally:
        process.terminate()
        status = exit_status(process)
    assert status == 0


def events(market, name, **fields):
    lines = (market.root / "daemon.log").read_text().split("\n")[:-1]
    logged = (json.loads(line) for line in lines if line.startswith("{"))
    return [each for each in logged if (fields | {"event": name}).items() <= each.items()]


def outbox_of(market):
    """The bytes of all that a collector can see, hidden files too."""
    outbox = market.root / "outbox"
    files = (path for path in outbox.rglob("*") if path.is_file())
    return {str(path.relative_to(outbox)): path.read_bytes() for path in files}


def collect(market):
    """Empty the outbox, and give each name with its bytes."""
    files = outbox_of(market)
    for name in files:
        (market.root / "outbox" / name).unlink()
    return list(files.items())


def inbox_of(market):
    inbox = market.root / "inbox"
    return sorted(str(path.relative_to(inbox)) for path in inbox.rglob("*") if not path.is_dir())
