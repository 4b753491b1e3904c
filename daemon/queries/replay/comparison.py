"""Compare what a step did with what it does when it is repeated."""

from collections.abc import Iterator

from daemon.engine.books import Books
from daemon.ledger.issues import Issue
from daemon.queries.replay.differences import Difference
from daemon.queries.replay.scratch_site import Replay


def compare_issues(original: Books, replay: Replay, step: int) -> Iterator[Difference]:
    """How the files that a step issued differ from those of its replay."""
    issued, rebuilt = (
        {(issue.party, issue.name): issue for issue in books.ledger.issues.of_step(step)}
        for books in (original, replay)
    )
    for key in sorted(issued.keys() | rebuilt.keys()):
        if key not in rebuilt:
            message = "It was issued, but the replay does not issue it."
        elif key not in issued:
            message = "The replay issues it, but the site did not."
        elif not _same_figures(issued[key], rebuilt[key]):
            message = "The replay gives other figures."
        else:
            continue
        yield Difference("issue_differs", key[1], message, step)


def _same_figures(issued: Issue, rebuilt: Issue) -> bool:
    """Wording and layout may change between releases, except where the bytes are the figures."""
    bytes_count = rebuilt.figures == rebuilt.sha256
    return issued.figures == rebuilt.figures and (
        issued.sha256 == rebuilt.sha256 or not bytes_count
    )


def compare_records(original: Books, replay: Replay, step: int) -> Iterator[Difference]:
    """How the records that a step stored differ from those of its replay."""
    stored, rebuilt = (books.ledger.records.of_step(step) for books in (original, replay))
    for key in sorted(stored.keys() | rebuilt.keys()):
        if key not in rebuilt:
            message = "It is stored, but the replay does not make it."
        elif key not in stored:
            message = "The replay makes it, but it is not stored."
        elif not _same_value(replay, key[0], stored[key], rebuilt[key]):
            message = "The replay gives another value."
        else:
            continue
        yield Difference("record_differs", " ".join(key[:3]).strip(), message, step)


def _same_value(replay: Replay, topic_name: str, stored: bytes, rebuilt: bytes) -> bool:
    """A later release may write a field that an earlier one left to its default."""
    if stored == rebuilt:
        return True
    topic = replay.topics[topic_name]
    try:
        return bool(topic.decode(stored) == topic.decode(rebuilt))
    except ValueError:
        return False
