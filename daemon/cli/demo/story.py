"""The demo's story. Each figure that it tells is read from a file that the daemon issued."""

import shlex
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal

from rich.text import Text

import tieline
from daemon.cli.demo import files
from daemon.cli.demo.player import Player
from daemon.cli.demo.volumes import DAY, TRADES
from daemon.cli.screens.explanation import as_tree
from daemon.cli.screens.terminal import Screen, short_time, text
from daemon.queries.explain.tree import Node
from daemon.subjects.reports.accounts import MAKEUP, SPILL
from formats.output import csv_rows
from formats.reports.flows import CAUSES
from formats.words import mwh, pounds
from market.calendar.periods import days, instant, local, periods
from market.calendar.words import period_words
from market.controls import totals

Rows = Sequence[dict[str, str]]

SLIP_PERIOD = 23
CUT_PERIODS = range(9, 15)
MISREAD = ("CITY-2", 24)
SLIPPED = ("CITY-1", 30)
SETTLED = ("BANN", "CITY", "GLEN", "MOOR")


def _at(month: int, day: int, hour: int, minute: int = 0) -> datetime:
    return instant(date(DAY.year, month, day), time(hour, minute))


def _sum(rows: Iterable[dict[str, str]], column: str) -> Decimal:
    return sum((Decimal(row[column]) for row in rows), Decimal(0))


def _lost(trades: Rows, before: str, after: str) -> tuple[str, str, str]:
    """The energy that was lost between two columns of TRADES, when, and by which exporters."""
    cut = [row for row in trades if row[before] != row[after]]

    def energy(rows: Rows) -> str:
        return mwh(_sum(rows, before) - _sum(rows, after), 1)

    whose = (
        f"{party} loses {energy([row for row in cut if row['northern_party'] == party])}"
        for party in sorted({row["northern_party"] for row in cut})
    )
    return energy(cut), period_words(int(row["period"]) for row in cut), ", ".join(whose)


def _terms(node: Node) -> Iterator[Node]:
    for term in node["terms"]:
        yield term
        yield from _terms(term)


class Story:
    """The demo's scenes, each played and then told."""

    def __init__(self, player: Player) -> None:
        self._player = player
        self._screen = Screen()

    def tell(self) -> None:
        title = f"Trading Day {DAY:%A %d %B %Y}, in an invented market"
        self._screen.line(text(title, "bold"))
        self._mismatch()
        self._allocation()
        self._cut()
        self._statements()
        self._correction()
        self._approval()
        self._screen.line()
        site = shlex.quote(str(self._player.site.root))
        self._screen.line("Look around:  tieline status --site ", site)
        self._screen.line("The console:  tieline web --site ", site)
        self._screen.line("The report:   ", text(self._player.latest("REPORT"), "bold"))

    def _scene(self, at: datetime, title: str, arriving: Iterable[files.File] = ()) -> None:
        self._player.run(at, arriving)
        self._screen.line()
        self._screen.line(text(short_time(at), "cyan"), "  ", text(title, "bold"))

    def _say(self, *parts: str | Text) -> None:
        self._screen.line("  ", *parts)

    def _mismatch(self) -> None:
        player, at, slipped = self._player, _at(11, 28, 10), list(TRADES[0].north_south)
        posted = {(d, p.number): 150 for d in days(DAY, date(2005, 12, 9)) for p in periods(d)}
        player.run(_at(11, 25, 9), [files.ntc("ntc.csv", posted)])
        slipped[SLIP_PERIOD - 1] //= 10
        typed = [TRADES[0]._replace(north_south=slipped), *TRADES[1:]]
        parties = sorted({party for each in TRADES for party in (each.northern, each.southern)})
        sent = [files.ians(p, 1, typed if p == "TARA" else TRADES, local(at)) for p in parties]
        self._scene(at, "A mismatch is caught two hours before the gate", sent)
        for row in player.rows("MISMATCH", "TARA"):
            self._say(
                f"For period {row['period']}, {row['counterparty']} filed {row['their_mwh']} MWh ",
                f"and TARA {row['your_mwh']}: the trade would be zero.",
            )
        told = " and ".join(path.parent.name for path in player.issued("MISMATCH"))
        at = _at(11, 28, 10, 20)
        player.run(at, [files.ians("TARA", 2, TRADES, local(at))])
        then = "they still differ" if player.rows("MISMATCH", "TARA") else "they agree"
        self._say(f"{told} are told at once. TARA files again, and {then}.")

    def _allocation(self) -> None:
        self._scene(_at(11, 28, 16), "The allocation rations the evening peak")
        trades = self._player.rows("TRADES")
        energy, when, whose = _lost(trades, "validated_kwh", "allocated_kwh")
        why = " and ".join(sorted({CAUSES[row["reason"]] for row in trades if row["reason"]}))
        self._say(f"{energy} MWh do not fit under the NTC in {when}.")
        self._say(f"{why}: {whose}.")

    def _cut(self) -> None:
        player = self._player
        player.run(_at(11, 29, 10, 30), files.forms())
        player.run(_at(11, 29, 11))
        cut = files.ntc("ntc cut.csv", {(DAY, period): 60 for period in CUT_PERIODS})
        self._scene(_at(11, 30, 8, 40), "A fault lowers the NTC within the day", [cut])
        energy, when, whose = _lost(player.rows("TRADES"), "first_allocated_kwh", "allocated_kwh")
        self._say(f"{energy} MWh are cut in {when}: {whose}.")

    def _statements(self) -> None:
        player = self._player
        arriving = files.outturn(player.rows("SCHEDULE"), MISREAD)
        self._scene(_at(12, 1, 9), "Metering arrives, and each party gets its statement", arriving)
        table = [_headings("", "Short, MWh", "Spilled, MWh", "Owed to NIE", "Statement")]
        for party in SETTLED:
            lines = player.rows("DAILY", party)
            short, spilled = (
                mwh(_sum((line for line in lines if line["charge"] in codes), "kwh"))
                for codes in (MAKEUP, SPILL)
            )
            owed, name = pounds(_sum(lines, "amount_gbp")), player.latest("DAILY", party).name
            table.append([text(cell) for cell in (party, short, spilled, owed, name)])
        self._screen.rows(table, right=(1, 2, 3))

    def _correction(self) -> None:
        player, before = self._player, _sum(self._player.rows("DAILY", "CITY"), "amount_gbp")
        corrected = files.metering("correction.csv", {MISREAD: files.demand()[MISREAD]})
        self._scene(_at(12, 2, 9), "A reading with a digit too many is corrected", [corrected])
        after = _sum(player.rows("DAILY", "CITY"), "amount_gbp")
        self._say(f"CITY owes {pounds(after)}, not {pounds(before)}. Any line can be explained:")
        self._explain(player.latest("DAILY", "CITY").name)

    def _approval(self) -> None:
        player, site = self._player, tieline.Site(self._player.site.root)
        slip = files.metering("late.csv", {SLIPPED: files.demand()[SLIPPED] * 100})
        self._scene(
            _at(12, 2, 9, 30), "A slip is flagged and withdrawn, and the month is approved", [slip]
        )
        (draft,) = (each for each in site.pending() if each.flags)
        (flag,) = draft.flags
        ((_, after),) = totals(draft.changes).values()
        self._say(f"Two zeros too many would bill CITY {pounds(after)}: flagged {flag.code}.")
        player.run(_at(12, 2, 9, 35), [files.decision("withdraw", [flag.receipt], "A typing slip")])
        ids = [each.id for each in site.pending() if not each.flags]
        player.run(_at(12, 2, 9, 40), [files.decision("approve", ids, "Checked against the day")])
        invoice = csv_rows(site.read(site.issued("INVOICE", party="CITY")[0]))[-1]
        billed = f"{invoice['invoice']} bills CITY {pounds(Decimal(invoice['amount']))}"
        self._say(f"It is withdrawn, {len(ids)} drafts are approved, and {billed}.")

    def _explain(self, name: str) -> None:
        """The top of the line's working, and the reading at the foot of it."""
        meter, period = MISREAD
        self._say(text(f"$ tieline explain {name} --period {period}", "dim"))
        (line,) = tieline.Site(self._player.site.root).explain(name, period=period)
        node = line.working
        (reading,) = (term for term in _terms(node) if term["name"] == f"Meter {meter}")
        self._screen.indented(as_tree(node, 0))
        self._say(text("...", "dim"))
        self._screen.indented(as_tree(reading))


def _headings(*words: str) -> list[Text]:
    return [text(each, "dim") for each in words]
