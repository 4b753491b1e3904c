"""The overview on a terminal: the verdict first, and then what needs the operator soonest."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby

from rich.text import Text

from daemon.cli.screens.terminal import Screen, short_day, short_time, text
from daemon.queries.status.days import ComingDay, Filing
from daemon.queries.status.deadlines import LABELS
from daemon.queries.status.months import Stated
from daemon.queries.status.overview import Overview
from formats.words import counted, some
from market.calendar.periods import local
from market.calendar.words import period_words

Row = Sequence[str | Text]

MOST_ALARMS = 12
MOST_ROWS = 5
STAGES = {
    "gate_open": "IANS gate open",
    "gate_closed": "IANS gate closed",
    "allocated": "allocated",
    "under_way": "under way",
}


def show(overview: Overview, *, daemon_missed: bool) -> None:
    """Print the overview of a site."""
    screen = Screen()
    simulated = " (simulation)" if overview.mode == "simulation" else ""
    now = f"{local(overview.now):%a %d %b %Y %H:%M %Z}"
    screen.line(text(overview.name, "bold"), f"{simulated}, {now}")
    screen.line(*_verdict(overview, daemon_missed=daemon_missed))
    screen.section("Alarms", _alarms(overview))
    screen.section("Waiting for approval", _pending(overview))
    screen.section("Advice", zip(overview.advice))
    screen.section("Next deadlines", _deadlines(overview))
    screen.section("Trading Days", _coming_days(overview.coming))
    screen.section("Waiting", _waiting(overview))
    screen.section("Rejected in the last 24 hours", _rejected(overview))
    screen.section("Daily statements", _statements(overview))
    screen.section("Monthly statements", _monthly_statements(overview))
    screen.section("Last issued", _issued(overview))


def _verdict(overview: Overview, *, daemon_missed: bool) -> Iterator[Text]:
    well = not overview.alarms and not daemon_missed
    yield text(" OK ", "bold reverse green") if well else text(" ATTENTION ", "bold reverse red")
    yield text(
        f" {counted(len(overview.alarms), 'alarm')}. " if overview.alarms else " No alarms. "
    )
    stopped = "The daemon is not running." if overview.has_run else "The daemon has never run."
    yield text("The daemon is running." if overview.running else stopped, "red" * daemon_missed)
    if pairs := sum(len(day.mismatches) for day in overview.coming):
        yield text(f" {counted(pairs, 'mismatched pair')} of parties.", "yellow")


def _alarms(overview: Overview) -> Iterator[Row]:
    for alarm, since in overview.alarms[-MOST_ALARMS:]:
        yield short_time(since), text(alarm.code, "red"), alarm.message
    if older := overview.alarms[:-MOST_ALARMS]:
        yield "", "", f"and {len(older):,} older, which --json lists"


def _pending(overview: Overview) -> Iterator[Row]:
    for each in overview.pending[:MOST_ROWS]:
        yield (
            each.id,
            Text.assemble(text(each.summary), text(" (flagged)" * bool(each.flags), "yellow")),
        )
    if more := overview.pending[MOST_ROWS:]:
        yield "", f"and {len(more):,} more, which `tieline pending` lists"


def _deadlines(overview: Overview) -> Iterator[Row]:
    for at, name, days, about in overview.deadlines:
        scope = about or (f"{days[0]:%B %Y}" if name == "statement_due" else _span(days))
        yield short_time(at), f"in {_duration(at - overview.now)}", LABELS[name], f"for {scope}"


def _duration(left: timedelta) -> str:
    hours, minutes = divmod(left // timedelta(minutes=1), 60)
    if hours >= 48:
        return f"{hours // 24} days"
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def _span(days: Sequence[date]) -> str:
    return " to ".join(map(short_day, sorted({days[0], days[-1]})))


def _coming_days(coming: Sequence[ComingDay]) -> Iterator[Row]:
    """Neighbouring days that stand alike share their lines."""
    for (stage, lines), run in groupby(coming, lambda day: (day.stage, _lines(day))):
        heading = _span([each.day for each in run]), STAGES[stage]
        for line in lines or [text("")]:
            yield *heading, line
            heading = "", ""


def _lines(day: ComingDay) -> list[Text]:
    kinds = {"IANS": day.trades, "Unit nominations": day.unit_nominations}
    filings = (_filing(*each, is_open=day.stage == "gate_open") for each in kinds.items())
    lacking = [f"No NTC for {period_words(day.ntc_missing)}"] if day.ntc_missing else []
    lacking += [
        f"Mismatch: {north} and {south}, {period_words(numbers)}"
        for north, south, numbers in day.mismatches[:MOST_ROWS]
    ]
    if more := day.mismatches[MOST_ROWS:]:
        lacking.append(f"and {counted(len(more), 'more mismatched pair')}")
    return [text(each) for each in filings if each] + [text(each, "yellow") for each in lacking]


def _filing(what: str, filing: Filing, *, is_open: bool) -> str:
    filed, absent = filing
    if not filed:
        whom = f"from {some(absent, 7)}" if is_open else f"of {len(absent)} filed"
        return f"{what}: none {whom}" if absent else ""
    missing = f". Not filed: {some(absent)}" if absent else ""
    return f"{what}: {len(filed)} of {len(filed) + len(absent)} filed ({some(filed, 7)}){missing}"


def _waiting(overview: Overview) -> Iterator[Row]:
    if overview.inbox:
        yield "Inbox", some(overview.inbox, MOST_ROWS)
    if overview.duties_due and not overview.running:
        yield "The daemon", "Work is due, and will be done when it next runs."
    unsettled = (each for each in overview.past if each.waiting)
    for (metered, parties), run in groupby(unsettled, lambda d: (d.has_metering, d.waiting)):
        days = [each.day for each in run]
        several = f" ({len(days)} days)" if len(days) > 1 else ""
        what = f"no statement yet for {some(parties)}" if metered else "no metering yet"
        yield "Settlement", f"{_span(days)}{several}: {what}"


def _rejected(overview: Overview) -> Iterator[Row]:
    for each in overview.rejected[-MOST_ROWS:]:
        codes = ", ".join(sorted({fault.code for fault in each.reasons}))
        yield short_time(each.received_at), f"#{each.number}", each.sender, f"{each.file}: {codes}"
    if overview.rejected[:-MOST_ROWS]:
        yield "", "", "", "and more: `tieline receipts --status rejected`"


def _statements(overview: Overview) -> Iterator[Row]:
    for each in [day for day in overview.past if day.settled][-MOST_ROWS:]:
        everyone = len(each.settled) + len(each.waiting)
        yield (
            short_day(each.day),
            f"{len(each.settled)} of {everyone} issued",
            some(each.settled, 8),
        )


def _monthly_statements(overview: Overview) -> Iterator[Row]:
    for month, issued, waiting in overview.months:
        listed = [some([_version(each) for each in issued], 8)] if issued else []
        listed += [f"Waiting: {some(waiting, 8)}"] if waiting else []
        everyone = len(issued) + len(waiting)
        yield month.words, f"{len(issued)} of {everyone} issued", ". ".join(listed)


def _version(stated: Stated) -> str:
    marks = [f"version {stated.version}"] * (stated.version > 1) + ["estimated"] * stated.estimated
    return f"{stated.party} ({', '.join(marks)})" if marks else stated.party


def _issued(overview: Overview) -> Iterator[Row]:
    for at, files in overview.issued:
        kinds = Counter(each.kind for each in files)
        listed = ", ".join(f"{count} {kind}" for kind, count in kinds.items())
        scopes = some(sorted({each.scope for each in files}), 3)
        yield short_time(at), files[0].name if len(files) == 1 else f"{listed} for {scopes}"
