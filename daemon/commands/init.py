from datetime import UTC, date, datetime
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from daemon.options import site_at, site_config
from daemon.site import OPERATOR, SiteError
from market.calendar.business_days import Calendars
from market.calendar.periods import ONE_DAY, trading_day_at
from market.calendar.timetable import Timetable, TimetableRules

STARTER_FILES = ("tieline.toml", "parties.toml", "meters.csv", "tariffs.toml")


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to make the site.")],
) -> None:
    """Make a site with a commented configuration."""
    site = site_at(folder)
    if taken := [name for name in STARTER_FILES if (site.config / name).exists()]:
        raise SiteError(f"{site.config / taken[0]} is there already. Nothing was changed.")
    site.config.mkdir(parents=True, exist_ok=True)
    now = datetime.now(UTC)
    today, first_day = trading_day_at(now), _first_open_day(now)
    for name in STARTER_FILES:
        text = files("daemon").joinpath("starter", name).read_text(encoding="utf-8")
        text = text.replace("YYYY-MM-DD", str(first_day if name == "tieline.toml" else today))
        (site.config / name).write_text(text, encoding="utf-8")
    parties = site_config(folder).register.parties
    folders = [box / party for box in (site.inbox, site.outbox) for party in parties]
    for made in (site.outbox / OPERATOR, *folders):
        made.mkdir(parents=True, exist_ok=True)
    typer.echo(
        f"Made a site in {folder}, with sample parties {', '.join(parties)}.\n"
        f"Its first Trading Day is {first_day}, the first with all its deadlines to come.\n"
        f"  1. Put your own parties, meters and rates in {folder / 'config'}.\n"
        f"  2. Start it:     tieline run --site {folder}\n"
        f"  3. Get a form:   tieline template ians --party NGEN --day {first_day} --site {folder}\n"
        f"  4. Drop it in {folder / 'inbox/NGEN'}, and find the answer in {folder / 'outbox/NGEN'}."
    )


def _first_open_day(now: datetime) -> date:
    """A site that began any sooner would begin with alarms for deadlines already past."""
    day = trading_day_at(now)
    while Timetable(day, TimetableRules(), Calendars()).ntc_posting <= now:
        day += ONE_DAY
    return day
