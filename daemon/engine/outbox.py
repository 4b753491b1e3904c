"""Publish committed files: whole, once, and never changed.

A file is first staged under state/, and the ledger told so. The rename into the outbox then
removes the staged name in the same instant that it adds the public one. So after a crash, a staged
file that is gone was published, even if a collector has taken it since.
"""

import errno
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from daemon.config.site import Site
from daemon.engine.issued_names import is_ours, list_new_issues
from daemon.ledger.alarms import Alarm
from daemon.ledger.archive import digest_of
from daemon.ledger.disk import sync, sync_all, write_whole
from daemon.ledger.issues import Issue
from daemon.ledger.ledger import Ledger


def publish(site: Site, ledger: Ledger) -> list[Alarm]:
    """Publish all that is waiting. One party's unwritable outbox holds up no other's."""
    troubles: dict[str, Alarm] = {}

    def each(
        issues: list[Issue], act: Callable[[Issue], set[Path]], unsynced: set[Path]
    ) -> list[Issue]:
        """`act` gives what must be synced before the ledger may be told."""
        done = []
        for issue in issues:
            if issue.party not in troubles:
                try:
                    unsynced |= act(issue)
                    done.append(issue)
                except OSError as error:
                    message = f"outbox/{issue.party} cannot be written: {error.strerror}."
                    troubles[issue.party] = Alarm("outbox_unwritable", message, issue.party)
        sync_all(unsynced)
        return done

    def mark(issues: list[Issue], as_done: Callable[[Issue], None]) -> None:
        if issues:
            with ledger.transaction():
                for issue in issues:
                    as_done(issue)

    issues = ledger.issues
    new = issues.unpublished(staged=False)
    listed = list_new_issues(site, ledger) if new else set()
    mark(each(new, lambda i: _stage(site, i, issues.content(i)), listed), issues.mark_staged)
    mark(
        each(issues.unpublished(staged=True), partial(_reveal, site), set()), issues.mark_published
    )
    return list(troubles.values())


def _staged_path(site: Site, issue: Issue) -> Path:
    return site.state / "outgoing" / str(issue.id)


def _stage(site: Site, issue: Issue, content: bytes) -> set[Path]:
    staged, folder = _staged_path(site, issue), site.outbox / issue.party
    staged.parent.mkdir(exist_ok=True)
    folder.mkdir(parents=True, exist_ok=True)
    staged.unlink(missing_ok=True)
    # Born in the outbox, a file inherits the group and access list that let the party read it.
    if not _write_unnamed(folder, content, staged, synced=False):
        staged.write_bytes(content)
    return {staged, staged.parent}


def _reveal(site: Site, issue: Issue) -> set[Path]:
    staged, target = _staged_path(site, issue), site.outbox / issue.party / issue.name
    target.parent.mkdir(parents=True, exist_ok=True)
    if staged.exists():
        if target.is_file() and is_ours(target, site) and digest_of(target) != issue.sha256:
            raise FileExistsError(errno.EEXIST, f"another {issue.name} is there, and must be moved")
        try:
            staged.replace(target)
        except OSError as error:
            if error.errno != errno.EXDEV:
                raise
            _copy_across(staged, target)
            staged.unlink()
    return {target.parent}


def _copy_across(staged: Path, target: Path) -> None:
    content = staged.read_bytes()
    if not target.exists() and not _write_unnamed(target.parent, content, target, synced=True):
        write_whole(target, content)
    sync(target.parent)


def _write_unnamed(folder: Path, content: bytes, name: Path, *, synced: bool) -> bool:
    """Write a file in `folder` that has no name until it is whole, if the system can."""
    try:
        descriptor = os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666)
    except (AttributeError, OSError):
        return False
    with os.fdopen(descriptor, "wb") as stream:
        stream.write(content)
        stream.flush()
        if synced:
            os.fsync(descriptor)
        try:
            # With a `src_dir_fd`, Python calls linkat, which alone can follow this link.
            os.link(f"/proc/self/fd/{descriptor}", name, src_dir_fd=descriptor)
        except OSError:
            return False
    return True
