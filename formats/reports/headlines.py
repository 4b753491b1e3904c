"""The tiles at the top of the page: what flowed, what was lost and by whom, and the money."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from formats.reports.figures import Account, DayFigures
from formats.reports.flows import CUT_LATER, RATIONED, Flows
from formats.words import counted, mwh, pounds, some

MOST_NAMED = 3

# Each with the cause whose colour it takes, and the causes that it adds up.
LOSSES = (
    ("Not validated", "not_validated", ("not_validated",)),
    ("Rationed", "rationed_remaining", RATIONED),
    ("Outage", "outage", ("outage",)),
    ("Cut later", "within_day", tuple(cause for cause in CUT_LATER if cause != "outage")),
)


class Headline(NamedTuple):
    """One tile at the top of the page."""

    label: str
    value: str
    unit: str
    note: str
    cause: str = ""


def headlines(
    figures: DayFigures, flows: Sequence[Flows], total: Account | None
) -> Iterator[Headline]:
    """The tiles: each interconnector's energy, each kind of loss, and the money."""
    for flow in flows:
        allocated, nominated = flow.total("allocated"), flow.total("nominated")
        note = f"of {mwh(nominated, 1)} nominated"
        if allocated == nominated:
            note = "all that was nominated" if nominated else "nothing was nominated"
        yield Headline(f"{flow.name} allocated", mwh(allocated, 1), "MWh", note)
    for label, colour, causes in LOSSES:
        if lost := _lost(flows, causes):
            # A small loss must not be rounded to nothing.
            energy = mwh(lost.total(), 1 if lost.total() >= 1000 else 3)
            note = f"in {counted(len(_periods(flows, causes)), 'period')}"
            if not figures.party:
                note += f": {some([party for party, _ in lost.most_common()], MOST_NAMED)}"
            yield Headline(label, energy, "MWh", note, colour)
    if total:
        yield _money(total, figures)


def _lost(flows: Sequence[Flows], causes: Sequence[str]) -> Counter[str]:
    """By party."""
    lost: Counter[str] = Counter()
    for use in (use for flow in flows for use in flow.figures.uses):
        lost[use.party] += sum(sum(use.cuts.get(cause, ())) for cause in causes)
    return +lost


def _periods(flows: Sequence[Flows], causes: Sequence[str]) -> set[int]:
    return {index for flow in flows for index, kwh in enumerate(flow.lost(*causes)) if kwh}


def _money(total: Account, figures: DayFigures) -> Headline:
    notes = ["partly on estimates"] * total.estimated
    if figures.unsettled:
        settled = len(figures.accounts)
        notes.append(f"{settled} of {settled + len(figures.unsettled)} parties settled")
    label = "Owed to NIE" if total.net >= 0 else "Owed by NIE"
    return Headline(
        label, pounds(abs(total.net)), "", ", ".join(notes) or "net of the day’s charges"
    )
