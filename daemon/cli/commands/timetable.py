"""`tieline timetable`."""

from datetime import date
from typing import Annotated

import typer

from daemon.cli.options import JsonOption, SiteOption, config_if_any, parse_day, print_json
from daemon.subjects.moyle.closes import closes_for
from market.calendar.business_days import Calendars
from market.calendar.periods import local, periods
from market.calendar.timetable import Timetable, TimetableRules
from market.calendar.words import day_words

DEADLINES = {
    "ntc_posting": "North–South NTC posted (AP06 5.1)",
    "ians_gate": "Gate for IANS and trade notifications (AP06 5.2)",
    "allocation": "Allocation (AP06 5.3)",
    "moyle_posting": "Moyle NTC posted",
    "moyle_reallocation": "Last change to Moyle capacity (ISC 12.2.1)",
    "gate_closure": "Gate Closure (ISC 4.1)",
    "start": "Trading Day starts",
    "end": "Trading Day ends",
    "metering_due": "Metering expected (ISC 19.1)",
    "statement_due": "Month's statement issued, on estimates if need be (ISC 19.2)",
}


def command(
    day: Annotated[date, typer.Argument(parser=parse_day, metavar="DAY", help="The Trading Day.")],
    site: SiteOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show a Trading Day's deadlines. Needs no site."""
    config = config_if_any(site)
    timetable = config.timetable(day) if config else Timetable(day, TimetableRules(), Calendars())
    times = {name: local(getattr(timetable, name)) for name in DEADLINES}
    closes = closes_for(config, day) if config else []
    if as_json:
        stamps: dict[str, object] = {name: moment.isoformat() for name, moment in times.items()}
        stamps["auction_closes"] = [
            {"auction": name, "iteration": letter, "at": local(at).isoformat()}
            for at, name, letter in closes
        ]
        print_json({"trading_day": day.isoformat(), "periods": len(periods(day)), **stamps})
        return
    typer.echo(f"{day:%A} {day_words(day)}: {len(periods(day))} periods")
    lines = [(moment, DEADLINES[name]) for name, moment in times.items()]
    lines += [(local(each.at), f"{each.words} is due (Moyle 2.1)") for each in closes]
    for moment, words in sorted(lines, key=lambda line: line[0]):
        typer.echo(f"  {moment:%a %d %b %Y %H:%M %Z}  {words}")
