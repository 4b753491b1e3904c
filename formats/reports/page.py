"""Fill in the page. Its styles, scripts and data are all inside it."""

from collections.abc import Mapping
from datetime import datetime
from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from formats.reports import money
from formats.reports.figures import DayFigures
from formats.reports.flows import CAUSES, ROUTES, Flows
from formats.reports.headlines import headlines
from formats.words import mwh, pounds
from market.calendar.periods import periods
from market.calendar.words import time_words

# A longer table is folded, unless it would hide only a row or two.
ROWS_SHOWN, LONGEST_UNFOLDED = 8, 10
TIERS = {"matched": "1. Matched", "long_term": "2. Long-term", "remaining": "3. Remaining"}


def page(
    figures: DayFigures, site: str, names: Mapping[str, str], version: int | None, at: datetime
) -> bytes:
    """The day report, as one HTML file that fetches nothing."""
    day = periods(figures.day)
    accounts = sorted(figures.accounts, key=lambda each: -abs(each.net))
    both = (
        Flows("North–South", ("NS", "SN"), figures.north_south, len(day)),
        Flows("Moyle", ("import", "export"), figures.moyle, len(day)),
    )
    flows = [each for each in both if any(each.figures)]
    total = money.together(accounts) if accounts else None
    charted = [total, *accounts] if total and len(accounts) > 1 else accounts
    data = {
        "periods": [[period.start_label, period.end_label] for period in day],
        "flows": [each.chart() for each in flows],
        "accounts": [money.chart(each) for each in charted],
    }
    values = {"figures": figures, "flows": flows, "total": total, "charted": charted, "data": data}
    shown = {"accounts": accounts, "headlines": headlines(figures, flows, total)}
    about = {"site": site, "names": names, "version": version, "at": time_words(at), "periods": day}
    return _template().render(values | shown | about).encode()


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"mwh": mwh, "pounds": pounds}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    # uPlot's first line is its address. Its licence asks for the notice itself in every copy.
    uplot = _asset("uplot/uPlot.iife.min.js").partition("\n")[2]
    environment.globals |= {
        "style": Markup(_asset("uplot/uPlot.min.css") + _asset("page.css")),
        "script": Markup(f"/* uPlot\n{_asset('uplot/LICENSE')} */\n{uplot}{_asset('charts.js')}"),
        "CAUSES": CAUSES,
        "CHARGES": money.CHARGES,
        "ROUTES": ROUTES,
        "TIERS": TIERS,
        "ROWS_SHOWN": ROWS_SHOWN,
        "LONGEST_UNFOLDED": LONGEST_UNFOLDED,
    }
    return environment.get_template("page.html")


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
