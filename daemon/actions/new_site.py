"""Make a site with a commented configuration."""

from datetime import UTC, date, datetime
from importlib.resources import files

from daemon.config.config import Config
from daemon.config.site import OPERATOR, Site, SiteError
from daemon.engine.catalogue import config_of
from market.calendar.business_days import Calendars
from market.calendar.periods import ONE_DAY, trading_day_at
from market.calendar.timetable import Timetable, TimetableRules

STARTER_FILES = ("tieline.toml", "parties.toml", "meters.csv", "tariffs.toml")


def make_site(site: Site) -> Config:
    """Write the starter configuration and the folders. Nothing that is there is overwritten."""
    if taken := [name for name in STARTER_FILES if (site.config / name).exists()]:
        raise SiteError(f"{site.config / taken[0]} is there already. Nothing was changed.")
    site.config.mkdir(parents=True, exist_ok=True)
    now = datetime.now(UTC)
    today, first_day = trading_day_at(now), _first_open_day(now)
    for name in STARTER_FILES:
        text = files(__package__).joinpath("starter", name).read_text(encoding="utf-8")
        text = text.replace("YYYY-MM-DD", str(first_day if name == "tieline.toml" else today))
        (site.config / name).write_text(text, encoding="utf-8")
    config = config_of(site)
    folders = [box / p for box in (site.inbox, site.outbox) for p in config.register.parties]
    for made in (site.outbox / OPERATOR, *folders):
        made.mkdir(parents=True, exist_ok=True)
    return config


def _first_open_day(now: datetime) -> date:
    """A site that began any sooner would begin with alarms for deadlines already past."""
    day = trading_day_at(now)
    while Timetable(day, TimetableRules(), Calendars()).ntc_posting <= now:
        day += ONE_DAY
    return day
