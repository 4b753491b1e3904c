"""Tell a difference that a corrected rule accounts for from one that is damage.

Only a step that an earlier release made can have been corrected. Its files have hashes, which are
checked apart, so a file that comes out otherwise was worked out otherwise. Its records have only
its files to vouch for them, so a record that differs while they all agree is damage.
"""

from daemon.engine.books import Books
from daemon.engine.catalogue import CORRECTIONS
from daemon.ledger.steps import Step
from daemon.queries.replay.differences import Difference


def excuse(
    original: Books, replay: Books, step: Step, found: list[Difference]
) -> list[Difference | None]:
    """For each difference of a replayed step, the correction that it comes to, or None."""
    receipts = [books.ledger.receipts.of_step(step.id) for books in (original, replay)]
    kinds = {each.kind for listed in receipts for each in listed} | {
        "envelope" for r in receipts[0] if r.envelope or not r.kind
    }
    since = [
        each for each in CORRECTIONS if original.ledger.steps.format_of(step.id) <= each.format
    ]
    bearing = [
        each for each in since if step.detail.get("duty") in each.duties or kinds & {*each.kinds}
    ]
    before, after = ([{w.code for w in each.warnings} for each in listed] for listed in receipts)
    is_shown = before != after or any(each.code == "issue_differs" for each in found)

    def excused(each: Difference) -> Difference | None:
        if each.code == "issue_differs":
            is_new = original.ledger.issues.named(each.subject) is None
            names = [
                c.name for c in since if is_new and each.subject.partition("_")[0] in c.new_files
            ]
            names = names or [c.name for c in bearing]
        elif each.code == "record_differs":
            names = [c.name for c in since if each.subject.partition(" ")[0] in c.topics]
            names = names or [c.name for c in bearing if is_shown]
        else:
            names = [c.name for c in bearing if each.code == "step_empty"]
        if not names:
            return None
        return each._replace(code="corrected", message=f"{each.message} See {', '.join(names)}.")

    return list(map(excused, found))
